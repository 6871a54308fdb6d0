/* Cells flood together from the peaks down, and a deep valley keeps two patches apart, even where
 * they touch. Patches then join by the cues of Bregman (1990): those that begin together make a
 * note, and notes that follow closely in the same bands, or come and go together, make an event. */
#include "analysis/separation/grouping.h"

#include <stdlib.h>

static const float VALLEY_DB = 10;
static const float FAINT_DB =
    3; /* a patch that misses the threshold by less may still be a harmonic */
static const float ATTACK_DB = 12; /* in two columns */

static const double TOGETHER_S = 0.035;
static const double SYLLABLE_S = 0.5; /* whatever sounds within so short an event is part of it */
static const double PHRASE_GAP_S = 0.2;
static const double LONGEST_PHRASE_S = 2.5; /* after that, an attack or a gap begins a new event */
static const float LIKE_IN_TURN = 0.2F;     /* of profiles: for a note that follows another */
static const float LIKE_AT_ONCE = 0.55F;    /* and for one that overlaps it */
static const float SAME_SPAN = 0.6F; /* the share of their time that two notes have in common */

static const double CROWDED_S = 1; /* from one event to the next */
enum { FEW_EVENTS = 8, MOST_RAISED_DB = 7 };

/* An event goes on while the next few columns are, on average, this far above the background. */
static const float TAIL_DB = 1.75F;
enum { TAIL_COLUMNS = 8, SKIRT_BANDS = 5, STEPS_A_DB = 2, STEPS = 256, OPEN_EVENTS = 16 };

/* A patch, a note or an event. Those that have joined another point to it. */
typedef struct {
    uint32_t parent;
    float peak_db;
    float margin_db; /* by which it passes the threshold */
    TxSpan columns;
    TxFrames onset; /* its first column that is near its peak */
    bool attacks;
    float profile[TX_MAX_GRID_BANDS];
} Patch;

typedef struct {
    const TxExcess *excess;
    TxEventMap *map;
    long bands;
    long cells;
    TX_ARRAY(Patch) patches; /* the first is none */
} Grouping;

static uint32_t root_of(const Grouping *grouping, uint32_t label)
{
    Patch *patches = grouping->patches.items;
    while (patches[label].parent != label)
        label = patches[label].parent = patches[patches[label].parent].parent;
    return label;
}

static void absorb(const Grouping *grouping, uint32_t label, uint32_t other)
{
    Patch *patch = &grouping->patches.items[label];
    Patch *part = &grouping->patches.items[other];
    part->parent = label;
    patch->peak_db = fmaxf(patch->peak_db, part->peak_db);
    patch->margin_db = fmaxf(patch->margin_db, part->margin_db);
    patch->columns = (TxSpan){TX_MIN(patch->columns.start, part->columns.start),
                              TX_MAX(patch->columns.end, part->columns.end)};
    patch->attacks |= part->attacks;
    for (long band = 0; band < grouping->bands; band++)
        patch->profile[band] += part->profile[band];
}

static int step_of(const Grouping *grouping, long cell)
{
    const float db = grouping->excess->db[cell];
    return db > grouping->excess->edge_db[cell % grouping->bands]
               ? (int)fmaxf(STEPS - 1 - db * STEPS_A_DB, 0)
               : STEPS;
}

/* The cells above the edge, highest first. NULL when out of memory. */
static uint32_t *sort_cells(const Grouping *grouping, size_t *count)
{
    size_t starts[STEPS + 2] = {0};
    for (long cell = 0; cell < grouping->cells; cell++)
        starts[step_of(grouping, cell) + 1]++;
    for (int step = 0; step < STEPS; step++)
        starts[step + 1] += starts[step];
    *count = starts[STEPS];
    uint32_t *cells = calloc(*count + 1, sizeof *cells);
    for (long cell = 0; cells && cell < grouping->cells; cell++)
        if (step_of(grouping, cell) < STEPS)
            cells[starts[step_of(grouping, cell)]++] = (uint32_t)cell;
    return cells;
}

