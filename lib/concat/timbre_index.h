/* What a walk needs to know of a corpus, at places evenly spaced along it. It is built once, on a
 * worker, and never changes. Ten hours take about 45 MB. */
#ifndef TX_CONCAT_TIMBRE_INDEX_H
#define TX_CONCAT_TIMBRE_INDEX_H

#include "base/array.h"
#include "corpus/corpus.h"
#include "dsp/vector.h"

enum {
    TX_PLACES_PER_SECOND = 20,
    TX_TIMBRE_SIZE = 32, /* the bands, and zeros to fill a vector */
    TX_TIMBRE_STEPS_PER_DB = 2,
    TX_TIMBRE_PLACES = 6, /* a timbre is the mean over 300 ms around its place */
    TX_DRIFT_PLACES = TX_PLACES_PER_SECOND / 2,
    TX_SEAM_STEPS = 16, /* of a place's `seam`, in a cost of 1 */
    TX_MASS_STEPS = 8,  /* of its `mass`, in the mean of its file */
};

typedef struct {
    uint8_t levels[TX_TIMBRE_SIZE];
} TxTimbre;

/* Counts are of places, and stop at 255. */
typedef struct {
    uint8_t room; /* from here to the end of the file's body; 0 outside it */
    uint8_t calm; /* from here to the next onset */
    uint8_t seam; /* the harm of a join here: 0 in the background, much within an event */
    uint8_t mass; /* its share of the power, in all or band by band, whichever is more */
} TxPlace;

typedef struct TxBeatEnvelope TxBeatEnvelope;
typedef struct TxNeighbourIndex TxNeighbourIndex;

typedef struct {
    TxCorpus *corpus;
    TxVectorPath path;
    TxFrames step; /* from one place to the next */
    double places_per_frame;
    size_t count; /* of places; at least 1 */
    TxPlace *places;
    TxTimbre *timbres;
    float drift; /* the squared distance that the timbre commonly moves in half a second */
    float leap;  /* the distance that it seldom exceeds in that time, in units of the drift */
    TX_ARRAY(TxFrames) onsets; /* in order, and then TX_NEVER */
    TxNeighbourIndex *neighbour_index;
    TxBeatEnvelope *beat_envelopes; /* one for each file, or NULL if none has a beat */
} TxTimbreIndex;

/* The nearest place. */
static inline size_t tx_timbre_index_place(const TxTimbreIndex *timbre_index, TxFrames position)
{
    const TxFrames place = (TxFrames)((double)position * timbre_index->places_per_frame + 0.5);
    return (size_t)TX_CLAMP(place, 0, (TxFrames)timbre_index->count - 1);
}

/* How unlike `from` each of the places is: the squared distance, in units of the drift. */
void tx_timbre_index_distances(const TxTimbreIndex *timbre_index, size_t from,
                               const uint32_t *places, size_t count, float *distances);
float tx_timbre_index_distance(const TxTimbreIndex *timbre_index, size_t from, size_t to);

#endif
