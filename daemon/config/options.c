#include "daemon/config/options.h"

#include "base/buffer.h"
#include "base/name.h"
#include "base/text.h"
#include "daemon/audio/connect_option.h"
#include "daemon/http/origin.h"
#include "daemon/log.h"
#include "daemon/osc/network.h"
#include "os/path.h"

#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

static TxStatus check_bind(const char *word, TxError *error)
{
    NetAddress addresses[2];
    size_t count = 0;
    return net_bind_parse(word, 0, addresses, &count, error);
}

static TxStatus check_network(const char *word, TxError *error)
{
    Network network;
    return network_parse(word, &network, error);
}

static TxStatus check_destination(const char *word, TxError *error)
{
    Destination destination;
    return destination_parse(word, &destination, error);
}

#define AT(field) .offset = offsetof(Options, field)

static const TxOption option_table[] = {
    {"config", "FILE", TX_OPTION_TEXT, AT(config),
     .help = "read this YAML file at the start, and again on SIGHUP",
     .flags = OPTION_PATH | OPTION_NO_KEY},
    {"check", "", TX_OPTION_SWITCH, AT(check),
     .help = "check the config and its files, without JACK, and exit", .flags = OPTION_NO_KEY},
    {"port", "N", TX_OPTION_INTEGER, AT(port), 1, 65535,
     .help = "take OSC on this UDP and TCP port (7770)"},
    {"http-port", "N", TX_OPTION_INTEGER, AT(http_port), 0, 65535,
     .help = "serve the web page and OSCQuery here (7771; 0 is off)"},
    {"http-host", "NAME", TX_OPTION_LIST, AT(http_hosts),
     .help = "a further host name by which browsers may reach the page", .flags = OPTION_RELOADS,
     .check = origin_check_alias},
    {"bind", "ADDRESS", TX_OPTION_LIST, AT(bind),
     .help = "listen on this IP address, or on \"any\" (loopback)", .check = check_bind},
    {"allow", "NETWORK", TX_OPTION_LIST, AT(allow),
     .help = "of other hosts, hear only these, such as 10.0.0.0/24", .flags = OPTION_RELOADS,
     .check = check_network},
    {"allow-transfers", "", TX_OPTION_SWITCH, AT(allow_transfers),
     .help = "let other hosts upload, listen and download too", .flags = OPTION_RELOADS},
    {"ignore-time-tags", "", TX_OPTION_SWITCH, AT(ignore_time_tags),
     .help = "apply each bundle as it arrives", .flags = OPTION_RELOADS},
    {"media", "DIR", TX_OPTION_LIST, AT(media),
     .help = "look for sounds here; all that other hosts may read",
     .flags = OPTION_PATH | OPTION_RELOADS},
    {"record-dir", "DIR", TX_OPTION_TEXT, AT(record_dir), .help = "put recordings here",
     .flags = OPTION_PATH | OPTION_RELOADS},
    {"upload-dir", "DIR", TX_OPTION_TEXT, AT(upload_dir),
     .help = "put the page's uploads here; it counts as the last --media",
     .flags = OPTION_PATH | OPTION_RELOADS},
    {"upload-size", "MB", TX_OPTION_INTEGER, AT(upload_size_mb), 1, INT32_MAX,
     .help = "the largest file that may be uploaded (2000)", .flags = OPTION_RELOADS},
    {"state-dir", "DIR", TX_OPTION_TEXT, AT(state_dir), .help = "keep the saved state here",
     .flags = OPTION_PATH},
    {"no-state", "", TX_OPTION_SWITCH, AT(no_state), .help = "neither restore nor save the state"},
    {"cache-dir", "DIR", TX_OPTION_TEXT, AT(cache_dir),
     .help = "keep analysis and baked sound here", .flags = OPTION_PATH},
    {"cache-size", "MB", TX_OPTION_INTEGER, AT(cache_size_mb), 1, INT32_MAX,
     .help = "the most that the cache may hold of each kind", .flags = OPTION_RELOADS},
    {"memory", "MB", TX_OPTION_INTEGER, AT(memory_mb), 1, INT32_MAX,
     .help = "the most memory for corpora (half of the machine's)", .flags = OPTION_RELOADS},
    {"name", "NAME", TX_OPTION_TEXT, AT(name),
     .help = "of the JACK client and the saved state (textured)", .check = tx_name_check},
    {"outputs", "N", TX_OPTION_INTEGER, AT(outputs), 1, TX_MAX_CHANNELS,
     .help = "the number of output ports (2)"},
    {"inputs", "N", TX_OPTION_INTEGER, AT(inputs), 0, TX_MAX_CHANNELS,
     .help = "the number of input ports (2)"},
    {"connect", "[OURS=]PORT", TX_OPTION_LIST, AT(connect),
     .help = "connect the next output, or the one named, to this port", .flags = OPTION_RELOADS,
     .check = check_destination},
    {"no-connect", "", TX_OPTION_SWITCH, AT(no_connect),
     .help = "do not connect the other ports to the hardware", .flags = OPTION_RELOADS},
    {"device", "NAME", TX_OPTION_TEXT, AT(device),
     .help = "play on the sound card with this in its name, such as USB"},
    {"start-jack", "", TX_OPTION_SWITCH, AT(start_jack),
     .help = "start jackd whenever no server runs"},
    {"restart-jack", "", TX_OPTION_SWITCH, AT(restart_jack),
     .help = "end a jackd that has stalled, for systemd to start anew"},
    {"random-seed", "N", TX_OPTION_INTEGER, AT(random_seed), INT32_MIN, INT32_MAX,
     .help = "make the same choices on every run"},
    {"reference", "", TX_OPTION_SWITCH, AT(reference),
     .help = "print the OSC reference as Markdown, and exit", .flags = OPTION_NO_KEY},
    {"help", "", TX_OPTION_SWITCH, AT(help), .help = "print this, and exit",
     .flags = OPTION_NO_KEY},
    {"version", "", TX_OPTION_SWITCH, AT(version), .help = "print the version, and exit",
     .flags = OPTION_NO_KEY},
    {0},
};

