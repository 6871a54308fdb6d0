#include "daemon/access.h"

#include "base/random.h"
#include "base/value.h"
#include "config/daemon_keys.h"
#include "daemon/config/config.h"
#include "daemon/log.h"
#include "daemon/rate_limiter.h"
#include "daemon/staff_key.h"
#include "os/clock.h"
#include "os/system.h"

#include <ifaddrs.h>
#include <net/if.h>
#include <stdio.h>
#include <stdlib.h>

/* Hosts are limited apart, so that a stranger's guesses do not lock the staff out. Those whose
 * addresses hash alike share a limiter, which bounds the guesses of a whole network. */
enum { GUESS_LIMITERS = 1024 };
static const Rate GUESSES = {.burst = 5, .per_second = 0.2};

/* What the config's section says. It starts zeroed, which is no section. */
typedef struct {
    bool restricts;
    TX_ARRAY(Network) trusted;
    StaffControls controls;
    const char *key_file; /* NULL without staff; it points into the config */
} Rules;

typedef struct {
    Daemon *daemon;
    Rules rules;
    StaffKey key; /* empty while there is none */
    KeyId key_id;
    uint64_t hash_seed;
    RateLimiter guesses[GUESS_LIMITERS];
} Access;

static Access *access_of(const Daemon *daemon)
{
    return daemon_service(daemon, &access_service);
}

Rights access_rights(const Daemon *daemon, const NetAddress *host, KeyId key)
{
    const Access *access = access_of(daemon);
    if (!net_admits(&daemon->options.allow, host))
        return RIGHTS_NONE;
    if (key != NO_KEY)
        return key == access->key_id ? RIGHTS_STAFF : RIGHTS_NONE;
    if (net_is_loopback(host))
        return RIGHTS_LOCAL;
    bool trusted = !access->rules.restricts;
    for (size_t i = 0; i < access->rules.trusted.count; i++)
        trusted |= network_holds(&access->rules.trusted.items[i], host);
    return trusted ? RIGHTS_REMOTE : RIGHTS_NONE;
}

TxStatus access_try_key(Daemon *daemon, const NetAddress *host, const char *text, KeyId *key,
                        TxError *error)
{
    Access *access = access_of(daemon);
    NetAddress portless = *host;
    char name[NET_TEXT_SIZE];
    net_set_port(&portless, 0);
    const uint64_t hash = tx_seed_named(access->hash_seed, net_address_text(&portless, name));
    RateLimiter *limiter = &access->guesses[hash % GUESS_LIMITERS];
    RateLimiter spent = *limiter;
    if (!limiter_spend(&spent, GUESSES, 1, tx_monotonic_s()))
        return tx_fail(error, TX_LIMIT, "there have been too many wrong keys; wait %g s",
                       1 / GUESSES.per_second);
    if (staff_key_matches(&access->key, text)) {
        *key = access->key_id;
        return TX_OK;
    }
    *limiter = spent;
    return tx_fail(error, TX_DENIED, "this is not the staff's key; ask for the present link");
}

const StaffControls *access_controls(const Daemon *daemon)
{
    return &access_of(daemon)->rules.controls;
}

bool access_may_hear(const Daemon *daemon, Rights rights, const char *address)
{
    if (rights >= RIGHTS_REMOTE || strcmp(address, "/fail") == 0)
        return true;
    return rights == RIGHTS_STAFF &&
           (strcmp(address, "/done") == 0 || strcmp(address, "/pong") == 0 ||
            strcmp(address, "/synced") == 0 || staff_control_at(access_controls(daemon), address));
}

static void clear_rules(Rules *rules)
{
    free(rules->trusted.items);
    free(rules->controls.items);
    *rules = (Rules){0};
}

static TxStatus read_trusted(const TxNode *node, Rules *rules, TxError *error)
{
    TxNodes words = {0};
    TxStatus status = tx_node_words(node, &words, error);
    for (size_t i = 0; status == TX_OK && i < words.count; i++) {
        Network network;
        TxError cause;
        if (network_parse(words.items[i]->text, &network, &cause) != TX_OK)
            status = tx_fail_at(error, words.items[i]->place, "%s", cause.text);
        else if (!TX_PUSH(rules->trusted, network))
            status = tx_no_memory(error);
    }
    free(words.items);
    return status;
}

static TxStatus read_staff(TxServer *server, const TxNode *node, Rules *rules, TxError *error)
{
    static const char *const keys[] = {"key-file", "controls", NULL};
    TxStatus status = tx_node_check_map(node, keys, error);
    if (status != TX_OK)
        return status;
    const TxNode *file = tx_node_find(node, "key-file");
    if (file && (file->kind != TX_NODE_WORD || !*file->text))
        return tx_fail_at(error, file->place, "key-file takes one path");
    rules->key_file = file ? file->text : "staff.key";
    status = staff_controls_read(server, tx_node_find(node, "controls"), &rules->controls, error);
    if (status == TX_OK && rules->controls.count == 0)
        return tx_fail_at(error, node->key_place,
                          "the staff need controls, such as {/master/gain: [-30, 0]}");
    return status;
}

