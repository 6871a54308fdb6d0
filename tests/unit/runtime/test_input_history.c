#include "tests/unit/support/support.h"

#include "runtime/input_history.h"

static void a_history_keeps_the_newest_frames_and_no_nan(void **state)
{
    (void)state;
    TxInputHistory *history = tx_input_history_new(2, 8000, 4);
    require(history);
    tx_input_history_add(history, (float[]){1, -1, 2, -2, 3, -3}, 3);
    tx_input_history_add(history, (float[]){4, NAN, 5, INFINITY, 6, -6}, 3);
    float right[7];
    tx_input_history_read(history, 1, (TxSpan){0, 7}, right);
    assert_memory_equal(right, ((float[]){0, 0, -3, 0, 0, -6, 0}), sizeof right);
    free(history);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_history_keeps_the_newest_frames_and_no_nan),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