static bool flood_cell(Grouping *grouping, long cell)
{
    const float *db = grouping->excess->db;
    uint32_t *labels = grouping->map->labels;
    const long band = cell % grouping->bands;
    uint32_t own = 0;
    float highest = -INFINITY;
    for (int n = 0; n < 9; n++) {
        const long near_band = band + n % 3 - 1;
        const long near = cell + (n / 3 - 1) * grouping->bands + n % 3 - 1;
        if (near_band < 0 || near_band >= grouping->bands || near < 0 || near >= grouping->cells ||
            !labels[near])
            continue;
        const uint32_t other = root_of(grouping, labels[near]);
        const Patch *patches = grouping->patches.items;
        if (own && other != own &&
            fminf(patches[own].peak_db, patches[other].peak_db) - db[cell] < VALLEY_DB)
            absorb(grouping, own, other);
        else if (db[near] > highest)
            own = other;
        highest = fmaxf(highest, db[near]);
    }
    const TxFrames column = cell / grouping->bands;
    if (!own) {
        own = (uint32_t)grouping->patches.count;
        if (!TX_PUSH(grouping->patches,
                     (Patch){own, db[cell], -INFINITY, {column, column + 1}, .onset = TX_NEVER}))
            return false;
    }
    Patch *patch = &grouping->patches.items[labels[cell] = own];
    patch->margin_db = fmaxf(patch->margin_db, db[cell] - grouping->excess->peak_db[band]);
    patch->columns =
        (TxSpan){TX_MIN(patch->columns.start, column), TX_MAX(patch->columns.end, column + 1)};
    patch->profile[band] += db[cell];
    return true;
}

static void find_onsets(const Grouping *grouping)
{
    const float *db = grouping->excess->db;
    for (long cell = 0; cell < grouping->cells; cell++) {
        if (!grouping->map->labels[cell])
            continue;
        Patch *patch = &grouping->patches.items[root_of(grouping, grouping->map->labels[cell])];
        const TxFrames column = cell / grouping->bands;
        if (db[cell] > patch->peak_db - VALLEY_DB)
            patch->onset = TX_MIN(patch->onset, column);
        if (column >= 2 && column <= patch->onset + 1)
            patch->attacks |= db[cell] - fmaxf(db[cell - 2 * grouping->bands], 0) > ATTACK_DB;
    }
}

static float length_of(const float *profile)
{
    return sqrtf(tx_profile_likeness(profile, profile));
}

static bool is_broadband(const Grouping *grouping, const Patch *note)
{
    long count = 0;
    for (long band = 0; band < grouping->bands; band++)
        count += note->profile[band] > 0;
    return count > grouping->bands / 3;
}

static bool have_same_span(const Patch *a, const Patch *b)
{
    const TxFrames longer = TX_MAX(tx_span_length(a->columns), tx_span_length(b->columns));
    return (float)tx_span_overlap(a->columns, b->columns) > SAME_SPAN * (float)longer;
}

/* How well a note would go with an earlier event; 0 if not at all. */
static float affinity(const Grouping *grouping, const Patch *event, const Patch *note)
{
    const TxGrid *grid = grouping->map->grid;
    const TxFrames length = tx_span_length(note->columns);
    const TxFrames shared = tx_span_overlap(event->columns, note->columns);
    const TxFrames gap = note->columns.start - event->columns.end;
    const float likeness = tx_profile_likeness(event->profile, note->profile) /
                           (length_of(event->profile) * length_of(note->profile));
    if (have_same_span(event, note))
        return 1 + likeness;
    if (note->margin_db < 0 ||
        (shared == length && tx_span_length(event->columns) < tx_grid_columns(grid, SYLLABLE_S)))
        return shared == length ? 0.01F + likeness : 0;
    const TxFrames widest_gap = is_broadband(grouping, note)
                                    ? tx_grid_columns(grid, TOGETHER_S)
                                    : TX_MIN(tx_grid_columns(grid, PHRASE_GAP_S), length);
    const bool late = note->onset - event->columns.start > tx_grid_columns(grid, LONGEST_PHRASE_S);
    if (gap > widest_gap || (late && (note->attacks || gap > 0)))
        return 0;
    return likeness > (2 * shared > length ? LIKE_AT_ONCE : LIKE_IN_TURN) ? likeness : 0;
}

