#include "daemon/audio/patchbay.h"

#include "daemon/log.h"

#include <stdio.h>
#include <stdlib.h>

enum { MAX_LINKS = 1024 };

typedef enum {
    WANTED,
    SIGHTED, /* its other port is back, and that port's owner may be about to connect it */
    MADE,
    BROKEN,   /* by the user, or by a server about to die: the next survey will know */
    DECLINED, /* asked for by the options, and undone by the user */
    FORGOTTEN,
} LinkState;

typedef struct {
    Wire wire;
    LinkState state;
    bool asked;       /* by the options, and so awaited whenever its other port is away */
    bool to_card;     /* the other port is looked up anew each time that it is wanted */
    bool ports_moved; /* since it was last seen whole */
    bool missed;      /* the log has said that its other port is away */
} Link;

struct Patchbay {
    const Process *process;
    const atomic_bool *server_gone;
    bool first_survey;
    TX_ARRAY(Link) links;
};

Patchbay *patchbay_new(const Process *process, const atomic_bool *server_gone)
{
    Patchbay *patchbay = calloc(1, sizeof *patchbay);
    if (patchbay)
        *patchbay = (Patchbay){process, .server_gone = server_gone};
    return patchbay;
}

void patchbay_free(Patchbay *patchbay)
{
    if (patchbay)
        free(patchbay->links.items);
    free(patchbay);
}

typedef int JackPatch(jack_client_t *client, const char *source, const char *destination);

static bool patch(const Process *process, const Wire *wire, JackPatch *action)
{
    const char *own = jack_port_name(process->ports[wire->port]);
    const bool is_output = wire->port < process->output_count;
    return action(process->client, is_output ? own : wire->other, is_output ? wire->other : own) ==
           0;
}

static bool answers_to(const Link *link, const Wire *wire)
{
    return link->wire.port == wire->port &&
           strcmp(link->to_card ? "" : link->wire.other, wire->other) == 0;
}

void patchbay_rewire(Patchbay *patchbay, const Wiring *wiring)
{
    for (size_t i = patchbay->links.count; i-- > 0;) {
        const Link *link = &patchbay->links.items[i];
        bool stays = !link->asked;
        for (size_t k = 0; k < wiring->count; k++)
            stays = stays || answers_to(link, &wiring->wires[k]);
        if (!stays && link->state == MADE && patchbay->process->client)
            patch(patchbay->process, &link->wire, jack_disconnect);
        if (!stays)
            TX_REMOVE(patchbay->links, i, 1);
    }
    for (const Wire *wire = wiring->wires; wire < wiring->wires + wiring->count; wire++) {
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
        if (link->state != DECLINED)
            link->state = WANTED;
    }
}

/* By its flags, since only jackd calls the sound card "system". */
static void find_card_port(const Process *process, Wire *wire)
{
    const bool is_output = wire->port < process->output_count;
    const int wanted = is_output ? wire->port : wire->port - process->output_count;
    const char **names =
        jack_get_ports(process->client, NULL, JACK_DEFAULT_AUDIO_TYPE,
                       JackPortIsPhysical | (is_output ? JackPortIsInput : JackPortIsOutput));
    int index = 0;
    while (names && names[index] && index < wanted)
        index++;
    snprintf(wire->other, sizeof wire->other, "%s", names && names[index] ? names[index] : "");
    jack_free(names);
}

/* Returns false if the other port is away. */
static bool try_to_make(const Patchbay *patchbay, Link *link, const jack_port_t *other)
{
    const char *own = jack_port_short_name(patchbay->process->ports[link->wire.port]);
    if (!other) {
        if (!link->missed && !link->to_card)
            log_warning("%s will be connected to %s when that port appears", own, link->wire.other);
        link->missed = true;
        link->state = WANTED;
        return false;
    }
    const bool is_output = link->wire.port < patchbay->process->output_count;
    if (!(jack_port_flags(other) & (is_output ? JackPortIsInput : JackPortIsOutput))) {
        log_error("%s cannot be connected to %s, which is an %s too", own, link->wire.other,
                  is_output ? "output" : "input");
        link->state = link->asked ? DECLINED : FORGOTTEN;
    } else if (link->state == WANTED && !link->asked && !patchbay->first_survey) {
        link->state = SIGHTED;
    } else if (patch(patchbay->process, &link->wire, jack_connect)) {
        if (link->missed)
            log_info("connected %s to %s", own, link->wire.other);
        link->missed = false;
    }
    return true;
}

/* Returns true if the link needs another look soon. */
static bool tend(const Patchbay *patchbay, Link *link, bool ports_came_or_went)
{
    const Process *process = patchbay->process;
    if (link->state == WANTED && link->to_card)
        find_card_port(process, &link->wire);
    const jack_port_t *other =
        *link->wire.other ? jack_port_by_name(process->client, link->wire.other) : NULL;
    const bool whole =
        other && jack_port_connected_to(process->ports[link->wire.port], jack_port_name(other));
    link->ports_moved = !whole && (link->ports_moved || ports_came_or_went || !other);
    if (whole) {
        link->state = MADE;
        return false;
    }
    switch (link->state) {
    case WANTED:
    case SIGHTED:
        return try_to_make(patchbay, link, other);
    case MADE:
        link->state = BROKEN;
        return true;
    case BROKEN:
        if (!*patchbay->server_gone)
            link->state = !link->asked ? FORGOTTEN : link->ports_moved ? WANTED : DECLINED;
        return true;
    default:
        return false;
    }
}

static void learn(Patchbay *patchbay, int port, const char *other)
{
    const jack_port_t *found = jack_port_by_name(patchbay->process->client, other);
    for (size_t i = 0; i < patchbay->links.count; i++) {
        const Wire *known = &patchbay->links.items[i].wire;
        /* The options may know a port by an alias. */
        if (known->port == port && *known->other &&
            jack_port_by_name(patchbay->process->client, known->other) == found)
            return;
    }
    Link link = {.wire.port = port, .state = MADE};
    snprintf(link.wire.other, sizeof link.wire.other, "%s", other);
    if (patchbay->links.count == MAX_LINKS || !TX_PUSH(patchbay->links, link))
        log_warning("too many connections: the one to %s will not outlast JACK", other);
}

bool patchbay_survey(Patchbay *patchbay, bool ports_came_or_went)
{
    bool unsettled = false;
    for (size_t i = 0; i < patchbay->links.count; i++) {
        unsettled |= tend(patchbay, &patchbay->links.items[i], ports_came_or_went);
        if (patchbay->links.items[i].state == FORGOTTEN)
            TX_REMOVE(patchbay->links, i--, 1);
    }
    const Process *process = patchbay->process;
    for (int port = 0; port < process->output_count + process->input_count; port++) {
        const char **others = jack_port_get_connections(process->ports[port]);
        for (size_t i = 0; others && others[i]; i++)
            learn(patchbay, port, others[i]);
        jack_free(others);
    }
    patchbay->first_survey = false;
    return unsettled;
}
