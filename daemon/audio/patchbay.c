#include "daemon/audio/patchbay.h"

#include "daemon/log.h"
#include "daemon/loop.h"
#include "os/clock.h"

#include <stdio.h>
#include <stdlib.h>

enum { MAX_LINKS = 1024 };

/* How long others get to finish what they are doing to the graph. It exceeds the longest cycle,
 * after which a change shows. */
static const double SETTLE_S = 0.3;

typedef enum {
    WANTED,
    SIGHTED, /* its other port is back, and its owner may still be starting, or about to connect it
              */
    MADE,
    BROKEN,   /* by the user, or because its other port is on its way out */
    DECLINED, /* asked for by the options, and undone by the user */
    FORGOTTEN,
} LinkState;

typedef struct {
    Wire wire;
    LinkState state;
    double since_s; /* when it was sighted or broken */
    bool asked;     /* by the options; the rest were made by the user */
    bool to_card;   /* the other port is that of the same number on the chosen device */
    bool to_device; /* the other port is a MIDI device's, and was found and not named */
    bool physical;  /* and so awaited, as an asked one is, whenever its other port is away */
    bool port_went; /* some port has, since it was last seen whole */
    bool missed;    /* the log has said that its other port is away */
    bool seen;      /* the graph showed it at the last look */
} Link;

struct Patchbay {
    Process *process;
    const atomic_bool *server_gone;
    bool first_survey;
    char wanted_device[DEVICE_NAME_SIZE];
    Device playback;
    Device capture;
    bool joins_devices[MIDI_PORTS];
    double moved_s; /* when a link last left a port that is still there */
    TX_ARRAY(Link) links;
};

Patchbay *patchbay_new(Process *process, const atomic_bool *server_gone, const char *device)
{
    Patchbay *patchbay = calloc(1, sizeof *patchbay);
    if (!patchbay)
        return NULL;
    const char *wanted = device ? patchbay->wanted_device : NULL;
    *patchbay = (Patchbay){process, server_gone, .playback = {true, .wanted = wanted},
                           .capture = {.wanted = wanted}};
    snprintf(patchbay->wanted_device, DEVICE_NAME_SIZE, "%s", device ? device : "");
    return patchbay;
}

void patchbay_free(Patchbay *patchbay)
{
    if (patchbay)
        free(patchbay->links.items);
    free(patchbay);
}

const Device *patchbay_device(const Patchbay *patchbay)
{
    return &patchbay->playback;
}

typedef int JackPatch(jack_client_t *client, const char *source, const char *destination);

static bool patch(const Process *process, const Wire *wire, JackPatch *action)
{
    const char *own = process->lib->jack_port_name(process->ports[wire->port]);
    const bool is_output = process_port_is_output(process, wire->port);
    return action(process->client, is_output ? own : wire->other, is_output ? wire->other : own) ==
           0;
}

static bool answers_to(const Link *link, const Wire *wire)
{
    return link->wire.port == wire->port &&
           strcmp(link->to_card || link->to_device ? "" : link->wire.other, wire->other) == 0;
}

void patchbay_rewire(Patchbay *patchbay, const Wiring *wiring)
{
    const Process *process = patchbay->process;
    for (size_t i = patchbay->links.count; i-- > 0;) {
        const Link *link = &patchbay->links.items[i];
        bool stays = !link->asked;
        for (size_t k = 0; k < wiring->count; k++)
            stays = stays || answers_to(link, &wiring->wires[k]);
        if (!stays && link->state == MADE && process->client)
            patch(process, &link->wire, process->lib->jack_disconnect);
        if (!stays)
            TX_REMOVE(patchbay->links, i, 1);
    }
    memset(patchbay->joins_devices, 0, sizeof patchbay->joins_devices);
    for (const Wire *wire = wiring->wires; wire < wiring->wires + wiring->count; wire++) {
        const int midi_port = wire->port - process_midi_port(process, 0);
        if (midi_port >= 0 && !*wire->other) {
            patchbay->joins_devices[midi_port] = true;
            continue;
        }
        size_t i = 0;
        while (i < patchbay->links.count && !answers_to(&patchbay->links.items[i], wire))
            i++;
        if (i < patchbay->links.count ||
            TX_PUSH(patchbay->links, (Link){*wire, .to_card = !*wire->other}))
            patchbay->links.items[i].asked = true;
    }
}

