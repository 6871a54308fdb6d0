#include "tests/unit/support/support.h"

#include "base/random.h"
#include "daemon/osc/send_queue.h"

static void bytes_leave_in_the_order_in_which_they_came(void **state)
{
    (void)state;
    size_t all_room = 0;
    Backlog backlog = {.all_room = &all_room};
    TxRandom random = {1};
    size_t added = 0;
    size_t taken = 0;
    for (int round = 0; round < 2000; round++) {
        const size_t size = tx_random_below(&random, 100);
        uint8_t *room = backlog_reserve(&backlog, 100);
        require(room);
        for (size_t i = 0; i < size; i++)
            room[i] = (uint8_t)(added++ % 251);
        backlog_add(&backlog, size);

        require(backlog_size(&backlog) == added - taken);
        const size_t share = tx_random_below(&random, added - taken + 1);
        for (size_t i = 0; i < share; i++)
            require(backlog_front(&backlog)[i] == taken++ % 251);
        backlog_take(&backlog, share);
    }
    backlog_take(&backlog, added - taken);
    assert_int_equal(all_room, 0);
}

static void peers_that_hoard_leave_another_its_own_share(void **state)
{
    (void)state;
    size_t all_room = 0;
    Backlog backlog = {.all_room = &all_room};
    assert_null(backlog_reserve(&backlog, BACKLOG_MAX_BYTES + 1));
    assert_non_null(backlog_reserve(&backlog, BACKLOG_MAX_BYTES));
    backlog_clear(&backlog);
    all_room = BACKLOG_ALL_BYTES + 1;
    assert_null(backlog_reserve(&backlog, BACKLOG_OWN_BYTES + 1));
    assert_non_null(backlog_reserve(&backlog, BACKLOG_OWN_BYTES));
    backlog_clear(&backlog);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(bytes_leave_in_the_order_in_which_they_came),
        cmocka_unit_test(peers_that_hoard_leave_another_its_own_share),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
