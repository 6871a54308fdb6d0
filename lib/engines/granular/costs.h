/* The costs of a grain under `flow`, which add up. A join that changes the timbre as much as
 * the recording commonly does in half a second costs 1. */
#ifndef TX_ENGINES_GRANULAR_COSTS_H
#define TX_ENGINES_GRANULAR_COSTS_H

#include "concat/beat_match.h"
#include "engines/granular/settings.h"

/* A candidate that costs this much more is e times less likely. */
#define TX_FLOW_TEMPERATURE 0.12F

enum { TX_MAX_ESTIMATED = 13 * TX_ESTIMATE_BATCH };

/* For one request. */
typedef struct {
    const TxWalk *walk;
    const TxGranularSettings *settings;
    TxFrames half_fade;   /* of the join in hand */
    TxFrames least_jump;  /* a jump shorter than this is no change of scene */
    TxFrames half_beat;   /* of the beat at the exit, or 0 */
    TxFrames full_length; /* of a grain, as far as the files commonly allow */
    float worst_jump;     /* about the most that a change of timbre costs */
    float freedom;        /* the weight of all that must give way to steering */
} TxCosts;

TxCosts tx_costs_for(const TxWalk *walk, const TxGranularSettings *settings,
                     const TxRequest *request);

/* How far the timbre would jump from the exit to `start`, in units of the corpus's drift. */
float tx_jump_distance(const TxCosts *costs, TxFrames start);

/* A candidate costs the sum of three parts: one of these two, */
float tx_cost_of_jumping(const TxCosts *costs, TxBeatMatch entry);
float tx_cost_of_staying(const TxCosts *costs);
/* what it costs to hear the span now, however it is joined, */
float tx_cost_of_hearing(const TxCosts *costs, TxSpan span);
/* and to end it there. `run` is the time since the last new jump, or 0 if this is one. */
float tx_cost_of_ending(const TxCosts *costs, TxSpan span, TxFrames fade, TxFrames run);

/* Whether steering would rather lose the beat than have the entry moved from `start` to `entry`. */
bool tx_beat_misses_target(const TxCosts *costs, TxFrames start, TxFrames entry);

/* A quick estimate of the whole, in two parts. The first is for many places at once, each the
 * middle of a fade in, and `places` is filled to the end of a batch. Unless steering is active, the
 * second is never negative. */
void tx_costs_estimate(const TxCosts *costs, const uint32_t *places, size_t count,
                       float *estimates);
float tx_cost_beyond_estimate(const TxCosts *costs, TxSpan span);

#endif
