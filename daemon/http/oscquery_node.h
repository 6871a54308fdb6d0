/* One address as OSCQuery describes it. The control thread takes a copy, which is quick, and a
 * worker spells it out as JSON, which is not. */
#ifndef DAEMON_HTTP_OSCQUERY_NODE_H
#define DAEMON_HTTP_OSCQUERY_NODE_H

#include <jansson.h>

#include "control/server.h"

enum { READABLE = 1, WRITABLE = 2 }; /* the bits of ACCESS */

typedef struct {
    const TxParam *param;
    TxMessage *message; /* its address, and its values if it has any */
    bool unset;         /* an optional setting that is off, or left to the engine */
    double *curve;      /* seconds from now and a value, for each point of a glide or a curve */
    size_t curve_points;
    TxForm form; /* of its wander or LFO */
} Method;

/* False when out of memory. Clear the method whatever the result. */
bool method_copy(Method *method, const TxCall *call);
void method_clear(Method *method);

/* Adds its attributes to a node. False when out of memory. */
bool method_describe(const Method *method, json_t *node);

#endif
