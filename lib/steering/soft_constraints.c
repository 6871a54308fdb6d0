#include "steering/soft_constraints.h"

#include <stdlib.h>

/* The most that preferences add up to. The paper clamps their sum to 1 (with its min and max
 * swapped) and then treats it as a hard constraint, which nobody asked for. */
static const double STRONGEST_SUM = 0.95;
/* An engine that evens out use would spend its free choices on undoing a preference. So from this
 * weight on, those too are dealt out by lot. */
static const double ALL_BY_LOT = 0.25;
static const double ROUNDING = 1e-9;

/* From `position` on, until the next step, the preferences add up to `sum`. */
typedef struct {
    TxFrames position;
    double sum;
} Step;

typedef TX_ARRAY(Step) Steps;

static int by_position(const void *a, const void *b)
{
    const Step *x = a;
    const Step *y = b;
    if (x->position != y->position)
        return x->position < y->position ? -1 : 1;
    return (x->sum > y->sum) - (x->sum < y->sum);
}

/* Lists no steps if there are no preferences, and otherwise covers the whole corpus. */
static bool add_up(const TxConstraints *constraints, TxFrames frame, Steps *steps,
                   double *strongest)
{
    for (size_t i = 0; i < constraints->regions.count; i++) {
        const TxWeightedRegion *region = &constraints->regions.items[i];
        const double weight =
            tx_hard_constraint_at(region->weight, frame) ? 0 : tx_setting_at(region->weight, frame);
        *strongest = fmax(*strongest, fabs(weight));
        for (size_t n = 0; weight != 0 && n < region->spans.count; n++)
            if (!TX_PUSH(*steps, (Step){region->spans.items[n].start, weight}) ||
                !TX_PUSH(*steps, (Step){region->spans.items[n].end, -weight}))
                return false;
    }
    if (steps->count == 0)
        return true;
    if (!TX_PUSH(*steps, (Step){0, 0}) || !TX_PUSH(*steps, (Step){constraints->corpus_frames, 0}))
        return false;
    qsort(steps->items, steps->count, sizeof(Step), by_position);
    const double cap = fmax(STRONGEST_SUM, *strongest);
    double sum = 0;
    for (size_t i = 0; i < steps->count; i++) {
        sum += steps->items[i].sum;
        steps->items[i].sum = TX_CLAMP(sum, -cap, cap);
    }
    return true;
}

/* Keeps to where the sum is from `low` to `high`, if enough of that is allowed. */
static bool keep_between(const TxConstraints *constraints, const Steps *steps, double low,
                         double high, TxSpans *allowed)
{
    TxSpans kept = {0};
    bool ok = true;
    for (size_t i = 0; ok && i + 1 < steps->count; i++) {
        const Step *step = &steps->items[i];
        if (step->sum >= low && step->sum <= high)
            ok = tx_spans_add(&kept, (TxSpan){step->position, step[1].position});
    }
    ok = ok && tx_constraints_narrow(constraints, &kept, true, allowed) != TX_NO_MEMORY;
    tx_spans_clear(&kept);
    return ok;
}

static double sum_at(const Steps *steps, TxFrames position)
{
    size_t i = 0;
    while (i + 1 < steps->count && steps->items[i + 1].position <= position)
        i++;
    return steps->items[i].sum;
}

bool tx_soft_constraints_draw(const TxConstraints *constraints, TxFrames frame, TxRandom *random,
                              TxSpans *allowed)
{
    Steps steps = {0};
    double strongest = 0;
    bool ok = add_up(constraints, frame, &steps, &strongest);
    if (ok && steps.count > 0)
        ok = keep_between(constraints, &steps, tx_random_unit(random), 1, allowed) &&
             keep_between(constraints, &steps, -tx_random_unit(random), 1, allowed);
    if (ok && steps.count > 0 && tx_random_unit(random) * ALL_BY_LOT < strongest) {
        const double sum = sum_at(&steps, tx_spans_place(allowed, tx_random_unit(random)));
        ok = keep_between(constraints, &steps, sum - ROUNDING, sum + ROUNDING, allowed);
    }
    free(steps.items);
    return ok;
}