void patchbay_restart(Patchbay *patchbay)
{
    patchbay->first_survey = true;
    for (size_t i = 0; i < patchbay->links.count; i++) {
        Link *link = &patchbay->links.items[i];
        link->seen = false;
        if (link->state != DECLINED)
            link->state = WANTED;
    }
}

static void follow_device(Patchbay *patchbay, Device *device)
{
    const Process *process = patchbay->process;
    const char **ports = device_choose(device, process);
    int count = 0;
    while (ports && ports[count])
        count++;
    for (size_t i = 0; i < patchbay->links.count; i++) {
        Link *link = &patchbay->links.items[i];
        const int number = link->wire.port - (device->plays ? 0 : process->output_count);
        if (!link->to_card || link->state == DECLINED ||
            (link->wire.port < process->output_count) != device->plays)
            continue;
        const char *port = ports && number < count ? ports[number] : "";
        if (strcmp(port, link->wire.other) == 0)
            continue;
        if (link->state == MADE && patch(process, &link->wire, process->lib->jack_disconnect))
            patchbay->moved_s = tx_monotonic_s();
        snprintf(link->wire.other, sizeof link->wire.other, "%s", port);
        link->state = WANTED;
    }
    process->lib->jack_free(ports);
}

static bool is_awaited(const Link *link)
{
    return link->asked || link->physical;
}

static void enter(Link *link, LinkState state)
{
    link->state = state;
    link->since_s = tx_monotonic_s();
}

/* Returns false if the other port is away. */
static bool try_to_make(const Patchbay *patchbay, Link *link, const jack_port_t *other)
{
    const Process *process = patchbay->process;
    const char *own = process->lib->jack_port_short_name(process->ports[link->wire.port]);
    if (!other) {
        if (!link->missed && !link->to_card)
            log_warning("%s will be connected to %s when that port appears", own, link->wire.other);
        link->missed = true;
        link->state = WANTED;
        return false;
    }
    const bool is_output = process_port_is_output(process, link->wire.port);
    if (!(process->lib->jack_port_flags(other) &
          (is_output ? JackPortIsInput : JackPortIsOutput))) {
        log_error("%s cannot be connected to %s, which is an %s too", own, link->wire.other,
                  is_output ? "output" : "input");
        link->state = link->asked ? DECLINED : FORGOTTEN;
        return true;
    }
    /* jackd stalls for seconds if a client is made to feed another just as it is activating. */
    const bool is_urgent = is_awaited(link) && is_output;
    const bool settles = link->state == WANTED && !is_urgent && !patchbay->first_survey;
    if (!settles && patch(process, &link->wire, process->lib->jack_connect)) {
        if (link->missed)
            log_info("connected %s to %s", own, link->wire.other);
        link->missed = link->port_went = false;
        link->state = MADE;
    } else if (settles || !is_output) {
        enter(link, SIGHTED);
    }
    return true;
}

