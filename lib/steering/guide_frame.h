/* One moment of a guide, from a file or a live input, and where it lies in the guide's range. */
#ifndef TX_STEERING_GUIDE_FRAME_H
#define TX_STEERING_GUIDE_FRAME_H

#include "steering/feature_track.h"

typedef struct {
    float values[TX_DIMENSIONS];
    float places[TX_DIMENSIONS]; /* from 0 at the bottom of the guide's range to 1 at its top */
    float top_db;                /* the energy of the guide where it is loud */
} TxGuideFrame;

typedef struct {
    float low;
    float high;
} TxRange;

/* Widens a range that is too narrow to be meant, so that the wobble of a steady guide is not blown
 * up. `margin` scales the least width: 1 if all of the guide is known. */
TxRange tx_range_widen(TxRange range, size_t dimension, float margin);
float tx_range_place(TxRange range, float value);

/* Whether the dimension is a level in dB, and so means something in silence too. */
bool tx_dimension_is_level(size_t dimension);
/* How far the other dimensions count: 0 in a pause, and 1 where the guide sounds. */
float tx_guide_activity(float energy_db, float top_db);

#endif
