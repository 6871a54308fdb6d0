#include "engines/statistical/statistical.h"

#include "engines/statistical/performer.h"

#include <stdlib.h>

static const char *const bands[] = {[TX_BAND_FULL] = "full", [TX_BAND_PAPER] = "paper", NULL};

#define IMPOSE(which, name, what)                                                       \
    [TX_STATISTICAL_IMPOSE + (which)] = {"impose/" name,         TX_SWITCH, 0, 0, 1, 1, \
                                         .help = "Imposes " what}

static const TxParam params[TX_STATISTICAL_PARAMS] = {
    [TX_STATISTICAL_BAND] = {"band", TX_CHOICE, .choices = bands,
                             .help = "Up to the output's bandwidth, or to the paper's 10 kHz"},
    [TX_STATISTICAL_DRIFT] = {"drift", TX_CONTINUOUS, 0, 0, 1, 0.7,
                              .help = "How far the sound wanders from the source's average "
                                      "towards its segments"},
    [TX_STATISTICAL_MORPH_TO] = {"morph-to", TX_LIST, .signature = "n", .usage = "CORPUS",
                                 .help = "The corpus at the far end of the morph"},
    [TX_STATISTICAL_MORPH] = {"morph", TX_CONTINUOUS, 0, 0, 1, 0,
                              .help = "From the voice's own corpus to the one that morph-to names"},
    [TX_STATISTICAL_RATE] = {"rate", TX_CONTINUOUS, 0, 0.125, 8, 1,
                             .help = "A factor on the speed of the modulations; pitch stays"},
    [TX_STATISTICAL_DENSITY] = {"density", TX_CONTINUOUS, 0, -1, 1, 0,
                                .help = "From sparser than the source to steady noise"},
    IMPOSE(TX_STAT_MEAN, "mean", "the mean of each band's envelope"),
    IMPOSE(TX_STAT_VARIANCE, "variance", "how much each envelope varies"),
    IMPOSE(TX_STAT_SKEW, "skew", "each envelope's skew: bursts, or dips"),
    IMPOSE(TX_STAT_KURTOSIS, "kurtosis", "each envelope's kurtosis: how rare its extremes are"),
    IMPOSE(TX_STAT_C, "c", "the correlations between the bands' envelopes"),
    IMPOSE(TX_STAT_MODPOWER, "modpower", "each envelope's modulation spectrum"),
    IMPOSE(TX_STAT_C1, "c1", "the correlations between bands at each rate of modulation"),
    IMPOSE(TX_STAT_C2, "c2", "the phases between rates of modulation: sharp onsets or ends"),
};

static TxStatus accepts(const TxRuntime *runtime, const TxCorpus *corpus, const TxSetting *settings,
                        TxError *error)
{
    (void)runtime;
    (void)settings;
    return tx_study_check(corpus, error);
}

static TxStatus check_model(const char *text, TxError *error)
{
    TxModel *model = malloc(sizeof *model);
    const TxStatus status = model ? tx_model_read(text, model, error) : tx_no_memory(error);
    free(model);
    return status;
}

static void *create(const TxEngineSetup *setup)
{
    TxPerformer *performer = calloc(1, sizeof *performer);
    if (!performer)
        return NULL;
    performer->setup = *setup;
    performer->course = (TxCourse){.settings = setup->settings, .rate_hz = setup->runtime->rate_hz};
    performer->pace = 1;
    return performer;
}

static void destroy(void *engine)
{
    TxPerformer *performer = engine;
    tx_workshop_close(&performer->workshop);
    tx_subject_follow(&performer->from, performer->setup.runtime, NULL, 0, NULL);
    tx_subject_follow(&performer->to, performer->setup.runtime, NULL, 0, NULL);
    free(performer);
}

const TxEngineClass tx_statistical_engine = {
    .name = "statistical",
    .params = {params, TX_STATISTICAL_PARAMS},
    .accepts = accepts,
    .plays_models = true,
    .check_model = check_model,
    .create = create,
    .destroy = destroy,
    .poll = tx_performer_poll,
    .choose = tx_performer_choose,
    .retract = tx_performer_retract,
};
