#include "tests/unit/support/support.h"

#include "base/random.h"
#include "daemon/osc/framing.h"

enum { STREAM_BYTES = 4 * OSC_MAX_PACKET_BYTES };

/* The packets that have come, end to end. */
typedef struct {
    Deframer deframer;
    size_t count;
    size_t size;
    uint8_t bytes[STREAM_BYTES];
} Catch;

static void keep(void *context, const void *bytes, size_t size)
{
    Catch *caught = context;
    memcpy(caught->bytes + caught->size, bytes, size);
    caught->size += size;
    caught->count++;
}

static Catch *fresh_catch(void)
{
    static Catch caught;
    memset(&caught, 0, sizeof caught);
    return &caught;
}

static TxStatus feed(Catch *caught, const void *bytes, size_t size)
{
    return deframe(&caught->deframer, bytes, size, keep, caught, NULL);
}

static void frames_are_those_of_rfc_1055_and_osc_1_0(void **state)
{
    (void)state;
    uint8_t framed[16];
    assert_int_equal(enframe(FRAMING_SLIP, "/\xc0\xdb\xdc", 4, framed), 8);
    assert_memory_equal(framed, "\xc0/\xdb\xdc\xdb\xdd\xdc\xc0", 8);
    assert_int_equal(enframe(FRAMING_LENGTH, "/a\0\0", 4, framed), 8);
    assert_memory_equal(framed, "\0\0\0\x04/a\0\0", 8);
}

static void slip_is_known_with_or_without_an_opening_end(void **state)
{
    (void)state;
    static const char *const streams[] = {"\xc0#bun\xc0", "#bun\xc0", "\xc0\xc0/abc\xc0\xc0"};
    for (size_t i = 0; i < TX_COUNT(streams); i++) {
        Catch *caught = fresh_catch();
        assert_int_equal(feed(caught, streams[i], strlen(streams[i])), TX_OK);
        assert_true(caught->count == 1 && caught->size == 4);
    }
}

static void any_packets_come_back_however_the_stream_is_cut(void **state)
{
    (void)state;
    static uint8_t sent[STREAM_BYTES];
    static uint8_t stream[STREAM_BYTES];
    TxRandom random = {1};
    for (Framing framing = FRAMING_LENGTH; framing <= FRAMING_SLIP; framing++) {
        size_t sent_size = 0;
        size_t stream_size = 0;
        for (int packet = 0; packet < 200; packet++) {
            const size_t size = packet ? 1 + tx_random_below(&random, 300) : OSC_MAX_PACKET_BYTES;
            for (size_t i = 0; i < size; i++)
                sent[sent_size + i] = (uint8_t)tx_random_bits(&random);
            stream_size += enframe(framing, sent + sent_size, size, stream + stream_size);
            sent_size += size;
        }
        Catch *caught = fresh_catch();
        for (size_t at = 0, piece = 0; at < stream_size; at += piece) {
            piece = tx_random_below(&random, TX_MIN(stream_size - at, 9) + 1);
            require(feed(caught, stream + at, piece) == TX_OK);
        }
        assert_true(caught->count == 200 && caught->size == sent_size);
        assert_memory_equal(caught->bytes, sent, sent_size);
    }
}

static void a_packet_beyond_the_limit_or_a_foreign_stream_is_refused(void **state)
{
    (void)state;
    static uint8_t endless[OSC_MAX_PACKET_BYTES + 1];
    memset(endless, '/', sizeof endless);
    assert_int_equal(feed(fresh_catch(), endless, sizeof endless), TX_LIMIT);
    assert_int_equal(feed(fresh_catch(), "\0\x01\0\x01", 4), TX_LIMIT);
    assert_int_equal(feed(fresh_catch(), "GET / HTTP/1.1", 14), TX_INVALID);
    assert_int_equal(feed(fresh_catch(), "/a\xdb\xc0", 4), TX_INVALID);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(frames_are_those_of_rfc_1055_and_osc_1_0),
        cmocka_unit_test(slip_is_known_with_or_without_an_opening_end),
        cmocka_unit_test(any_packets_come_back_however_the_stream_is_cut),
        cmocka_unit_test(a_packet_beyond_the_limit_or_a_foreign_stream_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
