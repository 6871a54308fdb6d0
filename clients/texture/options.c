#include "clients/texture/options.h"

#include "base/buffer.h"
#include "base/text.h"
#include "control/engine/engine_list.h"
#include "control/server.h"
#include "corpus/layers.h"
#include "os/path.h"

#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>

/* getopt_long() answers with an option's letter, or else with FIRST_CODE plus its kind. */
enum { FIRST_CODE = 256, HELP_COLUMN = 26, MOST_PARTS = 100000 };

/* Those that store() deals with one by one have the offset 0. */
#define IN(field) offsetof(Options, field)
#define AFTER_A_COMMA(name) ", " #name
#define SEED_HELP "the same number gives the same sound; default: 0"

static const TxOption table[OPTION_KINDS] = {
    [OPTION_BACKGROUND] = {"background", "FILE", TX_OPTION_TEXT, IN(background),
                           .help = "where to write the background"},
    [OPTION_CACHE_DIR] = {"cache-dir", "DIR", TX_OPTION_TEXT,
                          .help = "where analysis and baked sound are kept"},
    [OPTION_CHANNELS] = {"channels", "N", TX_OPTION_INTEGER, IN(channels), 1,
                         .maximum = TX_MAX_CHANNELS},
    [OPTION_CONFIG] = {"config", "FILE", TX_OPTION_TEXT, IN(config),
                       .help = "starts from the daemon's config"},
    [OPTION_CSV] = {"csv", "", TX_OPTION_SWITCH, IN(csv),
                    .help = "a row of features for each grain"},
    [OPTION_DENSITY] = {"density", "N", TX_OPTION_NUMBER, IN(density), 0.01, 10000,
                        .unit = "events a second"},
    [OPTION_DURATION] = {"duration", "SECONDS", TX_OPTION_NUMBER, IN(duration_s), 0.001, 1e8,
                         "seconds", .letter = 'd'},
    [OPTION_ENGINE] = {"engine", "ENGINE", TX_OPTION_TEXT, IN(engine), .letter = 'e',
                       .help = "auto (default)" TX_ENGINES(AFTER_A_COMMA)},
    [OPTION_EVENT_THRESHOLD] = {"event-threshold", "DB", TX_OPTION_NUMBER, IN(event_threshold_db),
                                TX_LEAST_EVENT_THRESHOLD_DB, TX_MOST_EVENT_THRESHOLD_DB, "dB",
                                .help = "how far above the background an event stands; default: 8"},
    [OPTION_EVENTS] = {"events", "FILE", TX_OPTION_TEXT, IN(events),
                       .help = "where to write the events"},
    [OPTION_FROM] = {"from", "TIME", TX_OPTION_NUMBER, IN(from_s), 0, 1e8, "seconds",
                     .help = "where the stretch begins, as 62.5 or 1:02.5"},
    [OPTION_JOBS] = {"jobs", "N", TX_OPTION_INTEGER, IN(jobs), 1, 1024,
                     .help = "threads; default: one a core. The result does not depend on it"},
    [OPTION_JSON] = {"json", "", TX_OPTION_SWITCH, IN(json), .help = "the same, for programs"},
    [OPTION_LOOP] = {"loop", "", TX_OPTION_SWITCH, IN(loop),
                     .help = "leads the end into the start, with no seam"},
    [OPTION_MEMORY] = {"memory", "MB", TX_OPTION_INTEGER, 0, 1, SIZE_MAX >> 21, "MB",
                       .help = "larger sources play from the cache; default: half the machine's"},
    [OPTION_NO_STATISTICS] = {"no-statistics", "", TX_OPTION_SWITCH, IN(no_statistics),
                              .help = "leaves out the auditory statistics, which take longest"},
    [OPTION_OUTPUT] = {"output", "OUT", TX_OPTION_TEXT, IN(output), .letter = 'o',
                       .help = ".wav, .flac, .aiff, .ogg, .opus, .mp3, .w64 or .caf"},
    [OPTION_PART] = {"part", "K/N", TX_OPTION_TEXT,
                     .help = "only the Kth of every N blocks, to share a bake among machines"},
    [OPTION_PERIODICITY] = {"periodicity", "P", TX_OPTION_NUMBER, IN(periodicity), 0, .maximum = 1},
    [OPTION_PLOT] = {"plot", "FILE.png", TX_OPTION_TEXT, .offset = IN(plot)},
    [OPTION_RANDOM_SEED] = {"random-seed", "N", TX_OPTION_INTEGER, 0, INT32_MIN, INT32_MAX,
                            .help = SEED_HELP},
    [OPTION_RATE] = {"rate", "HZ", TX_OPTION_INTEGER, IN(rate_hz), 8000, 384000, .unit = "Hz"},
    [OPTION_SCORE] = {"score", "FILE", TX_OPTION_TEXT, IN(score),
                      .help = "plays timed messages: SECONDS ADDRESS VALUE..."},
    [OPTION_SET] = {"set", "ADDRESS=VALUES", TX_OPTION_LIST, IN(settings),
                    .help = "sends a message first; without a leading slash, to /voice/main/"},
    [OPTION_START] = {"start", "\"DATE TIME\"", TX_OPTION_TEXT, IN(start),
                      .help = "follows the config's schedule from this local time"},
    [OPTION_STATISTICS] = {"statistics", "", TX_OPTION_SWITCH, IN(statistics),
                           .help = "adds the auditory statistics"},
    [OPTION_TO] = {"to", "TIME", TX_OPTION_NUMBER, IN(to_s), 0, 1e8, "seconds",
                   .help = "where it ends"},
    [OPTION_TRACE] = {"trace", "FILE.csv", TX_OPTION_TEXT, IN(trace),
                      .help = "lists each grain: time,voice,file,position,duration"},
    [OPTION_VOICE] = {"voice", "NAME", TX_OPTION_TEXT, IN(voice),
                      .help = "whose blocks, under that seed; default: main"},
    /* For a seed that need not fit an OSC integer. */
    [OPTION_WIDE_RANDOM_SEED] = {"random-seed", "N", TX_OPTION_INTEGER, 0, INT32_MIN, UINT32_MAX,
                                 .help = SEED_HELP},
};

