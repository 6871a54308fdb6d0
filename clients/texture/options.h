/* The options of all commands. A name means the same to each command that takes it. */
#ifndef TEXTURE_OPTIONS_H
#define TEXTURE_OPTIONS_H

#include "base/option.h"
#include "corpus/cache.h"

typedef enum {
    OPTION_END,
    OPTION_BACKGROUND,
    OPTION_CACHE_DIR,
    OPTION_CHANNELS,
    OPTION_CONFIG,
    OPTION_CSV,
    OPTION_DENSITY,
    OPTION_DURATION,
    OPTION_ENGINE,
    OPTION_EVENT_THRESHOLD,
    OPTION_EVENTS,
    OPTION_FROM,
    OPTION_JOBS,
    OPTION_JSON,
    OPTION_LOOP,
    OPTION_MEMORY,
    OPTION_NO_STATISTICS,
    OPTION_OUTPUT,
    OPTION_PART,
    OPTION_PERIODICITY,
    OPTION_PLOT,
    OPTION_RANDOM_SEED,
    OPTION_RATE,
    OPTION_SCORE,
    OPTION_SET,
    OPTION_START,
    OPTION_STATISTICS,
    OPTION_TO,
    OPTION_TRACE,
    OPTION_VOICE,
    OPTION_WIDE_RANDOM_SEED,
    OPTION_KINDS,
} OptionKind;

/* An option that a command takes. A list of them ends with {0}. */
typedef struct {
    OptionKind kind;
    const char *help; /* may have several lines; NULL for what the option usually means */
} OptionUse;

/* What was not given is zero, unless a comment says otherwise. */
typedef struct {
    char *const *words; /* all that is no option */
    size_t word_count;
    TxStrings settings; /* each is ADDRESS=VALUES */
    char *background;
    char *config;
    char *events;
    char *engine;
    char *output;
    char *plot;
    char *score;
    char *start;
    char *trace;
    char *voice;         /* "main" */
    TxCache cache;       /* the default one */
    size_t memory_bytes; /* the default budget */
    double duration_s;
    double event_threshold_db;
    double target_lufs; /* no option, but what a render's settings ask of its sources */
    double density;     /* NaN */
    double periodicity; /* NaN */
    double from_s;      /* NaN */
    double to_s;        /* NaN */
    int64_t random_seed;
    int channels;
    int jobs;
    int part; /* 1 of 1 */
    int parts;
    int rate_hz;
    bool has_random_seed;
    bool csv;
    bool json;
    bool loop;
    bool no_statistics;
    bool statistics;
} Options;

/* `argv` starts at the command's name. Call free_options() afterwards, even on failure. */
TxStatus read_options(int argc, char **argv, const OptionUse *uses, Options *options,
                      TxError *error);
void free_options(Options *options);

/* The lines of --help. */
void print_options(const OptionUse *uses);

#endif