/* Returns true if the link needs another look soon. */
static bool maintain(const Patchbay *patchbay, Link *link, bool port_went)
{
    const Process *process = patchbay->process;
    const jack_port_t *other =
        *link->wire.other ? process->lib->jack_port_by_name(process->client, link->wire.other)
                          : NULL;
    const bool was_seen = link->seen;
    link->seen = other && process->lib->jack_port_connected_to(process->ports[link->wire.port],
                                                               process->lib->jack_port_name(other));
    if (link->seen) {
        if (!was_seen && link->wire.port == process_midi_port(process, MIDI_OUT_PORT))
            patchbay->process->midi_out_connections++;
        link->state = MADE;
        link->physical = process->lib->jack_port_flags(other) & JackPortIsPhysical;
        link->port_went = false;
        return false;
    }
    /* A device that is plugged in again may have another name, and is found anew. */
    if (!other && link->to_device)
        link->state = FORGOTTEN;
    if (*patchbay->server_gone || link->state == DECLINED || link->state == FORGOTTEN)
        return false;
    link->port_went |= port_went || !other;
    if (link->state == MADE)
        enter(link, is_awaited(link) ? BROKEN : FORGOTTEN);
    else if (link->state != WANTED && tx_monotonic_s() - link->since_s < SETTLE_S)
        return true;
    else if (link->state == BROKEN)
        link->state = link->port_went ? WANTED : link->asked ? DECLINED : FORGOTTEN;
    else
        return try_to_make(patchbay, link, other);
    return true;
}

/* Adds a link to `other`, unless that port of ours has one. Returns whether it did. */
static bool learn(Patchbay *patchbay, Link link, const char *other)
{
    const Process *process = patchbay->process;
    const jack_port_t *found = process->lib->jack_port_by_name(process->client, other);
    for (size_t i = 0; i < patchbay->links.count; i++) {
        const Wire *known = &patchbay->links.items[i].wire;
        /* The options may know a port by an alias. */
        if (known->port == link.wire.port && *known->other &&
            process->lib->jack_port_by_name(process->client, known->other) == found)
            return false;
    }
    snprintf(link.wire.other, sizeof link.wire.other, "%s", other);
    if (patchbay->links.count < MAX_LINKS && TX_PUSH(patchbay->links, link))
        return true;
    log_warning("too many connections: the one to %s will not outlast JACK", other);
    return false;
}

static void follow_midi_devices(Patchbay *patchbay, int which)
{
    const Process *process = patchbay->process;
    const bool sends = which == MIDI_OUT_PORT;
    const Link link = {
        .wire.port = process_midi_port(process, which), .asked = true, .to_device = true};
    const char **ports = process->lib->jack_get_ports(
        process->client, NULL, JACK_DEFAULT_MIDI_TYPE,
        JackPortIsPhysical | (sends ? JackPortIsInput : JackPortIsOutput));
    for (size_t i = 0; ports && ports[i]; i++) {
        if (!(sends && device_is_midi_through(process, ports[i])) &&
            learn(patchbay, link, ports[i]))
            log_info("found the MIDI port %s", ports[i]);
    }
    process->lib->jack_free(ports);
}

bool patchbay_survey(Patchbay *patchbay, bool port_went)
{
    if (!*patchbay->server_gone) {
        follow_device(patchbay, &patchbay->playback);
        follow_device(patchbay, &patchbay->capture);
        for (int which = 0; which < MIDI_PORTS; which++) {
            if (patchbay->joins_devices[which])
                follow_midi_devices(patchbay, which);
        }
    }
    /* Until the graph shows a move, the old connection would be taken for the user's. */
    const bool moving = tx_monotonic_s() - patchbay->moved_s < SETTLE_S;
    bool unsettled = moving;
    for (size_t i = 0; i < patchbay->links.count; i++) {
        unsettled |= maintain(patchbay, &patchbay->links.items[i], port_went);
        if (patchbay->links.items[i].state == FORGOTTEN)
            TX_REMOVE(patchbay->links, i--, 1);
    }
    const Process *process = patchbay->process;
    for (int port = 0; !moving && port < process_midi_port(process, MIDI_PORTS); port++) {
        const char **others = process->lib->jack_port_get_connections(process->ports[port]);
        for (size_t i = 0; others && others[i]; i++)
            unsettled |= learn(patchbay, (Link){.wire.port = port, .state = MADE}, others[i]);
        process->lib->jack_free(others);
    }
    patchbay->first_survey = false;
    return unsettled;
}