typedef struct {
    TxFrames onset;
    uint32_t label;
} Entry;

static int by_onset(const void *a, const void *b)
{
    const Entry *x = a;
    const Entry *y = b;
    return x->onset != y->onset ? (x->onset > y->onset) - (x->onset < y->onset)
                                : (int)(x->label - y->label);
}

/* Joins the note to one of the events that have sounded lately, or else makes it one of them. */
static void place_note(const Grouping *grouping, uint32_t note, uint32_t open[OPEN_EVENTS])
{
    const Patch *patches = grouping->patches.items;
    uint32_t best = 0;
    float highest = 0;
    int oldest = 0;
    for (int i = 0; i < OPEN_EVENTS; i++) {
        const float value = open[i] ? affinity(grouping, &patches[open[i]], &patches[note]) : 0;
        best = value > highest ? open[i] : best;
        highest = fmaxf(highest, value);
        oldest = patches[open[i]].columns.end < patches[open[oldest]].columns.end ? i : oldest;
    }
    if (best)
        absorb(grouping, best, note);
    else if (patches[note].margin_db >= 0)
        open[oldest] = note;
    /* Two that began apart may have turned out to come and go together. */
    for (int i = 0; best && i < OPEN_EVENTS; i++) {
        if (open[i] && open[i] != best && have_same_span(&patches[best], &patches[open[i]])) {
            absorb(grouping, best, open[i]);
            open[i] = 0;
        }
    }
}

static bool join_patches(const Grouping *grouping)
{
    const Patch *patches = grouping->patches.items;
    Entry *entries = malloc(grouping->patches.count * sizeof *entries);
    if (!entries)
        return false;
    size_t count = 0;
    for (uint32_t label = 1; label < grouping->patches.count; label++)
        if (patches[label].parent == label && patches[label].margin_db > -FAINT_DB)
            entries[count++] = (Entry){patches[label].onset, label};
    qsort(entries, count, sizeof *entries, by_onset);
    const TxFrames together = tx_grid_columns(grouping->map->grid, TOGETHER_S);
    uint32_t open[OPEN_EVENTS] = {0};
    for (size_t first = 0, next = 1; first < count; first = next++) {
        for (; next < count && entries[next].onset <= entries[first].onset + together; next++)
            absorb(grouping, entries[first].label, entries[next].label);
        place_note(grouping, entries[first].label, open);
    }
    free(entries);
    return true;
}

/* Where small sounds come thick and fast, they are the texture, and only the larger are events. */
static float least_margin_db(const Grouping *grouping)
{
    const TxEventMap *map = grouping->map;
    const double most =
        fmax((double)map->columns / tx_grid_columns(map->grid, CROWDED_S), FEW_EVENTS);
    size_t counts[MOST_RAISED_DB + 1] = {0};
    for (uint32_t label = 1; label < grouping->patches.count; label++) {
        const Patch *patch = &grouping->patches.items[label];
        if (patch->parent == label && patch->margin_db >= 0)
            counts[(int)fminf(patch->margin_db, MOST_RAISED_DB)]++;
    }
    int db = MOST_RAISED_DB;
    for (size_t count = counts[db]; db > 0 && (double)(count + counts[db - 1]) <= most;
         count += counts[db])
        db--;
    return (float)db;
}

/* Whether the cells from here on, in steps of `step`, are raised on average. */
static bool is_raised(const Grouping *grouping, long cell, long step, long count)
{
    float sum = 0;
    for (long n = 0; n < count && cell + n * step >= 0 && cell + n * step < grouping->cells; n++)
        sum += TX_MIN(grouping->excess->db[cell + n * step], 2 * TAIL_DB);
    return sum > TAIL_DB * (float)count;
}

/* Lets each event reach into the bands above and below it, as a crack does faintly. */
static void widen(const Grouping *grouping, long first)
{
    uint32_t *labels = grouping->map->labels + first;
    for (long band = 1; band < grouping->bands; band++)
        if (!labels[band] && labels[band - 1] &&
            is_raised(grouping, first + band, 1, TX_MIN(SKIRT_BANDS, grouping->bands - band)))
            labels[band] = labels[band - 1];
    for (long band = grouping->bands - 1; band-- > 0;)
        if (!labels[band] && labels[band + 1] &&
            is_raised(grouping, first + band, -1, TX_MIN(SKIRT_BANDS, band + 1)))
            labels[band] = labels[band + 1];
}

