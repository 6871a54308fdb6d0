/* texture model: writes a sound's statistics to a file that plays without the sound. */
#include "clients/texture/command.h"
#include "clients/texture/sources.h"
#include "engines/statistical/offline.h"
#include "io/sound_writer.h"
#include "os/file.h"

#include <stdlib.h>
#include <unistd.h>

static bool looks_like_recording(const char *path)
{
    return access(path, F_OK) == 0 && tx_writer_check(path, 1, 48000, NULL) == TX_OK;
}

static TxStatus write_model(const TxCorpus *corpus, const char *name, const char *path,
                            TxError *error)
{
    TxModel *model = malloc(sizeof *model);
    if (!model)
        return tx_no_memory(error);
    TxStatus status = tx_corpus_model_make(corpus, TX_FULL_TOP_HZ, NULL, model, error);
    if (status != TX_OK)
        tx_error_set(error, "%s: %s", name, error->text);
    char *text = status == TX_OK ? tx_model_write(model) : NULL;
    catch_interrupts();
    if (status == TX_OK)
        status = text ? tx_file_write(path, text, strlen(text), true, error) : tx_no_memory(error);
    free(text);
    free(model);
    return status;
}

static int run(const Options *options)
{
    if (options->word_count == 0)
        return fail_usage("name a sound file or a folder to model");
    if (!options->output)
        return fail_usage("name the file to write, as in: -o rain.model");

    TxCorpus *corpus = NULL;
    TxError error;
    TxStatus status = load_sources(options->words, options->word_count, options, &corpus, &error);
    if (status == TX_OK)
        status = check_corpus_is_kept(corpus, options->output, &error);
    if (status == TX_OK && looks_like_recording(options->output))
        status =
            tx_fail(&error, TX_INVALID,
                    "%s is a sound, and would be lost; give the model a name such as rain.model",
                    options->output);
    if (status == TX_OK)
        status = write_model(corpus, options->words[0], options->output, &error);
    tx_corpus_unref(corpus);
    return status == TX_OK ? EXIT_SUCCESS : fail_with(&error);
}

static const OptionUse uses[] = {
    {OPTION_OUTPUT, "the model file to write"},
    {OPTION_CACHE_DIR, NULL},
    {0},
};

const Command model_command = {
    "model", "SOURCE... -o OUT [OPTION]...",
    "Writes a sound's statistics to a small file that plays without the sound.", uses, run};
