/* Finds places that sound alike in a large corpus, at a cost that hardly grows with it. */
#ifndef TX_ENGINES_WALK_KIN_H
#define TX_ENGINES_WALK_KIN_H

#include "base/random.h"
#include "engines/walk/atlas.h"

/* For an atlas that has its places and timbres. Returns NULL when out of memory. */
TxKin *tx_kin_new(const TxAtlas *atlas);
void tx_kin_free(TxKin *kin);

/* Up to `room` places within files' bodies, drawn from those whose timbres are near that of
 * `place`. The larger the corpus, the more there are to draw from. */
size_t tx_kin_draw(const TxAtlas *atlas, size_t place, TxRandom *random, uint32_t *places,
                   size_t room);

#endif
