#include "daemon/state/score_changes.h"

#include <stdio.h>

void score_changes_clear(ScoreChanges *changes)
{
    *changes->path = '\0';
    tx_snapshot_clear(&changes->users);
    tx_snapshot_clear(&changes->scored);
}

void score_changes_follow(ScoreChanges *changes, TxServer *server, const char *path)
{
    if (strcmp(path, changes->path) == 0)
        return;
    score_changes_clear(changes);
    if (tx_snapshot_take(&changes->users, server, "/"))
        snprintf(changes->path, sizeof changes->path, "%s", path);
}

static void note_scored(ScoreChanges *changes, const char *address)
{
    tx_snapshot_put(&changes->scored, &(TxEntry){.message = &(TxMessage){.address = address}});
}

static void note_users(ScoreChanges *changes, TxServer *server, const char *address)
{
    TxSnapshot present = {0};
    tx_snapshot_take(&present, server, address);
    const TxEntry *entry = tx_snapshot_find(&present, address);
    if (entry)
        tx_snapshot_put(&changes->users, entry);
    else
        tx_snapshot_drop(&changes->users, address);
    tx_snapshot_drop(&changes->scored, address);
    tx_snapshot_clear(&present);
}

static bool is_removed(const char *address, const char *owner)
{
    return strcmp(address, owner) == 0 || tx_address_is_under(address, owner);
}

static void note_removal(ScoreChanges *changes, const char *command, bool by_score)
{
    char owner[TX_ADDRESS_SIZE];
    snprintf(owner, sizeof owner, "%.*s", (int)(strrchr(command, '/') - command), command);
    for (size_t i = changes->users.count; i-- > 0;) {
        const char *address = changes->users.items[i].message->address;
        if (is_removed(address, owner) && by_score)
            note_scored(changes, address);
        else if (is_removed(address, owner))
            tx_snapshot_drop(&changes->users, address);
    }
}

void score_changes_hear(ScoreChanges *changes, TxServer *server, const TxChange *change)
{
    const char *address = change->message.address;
    /* A scene that a score stores is kept, whole. */
    if (!*changes->path || tx_address_is_under(address, "/scene"))
        return;
    /* A morph's steps belong to whoever set it going. */
    const bool by_score =
        change->by_score || (change->sender == TX_SCORE_SENDER &&
                             tx_snapshot_find(&changes->scored, "/morph/position"));
    if (strcmp(address, "/reset") == 0)
        score_changes_clear(changes);
    else if (change->kind == TX_CHANGE_REMOVED)
        note_removal(changes, address, by_score);
    else if (by_score)
        note_scored(changes, address);
    else
        note_users(changes, server, address);
}

bool score_changes_undo(const ScoreChanges *changes, TxSnapshot *settings)
{
    bool complete = true;
    for (size_t i = 0; i < changes->scored.count; i++) {
        const char *address = changes->scored.items[i].message->address;
        const TxEntry *entry = tx_snapshot_find(&changes->users, address);
        if (entry)
            complete &= tx_snapshot_put(settings, entry);
        else
            tx_snapshot_drop(settings, address);
    }
    return complete;
}
