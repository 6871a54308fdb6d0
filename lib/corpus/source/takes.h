/* Files that belong together: the channels of a split sound, and the tracks of one take. */
#ifndef TX_CORPUS_SOURCE_TAKES_H
#define TX_CORPUS_SOURCE_TAKES_H

#include "corpus/corpus.h"

/* A sound that a load has listed. */
typedef struct {
    TxRecording recording; /* without paths once it is left out, or joined to another */
    TxCorpusFile file;     /* once it is loaded */
    size_t source;
    bool in_collection; /* and not named by the user */
    bool is_joined;
    float rms;
    float peak;
} TxListedSound;

typedef struct {
    TxListedSound *items;
    size_t count;
    void (*skipped)(void *context, const char *reason);
    void (*warned)(void *context, const char *text);
    void *context;
} TxListedSounds;

/* Makes one sound of rain.L.wav and rain.R.wav. Both return false when out of memory. */
bool tx_takes_join(const TxListedSounds *candidates);
/* Once they are loaded: leaves out empty tracks, and tells how the others were taken. */
bool tx_takes_review(const TxListedSounds *candidates);

/* The length of a path without its extension, and with `is_split` without the ".L" before that. */
size_t tx_path_stem_length(const char *path, bool is_split);

#endif