/* Clear the rules whatever the result. Those that are read in part give no more than all would. */
static TxStatus read_rules(TxServer *server, const TxNode *section, Rules *rules, TxError *error)
{
    static const char *const keys[] = {"trusted", "staff", NULL};
    rules->restricts = section != NULL;
    TxStatus status = tx_node_check_map(section, keys, error);
    if (status == TX_OK)
        status = read_trusted(tx_node_find(section, "trusted"), rules, error);
    const TxNode *staff = tx_node_find(section, "staff");
    return status == TX_OK && staff ? read_staff(server, staff, rules, error) : status;
}

static TxStatus check_section(void *context, const TxNode *section, TxError *error)
{
    const Access *access = context;
    Rules rules = {0};
    const TxStatus status = read_rules(access->daemon->server, section, &rules, error);
    clear_rules(&rules);
    return status;
}

/* The key is read even if the config is the same, since replacing its file is how it is revoked.
 * Without one the staff are locked out, and the sound goes on. */
static void follow_config(void *self, Daemon *daemon)
{
    Access *access = self;
    const TxConfig *config = config_in_force(daemon);
    StaffKey key = {""};
    TxError error;
    clear_rules(&access->rules);
    TxStatus status = read_rules(daemon->server, tx_node_find(config->root, TX_ACCESS_KEY),
                                 &access->rules, &error);
    if (status == TX_OK && access->rules.key_file)
        status = staff_key_load(access->rules.key_file, config->folder, daemon->options.state_dir,
                                &key, &error);
    if (status != TX_OK)
        log_error("the staff are locked out: %s", error.text);
    access->key_id += !staff_key_matches(&access->key, key.text);
    access->key = key;
}

static TxStatus start(void *self, Daemon *daemon, TxError *error)
{
    (void)error;
    follow_config(self, daemon);
    return TX_OK;
}

static void send_link(const TxCall *call, NetAddress address)
{
    const Access *access = call->group->context;
    char host[NET_TEXT_SIZE];
    char link[NET_TEXT_SIZE + sizeof access->key.text + 32];
    net_set_port(&address, access->daemon->options.http_port);
    snprintf(link, sizeof link, "http://%s" STAFF_PAGE "?key=%s", net_address_text(&address, host),
             access->key.text);
    tx_server_reply(call->server, call->sender.id, TX_MESSAGE(call->address, tx_string(link)));
}

/* Both return how many links they have sent. */

static size_t send_links_of_interfaces(const TxCall *call)
{
    struct ifaddrs *all = NULL;
    size_t count = 0;
    if (getifaddrs(&all) != 0)
        return 0;
    for (const struct ifaddrs *each = all; each; each = each->ifa_next) {
        if (!each->ifa_addr || each->ifa_addr->sa_family != AF_INET || !(each->ifa_flags & IFF_UP))
            continue;
        NetAddress address = {0};
        memcpy(&address.v4, each->ifa_addr, sizeof address.v4);
        if (!net_is_loopback(&address)) {
            send_link(call, address);
            count++;
        }
    }
    freeifaddrs(all);
    return count;
}

static size_t send_links_of_bound(const TxCall *call, const char *word)
{
    NetAddress addresses[2];
    size_t count = 0;
    if (net_bind_parse(word, 0, addresses, &count, NULL) != TX_OK || net_is_loopback(addresses) ||
        net_is_multicast(addresses))
        return 0;
    if (net_is_wildcard(addresses))
        return send_links_of_interfaces(call);
    send_link(call, addresses[0]);
    return 1;
}

static TxStatus run_link(const TxCall *call, TxError *error)
{
    const Access *access = call->group->context;
    const Options *options = &access->daemon->options;
    if (!*access->key.text)
        return tx_fail(error, TX_NOT_FOUND, "%s",
                       access->rules.controls.count ? "the staff have no key; the log says why"
                                                    : "the config has no access: staff");
    if (options->http_port == 0)
        return tx_fail(error, TX_INVALID, "there is no page, since http-port is 0");
    size_t count = 0;
    for (size_t i = 0; i < options->bind.count; i++)
        count += send_links_of_bound(call, options->bind.items[i]);
    if (count > 0)
        return TX_OK;
    send_link(call, (NetAddress){.v4 = {AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}}});
    tx_call_warn(call, "no other host can reach this machine's page; see --bind");
    return TX_OK;
}

static TxStatus declare(void *self, Daemon *daemon, TxError *error)
{
    static const TxParam link = {
        "link", TX_COMMAND, TX_TRUSTED | TX_GUARDED,
        .help = "Answers /access/link URL with the staff's link, for each address of this machine"};
    Access *access = self;
    access->daemon = daemon;
    access->hash_seed = (uint32_t)tx_entropy();
    const TxAddressGroup group = {"/access", {&link, 1}, self, .run = run_link};
    const TxStatus status = tx_table_add(daemon->server, &group, error);
    if (status != TX_OK)
        return status;
    return config_claim(daemon, &(TxSection){TX_ACCESS_KEY, self, .check = check_section}, error);
}

static void destroy(void *self)
{
    clear_rules(&((Access *)self)->rules);
}

const Service access_service = {.size = sizeof(Access),
                                .declare = declare,
                                .start = start,
                                .reload = follow_config,
                                .destroy = destroy};
