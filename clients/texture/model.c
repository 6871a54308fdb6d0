/* texture model: writes a sound's statistics to a file that plays without the sound. */
#include "base/file.h"
#include "clients/texture/command.h"
#include "clients/texture/sources.h"
#include "engines/statistical/study.h"

#include <stdlib.h>
#include <sys/stat.h>

static bool is_same_file(const char *a, const char *b)
{
    struct stat of_a;
    struct stat of_b;
    return stat(a, &of_a) == 0 && stat(b, &of_b) == 0 && of_a.st_dev == of_b.st_dev &&
           of_a.st_ino == of_b.st_ino;
}

static TxStatus write_model(const TxCorpus *corpus, const char *name, const char *path,
                            TxError *error)
{
    for (size_t i = 0; i < corpus->file_count; i++)
        if (is_same_file(corpus->files[i].path, path))
            return tx_fail(error, TX_INVALID,
                           "%s is one of the sources, and would be lost; write to another file",
                           path);
    TxModel *model = malloc(sizeof *model);
    if (!model)
        return tx_no_memory(error);
    TxStatus status = tx_study(corpus, TX_FULL_TOP_HZ, NULL, model, error);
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

static int run(int argc, char **argv)
{
    enum { CACHE_DIR = 256 };
    static const struct option options[] = {
        {"output", required_argument, NULL, 'o'},
        {"cache-dir", required_argument, NULL, CACHE_DIR},
        {0},
    };
    const char *output = NULL;
    const char *cache_dir = NULL;
    for (int option = 0; (option = next_option(argc, argv, "o:", options)) != -1;)
        *(option == 'o' ? &output : &cache_dir) = optarg;
    if (optind == argc)
        return fail_usage("name a sound file or a folder to model");
    if (!output)
        return fail_usage("name the file to write with -o");

    TxCorpus *corpus = NULL;
    TxError error;
    TxStatus status = load_sources(argv + optind, (size_t)(argc - optind),
                                   &(TxLoad){.cache = cache_in(cache_dir)}, &corpus, &error);
    if (status == TX_OK)
        status = write_model(corpus, argv[optind], output, &error);
    tx_corpus_unref(corpus);
    return status == TX_OK ? EXIT_SUCCESS : fail_with(&error);
}

const Command model_command = {
    "model",
    "SOURCE... -o FILE [OPTION]...",
    "Writes a sound's statistics to a small file that plays without the sound.",
    "  -o, --output FILE       the model file to write\n"
    "      --cache-dir DIR     where analysis is kept\n",
    run,
};