_Static_assert(TX_COUNT(option_table) <= 64, "Options has one bit for each row");

static const TxOption source = {.type = TX_OPTION_LIST, AT(sources)};

static void *field_of(const Options *options, const TxOption *option)
{
    return (char *)options + option->offset;
}

static uint64_t bit_of(const TxOption *option)
{
    return UINT64_C(1) << (option - option_table);
}

/* Returns NULL, having offered each name to `nearest`, if there is none. */
static const TxOption *find_option(TxNearest *nearest, unsigned without_flags)
{
    for (const TxOption *option = option_table; option->name; option++) {
        if (option->flags & without_flags)
            continue;
        if (strcasecmp(option->name, nearest->word) == 0)
            return option;
        tx_nearest_offer(nearest, option->name);
    }
    return NULL;
}

static TxStatus store(Options *options, const TxOption *option, const char *word, const char *base,
                      TxError *error)
{
    TxStatus status = *word ? TX_OK : tx_fail(error, TX_INVALID, "the value is empty");
    if (status == TX_OK && option->check)
        status = option->check(word, error);
    char path[PATH_MAX];
    if (status == TX_OK && (option->flags & OPTION_PATH)) {
        status = tx_path_absolute(base, word, path, error);
        word = path;
    }
    if (status != TX_OK)
        return status;
    options->given |= bit_of(option);
    return tx_option_store(option, options, word, error);
}

static TxStatus set_default(Options *options, const char *name, const char *word, TxError *error)
{
    return tx_option_store(find_option(&(TxNearest){.word = name}, 0), options, word, error);
}

static TxStatus set_defaults(Options *options, TxError *error)
{
    *options = (Options){
        .port = 7770, .http_port = 7771, .outputs = 2, .inputs = 2, .upload_size_mb = 2000};
    char path[PATH_MAX + sizeof "/recordings"];
    TxStatus status = set_default(options, "name", "textured", error);
    if (status == TX_OK && tx_default_cache_dir(path))
        status = set_default(options, "cache-dir", path, error);
    if (status == TX_OK &&
        tx_path_default("STATE_DIRECTORY", "XDG_STATE_HOME", ".local/state", path))
        status = set_default(options, "state-dir", path, error);
    if (status == TX_OK &&
        tx_path_default("STATE_DIRECTORY", "XDG_DATA_HOME", ".local/share", path)) {
        char *end = path + strlen(path);
        memcpy(end, "/recordings", sizeof "/recordings");
        status = set_default(options, "record-dir", path, error);
        memcpy(end, "/uploads", sizeof "/uploads");
        if (status == TX_OK)
            status = set_default(options, "upload-dir", path, error);
    }
    return status;
}

/* Takes "--name", "--name=value" or "--name value", and moves `*next` past it. */
static TxStatus parse_option(Options *options, char ***next, TxError *error)
{
    const char *argument = *(*next)++;
    const char *start = strcmp(argument, "-h") == 0 ? "help" : argument + strspn(argument, "-");
    char name[64];
    snprintf(name, sizeof name, "%.*s", (int)strcspn(start, "="), start);
    TxNearest nearest = {.word = name};
    const TxOption *option = find_option(&nearest, 0);
    if (!option)
        return tx_fail(error, TX_INVALID, "there is no option %s; the nearest is --%s", argument,
                       nearest.best);

    const char *equals = strchr(start, '=');
    const char *word = equals ? equals + 1 : "true";
    if (!equals && option->type != TX_OPTION_SWITCH) {
        if (!**next || strncmp(**next, "--", 2) == 0)
            return tx_fail(error, TX_INVALID, "--%s needs a value: %s", name, option->argument);
        word = *(*next)++;
    }
    options->typed |= bit_of(option);
    const TxStatus status = store(options, option, word, NULL, error);
    return status == TX_OK ? TX_OK : tx_fail(error, status, "--%s: %s", name, error->text);
}

