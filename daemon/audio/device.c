#include "daemon/audio/device.h"

#include <stdio.h>
#include <string.h>

enum { ALIAS_SIZE = 1024 }; /* more than jackd or PipeWire allows */

static int client_length(const char *port)
{
    const char *colon = strrchr(port, ':');
    return colon ? (int)(colon - port) : 0;
}

static bool same_client(const char *a, const char *b)
{
    return client_length(a) == client_length(b) && strncmp(a, b, (size_t)client_length(a)) == 0;
}

static void read_aliases(const Process *process, const char *port, char aliases[2][ALIAS_SIZE])
{
    const jack_port_t *found = process->lib->jack_port_by_name(process->client, port);
    memset(aliases, 0, 2 * sizeof *aliases);
    if (found)
        process->lib->jack_port_get_aliases(found, (char *[]){aliases[0], aliases[1]});
}

bool device_is_midi_through(const Process *process, const char *port)
{
    char aliases[2][ALIAS_SIZE];
    read_aliases(process, port, aliases);
    const char *const names[] = {port, aliases[0], aliases[1]};
    for (size_t i = 0; i < TX_COUNT(names); i++) {
        if (strstr(names[i], "Midi Through") || strstr(names[i], "Midi-Through"))
            return true;
    }
    return false;
}

/* jackd calls every card "system", and tells which it is in an alias: "alsa_pcm:hw:1,0:in1". */
static void name_device(const Process *process, const char *port, char name[DEVICE_NAME_SIZE])
{
    static const char alsa[] = "alsa_pcm:";
    char aliases[2][ALIAS_SIZE];
    read_aliases(process, port, aliases);
    aliases[0][client_length(aliases[0])] = '\0';
    Card cards[MAX_CARDS];
    const char *address = aliases[0] + strlen(alsa);
    if (strcmp(aliases[0], "dummy_pcm:dummy") == 0)
        snprintf(name, DEVICE_NAME_SIZE, "the dummy driver, which makes no sound");
    else if (strncmp(aliases[0], alsa, strlen(alsa)) == 0 && *address)
        snprintf(name, DEVICE_NAME_SIZE, "%s",
                 cards_list(address, cards) ? cards[0].name : address);
    else
        snprintf(name, DEVICE_NAME_SIZE, "%.*s", client_length(port), port);
}

/* Without a card, a desktop offers a "Dummy Output". */
static bool is_stopgap(const char *name)
{
    return device_is_hdmi(name) || device_matches(name, "dummy");
}

/* Later versions of PipeWire call no sink physical that is not a card, such as one on the network.
 */
static const char **list_ports(const Device *device, const Process *process)
{
    const unsigned long direction = device->plays ? JackPortIsInput : JackPortIsOutput;
    const char **ports = process->lib->jack_get_ports(
        process->client, NULL, JACK_DEFAULT_AUDIO_TYPE, JackPortIsPhysical | direction);
    if (ports || !device->plays)
        return ports;
    return process->lib->jack_get_ports(process->client, ":playback_", JACK_DEFAULT_AUDIO_TYPE,
                                        direction);
}

/* Among equals the first wins, which under PipeWire is the desktop's default. */
static int merit_of(const Device *device, const char *name)
{
    return 4 * (device->wanted && device_matches(name, device->wanted)) +
           2 * (strcmp(name, device->preferred) == 0) +
           (device->only_stopgaps && !is_stopgap(name));
}

static void move_to_front(const char **ports, const char *chosen)
{
    for (size_t front = 0, i = 0; ports[i]; i++) {
        const char *port = ports[i];
        if (!same_client(port, chosen))
            continue;
        memmove(&ports[front + 1], &ports[front], (i - front) * sizeof *ports);
        ports[front++] = port;
    }
}

const char **device_choose(Device *device, const Process *process)
{
    const char **ports = list_ports(device, process);
    const char *chosen = NULL;
    bool only_stopgaps = true;
    *device->name = '\0';
    for (size_t i = 0; ports && ports[i]; i++) {
        if (i > 0 && same_client(ports[i], ports[i - 1]))
            continue;
        char name[DEVICE_NAME_SIZE];
        name_device(process, ports[i], name);
        only_stopgaps &= is_stopgap(name);
        if (chosen && merit_of(device, name) <= merit_of(device, device->name))
            continue;
        chosen = ports[i];
        memcpy(device->name, name, sizeof name);
    }
    if (!chosen)
        return ports;
    move_to_front(ports, chosen);
    /* Which card jackd has is not for us to choose here. */
    if (same_client(chosen, "system:"))
        *device->preferred = '\0';
    else if (!*device->preferred && only_stopgaps)
        device->only_stopgaps = true;
    else if (!*device->preferred)
        memcpy(device->preferred, device->name, sizeof device->name);
    return ports;
}

const char *device_missed(const Device *device)
{
    if (device->wanted)
        return device_matches(device->name, device->wanted) ? NULL : device->wanted;
    return *device->preferred && strcmp(device->preferred, device->name) != 0 ? device->preferred
                                                                              : NULL;
}
