/* Which blocks `texture bake` is asked for. */
#ifndef TEXTURE_BAKE_BATCH_H
#define TEXTURE_BAKE_BATCH_H

#include "clients/texture/options.h"
#include "engines/ri/offline.h"

/* Fills in the settings and the seed that the voice's engine would have. A server works them out,
 * so that the options mean just what they do to a render. Fails if it refuses a setting. */
TxStatus batch_as_played(const Options *options, TxRiBatch *batch, TxError *error);

#endif