TxStatus options_parse(Options *options, int argc, char **argv, TxError *error)
{
    TxStatus status = set_defaults(options, error);
    bool only_sources = false;
    for (char **next = argv + 1; status == TX_OK && next < argv + argc;) {
        if (only_sources || **next != '-') {
            status = tx_option_store(&source, options, *next++, error);
        } else if (strcmp(*next, "--") == 0) {
            only_sources = true;
            next++;
        } else {
            status = parse_option(options, &next, error);
        }
    }
    return status;
}

void options_free(Options *options)
{
    for (const TxOption *option = option_table; option->name; option++)
        tx_option_free(option, options);
    tx_option_free(&source, options);
    *options = (Options){0};
}

void options_print_help(void)
{
    puts("Usage: textured [OPTION]... [SOURCE]...\n"
         "Plays endless sound textures through JACK or PipeWire, under OSC control.\n"
         "A SOURCE is a sound file or a folder, and plays at once as the voice \"main\".\n");
    for (const TxOption *option = option_table; option->name; option++) {
        char form[64];
        snprintf(form, sizeof form, "--%s %s%s", option->name, option->argument,
                 option->type == TX_OPTION_LIST ? " *" : "");
        printf("  %-24s %s\n", form, option->help);
    }
    puts("\n* may be given more than once. The JACK server is that of JACK_DEFAULT_SERVER.");
}

const TxOption *option_with_key(const char *key, TxError *error)
{
    TxNearest nearest = {.word = key};
    const TxOption *option = find_option(&nearest, OPTION_NO_KEY);
    if (!option)
        tx_error_set(error, "there is no key \"%s\"; the nearest is \"%s\"", key, nearest.best);
    return option;
}

TxStatus options_set(Options *options, const TxOption *option, const char *word, const char *base,
                     TxError *error)
{
    Options overruled = {0};
    const TxStatus status =
        store(options->typed & bit_of(option) ? &overruled : options, option, word, base, error);
    options_free(&overruled);
    return status;
}

bool options_has(const Options *options, const char *name)
{
    const TxOption *option = find_option(&(TxNearest){.word = name}, 0);
    return option && (options->given & bit_of(option));
}

TxAccess *options_media(const Options *options)
{
    const size_t count = options->media.count;
    const char **folders = calloc(count + 1, sizeof *folders);
    if (!folders)
        return NULL;
    for (size_t i = 0; i < count; i++)
        folders[i] = options->media.items[i];
    folders[count] = options->upload_dir;
    TxAccess *access = tx_access_new(folders, count + (options->upload_dir != NULL), true);
    free(folders);
    return access;
}

static const size_t field_sizes[] = {
    [TX_OPTION_SWITCH] = sizeof(bool),
    [TX_OPTION_INTEGER] = sizeof(int),
    [TX_OPTION_TEXT] = sizeof(char *),
    [TX_OPTION_LIST] = sizeof(TxStrings),
};

static bool same_texts(char *const *a, char *const *b, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (a[i] && b[i] ? strcmp(a[i], b[i]) != 0 : a[i] != b[i])
            return false;
    }
    return true;
}

static bool same_fields(TxOptionType kind, const void *a, const void *b)
{
    if (kind == TX_OPTION_TEXT)
        return same_texts(a, b, 1);
    if (kind != TX_OPTION_LIST)
        return memcmp(a, b, field_sizes[kind]) == 0;
    const TxStrings *first = a;
    const TxStrings *second = b;
    return first->count == second->count && same_texts(first->items, second->items, first->count);
}

void options_adopt(Options *options, Options *fresh)
{
    for (const TxOption *option = option_table; option->name; option++) {
        void *present = field_of(options, option);
        void *wanted = field_of(fresh, option);
        if (same_fields(option->type, present, wanted))
            continue;
        if (!(option->flags & OPTION_RELOADS)) {
            log_warning("the new \"%s\" takes effect when the daemon next starts", option->name);
            continue;
        }
        TxStrings largest_field;
        memcpy(&largest_field, present, field_sizes[option->type]);
        memcpy(present, wanted, field_sizes[option->type]);
        memcpy(wanted, &largest_field, field_sizes[option->type]);
    }
}
