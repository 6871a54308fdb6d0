/* Settings as data, apart from any server. Scenes, configs and the saved state are all of this
 * kind, and so share one way to be taken, compared and put in force. */
#ifndef TX_CONTROL_SCENE_SNAPSHOT_H
#define TX_CONTROL_SCENE_SNAPSHOT_H

#include "base/array.h"
#include "base/text.h"
#include "control/address/table.h"

typedef struct {
    TxMessage *message; /* without values, a setting goes back to its default */
    TxForm form;        /* that the values are for */
    TxTextPlace place;
} TxEntry;

/* Starts zeroed. In order of address, with each address once. */
typedef TX_ARRAY(TxEntry) TxSnapshot;

void tx_snapshot_clear(TxSnapshot *snapshot);

/* These copy the entry, and return false when out of memory. The first replaces any entry with its
 * address. The second is quick, and leaves it to the caller to sort the snapshot. */
bool tx_snapshot_put(TxSnapshot *snapshot, const TxEntry *entry);
bool tx_snapshot_append(TxSnapshot *snapshot, const TxEntry *entry);
void tx_snapshot_sort(TxSnapshot *snapshot);
void tx_snapshot_drop(TxSnapshot *snapshot, const char *address);

/* NULL if there is none. */
const TxEntry *tx_snapshot_find(const TxSnapshot *snapshot, const char *address);
/* The entries that begin with `stem` and a slash, as a view into the snapshot. */
TxSnapshot tx_snapshot_under(const TxSnapshot *snapshot, const char *stem);
/* Names the owner of an entry, such as "/voice/bed", and returns a view of that entry and of the
 * owner's that follow it. */
TxSnapshot tx_snapshot_owner_at(const TxSnapshot *snapshot, size_t index,
                                char owner[TX_ADDRESS_SIZE]);
/* Whether both have the same values. Either may be NULL. */
bool tx_entries_equal(const TxEntry *a, const TxEntry *b);

/* Adds each setting under `pattern` that has been set and is not TX_TRANSIENT, as it will be when
 * any glide has ended, or as its wander or LFO. False when out of memory. */
bool tx_snapshot_take(TxSnapshot *snapshot, TxServer *server, const char *pattern);

/* As tx_setting_final(), for a numeric setting that has had the entry. NULL is the default. */
double tx_entry_final(const TxEntry *entry, const TxParam *param);
/* Whether the entry describes the setting's wander or LFO. */
bool tx_entry_is_modulator_of(const TxEntry *entry, const TxSetting *setting);
/* Sends it. A continuous value that has no time of its own glides for `glide_s`. */
TxStatus tx_entry_send(TxServer *server, TxSender sender, const TxEntry *entry, double glide_s,
                       TxError *error);

#endif
