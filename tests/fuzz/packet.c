/* An OSC packet is refused with a reason, or gives messages that can be sent on and read again. */
#include "daemon/osc/packet.h"
#include "tests/fuzz/fuzz.h"

static void check_round_trip(const TxMessage *message)
{
    static uint8_t bytes[OSC_MAX_PACKET_BYTES];
    const size_t size = osc_encode(message, bytes, sizeof bytes);
    if (size == 0)
        return;
    OscPacket again = {0};
    must(osc_decode(&again, bytes, size, NULL) == TX_OK && again.messages.count == 1);
    const TxMessage *copy = &again.messages.items[0];
    must(strcmp(copy->address, message->address) == 0 && copy->count == message->count);
    for (size_t i = 0; i < copy->count; i++)
        must((copy->values[i].type == 's') == (message->values[i].type == 's'));
    osc_packet_free(&again);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    OscPacket packet = {0};
    TxError error = {""};
    if (osc_decode(&packet, bytes, size, &error) == TX_OK) {
        must(packet.time_tags.count == packet.messages.count);
        for (size_t i = 0; i < packet.messages.count; i++)
            check_round_trip(&packet.messages.items[i]);
    } else {
        must(*error.text && (!packet.culprit || strlen(packet.culprit) <= size));
    }
    osc_packet_free(&packet);
    return 0;
}
