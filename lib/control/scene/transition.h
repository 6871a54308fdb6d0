/* Takes a running server to the settings of a snapshot, smoothly, and leaves alone whatever is
 * there already. */
#ifndef TX_CONTROL_SCENE_TRANSITION_H
#define TX_CONTROL_SCENE_TRANSITION_H

#include "control/scene/snapshot.h"

typedef struct {
    TxServer *server;
    uint64_t sender; /* who waits for the voices in /sync, and hears if one cannot play */
    double glide_s;
    double fade_s; /* of each start, stop and switch; negative for each voice's own */
} TxTransition;

/* Whatever is refused becomes a notice. */
void tx_transition_make(const TxTransition *transition, const TxSnapshot *target);
/* Fades out and frees each voice of which `kept` has nothing. */
void tx_transition_free_others(const TxTransition *transition, const TxSnapshot *kept);

#endif
