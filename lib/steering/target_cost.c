#include "steering/target_cost.h"

static size_t steps_in(const TxTargetCost *cost, TxFrames length)
{
    const long steps = lround((double)length / cost->grid->cell_frames);
    return (size_t)TX_CLAMP(steps, 1, TX_TARGET_STEPS);
}

static float total_weight(const TxTargetCost *cost)
{
    float total = 0;
    for (size_t i = 0; i < cost->term_count; i++)
        total += cost->terms[i].weight;
    return total;
}

float tx_target_cost(const TxTargetCost *cost, TxSpan span)
{
    if (cost->term_count == 0)
        return 0;
    const size_t cell = (size_t)lround((double)TX_MAX(span.start, 0) / cost->grid->cell_frames);
    const size_t first = TX_MIN(cell, cost->grid->cell_count - 1);
    const size_t wanted_steps = steps_in(cost, tx_span_length(span));
    const size_t steps = TX_MIN(wanted_steps, cost->grid->cell_count - first);
    float distance = 0;
    for (size_t i = 0; i < cost->term_count; i++) {
        const TxTargetTerm *term = &cost->terms[i];
        const uint8_t *ranks = term->dimension->ranks + first;
        float sum = 0;
        for (size_t step = 0; step < steps; step++) {
            const float miss = (float)ranks[step] * (1.0F / TX_TOP_RANK) - term->wanted[step];
            sum += miss * miss;
        }
        distance += term->weight * sum;
    }
    return distance / (float)steps / (2 * cost->tolerance * cost->tolerance);
}

TxFrames tx_target_draw(const TxTargetCost *cost, TxRandom *random, TxFrames length)
{
    const TxTargetTerm *term = cost->terms;
    double lot = tx_random_unit(random) * total_weight(cost);
    for (; term < &cost->terms[cost->term_count - 1] && lot > term->weight; term++)
        lot -= term->weight;

    const size_t step = tx_random_below(random, steps_in(cost, length));
    const double aim = term->wanted[step] + cost->tolerance * tx_random_normal(random);
    const double rank = fabs(remainder(aim, 2)); /* reflected at 0 and 1 */
    const size_t counted = cost->grid->counted;
    const uint32_t cell =
        term->dimension->order[TX_MIN((size_t)(rank * (double)counted), counted - 1)];
    const double jitter = tx_random_between(random, -0.5, 0.5);
    return llround((cell + jitter - (double)step) * cost->grid->cell_frames);
}

TxFrames tx_target_steady(const TxTargetCost *cost, float drift)
{
    if (cost->term_count == 0)
        return TX_NEVER;
    const float limit = drift * drift * total_weight(cost);
    for (size_t step = 1; step < TX_TARGET_STEPS; step++) {
        float moved = 0;
        for (size_t i = 0; i < cost->term_count; i++) {
            const TxTargetTerm *term = &cost->terms[i];
            const float change = term->wanted[step] - term->wanted[0];
            moved += term->weight * change * change;
        }
        if (moved > limit)
            return llround((double)step * cost->grid->cell_frames);
    }
    return llround(TX_TARGET_STEPS * cost->grid->cell_frames);
}