void print_options(const OptionUse *uses)
{
    for (const OptionUse *use = uses; use->kind; use++) {
        const TxOption *option = &table[use->kind];
        int column = option->letter ? printf("  -%c, ", option->letter) : printf("%6s", "");
        column += printf("--%s %s", option->name, option->argument);
        for (const char *line = use->help ? use->help : option->help; *line; column = 0) {
            const int length = (int)strcspn(line, "\n");
            printf("%*s  %.*s\n", HELP_COLUMN - column, "", length, line);
            line += length + (line[length] != '\0');
        }
    }
}

static TxStatus read_number(const TxOption *option, const char *word, double *number,
                            TxError *error)
{
    const bool whole = option->type == TX_OPTION_INTEGER;
    TxError refusal;
    if (tx_option_number(option, word, number, &refusal) == TX_OK)
        return TX_OK;
    char name[32];
    if (option->letter)
        snprintf(name, sizeof name, "-%c", option->letter);
    else
        snprintf(name, sizeof name, "--%s", option->name);
    return tx_fail(error, TX_INVALID, "%s takes a %snumber%s%s from %.15g to %.15g, %s", name,
                   whole ? "whole " : "", option->unit ? " of " : "",
                   option->unit ? option->unit : "", option->minimum, option->maximum,
                   refusal.text);
}

static TxStatus read_part(const char *word, Options *options, TxError *error)
{
    char *end = NULL;
    const long part = strtol(word, &end, 10);
    const long parts = *end == '/' ? strtol(end + 1, &end, 10) : 0;
    if (*end || parts < 1 || parts > MOST_PARTS)
        return tx_fail(error, TX_INVALID,
                       "--part takes K/N, such as 2/4, with an N of %d at most; not \"%s\"",
                       MOST_PARTS, word);
    if (part < 1 || part > parts)
        return tx_fail(error, TX_INVALID, "--part %s: the parts are numbered from 1 to %ld", word,
                       parts);
    options->part = (int)part;
    options->parts = (int)parts;
    return TX_OK;
}

