/* texture analyze: tells what is known of sounds. */
#include "clients/texture/command.h"
#include "clients/texture/description.h"
#include "clients/texture/plot.h"
#include "clients/texture/sources.h"
#include "clients/texture/statistics.h"

#include <stdlib.h>

typedef struct {
    bool json;
    bool csv;
    bool statistics;
    const char *plot;
    const char *cache_dir;
    int jobs;
} Request;

static Request read_options(int argc, char **argv)
{
    enum { JSON = 256, CSV, STATISTICS, PLOT, CACHE_DIR, JOBS };
    static const struct option options[] = {
        {"json", no_argument, NULL, JSON},
        {"csv", no_argument, NULL, CSV},
        {"statistics", no_argument, NULL, STATISTICS},
        {"plot", required_argument, NULL, PLOT},
        {"cache-dir", required_argument, NULL, CACHE_DIR},
        {"jobs", required_argument, NULL, JOBS},
        {0},
    };
    Request request = {0};
    for (int option = 0; (option = next_option(argc, argv, "", options)) != -1;) {
        request.json |= option == JSON;
        request.csv |= option == CSV;
        request.statistics |= option == STATISTICS;
        if (option == PLOT)
            request.plot = optarg;
        else if (option == CACHE_DIR)
            request.cache_dir = optarg;
        else if (option == JOBS)
            request.jobs = (int)integer_option("--jobs", optarg, 1, 64);
    }
    return request;
}

static TxStatus print_json(const TxCorpus *corpus, json_t *statistics, TxError *error)
{
    json_t *description = describe_in_json(corpus);
    const bool complete =
        description && (!statistics || json_object_set(description, "statistics", statistics) == 0);
    if (complete) {
        json_dumpf(description, stdout, JSON_INDENT(1) | JSON_REAL_PRECISION(11));
        putchar('\n');
    }
    json_decref(description);
    return complete ? TX_OK : tx_no_memory(error);
}

static TxStatus print_text(const TxCorpus *corpus, const json_t *statistics, TxError *error)
{
    const TxStatus status = print_description(corpus, error);
    if (status == TX_OK && statistics) {
        putchar('\n');
        print_statistics(statistics);
    }
    return status;
}

static TxStatus report(const Request *request, const TxCorpus *corpus, TxError *error)
{
    json_t *statistics = NULL;
    TxStatus status = request->plot ? plot_analysis(corpus, request->plot, error) : TX_OK;
    if (status == TX_OK && request->statistics)
        status = statistics_of(corpus, &statistics, error);
    if (status != TX_OK)
        return status;
    if (request->csv)
        print_grain_table(corpus);
    else if (request->json)
        status = print_json(corpus, statistics, error);
    else
        status = print_text(corpus, statistics, error);
    json_decref(statistics);
    return status;
}

static int run(int argc, char **argv)
{
    const Request request = read_options(argc, argv);
    if (optind == argc)
        return fail_usage("name a sound file or a folder to analyze");
    if (request.json && request.csv)
        return fail_usage("choose either --json or --csv");
    if (request.statistics && request.csv)
        return fail_usage(
            "the statistics do not fit a table of grains; use --json with --statistics");
    TxCorpus *corpus = NULL;
    TxError error;
    const TxLoad settings = {.cache = cache_in(request.cache_dir), .threads = request.jobs};
    TxStatus status =
        load_sources(argv + optind, (size_t)(argc - optind), &settings, &corpus, &error);
    if (status == TX_OK && corpus->model)
        status = tx_fail(&error, TX_INVALID, "%s: this is a model, not a sound", argv[optind]);
    if (status == TX_OK)
        status = report(&request, corpus, &error);
    tx_corpus_unref(corpus);
    return status == TX_OK ? EXIT_SUCCESS : fail_with(&error);
}

const Command analyze_command = {
    "analyze",
    "SOURCE... [OPTION]...",
    "Describes sounds: their class, beat, onsets, markers and features.",
    "      --json              everything, with each onset and grain\n"
    "      --csv               a row of features for each grain\n"
    "      --statistics        add the auditory statistics\n"
    "      --plot FILE.png     draw the spectrogram with onsets, and the grain map\n"
    "      --jobs N            files to read at once (one a core)\n"
    "      --cache-dir DIR     where analysis is kept\n",
    run,
};
