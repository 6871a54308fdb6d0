#include "analysis/separation/one_offs.h"

static const float SIBLING_LIKENESS = 0.75F;
static const float SIBLING_LENGTHS = 4; /* the most that one may be longer than the other */
static const float SIBLING_DB = 15;
/* Events closer than this are one occasion, and no siblings to each other. */
static const double OCCASION_S = 0.6;
static const double LONGEST_OCCASION_S = 8;
/* A fainter one is not known again: 10 dB in three bands for a fifth of a second. */
static const float LEAST_WEIGHT = 6;
/* Pitched sounds that fill so much of a recording are its texture. */
static const double TEXTURE_SHARE = 0.4;

bool tx_events_are_siblings(const TxEvent *a, const TxEvent *b)
{
    const float ratio = (float)tx_span_length(a->span) / (float)tx_span_length(b->span);
    return (a->kind == TX_NOISY) == (b->kind == TX_NOISY) &&
           fabsf(a->salience_db - b->salience_db) < SIBLING_DB && ratio < SIBLING_LENGTHS &&
           ratio > 1 / SIBLING_LENGTHS &&
           tx_profile_likeness(a->profile, b->profile) > SIBLING_LIKENESS;
}

static bool is_candidate(const TxEvent *event)
{
    return event->kind != TX_NOISY && event->weight >= LEAST_WEIGHT;
}

/* From a candidate to the end of those that follow closely. Returns the index after them. */
static size_t find_occasion(const TxEventMap *map, size_t first, TxSpan *span)
{
    const int rate_hz = map->grid->rate_hz;
    const TxEvent *events = map->events.items;
    size_t end = first + 1;
    *span = events[first].span;
    for (size_t i = end;
         i < map->events.count &&
         events[i].span.start < span->end + tx_frames(OCCASION_S, rate_hz) &&
         events[i].span.start < span->start + tx_frames(LONGEST_OCCASION_S, rate_hz);
         i++) {
        if (is_candidate(&events[i])) {
            span->end = TX_MAX(span->end, events[i].span.end);
            end = i + 1;
        }
    }
    return end;
}

static bool has_sibling(const TxEventMap *maps, size_t count, const TxEventMap *own,
                        TxSpan occasion, const TxEvent *event)
{
    for (const TxEventMap *map = maps; map < maps + count; map++)
        for (const TxEvent *other = map->events.items;
             other && other < map->events.items + map->events.count; other++)
            if ((map != own || tx_span_overlap(other->span, occasion) == 0) &&
                tx_events_are_siblings(event, other))
                return true;
    return false;
}

static void mark(const TxEventMap *maps, size_t count, const TxEventMap *map)
{
    TxEvent *events = map->events.items;
    for (size_t first = 0, end = 1; first < map->events.count; first = end++) {
        if (!is_candidate(&events[first]))
            continue;
        TxSpan occasion;
        end = find_occasion(map, first, &occasion);
        for (size_t i = first; i < end; i++)
            events[i].one_off =
                is_candidate(&events[i]) && !has_sibling(maps, count, map, occasion, &events[i]);
    }
}

static void take_in(const TxEventMap *map, TxEvent *event, const TxEvent *part)
{
    const int hop = map->grid->hop;
    for (TxFrames column = part->span.start / hop; column <= part->span.end / hop; column++)
        for (int band = 0; band < map->grid->bands; band++)
            if (tx_labels_at(map, column)[band] == part->label)
                tx_labels_at(map, column)[band] = event->label;
    const TxEvent *leading = part->weight > event->weight ? part : event;
    TxEvent whole = *leading;
    whole.label = event->label;
    whole.span = (TxSpan){event->span.start, TX_MAX(event->span.end, part->span.end)};
    whole.kind = event->one_off ? event->kind : part->kind;
    whole.one_off = true;
    whole.lowest_band = TX_MIN(event->lowest_band, part->lowest_band);
    whole.highest_band = TX_MAX(event->highest_band, part->highest_band);
    whole.salience_db = fmaxf(event->salience_db, part->salience_db);
    whole.weight = event->weight + part->weight;
    *event = whole;
}

/* Whether a later event is part of a one-off: a further word, or a consonant that sounds with it.
 */
static bool belongs(const TxEventMap *map, const TxEvent *event, const TxEvent *later)
{
    const TxFrames gap = later->span.start - event->span.end;
    if (event->one_off && later->one_off)
        return gap < tx_frames(OCCASION_S, map->grid->rate_hz);
    const TxEvent *one_off = event->one_off ? event : later;
    const TxEvent *other = event->one_off ? later : event;
    return one_off->one_off && gap < 0 && other->weight < one_off->weight / 2 &&
           2 * tx_span_overlap(one_off->span, other->span) > tx_span_length(other->span);
}

static void gather(TxEventMap *map)
{
    TxEvent *events = map->events.items;
    size_t kept = 0;
    size_t latest = SIZE_MAX; /* one-off */
    for (size_t i = 0; i < map->events.count; i++) {
        const size_t near =
            latest < kept && belongs(map, &events[latest], &events[i]) ? latest : kept - 1;
        if (kept > 0 && belongs(map, &events[near], &events[i])) {
            take_in(map, &events[latest = near], &events[i]);
            continue;
        }
        latest = events[i].one_off ? kept : latest;
        events[kept++] = events[i];
    }
    map->events.count = kept;
}

void tx_mark_one_offs(TxEventMap *maps, size_t count)
{
    TxFrames frames = 0;
    TxFrames pitched = 0;
    for (const TxEventMap *map = maps; map < maps + count; map++) {
        frames += (TxFrames)map->columns * map->grid->hop;
        for (size_t i = 0, covered = 0; i < map->events.count; i++) {
            const TxSpan span = map->events.items[i].span;
            if (!is_candidate(&map->events.items[i]) || span.end <= (TxFrames)covered)
                continue;
            pitched += span.end - TX_MAX(span.start, (TxFrames)covered);
            covered = (size_t)span.end;
        }
    }
    if ((double)pitched > TEXTURE_SHARE * (double)frames)
        return;
    for (size_t i = 0; i < count; i++)
        mark(maps, count, &maps[i]);
    for (size_t i = 0; i < count; i++)
        gather(&maps[i]);
}
