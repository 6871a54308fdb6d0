#include "daemon/controllers/midi_ports.h"

#include "base/value.h"
#include "daemon/audio/audio.h"
#include "daemon/log.h"

static const double LOOK_EVERY_S = 0.003;
/* So that a flood leaves time for all else. */
enum { MAX_MESSAGES_PER_LOOK = 1024 };

TxSender midi_sender(MidiControl control)
{
    return (TxSender){.id = (UINT64_C(1) << 62) + (uint64_t)midi_control_index(control)};
}

static bool may_pair(const MidiPorts *ports, MidiMessage message)
{
    MidiControl control;
    char address[MIDI_ADDRESS_SIZE];
    if (!midi_may_be_lower_half(message, &control))
        return false;
    midi_address_format(control, address);
    return !ports->handler.is_mapped(ports->handler.context, address);
}

/* Returns whether anything has moved. */
static bool hand_over(MidiPorts *ports, MidiMessage message)
{
    MidiMove moves[MIDI_MAX_MOVES];
    const size_t count = midi_decode(&ports->codec, message, may_pair(ports, message), moves);
    for (size_t i = 0; i < count; i++) {
        char address[MIDI_ADDRESS_SIZE];
        midi_address_format(moves[i].control, address);
        ports->handler.moved(ports->handler.context, address, moves[i]);
        if (moves[i].control.kind == MIDI_KEY || moves[i].control.kind == MIDI_VELOCITY)
            continue;
        memcpy(ports->address, address, sizeof address);
        ports->value = moves[i].value;
    }
    return count > 0;
}

/* Returns whether anything has moved. */
static bool drain(MidiPorts *ports)
{
    Process *process = audio_process(ports->daemon);
    bool moved = false;
    MidiMessage message;
    for (int n = 0; n < MAX_MESSAGES_PER_LOOK && midi_queue_pop(&process->midi_in, &message); n++)
        moved |= hand_over(ports, message);
    if (moved)
        tx_server_publish(ports->daemon->server, "/status/midi");
    const unsigned lost = process->midi_lost;
    if (lost != ports->lost)
        log_refusal("dropped %u MIDI messages, which came too fast", lost - ports->lost);
    ports->lost = lost;
    return moved;
}

/* The loop's next turn takes the moves to the mixer. */
static void look(void *context)
{
    drain(context);
}

void midi_ports_receive(MidiPorts *ports, bool awaited)
{
    const bool moved = drain(ports);
    if (moved || (awaited && audio_running(ports->daemon)))
        loop_after(ports->daemon->loop, moved ? 0 : LOOK_EVERY_S, look, ports);
}

void midi_ports_send(MidiPorts *ports, const TxMessage *message)
{
    MidiMove move;
    if (!midi_address_parse(message->address, &move.control) || message->values[0].type == 's' ||
        !audio_running(ports->daemon))
        return;
    move.value = message->values[0].number;
    Process *process = audio_process(ports->daemon);
    const double time_s = tx_seconds(tx_server_clock(process->server), process->server_rate_hz);
    MidiMessage messages[MIDI_MAX_MESSAGES];
    const size_t count = midi_encode(&ports->codec, move, time_s, messages);
    for (size_t i = 0; i < count; i++)
        ports->overflowed |= !midi_queue_push(&process->midi_out, messages[i]);
}

bool midi_ports_take_refresh(MidiPorts *ports)
{
    const Process *process = audio_process(ports->daemon);
    const unsigned connections = process->midi_out_connections;
    if ((connections == ports->connections && !ports->overflowed) ||
        !audio_running(ports->daemon) || !midi_queue_is_empty(&process->midi_out))
        return false;
    ports->connections = connections;
    ports->overflowed = false;
    midi_forget_shown(&ports->codec);
    return true;
}

static size_t report(const TxCall *call, TxValue values[TX_MAX_REPORT_VALUES])
{
    const MidiPorts *ports = call->group->context;
    values[0] = tx_string(ports->address);
    values[1] = tx_float(ports->value);
    return 2;
}

TxStatus midi_ports_declare(MidiPorts *ports, Daemon *daemon, MidiHandler handler, TxError *error)
{
    static const TxParam param = {
        "midi", TX_REPORT, .signature = "sf", .usage = "CONTROL VALUE",
        .help = "The MIDI control that moved last, as map and /learn know it: /midi/CHANNEL/cc/N, "
                "/note/N, /program/N, /bend or /pressure; "
                "empty text until one has"};
    ports->daemon = daemon;
    ports->handler = handler;
    const TxAddressGroup group = {"/status", {&param, 1}, ports, .report = report};
    return tx_table_add(daemon->server, &group, error);
}
