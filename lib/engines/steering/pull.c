#include "engines/steering/pull.h"

static size_t steps_in(const TxPull *pull, TxFrames length)
{
    const long steps = lround((double)length / pull->grid->cell_frames);
    return (size_t)TX_CLAMP(steps, 1, TX_PULL_STEPS);
}

static float total_weight(const TxPull *pull)
{
    float total = 0;
    for (size_t i = 0; i < pull->term_count; i++)
        total += pull->terms[i].weight;
    return total;
}

float tx_pull_cost(const TxPull *pull, TxSpan span)
{
    if (pull->term_count == 0)
        return 0;
    const size_t cell = (size_t)lround((double)TX_MAX(span.start, 0) / pull->grid->cell_frames);
    const size_t first = TX_MIN(cell, pull->grid->cell_count - 1);
    const size_t wanted_steps = steps_in(pull, tx_span_length(span));
    const size_t steps = TX_MIN(wanted_steps, pull->grid->cell_count - first);
    float distance = 0;
    for (size_t i = 0; i < pull->term_count; i++) {
        const TxPullTerm *term = &pull->terms[i];
        const uint8_t *ranks = term->lane->ranks + first;
        float sum = 0;
        for (size_t step = 0; step < steps; step++) {
            const float miss = (float)ranks[step] * (1.0F / TX_TOP_RANK) - term->wanted[step];
            sum += miss * miss;
        }
        distance += term->weight * sum;
    }
    return distance / (float)steps / (2 * pull->tolerance * pull->tolerance);
}

TxFrames tx_pull_draw(const TxPull *pull, TxRandom *random, TxFrames length)
{
    const TxPullTerm *term = pull->terms;
    double lot = tx_random_unit(random) * total_weight(pull);
    for (; term < &pull->terms[pull->term_count - 1] && lot > term->weight; term++)
        lot -= term->weight;

    const size_t step = tx_random_below(random, steps_in(pull, length));
    const double aim = term->wanted[step] + pull->tolerance * tx_random_normal(random);
    const double rank = fabs(remainder(aim, 2)); /* reflected at 0 and 1 */
    const size_t counted = pull->grid->counted;
    const uint32_t cell = term->lane->order[TX_MIN((size_t)(rank * (double)counted), counted - 1)];
    const double jitter = tx_random_between(random, -0.5, 0.5);
    return llround((cell + jitter - (double)step) * pull->grid->cell_frames);
}

TxFrames tx_pull_steady(const TxPull *pull, float drift)
{
    if (pull->term_count == 0)
        return TX_NEVER;
    const float limit = drift * drift * total_weight(pull);
    for (size_t step = 1; step < TX_PULL_STEPS; step++) {
        float moved = 0;
        for (size_t i = 0; i < pull->term_count; i++) {
            const TxPullTerm *term = &pull->terms[i];
            const float change = term->wanted[step] - term->wanted[0];
            moved += term->weight * change * change;
        }
        if (moved > limit)
            return llround((double)step * pull->grid->cell_frames);
    }
    return llround(TX_PULL_STEPS * pull->grid->cell_frames);
}
