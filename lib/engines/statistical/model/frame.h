/* A few seconds of a source in which details are looked for, and the choice among those found. */
#ifndef TX_ENGINES_STATISTICAL_MODEL_FRAME_H
#define TX_ENGINES_STATISTICAL_MODEL_FRAME_H

#include "engines/statistical/auditory/cochlea.h"
#include "engines/statistical/model/model.h"

typedef struct {
    const TxFilterBank *bank;
    const float complex *mid; /* a spectrum, as cochlea.h has it */
    TxSpan kept;              /* in envelope samples; the rest is context */
    double start_s;           /* the model's time at the frame's first sample */
} TxModelFrame;

/* A detail that has been found. */
typedef struct {
    float evidence; /* a log-likelihood ratio against steady noise */
    int start;
    int index; /* for the finder's own use */
} TxCandidate;

/* Keeps those with the most evidence, up to `per_second` over the frame's kept part, and puts them
 * in order of time. Returns how many are left. */
size_t tx_frame_choose(const TxModelFrame *frame, TxCandidate *candidates, size_t count,
                       int per_second);

/* The evidence in one independent sample that a noise has `ratio` times its usual power. */
static inline float tx_evidence_of(float ratio)
{
    return ratio > 1 ? ratio - 1 - logf(ratio) : 0;
}

#endif
