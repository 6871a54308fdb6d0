#include "blocks/pool.h"

#include <stdlib.h>

void tx_block_pool_close(TxBlockPool *pool)
{
    while (pool->blocks.count > 0)
        tx_block_pool_drop(pool, pool->blocks.items[0]);
    free(pool->blocks.items);
}

TxBlock *tx_block_pool_add(TxBlockPool *pool, TxTask *task, const void *label, size_t label_size)
{
    TxBlock *block = task ? malloc(sizeof *block + label_size) : NULL;
    if (!block || !TX_PUSH(pool->blocks, block)) {
        tx_task_release(task);
        free(block);
        return NULL;
    }
    *block = (TxBlock){.task = task, .serial = TX_UNPLAYED, .wanted = true, .label = block + 1};
    memcpy(block->label, label, label_size);
    return block;
}

void tx_block_pool_drop(TxBlockPool *pool, TxBlock *block)
{
    for (size_t i = 0; i < pool->blocks.count; i++)
        if (pool->blocks.items[i] == block)
            TX_REMOVE(pool->blocks, i, 1);
    for (size_t i = 0; i < TX_KEPT_CHOICES; i++)
        if (pool->played[i].sound == block->sound)
            pool->played[i].sound = NULL;
    tx_task_release(block->task);
    free(block);
}

TxStatus tx_block_pool_collect(TxBlockPool *pool, TxBlock **arrived, TxError *error)
{
    for (size_t i = 0; i < pool->blocks.count; i++) {
        TxBlock *block = pool->blocks.items[i];
        const TxStatus status =
            block->task && !block->sound ? tx_task_status(block->task, error) : TX_PENDING;
        if (status == TX_PENDING)
            continue;
        if (status != TX_OK) {
            tx_block_pool_drop(pool, block);
            return status;
        }
        block->sound = *(TxBuffer **)tx_task_job(block->task);
        if (block->sound) {
            TX_REMOVE(pool->blocks, i, 1);
            pool->blocks.items[pool->blocks.count++] = block;
        }
        *arrived = block;
        return TX_OK;
    }
    return TX_PENDING;
}

void tx_block_pool_sweep(TxBlockPool *pool, uint64_t serial, size_t kept)
{
    for (size_t i = pool->blocks.count; i-- > 0;) {
        TxBlock *block = pool->blocks.items[i];
        const bool played = block->serial != TX_UNPLAYED;
        if (block->wanted || (played && block->serial >= serial))
            block->wanted = false;
        else if (played && kept > 0)
            kept--;
        else
            tx_block_pool_drop(pool, block);
    }
}

void tx_block_pool_play(TxBlockPool *pool, TxBlock *started, bool substitute, TxFrames join,
                        const TxRequest *request, TxChoice *choice)
{
    const TxSpan span = {choice->offset, choice->offset + choice->length};
    tx_buffer_ref(choice->buffer);
    choice->fade_in = TX_MIN(TX_MIN(request->fade_in, join), choice->length);
    choice->fade_out = TX_MIN(join, choice->buffer->frames - span.end);
    choice->position = -1;
    if (started)
        started->serial = request->serial;
    pool->standing = request->serial + 1;
    pool->played[request->serial % TX_KEPT_CHOICES] =
        (TxPlayedSpan){choice->buffer, span, substitute};
}

void tx_block_pool_retract(TxBlockPool *pool)
{
    pool->standing--;
    for (size_t i = 0; i < pool->blocks.count; i++)
        if (pool->blocks.items[i]->serial == pool->standing)
            pool->blocks.items[i]->serial = TX_UNPLAYED;
}
