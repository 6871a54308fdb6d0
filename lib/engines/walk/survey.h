/* Fills in the places and timbres of an atlas, a file at a time. */
#ifndef TX_ENGINES_WALK_SURVEY_H
#define TX_ENGINES_WALK_SURVEY_H

#include "engines/walk/atlas.h"

/* All but the seams. */
void tx_survey_file(TxAtlas *atlas, const TxCorpusFile *file, TxTask *task);
/* The seams, once the atlas has its drift. Returns false when out of memory. */
bool tx_survey_seams(TxAtlas *atlas, const TxCorpusFile *file);

#endif
