/* texture split: writes a recording's background and its events. */
#include "clients/texture/command.h"
#include "clients/texture/sources.h"
#include "io/sound_writer.h"

#include <stdlib.h>

static TxStatus write_layer(const TxCorpus *layer, const char *path, TxError *error)
{
    TxExcerpt excerpt = {0};
    const char *caveat = NULL;
    TxStatus status = tx_corpus_read(layer, layer->files[0].span, &excerpt, error);
    if (status == TX_OK)
        status = tx_sound_write(path, excerpt.buffer, &caveat, error);
    if (caveat)
        say("%s: %s", path, caveat);
    tx_buffer_unref(excerpt.buffer);
    return status;
}

static TxStatus split(TxCorpus *corpus, const Options *options, TxError *error)
{
    const char *const paths[TX_LAYERS] = {NULL, options->background, options->events};
    TxStatus status = corpus->file_count == 1
                          ? TX_OK
                          : tx_fail(error, TX_INVALID, "%s holds %zu sounds; split one at a time",
                                    options->words[0], corpus->file_count);
    for (TxLayer layer = 0; layer < TX_LAYERS; layer++) {
        if (status == TX_OK && paths[layer])
            status = check_corpus_is_kept(corpus, paths[layer], error);
        if (status == TX_OK && paths[layer])
            status = tx_writer_check(paths[layer], corpus->channels, corpus->rate_hz, error);
    }
    TxLayers *layers = NULL;
    if (status == TX_OK)
        status = separate_corpus(corpus, options, TX_MAKE_SOUND, &layers, error);
    if (status != TX_OK)
        return status;
    if (layers->event_count == 0)
        say("%s", tx_corpus_is_silent(corpus) ? "the sound is silent, and so are both layers"
                                              : "nothing stands out, so there are no events, and "
                                                "the background is the recording");
    catch_interrupts();
    for (TxLayer layer = 0; status == TX_OK && layer < TX_LAYERS; layer++)
        if (paths[layer])
            status = write_layer(layers->corpora[layer], paths[layer], error);
    tx_layers_free(layers);
    return status;
}

static int run(const Options *options)
{
    if (options->word_count != 1)
        return fail_usage("name one sound file to split");
    if (!options->background && !options->events)
        return fail_usage("say where to write: --background FILE, --events FILE, or both");
    if (options->background && options->events && strcmp(options->background, options->events) == 0)
        return fail_usage("the background and the events need a file each");
    TxCorpus *corpus = NULL;
    TxError error;
    TxStatus status = load_recordings(options->words, 1, options, &corpus, &error);
    if (status == TX_OK)
        status = split(corpus, options, &error);
    tx_corpus_unref(corpus);
    return status == TX_OK ? EXIT_SUCCESS : fail_with(&error);
}

static const OptionUse uses[] = {
    {OPTION_BACKGROUND, NULL},
    {OPTION_EVENTS, NULL},
    {OPTION_EVENT_THRESHOLD, NULL},
    {OPTION_CACHE_DIR, NULL},
    {0},
};

const Command split_command = {
    "split", "SOURCE [--background FILE] [--events FILE]",
    "Takes a recording apart into its background and the events that stand out from it.", uses,
    run};
