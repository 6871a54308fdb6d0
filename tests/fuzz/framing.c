/* A stream gives the same packets however it is cut up, and any packet survives either framing. */
#include "daemon/osc/framing.h"
#include "base/common.h"
#include "tests/fuzz/fuzz.h"

#include <xxhash.h>

typedef struct {
    TxStatus status;
    size_t packets;
    uint64_t digest;
} Outcome;

static void note_packet(void *context, const void *bytes, size_t size)
{
    Outcome *outcome = context;
    must(size <= OSC_MAX_PACKET_BYTES);
    outcome->packets++;
    outcome->digest = XXH64(bytes, size, outcome->digest);
}

static Outcome read_stream(Framing framing, const uint8_t *bytes, size_t size, size_t piece)
{
    static Deframer deframer;
    memset(&deframer, 0, offsetof(Deframer, packet));
    deframer.framing = framing;
    Outcome outcome = {TX_OK, 0, 0};
    for (size_t done = 0; outcome.status == TX_OK && done < size; done += piece)
        outcome.status = deframe(&deframer, bytes + done, TX_MIN(piece, size - done), note_packet,
                                 &outcome, NULL);
    return outcome;
}

static void check_round_trip(Framing framing, const uint8_t *packet, size_t size)
{
    uint8_t *framed = malloc(framed_size_limit(size));
    must(framed);
    const size_t length = enframe(framing, packet, size, framed);
    const Outcome outcome = read_stream(framing, framed, length, length);
    must(outcome.status == TX_OK && outcome.packets == 1);
    must(outcome.digest == XXH64(packet, size, 0));
    free(framed);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    if (size == 0)
        return 0;
    const Outcome whole = read_stream(FRAMING_UNKNOWN, bytes, size, size);
    const Outcome cut = read_stream(FRAMING_UNKNOWN, bytes, size, 1U + bytes[size - 1] % 16);
    must(whole.status == cut.status && whole.packets == cut.packets && whole.digest == cut.digest);
    if (size <= OSC_MAX_PACKET_BYTES && size % 4 == 0) {
        check_round_trip(FRAMING_SLIP, bytes, size);
        check_round_trip(FRAMING_LENGTH, bytes, size);
    }
    return 0;
}
