#include "dsp/lbfgs.h"
#include "tests/unit/support/support.h"

#include <stdlib.h>
#include <string.h>

enum { SIZE = 4102 }; /* two chunks and a ragged end */

/* Rosenbrock's valley in each pair of variables. Its least value is 0, where all are 1. */
static double valley(void *context, const float *x, float *gradient)
{
    ++*(int *)context;
    double loss = 0;
    for (int i = 0; i < SIZE; i += 2) {
        const double across = x[i + 1] - (double)x[i] * x[i];
        const double along = 1.0 - x[i];
        loss += 100 * across * across + along * along;
        gradient[i] = (float)(-400 * across * x[i] - 2 * along);
        gradient[i + 1] = (float)(200 * across);
    }
    return loss;
}

static double fenced_valley(void *context, const float *x, float *gradient)
{
    const double loss = valley(context, x, gradient);
    return fabsf(x[0]) > 1.5F ? NAN : loss;
}

static TxDescentResult descend(TxDescent descent, float *x)
{
    int calls = 0;
    descent.context = &calls;
    for (int i = 0; i < SIZE; i++)
        x[i] = i % 2 ? 1 : -1.2F;
    TxLbfgs *lbfgs = tx_lbfgs_new(SIZE, TX_LBFGS_HISTORY);
    assert_non_null(lbfgs);
    const TxDescentResult result = tx_lbfgs_minimise(lbfgs, &descent, x);
    tx_lbfgs_free(lbfgs);
    assert_int_equal(result.evaluations, calls);
    return result;
}

static void every_path_finds_the_bottom_of_the_valley(void **state)
{
    (void)state;
    for (TxVectorPath path = TX_PORTABLE; path < TX_VECTOR_PATHS; path++) {
        use_vector_path(path);
        float x[SIZE];
        descend((TxDescent){.loss = valley, .max_evaluations = 100}, x);
        for (int i = 0; i < SIZE; i++)
            assert_near(x[i], 1, 1e-3);
    }
}

static void any_budget_is_kept_and_hands_back_the_best_point(void **state)
{
    (void)state;
    double before = INFINITY;
    for (int budget = 1; budget < 30; budget++) {
        float x[SIZE];
        float gradient[SIZE];
        const TxDescentResult result =
            descend((TxDescent){.loss = valley, .max_evaluations = budget}, x);
        assert_int_equal(result.evaluations, budget);
        assert_true(result.loss <= before);
        before = valley(&(int){0}, x, gradient);
        assert_true(result.loss == before);
    }
}

static void it_backs_away_from_a_loss_that_is_not_a_number(void **state)
{
    (void)state;
    float x[SIZE];
    descend((TxDescent){.loss = fenced_valley, .max_evaluations = 120, .first_step = 1e4}, x);
    assert_near(x[0], 1, 1e-3);
}

static void two_runs_give_the_same_bits(void **state)
{
    (void)state;
    float x[2][SIZE];
    for (int run = 0; run < 2; run++)
        descend((TxDescent){.loss = valley, .max_evaluations = 20}, x[run]);
    assert_memory_equal(x[0], x[1], sizeof x[0]);
}

static void an_extrapolated_step_is_the_one_that_would_have_come_next(void **state)
{
    (void)state;
    int matches = 0;
    for (int budget = 2; budget < 30; budget++) {
        float checked[SIZE];
        float x[SIZE];
        descend((TxDescent){.loss = valley, .max_evaluations = budget + 1}, checked);
        descend((TxDescent){.loss = valley, .max_evaluations = budget, .extrapolates = true}, x);
        matches += x[0] == checked[0] && x[SIZE - 1] == checked[SIZE - 1];
    }
    assert_in_range(matches, 15, 28);
}

static void a_short_history_serves_one_descent_after_another(void **state)
{
    (void)state;
    TxLbfgs *lbfgs = tx_lbfgs_new(2 * (size_t)SIZE, 3);
    assert_non_null(lbfgs);
    for (int run = 0; run < 2; run++) {
        float x[SIZE] = {0};
        tx_lbfgs_resize(lbfgs, SIZE);
        const TxDescent descent = {.loss = valley, .context = &(int){0}, .max_evaluations = 200};
        tx_lbfgs_minimise(lbfgs, &descent, x);
        assert_near(x[0], 1, 1e-3);
    }
    tx_lbfgs_free(lbfgs);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_path_finds_the_bottom_of_the_valley),
        cmocka_unit_test(any_budget_is_kept_and_hands_back_the_best_point),
        cmocka_unit_test(it_backs_away_from_a_loss_that_is_not_a_number),
        cmocka_unit_test(two_runs_give_the_same_bits),
        cmocka_unit_test(an_extrapolated_step_is_the_one_that_would_have_come_next),
        cmocka_unit_test(a_short_history_serves_one_descent_after_another),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
