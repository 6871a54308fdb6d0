/* The history is far larger than any cache, so the two-loop recursion runs on a table of inner
 * products (Chen, Wang and Zhou 2014), and each step reads the history only twice. */
#include "dsp/lbfgs.h"

#include "base/common.h"
#include "dsp/vector.h"
#include "os/system.h"

#include <stdlib.h>
#include <string.h>

enum {
    HISTORY = TX_LBFGS_HISTORY,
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
    int history;
    int count;
    double scale; /* of the first guess at the inverse Hessian */
};

/* Adds to `sums` the products of a pair's step with `a` and `b`, and then of its change. */
TX_KERNEL(four_products,
          (const float *step, const float *change, const float *a, const float *b, size_t count,
           double *sums),
          (step, change, a, b, count, sums))
{
    float step_a = 0;
    float step_b = 0;
    float change_a = 0;
    float change_b = 0;
#pragma omp simd reduction(+ : step_a, step_b, change_a, change_b) simdlen(16)
    for (size_t i = 0; i < count; i++) {
        step_a += step[i] * a[i];
        step_b += step[i] * b[i];
        change_a += change[i] * a[i];
        change_b += change[i] * b[i];
    }
    sums[0] += step_a;
    sums[1] += step_b;
    sums[2] += change_a;
    sums[3] += change_b;
}

TX_KERNEL(add_product, (const float *a, const float *b, size_t count, double *sum),
          (a, b, count, sum))
{
    *sum += tx_dot(a, b, count);
}

TX_KERNEL(add_pair,
          (float *sum, const float *step, float of_step, const float *change, float of_change,
           size_t count),
          (sum, step, of_step, change, of_change, count))
{
#pragma omp simd
    for (size_t i = 0; i < count; i++)
        sum[i] = sum[i] + of_step * step[i] + of_change * change[i];
}

/* Fills a pair from the points and gradients before and after a step, and moves `x` on. */
TX_KERNEL(record_step, (const TxLbfgs *lbfgs, float *x, size_t start, size_t end),
          (lbfgs, x, start, end))
{
    float *step = lbfgs->pairs[0].step;
    float *change = lbfgs->pairs[0].change;
    const float *trial = lbfgs->trial;
    const float *before = lbfgs->gradient;
    const float *after = lbfgs->trial_gradient;
#pragma omp simd
    for (size_t i = start; i < end; i++) {
        step[i] = trial[i] - x[i];
        change[i] = after[i] - before[i];
        x[i] = trial[i];
    }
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

size_t tx_lbfgs_bytes(size_t size, int history)
{
    return (4 + 2 * (size_t)history) * stride_of(size) * sizeof(float);
}

TxLbfgs *tx_lbfgs_new(size_t size, int history)
{
    TxLbfgs *lbfgs = calloc(1, sizeof *lbfgs);
    /* Left untouched, so that a short descent takes only the pages it needs. */
    float *memory = aligned_alloc(ALIGNED_FLOATS * sizeof(float), tx_lbfgs_bytes(size, history));
    if (!lbfgs || !memory) {
        free(lbfgs);
        free(memory);
        return NULL;
    }
    lbfgs->path = tx_vector_path();
    tx_prefer_huge_pages(memory, tx_lbfgs_bytes(size, history));
    lbfgs->memory = memory;
    lbfgs->history = history;
    tx_lbfgs_resize(lbfgs, size);
    return lbfgs;
}

void tx_lbfgs_resize(TxLbfgs *lbfgs, size_t size)
{
    const size_t stride = stride_of(size);
    lbfgs->size = size;
    lbfgs->gradient = memset(lbfgs->memory, 0, 2 * stride * sizeof(float));
    lbfgs->trial_gradient = lbfgs->memory + stride;
    lbfgs->direction = lbfgs->memory + 2 * stride;
    lbfgs->trial = lbfgs->memory + 3 * stride;
    for (int i = 0; i < lbfgs->history; i++) {
        lbfgs->pairs[i].step = lbfgs->memory + (4 + 2 * i) * stride;
        lbfgs->pairs[i].change = lbfgs->pairs[i].step + stride;
    }
}

void tx_lbfgs_free(TxLbfgs *lbfgs)
{
    if (lbfgs)
        free(lbfgs->memory);
    free(lbfgs);
}

static double product(const TxLbfgs *lbfgs, const float *a, const float *b)
{
    double sum = 0;
    for (size_t at = 0; at < lbfgs->size; at += CHUNK)
        add_product[lbfgs->path](a + at, b + at, TX_MIN(CHUNK, lbfgs->size - at), &sum);
    return sum;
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
    double slope = 0;
    for (size_t at = 0; at < lbfgs->size; at += CHUNK) {
        const size_t count = TX_MIN(CHUNK, lbfgs->size - at);
        const float *gradient = lbfgs->gradient + at;
        float *sum = memset(lbfgs->direction + at, 0, count * sizeof *sum);
        add_scaled[lbfgs->path](sum, sum, gradient, (float)-lbfgs->scale, count);
        for (int i = 0; i < lbfgs->count; i++) {
            const Pair *pair = &lbfgs->pairs[i];
            add_pair[lbfgs->path](sum, pair->step + at, (float)of_step[i], pair->change + at,
                                  (float)of_change[i], count);
        }
        add_product[lbfgs->path](sum, gradient, count, &slope);
    }
    return slope;
}

/* Moves `x` to the trial point, and makes that step the newest pair. */
static void take_step(TxLbfgs *lbfgs, float *x)
{
    Pair *pairs = lbfgs->pairs;
    const Pair oldest = pairs[lbfgs->history - 1];
    memmove(pairs + 1, pairs, (lbfgs->history - 1) * sizeof *pairs);
    pairs[0] = oldest;
    lbfgs->count = TX_MIN(lbfgs->count + 1, lbfgs->history);

    double sums[HISTORY][4] = {0};
    for (size_t at = 0; at < lbfgs->size; at += CHUNK) {
        const size_t count = TX_MIN(CHUNK, lbfgs->size - at);
        record_step[lbfgs->path](lbfgs, x, at, at + count);
        for (int i = 0; i < lbfgs->count; i++)
            four_products[lbfgs->path](pairs[i].step + at, pairs[i].change + at,
                                       lbfgs->trial_gradient + at, pairs[0].change + at, count,
                                       sums[i]);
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
    double length = 0;
    while (may_evaluate(descent, &result)) {
        const double slope = choose_direction(lbfgs);
        length = slope < 0 ? search_line(lbfgs, descent, x, slope, &result) : 0;
        if (length > 0) {
            take_step(lbfgs, x);
            learn_curvature(lbfgs, length);
        } else if (lbfgs->count > 0) {
            lbfgs->count = 0;
        } else {
            break;
        }
    }
    if (descent->extrapolates && length == 1 && lbfgs->count > 0 && choose_direction(lbfgs) < 0)
        add_scaled[lbfgs->path](x, x, lbfgs->direction, 1, lbfgs->size);
    return result;
}
