#include "engines/ri/supply.h"

#include "engines/ri/errand.h"

#include <stdlib.h>

/* How soon blocks that are copied into the cache are noticed. */
static const double BORROW_INTERVAL_S = 10;

void tx_ri_supply_close(TxRiSupply *supply)
{
    for (size_t i = 0; i < supply->orders.count; i++)
        tx_task_release(supply->orders.items[i].task);
    free(supply->orders.items);
    tx_task_release(supply->borrowing);
}

static void tell_estimate(TxRiSupply *supply)
{
    if (supply->estimate_told)
        return;
    TxError notice;
    tx_error_set(&notice, "ri: each %.1f s of sound will take about %s to bake, %d at a time",
                 tx_ri_block_seconds(&supply->batch), tx_ri_duration(supply->baking_s).text,
                 supply->budget.jobs);
    tx_runtime_notice(supply->runtime, &notice, NULL);
    supply->estimate_told = true;
}

static void tell_warning(TxRiSupply *supply, const TxError *warning)
{
    if (supply->warning_told || !warning->text[0])
        return;
    TxError notice;
    tx_error_set(&notice, "ri: baked blocks will play, but cannot be kept: %s", warning->text);
    tx_runtime_notice(supply->runtime, &notice, NULL);
    supply->warning_told = true;
}

/* Returns TX_PENDING for as long as the order stands. */
static TxStatus follow_order(TxRiSupply *supply, TxRiOrder *order, TxRiStock *stock, bool may_bake,
                             TxError *error)
{
    TxStatus status = order->task ? tx_task_status(order->task, error) : TX_PENDING;
    if (status == TX_OK) {
        const TxRiOutcome *outcome = tx_ri_outcome(order->task);
        tell_warning(supply, &outcome->warning);
        if (outcome->block)
            return tx_ri_stock_add(stock, outcome->block, outcome->name, order->number)
                       ? TX_OK
                       : tx_no_memory(error);
        supply->baking_s = outcome->baking_s;
        order->missing = true;
    } else if (status != TX_PENDING) {
        return status;
    }

    if (status == TX_OK || (order->missing && !may_bake)) {
        tx_task_release(order->task);
        order->task = NULL;
    }
    if (order->task || !may_bake)
        return TX_PENDING;
    tell_estimate(supply);
    order->task =
        tx_ri_start_baking(supply->runtime, &supply->batch, order->number, supply->budget.threads);
    return order->task ? TX_PENDING : tx_no_memory(error);
}

static TxStatus follow_orders(TxRiSupply *supply, TxRiStock *stock, bool may_bake, TxError *error)
{
    TxStatus status = TX_OK;
    for (size_t i = 0; i < supply->orders.count && (status == TX_OK || status == TX_PENDING);) {
        status = follow_order(supply, &supply->orders.items[i], stock, may_bake, error);
        if (status == TX_PENDING) {
            i++;
        } else {
            tx_task_release(supply->orders.items[i].task);
            TX_REMOVE(supply->orders, i, 1);
        }
    }
    return status == TX_PENDING ? TX_OK : status;
}

static bool is_ordered(const TxRiSupply *supply, int64_t number)
{
    for (size_t i = 0; i < supply->orders.count; i++)
        if (supply->orders.items[i].number == number)
            return true;
    return false;
}

static bool order_ahead(TxRiSupply *supply, const TxRiStock *stock, int count)
{
    for (int64_t number = stock->next; number < stock->next + count; number++) {
        if (tx_ri_stock_has(stock, number) || is_ordered(supply, number))
            continue;
        TxTask *task =
            tx_ri_start_reading(supply->runtime, &supply->batch, number, supply->budget.threads);
        if (!task || !TX_PUSH(supply->orders, (TxRiOrder){number, false, task})) {
            tx_task_release(task);
            return false;
        }
    }
    return true;
}

static bool collect_borrowed(TxRiSupply *supply, TxRiStock *stock, TxFrames now)
{
    if (!supply->borrowing || tx_task_status(supply->borrowing, NULL) == TX_PENDING)
        return true;
    const TxRiOutcome *outcome = tx_ri_outcome(supply->borrowing);
    if (!outcome->block)
        supply->borrow_at = now + tx_frames(BORROW_INTERVAL_S, supply->runtime->rate_hz);
    const bool kept =
        !outcome->block || tx_ri_stock_add(stock, outcome->block, outcome->name, TX_RI_BORROWED);
    tx_task_release(supply->borrowing);
    supply->borrowing = NULL;
    return kept;
}

/* Only once an own block has been missed, so that a voice with a seed plays just what a render
 * would for as long as the cache lasts. */
static bool borrow(TxRiSupply *supply, const TxRiStock *stock, TxFrames now)
{
    const TxRuntime *runtime = supply->runtime;
    if (!runtime->live || supply->baking_s == 0 || supply->borrowing || now < supply->borrow_at ||
        (!stock->outdated && tx_ri_stock_has_borrowed_unheard(stock)))
        return true;
    uint64_t *names = calloc(stock->blocks.count + 1, sizeof *names);
    if (!names)
        return false;
    for (size_t i = 0; i < stock->blocks.count; i++)
        names[i] = stock->blocks.items[i].name;
    supply->borrowing = tx_ri_start_borrowing(
        runtime, &supply->batch, names, stock->outdated ? 0 : stock->blocks.count,
        tx_seed_branch(~supply->batch.seed, supply->borrowings++));
    free(names);
    return supply->borrowing;
}

TxStatus tx_ri_supply_update(TxRiSupply *supply, TxRiStock *stock, const TxRiDemand *demand,
                             TxError *error)
{
    const TxStatus status = follow_orders(supply, stock, demand->may_bake, error);
    if (status != TX_OK)
        return status;
    if (!collect_borrowed(supply, stock, demand->now) ||
        !order_ahead(supply, stock, demand->playing ? supply->budget.jobs : 1) ||
        !borrow(supply, stock, demand->now))
        return tx_no_memory(error);
    return TX_OK;
}

double tx_ri_supply_progress(const TxRiSupply *supply)
{
    for (size_t i = 0; i < supply->orders.count; i++)
        if (supply->orders.items[i].task)
            return tx_task_progress(supply->orders.items[i].task);
    return 1;
}
