/* Follows a guide, from a file or a live input: section 5 of Cardle, Brooks and Robinson (2003). */
#ifndef TX_STEERING_GUIDE_FOLLOWER_H
#define TX_STEERING_GUIDE_FOLLOWER_H

#include "steering/input_guide.h"
#include "steering/settings.h"
#include "steering/target_cost.h"

/* Starts zeroed but for the first three fields. */
typedef struct {
    const TxRuntime *runtime;
    const TxSteeringSettings *settings;

    const TxRanks *const *ranks; /* of each kind of track, or NULL until they are ready */

    TxInputGuide *input_guide;
    TxGuideFrame at_cut;      /* what the input said when it last ended a grain */
    TxGuideFrame at_revision; /* and when the plan was last made again */
    TxFrames cut_frame;
    bool settling; /* that cut may have caught the input on its way */
} TxGuideFollower;

void tx_guide_follower_release(TxGuideFollower *follower);

/* Sets a flag for each kind of track whose ranks it needs. */
void tx_guide_follower_needs(const TxGuideFollower *follower, bool needed[TX_TRACK_KINDS]);
/* Listens to a live input, and says whether it has moved: ready, revised, cut in, or failed. */
TxEngineState tx_guide_follower_listen(TxGuideFollower *follower, TxFrames now, TxError *error);

/* Whether a guide is applied at `frame`. The functions after this one require that it is. */
bool tx_guide_follower_holds(const TxGuideFollower *follower, TxFrames frame);
/* Fills in all of the target cost but its tolerance, for a grain that starts at `frame`. */
void tx_guide_follower_target(const TxGuideFollower *follower, TxFrames frame, double pace,
                              TxTargetCost *cost);
/* Shapes the gain of a grain to the guide's envelope, as far as guide/follow asks. */
void tx_guide_follower_shape(const TxGuideFollower *follower, TxFrames frame, double pace,
                             TxChoice *choice);

#endif
