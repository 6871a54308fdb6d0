/* Lays loaded files end to end, and works out all that a corpus knows of them as a whole. */
#ifndef TX_CORPUS_TIMELINE_H
#define TX_CORPUS_TIMELINE_H

#include "corpus/corpus.h"
#include "io/sound_reader.h"

/* `corpus` has its rate and at least one file. Those on the disk share `paging_bytes` of memory.
 * Returns false when out of memory. */
bool tx_corpus_lay_out(TxCorpus *corpus, size_t paging_bytes);

/* The memory that a file's samples take, and that all else known of it takes. */
double tx_sample_bytes(TxSoundShape shape);
double tx_description_bytes(TxSoundShape shape);

#endif
