#include "tests/unit/support/support.h"

#include "base/random.h"
#include "base/value.h"
#include "daemon/osc/packet.h"

/* Takes a literal, without the NUL that C adds. */
#define DECODE(packet, bytes) osc_decode(packet, bytes, sizeof(bytes) - 1, NULL)

/* The second example of the OSC 1.0 specification. */
#define FOO                                                   \
    "/foo\0\0\0\0,iisff\0\0\0\0\x03\xe8\xff\xff\xff\xffhello" \
    "\0\0\0\x3f\x9d\xf3\xb6\x40\xb5\xb2\x2d"
#define PING "\0\0\0\x0c/ping\0\0\0,\0\0\0"
#define BUNDLE_AT(second) "#bundle\0\0\0\0" second "\0\0\0\0"

static void the_specifications_example_is_read_and_written_exactly(void **state)
{
    (void)state;
    OscPacket packet = {0};
    require(DECODE(&packet, FOO) == TX_OK && packet.messages.count == 1);
    const TxMessage *message = &packet.messages.items[0];
    const TxValue expected[] = {tx_int(1000), tx_int(-1), tx_string("hello"), tx_float(1.234F),
                                tx_float(5.678F)};
    assert_string_equal(message->address, "/foo");
    assert_true(tx_values_equal(message->values, message->count, expected, TX_COUNT(expected)));
    assert_int_equal(packet.time_tags.items[0], OSC_AT_ONCE);

    char bytes[sizeof FOO - 1];
    assert_int_equal(osc_encode(message, bytes, sizeof bytes), sizeof bytes);
    assert_memory_equal(bytes, FOO, sizeof bytes);
    assert_int_equal(osc_encode(message, bytes, sizeof bytes - 1), 0);
    osc_packet_free(&packet);
}

static void wide_numbers_and_flags_are_numbers_and_a_bang_is_nothing(void **state)
{
    (void)state;
    OscPacket packet = {0};
    require(DECODE(&packet, "/a\0\0,iThNdIFS\0\0\0"
                            "\0\0\0\x07"
                            "\0\0\0\x01\0\0\0\0"
                            "\xbf\xf8\0\0\0\0\0\0"
                            "sym\0") == TX_OK);
    const TxValue expected[] = {tx_int(7),      tx_int(1), tx_int(INT64_C(1) << 32),
                                tx_float(-1.5), tx_int(0), tx_string("sym")};
    const TxMessage *message = &packet.messages.items[0];
    assert_true(tx_values_equal(message->values, message->count, expected, TX_COUNT(expected)));
    require(DECODE(&packet, "/old\0\0\0\0") == TX_OK);
    assert_int_equal(packet.messages.items[0].count, 0);
    osc_packet_free(&packet);
}

static void a_nested_bundle_is_never_earlier_than_the_one_around_it(void **state)
{
    (void)state;
    OscPacket packet = {0};
    require(DECODE(&packet, BUNDLE_AT("\x05") PING "\0\0\0\x20" BUNDLE_AT("\x03") PING
                   "\0\0\0\x20" BUNDLE_AT("\x09") PING
                   "\0\0\0\x20#bundle\0\0\0\0\0\0\0\0\x01" PING) == TX_OK);
    const uint64_t seconds[] = {5, 5, 9, 5};
    require(packet.messages.count == TX_COUNT(seconds));
    for (size_t i = 0; i < TX_COUNT(seconds); i++)
        assert_int_equal(packet.time_tags.items[i], seconds[i] << 32);
    osc_packet_free(&packet);
}

static void time_tags_count_from_1900_and_go_on_past_2036(void **state)
{
    (void)state;
    const uint64_t unix_epoch = UINT64_C(2208988800) << 32;
    assert_near(osc_seconds_until(unix_epoch + (UINT64_C(3) << 31), 0.25), 1.25, 1e-9);
    assert_near(osc_seconds_until(unix_epoch, 10), -10, 1e-9);
    const double wrap_s = 2085978496; /* 2036-02-07 06:28:16 UTC */
    assert_near(osc_seconds_until(UINT64_C(2) << 32, wrap_s - 1), 3, 1e-6);
}

static void a_whole_number_beyond_32_bits_goes_as_a_float(void **state)
{
    (void)state;
    char bytes[12];
    assert_int_equal(osc_encode(TX_MESSAGE("/a", tx_int(INT64_C(1) << 32)), bytes, 12), 12);
    assert_memory_equal(bytes, "/a\0\0,f\0\0\x4f\x80\0\0", 12);
}

static void a_damaged_packet_gives_whole_messages_or_none(void **state)
{
    (void)state;
    static const char intact[] =
        BUNDLE_AT("\x05") PING "\0\0\0\x28" FOO "\0\0\0\x20" BUNDLE_AT("\x09") PING;
    static const char spice[] = "\0\x04\xff,bsdh/#";
    TxRandom random = {1};
    OscPacket packet = {0};
    int taken = 0;
    for (int round = 0; round < 50000; round++) {
        char bytes[sizeof intact - 1];
        memcpy(bytes, intact, sizeof bytes);
        for (size_t edits = tx_random_below(&random, 4); edits > 0; edits--)
            bytes[tx_random_below(&random, sizeof bytes)] =
                spice[tx_random_below(&random, sizeof spice)];
        const size_t size = round % 2 ? sizeof bytes : tx_random_below(&random, sizeof bytes);
        TxError error = {""};
        if (osc_decode(&packet, bytes, size, &error) != TX_OK) {
            require(packet.messages.count == 0 && *error.text);
            continue;
        }
        taken++;
        char again[2 * sizeof bytes];
        for (size_t i = 0; i < packet.messages.count; i++)
            require(*packet.messages.items[i].address == '/' &&
                    osc_encode(&packet.messages.items[i], again, sizeof again) > 0);
    }
    assert_between(taken, 5000, 25000);
    osc_packet_free(&packet);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_specifications_example_is_read_and_written_exactly),
        cmocka_unit_test(wide_numbers_and_flags_are_numbers_and_a_bang_is_nothing),
        cmocka_unit_test(a_nested_bundle_is_never_earlier_than_the_one_around_it),
        cmocka_unit_test(time_tags_count_from_1900_and_go_on_past_2036),
        cmocka_unit_test(a_whole_number_beyond_32_bits_goes_as_a_float),
        cmocka_unit_test(a_damaged_packet_gives_whole_messages_or_none),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
