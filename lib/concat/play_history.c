/* Even use is kept as in fair queueing. A clock counts passes through the corpus, each cell of the
 * corpus is due at some time on that clock, and playing it puts that time off by one pass. */
#include "concat/play_history.h"

#include "runtime/choice.h"
#include "runtime/engine_setup.h"

#include <stdlib.h>
#include <string.h>

enum {
    PASS = 1 << 14, /* on the clock, which wraps around */
    MAX_CELLS = 1 << 14,
    MAX_ENTRY_CELLS = 128,
    UNDO_DEPTH = TX_MAX_PLANNED + 2,
    MEMORY = 256,      /* entries that are looked back on */
    RING = 2 * MEMORY, /* with room for those that are taken back */
    JUMP_PASSES = 4,   /* for which a jump is remembered */
    OVERUSE_ENTRIES = 4,
    EMPHASIS_STEPS = 256,
    SAMPLED_CELLS = 8, /* speak for a span */
    BATCH = TX_ESTIMATE_BATCH,
    VECTOR_WIDTH = 4, /* the recent entries fill whole vectors of this many floats */
};

/* A debt is forgiven beyond this many passes, and by this share each time that a cell is played:
 * the walk neither makes up for hours of steering nor counts the cells that it cannot reach. */
static const float MAX_DEBT = 2;
static const float FORGIVEN = 0.07F;

static const double HORIZON_SHARE = 0.45; /* more would leave too little to choose from */
static const double MAX_HORIZON_S = 30;
static const double MARGIN_S = 0.15; /* of a span's fades, which are heard too */

/* A loud event weighs on the cells that lead into it and out of it. Its turn falls anywhere within
 * this share of a pass, so that it keeps no timetable. */
static const double LEAD_IN_S = 1;
static const float ORDINARY_MASS = 1.5F;
static const float EMPHASIS_GAIN = 3;
static const float MAX_EMPHASIS = 20;
static const float TURN_SPREAD = 0.5F;
static const float TURN_ADVANCE = 0.22F; /* since the walk takes a while to get there */

/* An event that is overdue may call for a rough jump, but one that is early must not be cut off. */
static const float MAX_LAG = 14;
static const float MAX_LEAD = 6;

typedef struct {
    uint64_t serial;
    TxSpan span;
    TxFrames heard;   /* all that was played, up to the end of this entry */
    TxFrames counted; /* the part of that which counts towards even use */
    TxFrames run;
    float overuse;
} Entry;

typedef struct {
    uint32_t due;
    uint16_t event;    /* a random number that the cells of one event share */
    uint16_t emphasis; /* in EMPHASIS_STEPS; 0 but in and around loud events */
} Cell;

typedef struct {
    size_t first;
    size_t count;
} Cells;

struct TxPlayHistory {
    const TxTimbreIndex *timbre_index;
    uint64_t seed;
    int cell_bits; /* a cell is 2 to this power of places */
    TxFrames cell_frames;
    size_t cell_count;
    Cell *cells;

    uint64_t count;
    Entry entries[RING];
    TxFrames jumps[RING]; /* to each entry from the one before; apart, to be quick to search */
    Cell cells_before[UNDO_DEPTH][MAX_ENTRY_CELLS];

    /* These follow from the entries. Positions are in places. */
    uint32_t clock;
    uint32_t shuffle; /* of the events' turns in this pass */
    size_t recent_count;
    float recent_start[MEMORY];
    float recent_end[MEMORY];
    float recent_weight[MEMORY];
};

/* `age` counts from 0 for the latest. */
static const Entry *entry_at(const TxPlayHistory *history, uint64_t age)
{
    return &history->entries[(history->count - 1 - age) % RING];
}

static size_t cell_at(const TxPlayHistory *history, TxFrames position)
{
    const double place =
        ((double)TX_MAX(position, 0) + 0.5) * history->timbre_index->places_per_frame;
    return TX_MIN((size_t)(int64_t)place >> history->cell_bits, history->cell_count - 1);
}

static Cells cells_of(const TxPlayHistory *history, TxSpan span)
{
    const size_t first = cell_at(history, span.start);
    const size_t end = cell_at(history, span.end - 1) + 1;
    return (Cells){first, end > first ? TX_MIN(end - first, MAX_ENTRY_CELLS) : 1};
}

