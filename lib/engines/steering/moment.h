/* One moment of a guide, from a file or a live input, and where it lies in the guide's range. */
#ifndef TX_ENGINES_STEERING_MOMENT_H
#define TX_ENGINES_STEERING_MOMENT_H

#include "engines/steering/track.h"

typedef struct {
    float values[TX_LANE_COUNT];
    float places[TX_LANE_COUNT]; /* from 0 at the bottom of the guide's range to 1 at its top */
    float top_db;                /* the energy of the guide where it is loud */
} TxMoment;

typedef struct {
    float low;
    float high;
} TxRange;

/* Widens a range that is too narrow to be meant, so that the wobble of a steady guide is not blown
 * up. `caution` scales the least width: 1 if all of the guide is known. */
TxRange tx_range_widen(TxRange range, size_t lane, float caution);
float tx_range_place(TxRange range, float value);

/* Whether the lane is a level in dB, and so means something in silence too. */
bool tx_lane_is_level(size_t lane);
/* How far the other lanes count: 0 in a pause, and 1 where the guide sounds. */
float tx_presence(float energy_db, float top_db);

#endif
