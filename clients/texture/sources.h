/* Loads the sources that a command line names. */
#ifndef TEXTURE_SOURCES_H
#define TEXTURE_SOURCES_H

#include "clients/texture/options.h"
#include "corpus/layers.h"

/* Loads files and folders as one corpus, under --rate, --memory, --cache-dir and --jobs. It shows
 * progress, names the files that it leaves out, and stops when interrupted(). */
TxStatus load_sources(char *const *sources, size_t count, const Options *options, TxCorpus **corpus,
                      TxError *error);
/* The same, for a command that has no use for a model file. */
TxStatus load_recordings(char *const *sources, size_t count, const Options *options,
                         TxCorpus **corpus, TxError *error);

/* As tx_layers_make(), under --event-threshold, --memory, --cache-dir and --jobs. */
TxStatus separate_corpus(TxCorpus *corpus, const Options *options, TxSeparationGoal goal,
                         TxLayers **layers, TxError *error);

/* Fails if writing to `output` would replace `source`, or one of the corpus's files. */
TxStatus check_source_is_kept(const char *source, const char *output, TxError *error);
TxStatus check_corpus_is_kept(const TxCorpus *corpus, const char *output, TxError *error);

#endif
