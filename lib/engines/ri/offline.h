/* The RI engine for programs that bake ahead of time, which include nothing else of it: a batch of
 * blocks, the part of the corpus that each models, what baking them takes, and their cache. */
#ifndef TX_ENGINES_RI_OFFLINE_H
#define TX_ENGINES_RI_OFFLINE_H

#include "engines/ri/bake/block_cache.h"
#include "engines/ri/bake/budget.h"
#include "engines/ri/source/segment.h"

#endif
