/* The sounds that scatter chooses among: a corpus's events, its files or its regions. */
#ifndef TX_ENGINES_SCATTER_SOUNDS_H
#define TX_ENGINES_SCATTER_SOUNDS_H

#include "corpus/layers.h"
#include "corpus/regions.h"

typedef enum { TX_SOURCE_EVENTS, TX_SOURCE_FILES, TX_SOURCE_REGIONS } TxSoundSource;

typedef struct {
    TxSpan span;  /* of the corpus, within one file */
    TxFrames gap; /* from its start to the next one's, and from the last round to the first */
    const TxEvent *event; /* or NULL */
    bool prominent;       /* among those that stand out most */
    /* How it has been played, which tx_sounds_list() leaves to its caller. */
    int64_t due; /* the turn at which it would come if all came equally often */
    int64_t last_turn;
    TxFrames played_at; /* the output frame */
} TxSound;

/* In order of their starts. Free `items`. */
typedef TX_ARRAY(TxSound) TxSounds;

/* `layers` is needed for events alone. Returns false when out of memory. */
bool tx_sounds_list(TxSounds *sounds, TxSoundSource source, const TxCorpus *corpus,
                    const TxLayers *layers, const TxRegions *regions);

/* The one that sounds at a position, or else the next to start, or else the first. */
size_t tx_sound_at(const TxSounds *sounds, TxFrames position);

#endif
