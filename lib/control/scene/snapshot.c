#include "control/scene/snapshot.h"

#include "base/value.h"
#include "control/address/dispatch.h"

#include <stdio.h>
#include <stdlib.h>

void tx_snapshot_clear(TxSnapshot *snapshot)
{
    for (size_t i = 0; i < snapshot->count; i++)
        free(snapshot->items[i].message);
    free(snapshot->items);
    *snapshot = (TxSnapshot){0};
}

/* The index of the first entry that does not come before the address. */
static size_t index_for(const TxSnapshot *snapshot, const char *address)
{
    size_t low = 0;
    size_t high = snapshot->count;
    while (low < high) {
        const size_t middle = (low + high) / 2;
        if (strcmp(snapshot->items[middle].message->address, address) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

const TxEntry *tx_snapshot_find(const TxSnapshot *snapshot, const char *address)
{
    const size_t index = index_for(snapshot, address);
    if (index == snapshot->count || strcmp(snapshot->items[index].message->address, address) != 0)
        return NULL;
    return &snapshot->items[index];
}

TxSnapshot tx_snapshot_under(const TxSnapshot *snapshot, const char *stem)
{
    char bound[TX_ADDRESS_SIZE + 1];
    snprintf(bound, sizeof bound, "%s/", stem);
    const size_t first = index_for(snapshot, bound);
    snprintf(bound, sizeof bound, "%s%c", stem, '/' + 1);
    const size_t count = index_for(snapshot, bound) - first;
    return (TxSnapshot){.items = count ? snapshot->items + first : NULL, .count = count};
}

TxSnapshot tx_snapshot_owner_at(const TxSnapshot *snapshot, size_t index,
                                char owner[TX_ADDRESS_SIZE])
{
    tx_address_stem(snapshot->items[index].message->address, 2, owner);
    size_t end = index + 1;
    while (end < snapshot->count &&
           tx_address_is_under(snapshot->items[end].message->address, owner))
        end++;
    return (TxSnapshot){.items = snapshot->items + index, .count = end - index};
}

bool tx_snapshot_append(TxSnapshot *snapshot, const TxEntry *entry)
{
    const TxEntry copy = {tx_messages_copy(entry->message, 1), entry->form, entry->place};
    if (copy.message && TX_PUSH(*snapshot, copy))
        return true;
    free(copy.message);
    return false;
}

bool tx_snapshot_put(TxSnapshot *snapshot, const TxEntry *entry)
{
    const size_t index = index_for(snapshot, entry->message->address);
    const bool replaces = tx_snapshot_find(snapshot, entry->message->address) != NULL;
    if (!tx_snapshot_append(snapshot, entry))
        return false;
    TxEntry *place = &snapshot->items[index];
    const TxEntry added = snapshot->items[snapshot->count - 1];
    if (replaces) {
        free(place->message);
        snapshot->count--;
    } else {
        memmove(place + 1, place, (snapshot->count - 1 - index) * sizeof added);
    }
    *place = added;
    return true;
}

void tx_snapshot_drop(TxSnapshot *snapshot, const char *address)
{
    const TxEntry *entry = tx_snapshot_find(snapshot, address);
    if (!entry)
        return;
    free(entry->message);
    TX_REMOVE(*snapshot, (size_t)(entry - snapshot->items), 1);
}

static int by_address(const void *a, const void *b)
{
    return strcmp(((const TxEntry *)a)->message->address, ((const TxEntry *)b)->message->address);
}

void tx_snapshot_sort(TxSnapshot *snapshot)
{
    if (snapshot->count > 1)
        qsort(snapshot->items, snapshot->count, sizeof(TxEntry), by_address);
}

bool tx_entries_equal(const TxEntry *a, const TxEntry *b)
{
    if (!a || !b)
        return a == b;
    return a->form == b->form && tx_values_equal(a->message->values, a->message->count,
                                                 b->message->values, b->message->count);
}

typedef struct {
    TxSnapshot *snapshot;
    bool complete;
} Taking;

static void take_setting(void *context, const TxCall *call)
{
    Taking *taking = context;
    const TxSetting *setting = call->param->flags & TX_TRANSIENT ? NULL : tx_call_setting(call);
    TxValue scratch[TX_MAX_REPORT_VALUES];
    TxMessage message;
    if (!setting || !setting->is_set || !tx_call_read(call, true, scratch, &message))
        return;
    if (setting->modulator.form)
        message.count = tx_modulator_values(&setting->modulator, scratch);
    const TxEntry entry = {&message, .form = setting->modulator.form};
    taking->complete &= tx_snapshot_append(taking->snapshot, &entry);
}

bool tx_snapshot_take(TxSnapshot *snapshot, TxServer *server, const char *pattern)
{
    Taking taking = {snapshot, true};
    tx_table_walk(server, pattern, take_setting, &taking);
    tx_snapshot_sort(snapshot);
    return taking.complete;
}

double tx_entry_final(const TxEntry *entry, const TxParam *param)
{
    if (!entry || entry->message->count == 0)
        return param->initial;
    const TxValue *values = entry->message->values;
    if (tx_form_modulates(entry->form))
        return (values[0].number + values[1].number) / 2;
    return values[entry->form == TX_FORM_CURVE ? entry->message->count - 1 : 0].number;
}

bool tx_entry_is_modulator_of(const TxEntry *entry, const TxSetting *setting)
{
    TxValue values[TX_MODULATOR_VALUES];
    TxMessage message = {NULL, values, tx_modulator_values(&setting->modulator, values)};
    return message.count > 0 &&
           tx_entries_equal(entry, &(TxEntry){&message, .form = setting->modulator.form});
}

TxStatus tx_entry_send(TxServer *server, TxSender sender, const TxEntry *entry, double glide_s,
                       TxError *error)
{
    const TxMessage *message = entry->message;
    TxCall call;
    const TxStatus status = tx_table_resolve(server, message->address, &call, error);
    if (status != TX_OK)
        return status;
    call.sender = sender;
    call.glide_s = glide_s;
    if (message->count == 0)
        return tx_call_unset(call, glide_s, error);
    if (call.param->kind == TX_CONTINUOUS && message->count == 1)
        return tx_call_send(call, (TxValue[]){message->values[0], tx_float(glide_s)}, 2,
                            TX_FORM_PLAIN, error);
    return tx_call_send(call, message->values, message->count, entry->form, error);
}
