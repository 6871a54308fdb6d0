#include "daemon/audio/connect_option.h"

#include "daemon/audio/process.h"

#include <stdio.h>
#include <stdlib.h>

TxStatus destination_parse(const char *word, Destination *destination, TxError *error)
{
    *destination = (Destination){.other = word};
    const char *mark = word + strcspn(word, "=:");
    bool understood = true;
    if (strncmp(word, "midi_in=", 8) == 0 || strncmp(word, "midi_out=", 9) == 0) {
        *destination = (Destination){
            .is_input = strncmp(word, "midi_in", 7) == 0, .is_midi = true, .other = mark + 1};
    } else if (*mark == '=') {
        destination->is_input = strncmp(word, "in_", 3) == 0;
        destination->other = mark + 1;
        char *end = NULL;
        const long number = destination->is_input || strncmp(word, "out_", 4) == 0
                                ? strtol(strchr(word, '_') + 1, &end, 10)
                                : 0;
        understood = end == mark && number >= 1 && number <= TX_MAX_CHANNELS;
        destination->number = (int)number;
    }
    if (understood && strchr(destination->other, ':') && strlen(word) < PORT_NAME_SIZE)
        return TX_OK;
    return tx_fail(error, TX_INVALID,
                   "\"%s\" is not like system:playback_3, out_1=system:playback_3, "
                   "in_1=system:capture_2 or midi_in=keys:out; jack_lsp lists the ports",
                   word);
}

static TxStatus add_wire(Wiring *wiring, const char *word, int outputs, int inputs,
                         int *last_output, TxError *error)
{
    Destination destination;
    const TxStatus status = destination_parse(word, &destination, error);
    if (status != TX_OK)
        return status;
    Wire *wire = &wiring->wires[wiring->count++];
    snprintf(wire->other, sizeof wire->other, "%s", destination.other);
    if (destination.is_midi) {
        wire->port = outputs + inputs + (destination.is_input ? MIDI_IN_PORT : MIDI_OUT_PORT);
        return TX_OK;
    }
    const int number = destination.number ? destination.number : ++*last_output;
    const char *kind = destination.is_input ? "in" : "out";
    if (number > (destination.is_input ? inputs : outputs))
        return tx_fail(error, TX_INVALID, "--connect %s: there is no port %s_%d; raise --%sputs",
                       word, kind, number, kind);
    wire->port = (destination.is_input ? outputs : 0) + number - 1;
    return TX_OK;
}

static bool is_wired(const Wiring *wiring, int port)
{
    for (size_t i = 0; i < wiring->count; i++) {
        if (wiring->wires[i].port == port)
            return true;
    }
    return false;
}

TxStatus wiring_new(const TxStrings *connect, bool no_connect, int outputs, int inputs,
                    Wiring **wiring, TxError *error)
{
    const size_t most = connect->count + (size_t)(outputs + inputs + MIDI_PORTS);
    Wiring *made = calloc(1, sizeof *made + most * sizeof(Wire));
    if (!made)
        return tx_no_memory(error);
    int last_output = 0;
    for (size_t i = 0; i < connect->count; i++) {
        const TxStatus status =
            add_wire(made, connect->items[i], outputs, inputs, &last_output, error);
        if (status != TX_OK) {
            free(made);
            return status;
        }
    }
    for (int port = 0; port < outputs + inputs + MIDI_PORTS && !no_connect; port++) {
        if (!is_wired(made, port))
            made->wires[made->count++].port = port;
    }
    *wiring = made;
    return TX_OK;
}
