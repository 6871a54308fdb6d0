/* texture compare: how near one sound is to another. */
#include "clients/texture/analyze/differences.h"
#include "clients/texture/analyze/statistics.h"
#include "clients/texture/command.h"
#include "clients/texture/plot/plot.h"
#include "clients/texture/sources.h"

#include <stdlib.h>

static TxStatus add_scores(const Options *options, TxCorpus *const *sounds, json_t *figures,
                           TxError *error)
{
    TxPaperMeasure measures[2];
    for (int i = 0; i < 2; i++) {
        const TxStatus status = measure_span(sounds[i], (TxSpan){0, sounds[i]->frames},
                                             options->words[i], &measures[i], error);
        free(measures[i].envelopes.samples);
        if (status != TX_OK)
            return status;
    }
    double average = 0;
    for (TxStatClass which = 0; which < TX_STAT_CLASSES; which++) {
        const double snr =
            tx_statistics_snr(&measures[0].statistics, &measures[1].statistics, which);
        json_object_set_new(figures, tx_stat_layouts[which].name, json_real(snr));
        average += snr / TX_STAT_CLASSES;
    }
    return json_object_set_new(figures, "average", json_real(average)) ? tx_no_memory(error)
                                                                       : TX_OK;
}

static json_t *number_or_null(double number)
{
    return isfinite(number) ? json_real(number) : json_null();
}

static void print_ratio(const char *name, double ratio)
{
    if (isfinite(ratio))
        printf("%-9s%7.2f times\n", name, ratio);
}

static void print_text(json_t *scores, const Differences *differences)
{
    const char *name = NULL;
    json_t *snr = NULL;
    json_object_foreach(scores, name, snr) printf("%-9s%7.2f dB\n", name, json_real_value(snr));
    /* Adding 0 turns -0 into 0. */
    printf("%s%-9s%+7.2f dB\n", json_object_size(scores) ? "\n" : "", "level",
           round(100 * differences->level_db) / 100 + 0.0);
    printf("%-9s%7.2f dB apart\n", "spectrum", differences->spectrum_db);
    print_ratio("onsets", differences->onset_ratio);
    print_ratio("jumps", differences->jump_ratio);
}

static TxStatus print_json(json_t *scores, const Differences *differences, TxCorpus *const *sounds,
                           TxError *error)
{
    json_t *figures =
        json_pack("{sO*sososososo}", "snr_db", json_object_size(scores) ? scores : NULL, "level_db",
                  number_or_null(differences->level_db), "spectrum_db",
                  number_or_null(differences->spectrum_db), "onset_ratio",
                  number_or_null(differences->onset_ratio), "jump_ratio",
                  number_or_null(differences->jump_ratio), "period_s",
                  json_pack("[ff]", sounds[0]->beat_s, sounds[1]->beat_s));
    if (!figures)
        return tx_no_memory(error);
    json_dumpf(figures, stdout, JSON_INDENT(1) | JSON_REAL_PRECISION(6));
    putchar('\n');
    json_decref(figures);
    return TX_OK;
}

static TxStatus report(const Options *options, TxCorpus *const *sounds, TxError *error)
{
    Differences differences;
    json_t *scores = json_object();
    TxStatus status =
        differences_of(sounds[0], sounds[1], &differences) ? TX_OK : tx_no_memory(error);
    if (status == TX_OK && !options->no_statistics)
        status = add_scores(options, sounds, scores, error);
    if (status == TX_OK && options->plot)
        status = plot_comparison(sounds[0], sounds[1], options->plot, error);
    if (status == TX_OK && options->json)
        status = print_json(scores, &differences, sounds, error);
    else if (status == TX_OK)
        print_text(scores, &differences);
    json_decref(scores);
    return status;
}

static int run(const Options *options)
{
    if (options->word_count != 2)
        return fail_usage("name two sounds: the original, and the one to hold against it");
    TxCorpus *sounds[2] = {0};
    TxError error;
    TxStatus status = TX_OK;
    for (int i = 0; i < 2 && status == TX_OK; i++)
        status = load_recordings(options->words + i, 1, options, &sounds[i], &error);
    if (status == TX_OK)
        status = report(options, sounds, &error);
    tx_corpus_unref(sounds[0]);
    tx_corpus_unref(sounds[1]);
    return status == TX_OK ? EXIT_SUCCESS : fail_with(&error);
}

static const OptionUse uses[] = {
    {OPTION_JSON, NULL},
    {OPTION_NO_STATISTICS, NULL},
    {OPTION_PLOT, "draws both spectrograms and long-term spectra"},
    {OPTION_CACHE_DIR, NULL},
    {0},
};

const Command compare_command = {
    "compare", "A B [OPTION]...",
    "Tells how near B is to A: the SNR of each class of statistics, level and spectrum.", uses,
    run};
