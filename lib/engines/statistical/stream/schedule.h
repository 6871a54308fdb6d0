/* Which block should play next, were the workers never late. It follows from the settings and from
 * the slot before, and from nothing else.
 *
 * A long block is slow to make, so a change of settings steps up through the sizes: the head of a
 * quick block, its tail, a medium block, and then long ones. While the settings move, only heads
 * play. A glide starts from the target that is sounding, so the block in hand serves as its first
 * head. */
#ifndef TX_ENGINES_STATISTICAL_STREAM_SCHEDULE_H
#define TX_ENGINES_STATISTICAL_STREAM_SCHEDULE_H

#include "base/param.h"
#include "engines/statistical/synthesis/block.h"

enum {
    TX_STATISTICAL_BAND,
    TX_STATISTICAL_DRIFT,
    TX_STATISTICAL_MORPH_TO,
    TX_STATISTICAL_MORPH,
    TX_STATISTICAL_RATE,
    TX_STATISTICAL_DENSITY,
    TX_STATISTICAL_IMPOSE, /* the first of a switch for each class */
    TX_STATISTICAL_ADD = TX_STATISTICAL_IMPOSE + TX_STAT_CLASSES, /* and for each addition */
    TX_STATISTICAL_PARAMS = TX_STATISTICAL_ADD + TX_ADDITIONS,
};

enum { TX_BAND_FULL, TX_BAND_PAPER };

typedef struct {
    const TxSetting *settings;
    int rate_hz;         /* of the output, and of the blocks */
    uint64_t morph_hash; /* names the corpus to morph to; 0 while there is none */
    double pace;         /* frames of a block an output frame */
} TxStatSchedule;

/* What the settings ask for at one frame. */
typedef struct {
    TxControls controls;
    uint64_t morph_hash; /* 0 unless the morph is above 0 */
} TxSlotTarget;

typedef enum { TX_SLOT_HEAD, TX_SLOT_TAIL, TX_SLOT_MEDIUM, TX_SLOT_LONG } TxSlotKind;

typedef struct {
    TxSlotTarget target;
    TxSlotKind kind;
    uint64_t number; /* of its block */
    uint64_t step;   /* as in TxBlockSpec */
    bool follows_step;
    TxFrames start; /* output frames */
    TxFrames end;
    TxFrames length; /* frames of the block */
} TxBlockSlot;

double tx_stat_schedule_top_hz(const TxStatSchedule *schedule);
TxSlotTarget tx_stat_schedule_target(const TxStatSchedule *schedule, TxFrames frame);
/* The last frame up to which the target stays what it is at `frame`, or TX_NEVER. */
TxFrames tx_stat_schedule_steady_until(const TxStatSchedule *schedule, TxFrames frame);
/* `before` is NULL at first. */
TxBlockSlot tx_stat_schedule_next(const TxStatSchedule *schedule, const TxBlockSlot *before,
                                  TxFrames start);
/* What is left to `before`, cut off at `start` while its target still holds: its block plays on for
 * as long as that lasts, or for a head's length. */
TxBlockSlot tx_stat_schedule_rest(const TxStatSchedule *schedule, const TxBlockSlot *before,
                                  TxFrames start);
/* Makes it a slot of that kind, as long as such a slot can be. */
void tx_slot_set_kind(TxBlockSlot *slot, TxSlotKind kind, const TxStatSchedule *schedule);

/* 0 for equal targets, and about 1 for each control that is far off. */
double tx_slot_target_distance(const TxSlotTarget *a, const TxSlotTarget *b);
bool tx_slots_share_block(const TxBlockSlot *a, const TxBlockSlot *b);
TxBlockSpec tx_slot_spec(const TxBlockSlot *slot, int rate_hz, uint64_t seed);

#endif
