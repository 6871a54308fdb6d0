#include "analysis/novelty.h"

#include "base/random.h"
#include "tests/unit/support/support.h"

enum { COUNT = 400 };

static double similarity(const TxDirection *a, const TxDirection *b)
{
    double sum = 0;
    for (size_t k = 0; k < TX_DIRECTION_SIZE; k++)
        sum += a->x[k] * b->x[k];
    return sum;
}

static void the_curve_is_footes_kernel_on_the_full_matrix(void **state)
{
    (void)state;
    enum { REACH = 6 };
    static TxDirection frames[COUNT];
    TxRandom random = {1};
    for (size_t i = 0; i < COUNT; i++)
        for (size_t k = 0; k < TX_DIRECTION_SIZE; k++)
            frames[i].x[k] = (float)tx_random_normal(&random) / 4;
    float novelty[COUNT];
    tx_novelty(frames, COUNT, REACH, novelty);

    for (int i = REACH; i < COUNT - REACH; i++) {
        double sum = 0;
        double mass = 0;
        for (int a = -REACH; a < REACH; a++) {
            for (int b = -REACH; b < REACH; b++) {
                const double taper = exp(-2 * (pow(a + 0.5, 2) + pow(b + 0.5, 2)) / pow(REACH, 2));
                sum += ((a < 0) == (b < 0) ? taper : -taper) *
                       similarity(&frames[i + a], &frames[i + b]);
                mass += taper;
            }
        }
        assert_near(novelty[i], 4 * sum / mass, 1e-4);
    }
}

static void cuts_fall_on_the_changes(void **state)
{
    (void)state;
    static const size_t changes[] = {37, 100, 131, 222, 300, COUNT};
    static TxDirection frames[COUNT];
    for (size_t i = 0, part = 0; i < COUNT; i++) {
        part += i == changes[part];
        frames[i].x[part] = 1;
    }
    float novelty[COUNT];
    tx_novelty(frames, COUNT, 8, novelty);
    for (size_t i = 0, cut = 0; i < TX_COUNT(changes); i++) {
        cut = tx_novelty_next_cut(novelty, COUNT, cut, 10, 100, 0.1F);
        assert_int_equal(cut, changes[i]);
    }
}

static void any_curve_gives_clips_within_the_lengths(void **state)
{
    (void)state;
    TxRandom random = {2};
    for (int trial = 0; trial < 2000; trial++) {
        const size_t least = 1 + tx_random_below(&random, 20);
        const size_t greatest = 2 * least + tx_random_below(&random, 30);
        const size_t count = least + tx_random_below(&random, COUNT - least);
        const size_t levels = 1 + tx_random_below(&random, 50);
        const float floor = (float)tx_random_below(&random, levels + 1);
        float novelty[COUNT];
        for (size_t i = 0; i < count; i++)
            novelty[i] = (float)tx_random_below(&random, levels);
        size_t start = 0;
        while (start < count) {
            const size_t cut = tx_novelty_next_cut(novelty, count, start, least, greatest, floor);
            assert_in_range(cut - start, least, greatest);
            start = cut;
        }
        assert_int_equal(start, count);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_curve_is_footes_kernel_on_the_full_matrix),
        cmocka_unit_test(cuts_fall_on_the_changes),
        cmocka_unit_test(any_curve_gives_clips_within_the_lengths),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
