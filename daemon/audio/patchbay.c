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
    SIGHTED, /* its other port is back, and that port's owner may be about to connect it */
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
    bool to_card;   /* the other port is looked up anew each time that it is wanted */
    bool physical;  /* and so awaited, as an asked one is, whenever its other port is away */
    bool port_went; /* some port has, since it was last seen whole */
    bool missed;    /* the log has said that its other port is away */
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
    } else if (link->state == WANTED && !is_awaited(link) && !patchbay->first_survey) {
        enter(link, SIGHTED);
    } else if (patch(patchbay->process, &link->wire, jack_connect)) {
        if (link->missed)
            log_info("connected %s to %s", own, link->wire.other);
        link->missed = link->port_went = false;
        link->state = MADE;
    }
    return true;
}

/* Returns true if the link needs another look soon. */
static bool maintain(const Patchbay *patchbay, Link *link, bool port_went)
{
    const Process *process = patchbay->process;
    if (link->state == WANTED && link->to_card)
        find_card_port(process, &link->wire);
    const jack_port_t *other =
        *link->wire.other ? jack_port_by_name(process->client, link->wire.other) : NULL;
    if (other && jack_port_connected_to(process->ports[link->wire.port], jack_port_name(other))) {
        link->state = MADE;
        link->physical = jack_port_flags(other) & JackPortIsPhysical;
        link->port_went = false;
        return false;
    }
    if (*patchbay->server_gone || link->state == DECLINED)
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

bool patchbay_survey(Patchbay *patchbay, bool port_went)
{
    bool unsettled = false;
    for (size_t i = 0; i < patchbay->links.count; i++) {
        unsettled |= maintain(patchbay, &patchbay->links.items[i], port_went);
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
