#include "clients/texture/bake_options.h"

#include "base/array.h"
#include "base/value.h"
#include "clients/texture/setting.h"
#include "control/seed.h"
#include "control/server.h"

#include <stdio.h>
#include <stdlib.h>

const char bake_options_help[] =
    "  -d, --duration SECONDS  how much sound; default: 60\n"
    "  --set ADDRESS=VALUES    ri/quality, ri/steps or ri/length, as the voice will have them\n"
    "  --rate HZ               default: the first source's\n"
    "  --random-seed N         default: 0\n"
    "  --voice NAME            whose blocks, under that seed; default: main\n"
    "  --part K/N              only the Kth of every N blocks, to share a bake among machines\n"
    "  --jobs N                threads; default: one a core. The sound does not depend on it\n"
    "  --memory MB             default: half the machine's\n"
    "  --cache-dir DIR         where the blocks go\n";

enum { SET = 256, RATE, SEED, VOICE, PART, JOBS, MEMORY, CACHE };
enum { DEFAULT_DURATION_S = 60, MOST_PARTS = 100000 };

static const struct option known[] = {
    {"duration", required_argument, NULL, 'd'},    {"set", required_argument, NULL, SET},
    {"rate", required_argument, NULL, RATE},       {"random-seed", required_argument, NULL, SEED},
    {"voice", required_argument, NULL, VOICE},     {"part", required_argument, NULL, PART},
    {"jobs", required_argument, NULL, JOBS},       {"memory", required_argument, NULL, MEMORY},
    {"cache-dir", required_argument, NULL, CACHE}, {0},
};

/* What is said to a server, so that it means just what it does to a render. */
typedef struct {
    const char *voice;
    int64_t random_seed;
    TX_ARRAY(const char *) settings;
} Wishes;

static void take_part(BakeOptions *options, const char *value)
{
    const char *slash = strchr(value, '/');
    if (!slash)
        exit(fail_usage("--part takes K/N, such as 2/4, not \"%s\"", value));
    char part[32];
    snprintf(part, sizeof part, "%.*s", (int)(slash - value), value);
    options->parts = (int)integer_option("the N of --part", slash + 1, 1, MOST_PARTS);
    options->part = (int)integer_option("the K of --part", part, 1, options->parts);
}

static void take_option(BakeOptions *options, Wishes *wishes, int option, const char *value)
{
    switch (option) {
    case 'd':
        options->duration_s = number_option("-d", value, 0.001, 1e7);
        break;
    case SET:
        if (!strchr(value, '='))
            exit(fail_usage("--set takes ADDRESS=VALUES, such as ri/steps=80, not \"%s\"", value));
        if (!TX_PUSH(wishes->settings, value))
            exit(fail_usage("out of memory"));
        break;
    case RATE:
        options->rate_hz = (int)integer_option("--rate", value, 8000, 384000);
        break;
    case SEED:
        wishes->random_seed = integer_option("--random-seed", value, INT32_MIN, INT32_MAX);
        break;
    case VOICE:
        wishes->voice = value;
        break;
    case PART:
        take_part(options, value);
        break;
    case JOBS:
        options->jobs = (int)integer_option("--jobs", value, 1, 1024);
        break;
    case MEMORY:
        options->memory_bytes = (size_t)integer_option("--memory", value, 1, SIZE_MAX >> 21) << 20;
        break;
    default:
        options->cache = cache_in(value);
    }
}

static const TxSetting *setting_at(TxServer *server, const char *address)
{
    TxCall call;
    return tx_table_resolve(server, address, &call, NULL) == TX_OK ? tx_call_setting(&call) : NULL;
}

static TxStatus follow_wishes(TxServer *server, const Wishes *wishes, BakeOptions *options,
                              TxError *error)
{
    TxStatus status =
        tx_server_send(server, TX_MESSAGE("/random-seed", tx_int(wishes->random_seed)), error);
    for (size_t i = 0; status == TX_OK && i < wishes->settings.count; i++)
        status = send_setting(server, wishes->voice, wishes->settings.items[i], error);
    /* This brings the voice into being, if nothing else has. */
    if (status == TX_OK)
        status = send_setting(server, wishes->voice, "engine=ri", error);
    if (status != TX_OK)
        return status;

    char first[TX_ADDRESS_SIZE];
    snprintf(first, sizeof first, "/voice/%s/ri/%s", wishes->voice, tx_ri_params[0].name);
    options->recipe = tx_ri_recipe(setting_at(server, first));
    options->seed = tx_stream_seed((int64_t)tx_setting_final(setting_at(server, "/random-seed")),
                                   wishes->voice, 0);
    return TX_OK;
}

TxStatus read_bake_options(int argc, char **argv, BakeOptions *options, TxError *error)
{
    *options = (BakeOptions){.duration_s = DEFAULT_DURATION_S,
                             .part = 1,
                             .parts = 1,
                             .memory_bytes = tx_default_memory(),
                             .cache = cache_in(NULL)};
    Wishes wishes = {.voice = "main"};
    for (int option = 0; (option = next_option(argc, argv, "d:", known)) != -1;)
        take_option(options, &wishes, option, optarg);
    options->sources = argv + optind;
    options->source_count = (size_t)(argc - optind);
    if (options->source_count == 0)
        exit(fail_usage("name a sound file or a folder to bake"));
    if (tx_name_check(wishes.voice, error) != TX_OK)
        exit(fail_usage("--voice: %s", error->text));

    TxServer *server = tx_server_new(&(TxOptions){.size = sizeof(TxOptions)}, error);
    const TxStatus status = server ? follow_wishes(server, &wishes, options, error) : TX_NO_MEMORY;
    tx_server_free(server);
    free(wishes.settings.items);
    return status;
}
