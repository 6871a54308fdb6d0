/* The named stretches of one corpus: the user's, those of markers and labels, and each file.
 *
 * The user's are kept as file and offset, so that they outlive a reload from a changed folder. One
 * that is given along the corpus before its files are known is tied to them when they are.
 * It all belongs to the control thread.
 */
#ifndef TX_CORPUS_REGIONS_H
#define TX_CORPUS_REGIONS_H

#include "base/param.h"
#include "corpus/corpus.h"
#include "corpus/spans.h"

enum {
    TX_MAX_USER_REGIONS = 256,
    TX_MAX_LISTED_REGIONS = 4096, /* further files and markers have spans, but no settings */
    TX_MAX_STRETCHES = 1024,      /* of one region that the user sets */
};

/* A shorter stretch could not hold a grain and its fades, so it counts as this long. */
#define TX_SHORTEST_STRETCH_S 0.05

/* The parameters of one region, and those of all of a corpus's together. */
enum { TX_REGION_ALONG, TX_REGION_IN_FILES, TX_REGION_SPOT, TX_REGION_FREE };
enum { TX_SPOT_THRESHOLD };
extern const TxParams tx_region_params;
extern const TxParams tx_regions_params;

typedef struct TxRegions TxRegions;

/* Returns NULL when out of memory. */
TxRegions *tx_regions_new(void);
void tx_regions_free(TxRegions *regions);

/* Call this whenever a load has ended. Only the `last` of those that were asked for ties stretches
 * to its files. It does not keep the corpus. */
bool tx_regions_bind(TxRegions *regions, const TxCorpus *corpus, bool last);

/* Goes up whenever the stretches of any region may have changed. */
uint64_t tx_regions_revision(const TxRegions *regions);
TxSetting *tx_regions_settings(TxRegions *regions);
/* The nth region's name, or NULL after the last. */
const char *tx_regions_name_at(const TxRegions *regions, size_t n);
/* One region's settings. With `create` a missing region is made, empty. */
TxStatus tx_region_find(TxRegions *regions, const char *name, bool create, TxSetting **settings,
                        TxError *error);

/* In the functions below, `corpus` is NULL while there is none, or while it is being replaced. */

/* Refuses values for TX_REGION_ALONG or TX_REGION_IN_FILES that name no stretch. */
TxStatus tx_region_check(const TxCorpus *corpus, size_t index, const TxSetting *proposed,
                         TxError *error);
/* One of those two settings has changed: brings the other into line. */
bool tx_region_changed(TxRegions *regions, const char *name, size_t index, const TxCorpus *corpus);
/* Makes the region the user's, with these stretches. */
TxStatus tx_region_set(TxRegions *regions, const char *name, const TxCorpus *corpus,
                       const TxSpans *spans, TxError *error);
/* Forgets what the user set. A marker or file of that name shows again. False if nothing was. */
bool tx_region_drop(TxRegions *regions, const char *name, const TxCorpus *corpus);

/* Where the region lies in `corpus`; nowhere, if there is no such region. Without a corpus only
 * stretches given along it are known, and a frame is a millisecond. `regions` may be NULL. */
bool tx_region_spans(const TxRegions *regions, const char *name, const TxCorpus *corpus,
                     TxSpans *spans);

static inline int tx_region_rate_hz(const TxCorpus *corpus)
{
    return corpus ? corpus->rate_hz : 1000;
}

#endif