static void list_recent(TxPlayHistory *history, TxFrames now)
{
    const TxTimbreIndex *timbre_index = history->timbre_index;
    const int rate_hz = timbre_index->corpus->rate_hz;
    const double horizon =
        fmin(HORIZON_SHARE * (double)timbre_index->corpus->body_frames, MAX_HORIZON_S * rate_hz);
    const double margin = fmin(MARGIN_S * rate_hz, horizon / 8);
    size_t count = 0;
    for (; count < TX_MIN(history->count, MEMORY); count++) {
        const Entry *entry = entry_at(history, count);
        const double age = (double)(now - entry->heard);
        if (age >= horizon)
            break;
        /* What comes just after the latest entry has not been heard: it is the way on. */
        const bool led_on =
            count == 0 || entry_at(history, count - 1)->span.start == entry->span.end;
        const double start = (double)TX_MAX(entry->span.start, entry->span.end - (horizon - age));
        const double end = (double)entry->span.end + (led_on ? 0 : margin);
        history->recent_start[count] = (float)(start * timbre_index->places_per_frame);
        history->recent_end[count] = (float)(end * timbre_index->places_per_frame);
        history->recent_weight[count] = (float)(1 - 0.6 * age * age / (horizon * horizon));
    }
    for (; count % VECTOR_WIDTH; count++)
        history->recent_weight[count] = 0;
    history->recent_count = count;
}

static void refresh(TxPlayHistory *history)
{
    const Entry latest = history->count ? *entry_at(history, 0) : (Entry){0};
    const TxFrames pass = history->timbre_index->corpus->body_frames;
    const uint64_t passes = (uint64_t)(latest.counted / pass);
    history->clock = (uint32_t)(passes * PASS + (uint64_t)(latest.counted % pass * PASS / pass));
    history->shuffle = (uint32_t)tx_seed_branch(history->seed, passes) | 1U;
    list_recent(history, latest.heard);
}

/* The mean mass of the places in `count` cells, where 1 is the file's mean. */
static float mass_of(const TxPlayHistory *history, size_t first, size_t count)
{
    const TxTimbreIndex *timbre_index = history->timbre_index;
    const size_t size = (size_t)1 << history->cell_bits;
    const size_t stride = (size + 3) / 4; /* four places speak for a large cell */
    unsigned sum = 0;
    unsigned places = 0;
    for (size_t p = first * size; p < TX_MIN((first + count) * size, timbre_index->count);
         p += stride) {
        sum += timbre_index->places[p].mass;
        places++;
    }
    return (float)sum / (float)(TX_MASS_STEPS * TX_MAX(places, 1U));
}

static void find_events(TxPlayHistory *history)
{
    const TxFrames lead_in = tx_frames(LEAD_IN_S, history->timbre_index->corpus->rate_hz);
    const size_t reach = (size_t)TX_MAX(lead_in / history->cell_frames, 1);
    Cell *cells = history->cells;
    for (size_t i = 0; i < history->cell_count; i++) {
        const float excess =
            fminf(EMPHASIS_GAIN * (mass_of(history, i, reach) - ORDINARY_MASS), MAX_EMPHASIS);
        for (size_t k = i; excess > 0 && k < TX_MIN(i + reach, history->cell_count); k++)
            cells[k].emphasis = TX_MAX(cells[k].emphasis, (uint16_t)(excess * EMPHASIS_STEPS));
    }
    TxRandom random = {history->seed};
    for (size_t i = 0; i < history->cell_count; i++) {
        const bool goes_on = i > 0 && cells[i - 1].emphasis > 0;
        cells[i].event = goes_on ? cells[i - 1].event : (uint16_t)tx_random_bits(&random);
        cells[i].due = PASS / 2;
    }
}

TxPlayHistory *tx_play_history_new(const TxTimbreIndex *timbre_index, uint64_t seed)
{
    TxPlayHistory *history = calloc(1, sizeof *history);
    if (!history)
        return NULL;
    history->timbre_index = timbre_index;
    history->seed = tx_seed_named(seed, "ledger"); /* another name would change every render */
    do
        history->cell_count = ((timbre_index->count - 1) >> ++history->cell_bits) + 1;
    while (history->cell_count > MAX_CELLS);
    history->cell_frames = timbre_index->step << history->cell_bits;
    history->cells = calloc(history->cell_count, sizeof *history->cells);
    if (!history->cells) {
        free(history);
        return NULL;
    }
    find_events(history);
    refresh(history);
    return history;
}

void tx_play_history_free(TxPlayHistory *history)
{
    if (history)
        free(history->cells);
    free(history);
}