static TxStatus store(OptionKind kind, const char *word, Options *options, TxError *error)
{
    const TxOption *option = &table[kind];
    double number = 0;
    if ((option->type == TX_OPTION_NUMBER || option->type == TX_OPTION_INTEGER) &&
        read_number(option, word, &number, error) != TX_OK)
        return TX_INVALID;
    switch (kind) {
    case OPTION_CACHE_DIR:
        return tx_path_absolute(NULL, word, options->cache.directory, error);
    case OPTION_PART:
        return read_part(word, options, error);
    case OPTION_SET:
        if (!strchr(word, '='))
            return tx_fail(error, TX_INVALID,
                           "--set takes ADDRESS=VALUES, such as gain=-6, not \"%s\"", word);
        return tx_option_store(option, options, word, error);
    case OPTION_MEMORY:
        options->memory_bytes = (size_t)number << 20;
        return TX_OK;
    case OPTION_RANDOM_SEED:
    case OPTION_WIDE_RANDOM_SEED:
        options->has_random_seed = true;
        options->random_seed = (int64_t)number;
        return TX_OK;
    default:
        return tx_option_store(option, options, word ? word : "true", error);
    }
}

static int code_of(OptionKind kind)
{
    return table[kind].letter ? table[kind].letter : FIRST_CODE + (int)kind;
}

/* Explains why getopt_long() has just answered '?'. */
static TxStatus refuse(char **argv, const OptionUse *uses, const Options *options, TxError *error)
{
    const char *word = argv[optind - 1];
    if (optopt >= FIRST_CODE)
        return tx_fail(error, TX_INVALID, "--%s takes no value", table[optopt - FIRST_CODE].name);
    if (optopt >= '0' && optopt <= '9' && options->settings.count > 0)
        return tx_fail(error, TX_INVALID,
                       "several values need quotes, as in: --set 'gain/curve=0 -40 5 0'");
    if (optopt != 0)
        return tx_fail(error, TX_INVALID, "%s has no option -%c", argv[0], optopt);
    char name[64];
    snprintf(name, sizeof name, "%.*s", (int)strcspn(word + 2, "="), word + 2);
    TxNearest nearest = {.word = name};
    for (const OptionUse *use = uses; use->kind; use++) {
        const char *candidate = table[use->kind].name;
        if (strstr(candidate, name))
            return tx_fail(error, TX_INVALID, "%s has no option --%s; the nearest is --%s", argv[0],
                           name, candidate);
        tx_nearest_offer(&nearest, candidate);
    }
    const bool is_near = 2 * (size_t)nearest.edits <= strlen(name);
    return tx_fail(error, TX_INVALID, "%s has no option --%s%s%s", argv[0], name,
                   is_near ? "; the nearest is --" : "", is_near ? nearest.best : "");
}

static TxStatus handle_code(int code, char **argv, const OptionUse *uses, Options *options,
                            TxError *error)
{
    if (code == ':')
        return tx_fail(error, TX_INVALID, "%s needs a value", argv[optind - 1]);
    for (const OptionUse *use = uses; use->kind; use++)
        if (code_of(use->kind) == code)
            return store(use->kind, optarg, options, error);
    return refuse(argv, uses, options, error);
}

TxStatus read_options(int argc, char **argv, const OptionUse *uses, Options *options,
                      TxError *error)
{
    *options = (Options){.density = NAN,
                         .from_s = NAN,
                         .to_s = NAN,
                         .memory_bytes = tx_default_memory(),
                         .part = 1,
                         .parts = 1,
                         .periodicity = NAN};
    if (!tx_default_cache_dir(options->cache.directory))
        options->cache.directory[0] = '\0';

    if (store(OPTION_VOICE, "main", options, error) != TX_OK)
        return TX_NO_MEMORY;

    struct option known[OPTION_KINDS] = {0};
    char letters[2 * OPTION_KINDS] = ":";
    for (size_t i = 0; uses[i].kind; i++) {
        const TxOption *option = &table[uses[i].kind];
        known[i] = (struct option){
            option->name, option->type == TX_OPTION_SWITCH ? no_argument : required_argument, NULL,
            code_of(uses[i].kind)};
        if (option->letter)
            sprintf(strchr(letters, '\0'), "%c%s", option->letter,
                    option->type == TX_OPTION_SWITCH ? "" : ":");
    }
    for (int code = 0; (code = getopt_long(argc, argv, letters, known, NULL)) != -1;) {
        const TxStatus status = handle_code(code, argv, uses, options, error);
        if (status != TX_OK)
            return status;
    }
    options->words = argv + optind;
    options->word_count = (size_t)(argc - optind);
    return TX_OK;
}

void free_options(Options *options)
{
    for (size_t i = 0; i < OPTION_KINDS; i++)
        if (table[i].offset)
            tx_option_free(&table[i], options);
}
