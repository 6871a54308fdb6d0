/* The history is far larger than any cache, so the two-loop recursion runs on a table of inner
 * products (Chen, Wang and Zhou 2014), and each step reads the history only twice. */
#include "dsp/lbfgs.h"

#include "base/common.h"
#include "dsp/vector.h"

#include <stdlib.h>
#include <string.h>

enum {
    HISTORY = 10,
    VECTORS = 2 * HISTORY + 4,
    CHUNK = 2048, /* floats that stay in the first cache, and that a float sums well */
    ALIGNED_FLOATS = 16,
    MAX_BACKTRACKS = 12,
};

/* The usual constant of Armijo's condition. */
static const double SUFFICIENT_DECREASE = 1e-4;

/* A step and the change of gradient that it brought, with their inner products. */
typedef struct {
    float *step;
    float *change;
    double step_gradient;
    double change_gradient;
    double step_change[HISTORY];   /* this pair's change with its own and each older step */
    double change_change[HISTORY]; /* and with its own and each older change */
} Pair;

struct TxLbfgs {
    size_t size;
    TxVectorPath path;
    float *memory;
    float *direction;
    float *gradient;
    float *trial;
    float *trial_gradient;
    Pair pairs[HISTORY]; /* newest first; the tables are indexed by difference of age */
    int count;
    double scale; /* of the first guess at the inverse Hessian */
};

TX_KERNEL(two_products,
          (const float *a, const float *b, const float *c, size_t count, double *sums),
          (a, b, c, count, sums))
{
    float with_b = 0;
    float with_c = 0;
#pragma omp simd reduction(+ : with_b, with_c) simdlen(16)
    for (size_t i = 0; i < count; i++) {
        with_b += a[i] * b[i];
        with_c += a[i] * c[i];
    }
    sums[0] += with_b;
    sums[1] += with_c;
}

/* sum = a + gain * b, where `sum` may be `a` or `b`. */
TX_KERNEL(add_scaled, (float *sum, const float *a, const float *b, float gain, size_t count),
          (sum, a, b, gain, count))
{
#pragma omp simd
    for (size_t i = 0; i < count; i++)
        sum[i] = a[i] + gain * b[i];
}

static size_t stride_of(size_t size)
{
    return (size / ALIGNED_FLOATS + 1) * ALIGNED_FLOATS;
}

size_t tx_lbfgs_bytes(size_t size)
{
    return VECTORS * stride_of(size) * sizeof(float);
}

TxLbfgs *tx_lbfgs_new(size_t size)
{
    const size_t stride = stride_of(size);
    TxLbfgs *lbfgs = calloc(1, sizeof *lbfgs);
    /* The history is left untouched, so that a short descent takes only the pages it needs. */
    float *memory = aligned_alloc(ALIGNED_FLOATS * sizeof(float), tx_lbfgs_bytes(size));
    if (!lbfgs || !memory) {
        free(lbfgs);
        free(memory);
        return NULL;
    }
    lbfgs->size = size;
    lbfgs->path = tx_vector_path();
    lbfgs->memory = memset(memory, 0, 4 * stride * sizeof(float));
    lbfgs->direction = memory;
    lbfgs->gradient = memory + stride;
    lbfgs->trial = memory + 2 * stride;
    lbfgs->trial_gradient = memory + 3 * stride;
    for (size_t i = 0; i < HISTORY; i++) {
        lbfgs->pairs[i].step = memory + (4 + 2 * i) * stride;
        lbfgs->pairs[i].change = memory + (5 + 2 * i) * stride;
    }
    return lbfgs;
}

void tx_lbfgs_free(TxLbfgs *lbfgs)
{
    if (lbfgs)
        free(lbfgs->memory);
    free(lbfgs);
}

static double product(const TxLbfgs *lbfgs, const float *a, const float *b)
{
    double sums[2] = {0};
    for (size_t at = 0; at < lbfgs->size; at += CHUNK)
        two_products[lbfgs->path](a + at, b + at, b + at, TX_MIN(CHUNK, lbfgs->size - at), sums);
    return sums[0];
}

/* The direction is -scale * gradient plus these multiples of the steps and changes. */
static void two_loops(const TxLbfgs *lbfgs, double *of_step, double *of_change)
{
    const Pair *pairs = lbfgs->pairs;
    double alpha[HISTORY];
    for (int i = 0; i < lbfgs->count; i++) {
        double along = pairs[i].step_gradient;
        for (int newer = 0; newer < i; newer++)
            along -= alpha[newer] * pairs[newer].step_change[i - newer];
        alpha[i] = along / pairs[i].step_change[0];
        of_change[i] = lbfgs->scale * alpha[i];
    }
    for (int i = lbfgs->count - 1; i >= 0; i--) {
        double along = lbfgs->scale * pairs[i].change_gradient;
        for (int j = 0; j < lbfgs->count; j++)
            along -= of_change[j] * pairs[TX_MIN(i, j)].change_change[abs(i - j)];
        for (int older = i + 1; older < lbfgs->count; older++)
            along -= of_step[older] * pairs[i].step_change[older - i];
        of_step[i] = along / pairs[i].step_change[0] - alpha[i];
    }
}

