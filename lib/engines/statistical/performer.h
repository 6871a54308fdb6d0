/* The state of one voice's statistical engine, which its two halves share: foresight.c orders
 * blocks ahead, and choice.c hands them out. */
#ifndef TX_ENGINES_STATISTICAL_PERFORMER_H
#define TX_ENGINES_STATISTICAL_PERFORMER_H

#include "engines/statistical/subject.h"
#include "engines/statistical/workshop.h"

enum { TX_KEPT_LEGS = 2 * TX_MAX_PLANNED };

/* The settings, as they were left by the latest change. */
typedef struct {
    TxFrames changed_at;
    TxFrames steady_until;
    uint64_t morph_hash;
    TxBearing aim;
} TxOutlook;

typedef struct {
    TxEngineSetup setup;
    TxCourse course;
    TxSubject from;
    TxSubject to;
    bool provisional; /* a glance stands in for a model */
    TxError told;     /* the last notice, which is not given again */
    TxOutlook outlook;
    TxWorkshop workshop;
    TxLeg legs[TX_KEPT_LEGS]; /* of the choices that stand, in a ring */
    uint64_t standing;
    TxFrames next_start;
    double pace;
} TxPerformer;

/* The leg before the choice of that serial number, or NULL for the first. */
static inline const TxLeg *tx_performer_leg_before(const TxPerformer *performer, uint64_t serial)
{
    return serial ? &performer->legs[(serial - 1) % TX_KEPT_LEGS] : NULL;
}

/* The piece for that leg, which is ordered if it is new. NULL while the models are missing. */
TxWorkpiece *tx_performer_want(TxPerformer *performer, const TxLeg *leg);
/* The finished quick block nearest to `aim`, if it is nearer than `before` and no choice before
 * `serial` plays it; or NULL. */
TxWorkpiece *tx_performer_nearest(const TxPerformer *performer, const TxBearing *aim,
                                  const TxLeg *before, uint64_t serial);

/* These are the functions of TxEngineClass. */
TxEngineState tx_performer_poll(void *engine, TxFrames now, bool playing, TxError *error);
TxStatus tx_performer_choose(void *engine, TxRequest *request, TxChoice *choice, TxError *error);
void tx_performer_retract(void *engine);

#endif
