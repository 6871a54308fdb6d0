#include "corpus/spans.h"

#include <stdlib.h>

void tx_spans_clear(TxSpans *set)
{
    free(set->items);
    *set = (TxSpans){0};
}

bool tx_spans_equal(const TxSpans *a, const TxSpans *b)
{
    return a->count == b->count &&
           (a->count == 0 || memcmp(a->items, b->items, a->count * sizeof(TxSpan)) == 0);
}

size_t tx_spans_next(const TxSpans *set, TxFrames frame)
{
    size_t low = 0;
    size_t high = set->count;
    while (low < high) {
        const size_t middle = (low + high) / 2;
        if (set->items[middle].end <= frame)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* Puts `count` pieces in the place of the spans from `first` up to `end`. */
static bool replace(TxSpans *set, size_t first, size_t end, const TxSpan *pieces, size_t count)
{
    if (!tx_array_reserve(&set->items, &set->room, set->count + count, sizeof(TxSpan)))
        return false;
    memmove(set->items + first + count, set->items + end, (set->count - end) * sizeof(TxSpan));
    memcpy(set->items + first, pieces, count * sizeof(TxSpan));
    set->count = set->count + count - (end - first);
    return true;
}

bool tx_spans_add(TxSpans *set, TxSpan span)
{
    if (span.end <= span.start)
        return true;
    const size_t first = tx_spans_next(set, span.start - 1);
    size_t end = first;
    for (; end < set->count && set->items[end].start <= span.end; end++) {
        span.start = TX_MIN(span.start, set->items[end].start);
        span.end = TX_MAX(span.end, set->items[end].end);
    }
    return replace(set, first, end, &span, 1);
}

bool tx_spans_remove(TxSpans *set, TxSpan span)
{
    const size_t first = tx_spans_next(set, span.start);
    size_t end = first;
    while (end < set->count && set->items[end].start < span.end)
        end++;
    if (end == first || span.end <= span.start)
        return true;
    TxSpan rest[2];
    size_t count = 0;
    if (set->items[first].start < span.start)
        rest[count++] = (TxSpan){set->items[first].start, span.start};
    if (set->items[end - 1].end > span.end)
        rest[count++] = (TxSpan){span.end, set->items[end - 1].end};
    return replace(set, first, end, rest, count);
}

bool tx_spans_copy(TxSpans *set, const TxSpans *other)
{
    set->count = 0;
    return other->count == 0 || replace(set, 0, 0, other->items, other->count);
}

bool tx_spans_intersect(TxSpans *set, const TxSpans *other)
{
    TxFrames gap_start = -TX_NEVER;
    for (size_t i = 0; i < other->count; i++) {
        if (!tx_spans_remove(set, (TxSpan){gap_start, other->items[i].start}))
            return false;
        gap_start = other->items[i].end;
    }
    return tx_spans_remove(set, (TxSpan){gap_start, TX_NEVER});
}

bool tx_spans_subtract(TxSpans *set, const TxSpans *other)
{
    for (size_t i = 0; i < other->count; i++)
        if (!tx_spans_remove(set, other->items[i]))
            return false;
    return true;
}

void tx_spans_drop_shorter(TxSpans *set, TxFrames least)
{
    size_t kept = 0;
    for (size_t i = 0; i < set->count; i++)
        if (tx_span_length(set->items[i]) >= least)
            set->items[kept++] = set->items[i];
    set->count = kept;
}

TxFrames tx_spans_room(const TxSpans *set, TxFrames frame)
{
    const size_t next = tx_spans_next(set, frame);
    return next < set->count && set->items[next].start <= frame ? set->items[next].end - frame : 0;
}

TxFrames tx_spans_overlap(const TxSpans *set, TxSpan span)
{
    TxFrames shared = 0;
    size_t i = tx_spans_next(set, span.start);
    for (; i < set->count && set->items[i].start < span.end; i++)
        shared += tx_span_overlap(set->items[i], span);
    return shared;
}

TxFrames tx_spans_place(const TxSpans *set, double share)
{
    const TxFrames total = tx_spans_overlap(set, (TxSpan){-TX_NEVER, TX_NEVER});
    TxFrames before = TX_MIN((TxFrames)(share * (double)total), total - 1);
    const TxSpan *span = set->items;
    for (; before >= tx_span_length(*span); span++)
        before -= tx_span_length(*span);
    return span->start + before;
}
