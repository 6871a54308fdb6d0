/* Follows a guide, from a file or a live input: section 5 of Cardle, Brooks and Robinson (2003). */
#ifndef TX_ENGINES_STEERING_GUIDANCE_H
#define TX_ENGINES_STEERING_GUIDANCE_H

#include "engines/steering/ear.h"
#include "engines/steering/pull.h"
#include "engines/steering/wishes.h"

/* Starts zeroed but for the first three fields. */
typedef struct {
    const TxHost *host;
    const TxWishes *wishes;

    const TxRanks *const *ranks; /* of each kind of track, or NULL until they are ready */

    TxEar *ear;
    TxMoment at_cut;      /* what the input said when it last ended a grain */
    TxMoment at_revision; /* and when the plan was last made again */
    TxFrames cut_frame;
    bool settling; /* that cut may have caught the input on its way */
} TxGuidance;

void tx_guidance_release(TxGuidance *guidance);

/* Sets a flag for each kind of track whose ranks it needs. */
void tx_guidance_needs(const TxGuidance *guidance, bool needed[TX_TRACK_KINDS]);
/* Listens to a live input, and says whether it has moved: ready, revised, cut in, or failed. */
TxEngineState tx_guidance_listen(TxGuidance *guidance, TxFrames now, TxError *error);

/* Whether a guide is heeded at `frame`. The functions after this one require that it is. */
bool tx_guidance_holds(const TxGuidance *guidance, TxFrames frame);
/* Fills in all of the pull but its tolerance, for a grain that starts at `frame`. */
void tx_guidance_pull(const TxGuidance *guidance, TxFrames frame, double pace, TxPull *pull);
/* Shapes the gain of a grain to the guide's envelope, as far as guide/follow asks. */
void tx_guidance_shape(const TxGuidance *guidance, TxFrames frame, double pace, TxChoice *choice);

#endif
