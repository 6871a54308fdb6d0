/* Loading a corpus, as work for a worker. */
#ifndef TX_CONTROL_CORPUS_LOAD_JOB_H
#define TX_CONTROL_CORPUS_LOAD_JOB_H

#include "base/array.h"
#include "control/address/table.h"
#include "corpus/load.h"

enum { TX_MAX_WARNINGS = 32 };

typedef struct {
    TxAccess *access;
    TxLoad load;                /* holds a reference to its `base` */
    TxStrings paths;            /* as asked for, and afterwards as found */
    size_t first_new;           /* the paths before it are in `base` already */
    TxCorpus *corpus;           /* the result */
    TX_ARRAY(TxError) warnings; /* the first of them */
    size_t warning_count;
} TxLoadJob;

/* Loads the call's values after the `earlier` sources, which `base` holds unless it is NULL. */
TxStatus tx_load_job_start(const TxCall *call, const TxSetting *earlier, TxCorpus *base,
                           size_t memory_bytes, double target_lufs, TxTask **task, TxError *error);

#endif
