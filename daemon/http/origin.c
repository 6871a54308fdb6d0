#include "daemon/http/origin.h"

#include "base/common.h"
#include "daemon/osc/network.h"

#include <ctype.h>
#include <limits.h>
#include <stdio.h>
#include <strings.h>

/* The length of the name in "NAME[.][:PORT]", or 0 if the header is not of that form. */
static size_t name_length(const char *host)
{
    const size_t length = strcspn(host, ":");
    const char *port = host[length] ? host + length + 1 : "";
    if (length == 0 || port[strspn(port, "0123456789")])
        return 0;
    return length - (host[length - 1] == '.');
}

static bool names(const char *host, const char *name)
{
    const size_t length = name_length(host);
    return length > 0 && length == strlen(name) && strncasecmp(host, name, length) == 0;
}

/* Any IP address will do, since no site can make one its own. */
static bool is_ours(const char *host, const char *machine, const TxStrings *aliases)
{
    NetAddress address;
    if (net_address_parse(host, 80, &address, NULL) == TX_OK)
        return true;
    char first_label[HOST_NAME_MAX + 1];
    char by_multicast[sizeof first_label + sizeof ".local"];
    snprintf(first_label, sizeof first_label, "%.*s", (int)strcspn(machine, "."), machine);
    snprintf(by_multicast, sizeof by_multicast, "%s.local", first_label);
    bool found = names(host, "localhost") || names(host, machine) || names(host, first_label) ||
                 names(host, by_multicast);
    for (size_t i = 0; i < aliases->count; i++)
        found |= names(host, aliases->items[i]);
    return found;
}

/* It is https behind a proxy. */
static bool is_page_of(const char *origin, const char *host)
{
    static const char *const schemes[] = {"http://", "https://"};
    for (size_t i = 0; *host && i < TX_COUNT(schemes); i++) {
        const size_t length = strlen(schemes[i]);
        if (strncasecmp(origin, schemes[i], length) == 0 && strcasecmp(origin + length, host) == 0)
            return true;
    }
    return false;
}

TxStatus origin_check(const char *host, const char *origin, const char *machine,
                      const TxStrings *aliases, TxError *error)
{
    if (*host && !is_ours(host, machine, aliases))
        return tx_fail(error, TX_DENIED,
                       "the Host \"%.100s\" is not a name of this machine; use its IP address, or "
                       "give the daemon the name with --http-host",
                       host);
    if (*origin && !is_page_of(origin, host))
        return tx_fail(error, TX_DENIED,
                       "the Origin \"%.100s\" is not the daemon's own page, which alone may use it",
                       origin);
    return TX_OK;
}

TxStatus origin_check_alias(const char *name, TxError *error)
{
    bool plain = *name && name_length(name) == strlen(name);
    for (const char *letter = name; *letter; letter++)
        plain &= isalnum((unsigned char)*letter) || strchr("-_.", *letter);
    return plain ? TX_OK
                 : tx_fail(error, TX_INVALID,
                           "\"%s\" is not a host name such as stage.example.org, without a port",
                           name);
}
