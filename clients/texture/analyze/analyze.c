/* texture analyze: tells what is known of sounds. */
#include "clients/texture/analyze/description.h"
#include "clients/texture/analyze/statistics.h"
#include "clients/texture/command.h"
#include "clients/texture/plot/plot.h"
#include "clients/texture/sources.h"

#include <stdlib.h>

static TxStatus print_json(const TxLayers *layers, json_t *statistics, TxError *error)
{
    json_t *description = describe_in_json(layers);
    const bool complete =
        description && (!statistics || json_object_set(description, "statistics", statistics) == 0);
    if (complete) {
        json_dumpf(description, stdout, JSON_INDENT(1) | JSON_REAL_PRECISION(11));
        putchar('\n');
    }
    json_decref(description);
    return complete ? TX_OK : tx_no_memory(error);
}

static TxStatus print_text(const TxLayers *layers, const json_t *statistics, TxError *error)
{
    const TxStatus status = print_description(layers, error);
    if (status == TX_OK && statistics) {
        putchar('\n');
        print_statistics(statistics);
    }
    return status;
}

static TxStatus report(const Options *options, const TxLayers *layers, TxError *error)
{
    const TxCorpus *corpus = layers->corpora[TX_LAYER_ALL];
    json_t *statistics = NULL;
    TxStatus status = options->plot ? plot_analysis(layers, options->plot, error) : TX_OK;
    if (status == TX_OK && options->statistics)
        status = statistics_of(corpus, &statistics, error);
    if (status != TX_OK)
        return status;
    if (options->csv)
        print_grain_table(corpus);
    else if (options->json)
        status = print_json(layers, statistics, error);
    else
        status = print_text(layers, statistics, error);
    json_decref(statistics);
    return status;
}

static int run(const Options *options)
{
    if (options->word_count == 0)
        return fail_usage("name a sound file or a folder to analyze");
    if (options->json && options->csv)
        return fail_usage("choose either --json or --csv");
    if (options->statistics && options->csv)
        return fail_usage(
            "the statistics do not fit a table of grains; use --json with --statistics");
    TxCorpus *corpus = NULL;
    TxError error;
    TxStatus status =
        load_recordings(options->words, options->word_count, options, &corpus, &error);
    TxLayers *layers = NULL;
    if (status == TX_OK && (options->plot || !options->csv))
        status = separate_corpus(corpus, options, TX_FIND_EVENTS, &layers, &error);
    if (status == TX_OK)
        status = report(options, layers ? layers : &(TxLayers){.corpora = {corpus}}, &error);
    tx_layers_free(layers);
    tx_corpus_unref(corpus);
    return status == TX_OK ? EXIT_SUCCESS : fail_with(&error);
}

static const OptionUse uses[] = {
    {OPTION_JSON, "everything, with each onset, event and grain"},
    {OPTION_CSV, NULL},
    {OPTION_STATISTICS, NULL},
    {OPTION_PLOT, "draws the spectrogram with onsets and events, and the grain map"},
    {OPTION_EVENT_THRESHOLD, NULL},
    {OPTION_JOBS, "files to read at once; default: one a core"},
    {OPTION_CACHE_DIR, NULL},
    {0},
};

const Command analyze_command = {
    "analyze", "SOURCE... [OPTION]...",
    "Describes sounds: their class, beat, onsets, events, markers and features.", uses, run};