/* Keeps the cells of events alone, and lets each have its tail, and one cell more on every side. */
static void settle_labels(const Grouping *grouping, float least_margin_db)
{
    uint32_t *labels = grouping->map->labels;
    const long bands = grouping->bands;
    for (long cell = 0; cell < grouping->cells; cell++) {
        const uint32_t root = root_of(grouping, labels[cell]);
        labels[cell] = grouping->patches.items[root].margin_db >= least_margin_db ? root : 0;
        if (!labels[cell] && cell >= bands && labels[cell - bands] &&
            is_raised(grouping, cell, bands, TAIL_COLUMNS))
            labels[cell] = labels[cell - bands];
    }
    for (long first = 0; first < grouping->cells; first += bands)
        widen(grouping, first);
    const long steps[] = {bands, -bands, 1, -1};
    for (size_t n = 0; n < TX_COUNT(steps); n++) {
        const long step = steps[n];
        for (long i = 0; i < grouping->cells - labs(step); i++) {
            const long cell = step > 0 ? i : grouping->cells - 1 - i;
            if (!labels[cell] && labels[cell + step] &&
                (labs(step) > 1 || cell / bands == (cell + step) / bands))
                labels[cell] = labels[cell + step];
        }
    }
}

static TxEvent event_of(const Grouping *grouping, uint32_t label)
{
    const TxGrid *grid = grouping->map->grid;
    const Patch *patch = &grouping->patches.items[label];
    const float length = length_of(patch->profile);
    TxEvent event = {.label = label, .lowest_band = grid->bands, .salience_db = patch->peak_db};
    for (int band = 0; band < grid->bands; band++) {
        event.profile[band] = patch->profile[band] / length;
        event.weight += patch->profile[band] * (float)grid->hop / (float)grid->rate_hz;
        if (patch->profile[band] > 0) {
            event.lowest_band = TX_MIN(event.lowest_band, band);
            event.highest_band = band;
        }
    }
    return event;
}

/* Numbers the events from 1 as they begin. A frame reaches one column beyond its centre. */
static bool list_events(const Grouping *grouping)
{
    TxEventMap *map = grouping->map;
    const TxFrames hop = map->grid->hop;
    uint32_t *numbers = calloc(grouping->patches.count, sizeof *numbers);
    bool listed = numbers != NULL;
    for (long cell = 0; listed && cell < grouping->cells; cell++) {
        const uint32_t label = map->labels[cell];
        const TxFrames column = cell / grouping->bands;
        if (label && !numbers[label] &&
            (listed = TX_PUSH(map->events, event_of(grouping, label)))) {
            TxEvent *event = &map->events.items[map->events.count - 1];
            event->label = numbers[label] = (uint32_t)map->events.count;
            event->span.start = TX_MAX(column - 1, 0) * hop;
        }
        map->labels[cell] = numbers[label];
        if (numbers[label])
            map->events.items[numbers[label] - 1].span.end = (column + 2) * hop;
    }
    free(numbers);
    return listed;
}

bool tx_group_events(const TxExcess *excess, TxEventMap *map)
{
    Grouping grouping = {excess, map, map->grid->bands,
                         .cells = (long)map->columns * map->grid->bands};
    memset(map->labels, 0, (size_t)grouping.cells * sizeof *map->labels);
    map->events.count = 0;
    size_t count = 0;
    uint32_t *cells = sort_cells(&grouping, &count);
    bool done = cells && TX_PUSH(grouping.patches, (Patch){.margin_db = -INFINITY});
    for (size_t i = 0; done && i < count; i++)
        done = flood_cell(&grouping, cells[i]);
    free(cells);
    if (done)
        find_onsets(&grouping);
    done = done && join_patches(&grouping);
    if (done)
        settle_labels(&grouping, least_margin_db(&grouping));
    done = done && list_events(&grouping);
    free(grouping.patches.items);
    return done;
}