/* Returns the slope of the loss along the new direction. */
static double choose_direction(TxLbfgs *lbfgs)
{
    double of_step[HISTORY] = {0};
    double of_change[HISTORY] = {0};
    two_loops(lbfgs, of_step, of_change);
    double slope[2] = {0};
    for (size_t at = 0; at < lbfgs->size; at += CHUNK) {
        const size_t count = TX_MIN(CHUNK, lbfgs->size - at);
        const float *gradient = lbfgs->gradient + at;
        float *sum = memset(lbfgs->direction + at, 0, count * sizeof *sum);
        add_scaled[lbfgs->path](sum, sum, gradient, (float)-lbfgs->scale, count);
        for (int i = 0; i < lbfgs->count; i++) {
            const Pair *pair = &lbfgs->pairs[i];
            add_scaled[lbfgs->path](sum, sum, pair->step + at, (float)of_step[i], count);
            add_scaled[lbfgs->path](sum, sum, pair->change + at, (float)of_change[i], count);
        }
        two_products[lbfgs->path](sum, gradient, gradient, count, slope);
    }
    return slope[0];
}

/* Moves `x` to the trial point, and makes that step the newest pair. */
static void take_step(TxLbfgs *lbfgs, float *x)
{
    Pair *pairs = lbfgs->pairs;
    const Pair oldest = pairs[HISTORY - 1];
    memmove(pairs + 1, pairs, (HISTORY - 1) * sizeof *pairs);
    pairs[0] = oldest;
    lbfgs->count = TX_MIN(lbfgs->count + 1, HISTORY);

    double sums[HISTORY][4] = {0};
    for (size_t at = 0; at < lbfgs->size; at += CHUNK) {
        const size_t count = TX_MIN(CHUNK, lbfgs->size - at);
        const float *gradient = lbfgs->trial_gradient + at;
        float *change = pairs[0].change + at;
        add_scaled[lbfgs->path](pairs[0].step + at, lbfgs->trial + at, x + at, -1, count);
        add_scaled[lbfgs->path](change, gradient, lbfgs->gradient + at, -1, count);
        memcpy(x + at, lbfgs->trial + at, count * sizeof *x);
        for (int i = 0; i < lbfgs->count; i++) {
            two_products[lbfgs->path](pairs[i].step + at, gradient, change, count, sums[i]);
            two_products[lbfgs->path](pairs[i].change + at, gradient, change, count, sums[i] + 2);
        }
    }
    for (int i = 0; i < lbfgs->count; i++) {
        pairs[i].step_gradient = sums[i][0];
        pairs[0].step_change[i] = sums[i][1];
        pairs[i].change_gradient = sums[i][2];
        pairs[0].change_change[i] = sums[i][3];
    }
    float *spare = lbfgs->gradient;
    lbfgs->gradient = lbfgs->trial_gradient;
    lbfgs->trial_gradient = spare;
}

/* The line search does not ask for Wolfe's curvature condition, which would cost evaluations.
 * Where the loss curves the wrong way the history is dropped and the next step is longer. */
static void learn_curvature(TxLbfgs *lbfgs, double step_length)
{
    const Pair *newest = &lbfgs->pairs[0];
    const double scale = newest->step_change[0] / newest->change_change[0];
    if (scale > 0 && isfinite(scale)) {
        lbfgs->scale = scale;
        return;
    }
    lbfgs->count = 0;
    lbfgs->scale *= 2 * step_length;
}

static bool may_evaluate(const TxDescent *descent, TxDescentResult *result)
{
    result->cancelled = tx_task_cancelled(descent->task);
    return !result->cancelled && result->evaluations < descent->max_evaluations;
}

/* Backtracks to the least of a parabola. Returns the length that lowered the loss, or 0. */
static double search_line(TxLbfgs *lbfgs, const TxDescent *descent, const float *x, double slope,
                          TxDescentResult *result)
{
    double length = 1;
    for (int i = 0; i < MAX_BACKTRACKS && may_evaluate(descent, result); i++) {
        add_scaled[lbfgs->path](lbfgs->trial, x, lbfgs->direction, (float)length, lbfgs->size);
        const double loss = descent->loss(descent->context, lbfgs->trial, lbfgs->trial_gradient);
        result->evaluations++;
        if (isfinite(loss) && loss < result->loss + SUFFICIENT_DECREASE * length * slope) {
            result->loss = loss;
            return length;
        }
        const double least = -slope * length / (2 * (loss - result->loss - slope * length));
        length *= isfinite(least) ? TX_CLAMP(least, 0.1, 0.5) : 0.1;
    }
    return 0;
}

TxDescentResult tx_lbfgs_minimise(TxLbfgs *lbfgs, const TxDescent *descent, float *x)
{
    const double first_loss = descent->loss(descent->context, x, lbfgs->gradient);
    TxDescentResult result = {.loss = first_loss, .evaluations = 1};
    const double steepness = sqrt(product(lbfgs, lbfgs->gradient, lbfgs->gradient));
    if (!isfinite(first_loss) || !isnormal(steepness))
        return result;

    lbfgs->count = 0;
    lbfgs->scale =
        (descent->first_step > 0 ? descent->first_step : fabs(first_loss) / steepness) / steepness;
    while (may_evaluate(descent, &result)) {
        const double slope = choose_direction(lbfgs);
        const double length = slope < 0 ? search_line(lbfgs, descent, x, slope, &result) : 0;
        if (length > 0) {
            take_step(lbfgs, x);
            learn_curvature(lbfgs, length);
        } else if (lbfgs->count > 0) {
            lbfgs->count = 0;
        } else {
            break;
        }
    }
    return result;
}
