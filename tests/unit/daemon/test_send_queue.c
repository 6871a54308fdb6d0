#include "tests/unit/support/support.h"

#include "base/random.h"
#include "daemon/osc/send_queue.h"

static void bytes_leave_in_the_order_in_which_they_came(void **state)
{
    (void)state;
    size_t all_room = 0;
    SendQueue queue = {.all_room = &all_room};
    TxRandom random = {1};
    size_t added = 0;
    size_t taken = 0;
    for (int round = 0; round < 2000; round++) {
        const size_t size = tx_random_below(&random, 100);
        uint8_t *room = queue_reserve(&queue, 100);
        require(room);
        for (size_t i = 0; i < size; i++)
            room[i] = (uint8_t)(added++ % 251);
        queue_add(&queue, size);

        require(queue_size(&queue) == added - taken);
        const size_t share = tx_random_below(&random, added - taken + 1);
        for (size_t i = 0; i < share; i++)
            require(queue_front(&queue)[i] == taken++ % 251);
        queue_drop(&queue, share);
    }
    queue_drop(&queue, added - taken);
    assert_int_equal(all_room, 0);
}

static void peers_that_hoard_leave_another_its_own_share(void **state)
{
    (void)state;
    size_t all_room = 0;
    SendQueue queue = {.all_room = &all_room};
    assert_null(queue_reserve(&queue, QUEUE_MAX_BYTES + 1));
    assert_non_null(queue_reserve(&queue, QUEUE_MAX_BYTES));
    queue_clear(&queue);
    all_room = QUEUE_ALL_BYTES + 1;
    assert_null(queue_reserve(&queue, QUEUE_OWN_BYTES + 1));
    assert_non_null(queue_reserve(&queue, QUEUE_OWN_BYTES));
    queue_clear(&queue);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(bytes_leave_in_the_order_in_which_they_came),
        cmocka_unit_test(peers_that_hoard_leave_another_its_own_share),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