/* In passes. */
TX_INLINE float debt_of(const TxPlayHistory *history, Cell cell)
{
    const float lead = (float)(int32_t)(cell.due - history->clock) * (1.0F / PASS);
    return TX_CLAMP(lead, -MAX_DEBT, MAX_DEBT);
}

TX_INLINE float lead_of(const TxPlayHistory *history, Cell cell)
{
    const float debt = debt_of(history, cell);
    const float turn =
        (float)(int32_t)(cell.event * history->shuffle) * (TURN_SPREAD * 0x1p-32F) - TURN_ADVANCE;
    return debt + (float)cell.emphasis * (1.0F / EMPHASIS_STEPS) * (debt + turn);
}

static void put_off(TxPlayHistory *history, size_t cell, float share)
{
    const float debt = debt_of(history, history->cells[cell]);
    const float later = debt + share * (1 - FORGIVEN * debt);
    history->cells[cell].due = history->clock + (uint32_t)(int32_t)lrintf(later * PASS);
}

void tx_play_history_enter(TxPlayHistory *history, uint64_t serial, TxSpan heard, float weight)
{
    const Cells cells = cells_of(history, heard);
    const float debt = debt_of(history, history->cells[cells.first + cells.count / 2]);
    memcpy(history->cells_before[history->count % UNDO_DEPTH], history->cells + cells.first,
           cells.count * sizeof *history->cells);
    for (size_t i = cells.first; i < cells.first + cells.count; i++) {
        const TxFrames start = (TxFrames)i * history->cell_frames;
        const TxFrames shared =
            tx_span_overlap(heard, (TxSpan){start, start + history->cell_frames});
        put_off(history, i, weight * (float)shared / (float)history->cell_frames);
    }
    const Entry before = history->count ? *entry_at(history, 0) : (Entry){0};
    const TxFrames length = tx_span_length(heard);
    const bool goes_on = heard.start == before.span.end ||
                         tx_play_history_has_jumped(history, before.span.end, heard.start);
    history->jumps[history->count % RING] = heard.start - before.span.end;
    history->entries[history->count++ % RING] = (Entry){
        .serial = serial,
        .span = heard,
        .heard = before.heard + length,
        .counted = before.counted + llrint((double)length * weight),
        .run = (goes_on ? before.run : 0) + length,
        .overuse = before.overuse + (debt - before.overuse) / OVERUSE_ENTRIES,
    };
    refresh(history);
}

void tx_play_history_rewind(TxPlayHistory *history, uint64_t serial)
{
    int depth = 0;
    for (; depth < UNDO_DEPTH && history->count && entry_at(history, 0)->serial >= serial;
         depth++) {
        const Cells cells = cells_of(history, entry_at(history, 0)->span);
        memcpy(history->cells + cells.first, history->cells_before[--history->count % UNDO_DEPTH],
               cells.count * sizeof *history->cells);
    }
    if (depth)
        refresh(history);
}

/* The weighted overlap of a recent entry with a span, in places. */
TX_INLINE float recency_of(const TxPlayHistory *history, size_t entry, float start, float end)
{
    const float shared =
        TX_MIN(end, history->recent_end[entry]) - TX_MAX(start, history->recent_start[entry]);
    return history->recent_weight[entry] * TX_MAX(shared, 0.0F);
}

float tx_play_history_recency(const TxPlayHistory *history, TxSpan span)
{
    const float per_frame = (float)history->timbre_index->places_per_frame;
    const float start = (float)span.start * per_frame;
    const float end = (float)span.end * per_frame;
    float shared = 0;
#pragma omp simd reduction(+ : shared)
    for (size_t entry = 0; entry < history->recent_count; entry++)
        shared += recency_of(history, entry, start, end);
    return shared / ((float)TX_MAX(tx_span_length(span), 1) * per_frame);
}

float tx_play_history_lead(const TxPlayHistory *history, TxSpan span)
{
    const Cells cells = cells_of(history, span);
    const size_t stride = (cells.count + SAMPLED_CELLS - 1) / SAMPLED_CELLS;
    float sum = 0;
    int count = 0;
    for (size_t i = stride / 2; i < cells.count; i += stride, count++)
        sum += lead_of(history, history->cells[cells.first + i]);
    return TX_CLAMP(sum / (float)count, -MAX_LAG, MAX_LEAD);
}

/* Spans, in places. Its fixed size lets every loop over it vectorise whole. */
typedef struct {
    int32_t starts[BATCH];
    int32_t lengths[BATCH];
} Batch;

