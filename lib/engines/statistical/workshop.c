#include "engines/statistical/workshop.h"

#include "engines/statistical/study.h"

#include <stdlib.h>

typedef struct {
    TxBlockOrder order;
    TxTask *from;
    TxTask *to;
    TxBuffer *block;
} Job;

static TxStatus run_job(void *context, TxTask *task, TxError *error)
{
    Job *job = context;
    return tx_block_make(tx_study_model(job->from), tx_study_model(job->to), &job->order, task,
                         &job->block, error);
}

static void destroy_job(void *context)
{
    Job *job = context;
    tx_task_release(job->from);
    tx_task_release(job->to);
    tx_buffer_unref(job->block);
    free(job);
}

void tx_workshop_close(TxWorkshop *workshop)
{
    for (size_t i = 0; i < workshop->count; i++)
        tx_task_release(workshop->items[i].task);
    free(workshop->items);
}

TxWorkpiece *tx_workshop_find(const TxWorkshop *workshop, const TxLeg *leg)
{
    for (size_t i = 0; i < workshop->count; i++)
        if (!workshop->items[i].chosen && tx_legs_share_block(&workshop->items[i].leg, leg))
            return &workshop->items[i];
    return NULL;
}

void tx_workshop_order(TxWorkshop *workshop, TxWorkerPool *pool, const TxLeg *leg,
                       const TxBlockOrder *order, TxTask *from, TxTask *to)
{
    /* A quick block has threads apart, so that it never queues behind any voice's long ones. */
    static const TxWork quick = {TX_WORK_PREPARE, run_job, destroy_job};
    static const TxWork slow = {TX_WORK_SOUND, run_job, destroy_job};
    Job *job = malloc(sizeof *job);
    if (!job)
        return;
    *job = (Job){*order, tx_task_ref(from), to ? tx_task_ref(to) : NULL, NULL};
    TxTask *task = tx_task_start(pool, order->size == TX_BLOCK_QUICK ? &quick : &slow, job);
    if (task && !TX_PUSH(*workshop, (TxWorkpiece){.leg = *leg, .task = task, .wanted = true}))
        tx_task_release(task);
}

static void drop(TxWorkshop *workshop, size_t index)
{
    tx_task_release(workshop->items[index].task);
    TX_REMOVE(*workshop, index, 1);
}

TxStatus tx_workshop_collect(TxWorkshop *workshop, TxError *error)
{
    TxStatus result = TX_PENDING;
    for (size_t i = 0; i < workshop->count; i++) {
        TxWorkpiece *piece = &workshop->items[i];
        const TxStatus status = piece->block ? TX_PENDING : tx_task_status(piece->task, error);
        if (status == TX_OK) {
            piece->block = ((const Job *)tx_task_job(piece->task))->block;
            result = TX_OK;
        } else if (status != TX_PENDING) {
            drop(workshop, i);
            return status;
        }
    }
    return result;
}

void tx_workshop_sweep(TxWorkshop *workshop, uint64_t serial, size_t played)
{
    for (size_t i = workshop->count; i-- > 0;) {
        TxWorkpiece *piece = &workshop->items[i];
        bool kept = piece->wanted || (piece->chosen && piece->serial >= serial);
        if (!kept && piece->chosen && played > 0) {
            played--;
            kept = true;
        }
        piece->wanted = false;
        if (!kept)
            drop(workshop, i);
    }
}
