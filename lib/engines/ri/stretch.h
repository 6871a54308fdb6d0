/* Which stretch of a corpus each block models.
 *
 * Blocks come in passes. A pass cuts the corpus afresh into stretches and takes each once, along a
 * tour, so that slow change survives. A block's stretch follows from its number alone, so blocks
 * can be baked in any order and on any machine. */
#ifndef TX_ENGINES_RI_STRETCH_H
#define TX_ENGINES_RI_STRETCH_H

#include "engines/ri/recipe.h"
#include "engines/ri/tour.h"

/* The paper's widest filter spans 0.45 s. Shorter files are left out. */
#define TX_RI_SHORTEST_S 0.6

typedef struct {
    TxSpan span;      /* within one file */
    TxRiTimbre entry; /* halfway to the stretch of the block before */
    TxRiTimbre exit;  /* and to that of the next */
} TxRiStretch;

typedef struct {
    size_t count;     /* in a pass; 0 if no file is long enough */
    TxFrames frames;  /* of all together */
    TxFrames longest; /* that any pass can have */
} TxRiPass;

TxRiPass tx_ri_pass(const TxCorpus *corpus, const TxRiRecipe *recipe);

/* For a corpus that has stretches. Returns false when out of memory. */
bool tx_ri_stretch(const TxCorpus *corpus, const TxRiRecipe *recipe, uint64_t seed, uint64_t number,
                   TxRiStretch *stretch);

#endif