/* The spans of a batch mostly lie together, and so out of most entries' reach. */
TX_INLINE void estimate_recency(const TxPlayHistory *history, const Batch *batch, float *recencies)
{
    int32_t first = INT32_MAX;
    int32_t end = 0;
    for (int i = 0; i < BATCH; i++) {
        first = TX_MIN(first, batch->starts[i]);
        end = TX_MAX(end, batch->starts[i] + batch->lengths[i]);
    }
    float sums[BATCH] = {0};
    for (size_t entry = 0; entry < history->recent_count; entry++) {
        if (history->recent_start[entry] >= (float)end ||
            history->recent_end[entry] <= (float)first)
            continue;
        for (int i = 0; i < BATCH; i++)
            sums[i] += recency_of(history, entry, (float)batch->starts[i],
                                  (float)(batch->starts[i] + batch->lengths[i]));
    }
#pragma omp simd
    for (int i = 0; i < BATCH; i++)
        recencies[i] = sums[i] / (float)batch->lengths[i];
}

/* Two cells speak for each span. They are gathered apart, so that the rest vectorises. */
TX_INLINE void estimate_leads(const TxPlayHistory *history, const Batch *batch, float *leads)
{
    const int32_t last = (int32_t)history->cell_count - 1;
    int32_t indices[2 * BATCH];
    for (int i = 0; i < BATCH; i++) {
        const int32_t start = batch->starts[i];
        indices[i] = TX_MIN((start + batch->lengths[i] / 5) >> history->cell_bits, last);
        indices[BATCH + i] =
            TX_MIN((start + batch->lengths[i] * 3 / 4) >> history->cell_bits, last);
    }
    Cell cells[2 * BATCH];
#pragma GCC unroll 8
    for (int i = 0; i < 2 * BATCH; i++)
        cells[i] = history->cells[indices[i]];
#pragma omp simd
    for (int i = 0; i < BATCH; i++) {
        const float lead = (lead_of(history, cells[i]) + lead_of(history, cells[BATCH + i])) / 2;
        leads[i] = TX_CLAMP(lead, -MAX_LAG, MAX_LEAD);
    }
}

TX_KERNEL(estimate,
          (const TxPlayHistory *history, const uint32_t *places, const uint8_t *lengths,
           size_t count, float *recencies, float *leads),
          (history, places, lengths, count, recencies, leads))
{
    for (size_t done = 0; done < count; done += BATCH) {
        Batch batch;
        for (int i = 0; i < BATCH; i++) {
            batch.starts[i] = (int32_t)places[done + i];
            batch.lengths[i] = TX_MAX(lengths[done + i], 1);
        }
        estimate_recency(history, &batch, recencies + done);
        estimate_leads(history, &batch, leads + done);
    }
}

void tx_play_history_estimate(const TxPlayHistory *history, const uint32_t *places,
                              const uint8_t *lengths, size_t count, float *recencies, float *leads)
{
    estimate[history->timbre_index->path](history, places, lengths, count, recencies, leads);
}

float tx_play_history_overuse(const TxPlayHistory *history)
{
    return history->count ? entry_at(history, 0)->overuse : 0;
}

TxFrames tx_play_history_time(const TxPlayHistory *history)
{
    return history->count ? entry_at(history, 0)->heard : 0;
}

TxSpan tx_play_history_heard(const TxPlayHistory *history, size_t age)
{
    return age < TX_MIN(history->count, MEMORY) ? entry_at(history, age)->span : (TxSpan){0, 0};
}

TxFrames tx_play_history_run(const TxPlayHistory *history)
{
    return history->count ? entry_at(history, 0)->run : 0;
}

bool tx_play_history_has_jumped(const TxPlayHistory *history, TxFrames from, TxFrames to)
{
    const TxFrames slack = 4 * history->timbre_index->step;
    /* In a short corpus every good jump has been made before, if one looks back far enough. */
    const TxFrames since =
        tx_play_history_time(history) - JUMP_PASSES * history->timbre_index->corpus->body_frames;
    const uint64_t oldest = history->count - TX_MIN(history->count, MEMORY);
    const TxFrames shortest = to - from - slack + 1;
    for (uint64_t n = oldest + 1; n < history->count; n++) {
        if ((uint64_t)(history->jumps[n % RING] - shortest) >= (uint64_t)(2 * slack - 1))
            continue;
        const Entry *left = &history->entries[(n - 1) % RING];
        if (left->heard >= since && from > left->span.start - slack &&
            to < history->entries[n % RING].span.end + slack)
            return true;
    }
    return false;
}
