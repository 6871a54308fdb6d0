/* The registry of corpora, and the addresses under /corpus/C. */
#ifndef TX_CONTROL_CORPUS_CORPORA_H
#define TX_CONTROL_CORPUS_CORPORA_H

#include "control/address/async_commands.h"
#include "corpus/corpus.h"
#include "corpus/regions.h"

enum { TX_MAX_CORPORA = 256, TX_LEAST_TARGET_LUFS = -70, TX_MOST_TARGET_LUFS = -5 };

/* A name, and what is loaded under it. It is also the subject of commands about the corpus. */
typedef struct {
    char name[TX_NAME_SIZE];
    TxCorpus *corpus; /* NULL until the first load has finished */
    TxRegions *regions;
    TxSetting *settings;
    TxSetting *event_settings; /* NULL until they are asked for; only the first holds a value */
    TxError failure;           /* why the latest load failed, or empty */
    bool wanted;               /* something is set on it, so a failed load does not remove it */
    bool confined;             /* another host named a source, so a reload has its rights */
    int references;            /* sounding engines hold it too, for its regions */
} TxNamedCorpus;

/* `replaced` is called whenever a name has gained, lost or changed its corpus, or failed to. */
TxStatus tx_corpora_add_addresses(TxServer *server, void (*replaced)(TxServer *server),
                                  TxError *error);

/* NULL if there is none. */
TxNamedCorpus *tx_corpora_named(const TxServer *server, const char *name);
/* The one that the call names first. With `create` it is made if need be. */
TxStatus tx_corpora_find(const TxCall *call, bool create, TxNamedCorpus **named, TxError *error);
/* A group's `name_at`, for the corpus's place in an address. */
const char *tx_corpora_name_at(const TxCall *call, int depth, size_t n);

/* Puts a corpus that the caller has loaded under a name, as if its files had been loaded. */
TxStatus tx_corpora_install(TxServer *server, const char *name, TxCorpus *corpus, TxError *error);
/* The same, and calls off any load that would replace it. */
TxStatus tx_corpora_adopt(TxServer *server, const char *name, TxCorpus *corpus, TxError *error);

/* Adds an async command that will fill the corpus that the call names, which is made if need be.
 * Its kind has the second function as its `ended`, so that a failure leaves no empty corpus behind.
 */
TxStatus tx_corpora_add_async(const TxCall *call, const TxAsyncKind *kind, TxError *error);
void tx_corpora_async_ended(const TxCall *call, TxStatus status, const TxError *error);

void tx_named_corpus_unref(TxNamedCorpus *named);

/* Tells listeners how far each load has come. */
void tx_corpora_announce_progress(TxServer *server);
/* Loads each corpus again if its rate is not the server's. Until then it plays resampled. */
void tx_corpora_follow_rate(TxServer *server);
void tx_corpora_clear(TxServer *server);

#endif
