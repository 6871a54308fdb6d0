/* Which block should play next, were the workers never late. It follows from the settings and from
 * the leg before, and from nothing else.
 *
 * A long block is slow to make, so a change of settings starts a climb: the head of a quick block,
 * its tail, a medium block, and then long ones. While the settings move, only heads play. A glide
 * starts from the aim that is sounding, so the block in hand serves as its first head. */
#ifndef TX_ENGINES_STATISTICAL_COURSE_H
#define TX_ENGINES_STATISTICAL_COURSE_H

#include "base/param.h"
#include "engines/statistical/block.h"

enum {
    TX_STATISTICAL_BAND,
    TX_STATISTICAL_DRIFT,
    TX_STATISTICAL_MORPH_TO,
    TX_STATISTICAL_MORPH,
    TX_STATISTICAL_RATE,
    TX_STATISTICAL_DENSITY,
    TX_STATISTICAL_IMPOSE, /* the first of a switch for each class */
    TX_STATISTICAL_PARAMS = TX_STATISTICAL_IMPOSE + TX_STAT_CLASSES,
};

enum { TX_BAND_FULL, TX_BAND_PAPER };

typedef struct {
    const TxSetting *settings;
    int rate_hz;         /* of the output, and of the blocks */
    uint64_t morph_hash; /* names the corpus to morph to; 0 while there is none */
} TxCourse;

/* What the settings ask for at one frame. */
typedef struct {
    TxControls controls;
    uint64_t morph_hash; /* 0 unless the morph is above 0 */
} TxBearing;

typedef enum { TX_LEG_HEAD, TX_LEG_TAIL, TX_LEG_MEDIUM, TX_LEG_LONG } TxLegKind;

typedef struct {
    TxBearing aim;
    TxLegKind kind;
    uint64_t number; /* of its block */
    uint64_t step;   /* as in TxBlockOrder */
    bool follows_step;
    TxFrames start; /* output frames */
    TxFrames end;
    TxFrames length; /* frames of the block */
    bool makeshift;  /* live: it stands in for what the course asks for */
} TxLeg;

double tx_course_top_hz(const TxCourse *course);
TxBearing tx_course_aim(const TxCourse *course, TxFrames frame);
/* The last frame up to which the aim stays what it is at `frame`, or TX_NEVER. */
TxFrames tx_course_steady_until(const TxCourse *course, TxFrames frame);
/* `before` is NULL at first. `pace` is frames of the block an output frame. */
TxLeg tx_course_next(const TxCourse *course, const TxLeg *before, TxFrames start, double pace);
/* What is left to `before`, cut off at `start` while its aim still holds: its block plays on for as
 * long as that lasts, or for a head's length. */
TxLeg tx_course_rest(const TxCourse *course, const TxLeg *before, TxFrames start, double pace);
/* Makes it a leg of that kind, as long as such a leg can be. */
void tx_leg_set_kind(TxLeg *leg, TxLegKind kind, int rate_hz, double pace);

/* 0 for equal aims, and about 1 for each control that is far off. */
double tx_bearing_distance(const TxBearing *a, const TxBearing *b);
bool tx_legs_share_block(const TxLeg *a, const TxLeg *b);
TxBlockOrder tx_leg_order(const TxLeg *leg, int rate_hz, uint64_t seed);

#endif
