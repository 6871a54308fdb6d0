/* A sound file as a guide: its features, without its samples. It never changes once made. */
#ifndef TX_STEERING_FILE_GUIDE_H
#define TX_STEERING_FILE_GUIDE_H

#include "steering/guide_frame.h"

/* The rank of energy that counts as "where it is loud", in a guide and in a corpus alike. */
#define TX_LOUD_RANK 0.95

typedef struct TxGuide TxGuide;

/* For a worker; stops if `task` is cancelled. */
TxStatus tx_guide_make(const TxCorpus *sound, const TxTask *task, TxGuide **guide, TxError *error);
void tx_guide_free(TxGuide *guide);

double tx_guide_seconds(const TxGuide *guide);
/* Beyond its ends it holds the first or the last moment. */
void tx_guide_frame(const TxGuide *guide, double seconds, TxGuideFrame *moment);

#endif
