/* The daemon's options. One table serves the command line, --help and the config's `server` keys.
 */
#ifndef DAEMON_CONFIG_OPTIONS_H
#define DAEMON_CONFIG_OPTIONS_H

#include "base/option.h"
#include "os/path.h"

/* Paths are absolute. Text that has no value and no default is NULL. */
typedef struct {
    char *config;
    int port;
    int http_port;
    TxStrings http_hosts;
    TxStrings bind;
    TxStrings allow;
    TxStrings media;
    char *record_dir;
    char *upload_dir;
    int upload_size_mb;
    char *state_dir;
    char *cache_dir;
    int cache_size_mb; /* 0 for the library's default, as is the next */
    int memory_mb;
    char *name;
    int outputs;
    int inputs;
    TxStrings connect;
    char *device;
    int random_seed;   /* counts only if options_has() it */
    TxStrings sources; /* as they were typed */

    bool check;
    bool allow_transfers;
    bool ignore_time_tags;
    bool no_state;
    bool no_connect;
    bool start_jack;
    bool restart_jack;
    bool reference;
    bool help;
    bool version;

    uint64_t given; /* a bit for each row of the table that has been set */
    uint64_t typed; /* those of them that the command line set */
} Options;

typedef enum {
    OPTION_PATH = 1,
    OPTION_RELOADS = 2, /* a change takes effect without a restart */
    OPTION_NO_KEY = 4,  /* for the command line alone */
} OptionFlag;

/* The defaults, and then the command line. Call options_free() whatever the result. */
TxStatus options_parse(Options *options, int argc, char **argv, TxError *error);
void options_free(Options *options);
void options_print_help(void);

/* The option that a config's key names. Failing that it names the nearest key, and returns NULL. */
const TxOption *option_with_key(const char *key, TxError *error);
/* Sets it from one word of the config; for a list, call it for each. A relative path lies under
 * `base`. What the command line has set is checked and left alone. */
TxStatus options_set(Options *options, const TxOption *option, const char *word, const char *base,
                     TxError *error);
/* Whether the command line or the config has set it. */
bool options_has(const Options *options, const char *name);
/* The media directories and then that of the uploads, as tx_access_new() gives them, confined. */
TxAccess *options_media(const Options *options);
/* Swaps in what can change while the daemon runs, and logs any other change as needing a restart.
 */
void options_adopt(Options *options, Options *fresh);

#endif
