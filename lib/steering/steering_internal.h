/* The inside of a TxSteering, for the files of this folder alone. */
#ifndef TX_STEERING_STEERING_INTERNAL_H
#define TX_STEERING_STEERING_INTERNAL_H

#include "steering/anticipation.h"
#include "steering/constraints.h"
#include "steering/guide_follower.h"

/* What is asked of the grain that is being chosen. */
typedef struct {
    bool active;
    TxFrames frame;
    double pace;
    TxTargets targets;
    TxTargetCost target;
    TxTargetCost guide;
    bool guided;
    bool confined; /* to `allowed`; otherwise the whole corpus is */
    TxSpans allowed;
    TxAnticipation anticipation;
} TxDemand;

struct TxSteering {
    const TxRuntime *runtime;
    const TxSteeringSettings *settings;
    const TxRegions *regions;
    TxCorpus *corpus;

    TxTask *rank_tasks[TX_TRACK_KINDS];
    const TxRanks *ranks[TX_TRACK_KINDS]; /* NULL until ready */
    bool has_been_ready;
    bool was_waiting;
    bool untargeted; /* a grain was chosen while a target waited for its ranks */

    TxConstraints constraints;
    uint64_t laid_revision; /* of the settings and regions together, plus one; 0 before the first */
    uint64_t checked_revision;
    TxError complaint; /* the last one, so that it is not made again */

    TxGuideFollower follower;
    TxDemand *demand; /* large, so made when the voice is first steered */
};

/* Brings `constraints` up to date. False when out of memory. */
bool tx_steering_refresh(TxSteering *steering);

#endif
