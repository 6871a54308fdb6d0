#include "engines/statistical/model/frame.h"

#include <stdlib.h>

static int by_time(const void *a, const void *b)
{
    const TxCandidate *x = a;
    const TxCandidate *y = b;
    return x->start != y->start ? x->start - y->start : x->index - y->index;
}

static int by_evidence(const void *a, const void *b)
{
    const float x = ((const TxCandidate *)a)->evidence;
    const float y = ((const TxCandidate *)b)->evidence;
    return x != y ? (x < y) - (x > y) : by_time(a, b);
}

size_t tx_frame_choose(const TxModelFrame *frame, TxCandidate *candidates, size_t count,
                       int per_second)
{
    if (count == 0)
        return 0;
    const size_t most = tx_span_length(frame->kept) * per_second / TX_ENVELOPE_RATE_HZ;
    qsort(candidates, count, sizeof *candidates, by_evidence);
    count = TX_MIN(count, most);
    qsort(candidates, count, sizeof *candidates, by_time);
    return count;
}
