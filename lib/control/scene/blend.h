/* The settings that lie part of the way from one scene to another. */
#ifndef TX_CONTROL_SCENE_BLEND_H
#define TX_CONTROL_SCENE_BLEND_H

#include "control/scene/scenes.h"

typedef struct {
    const TxScene *scenes[2];
    const TxSnapshot *baseline; /* stands in for what a partial scene lacks */
    double position;            /* from 0 at the first scene to 1 at the second */
    int nearer;                 /* the scene whose choices hold */
} TxBlend;

/* Puts in an entry for each setting that either scene holds. Continuous values are interpolated.
 * A voice that plays in one scene alone keeps that scene's settings, and fades with equal power.
 * False when out of memory. */
bool tx_blend_settings(TxServer *server, const TxBlend *blend, TxSnapshot *settings);

#endif
