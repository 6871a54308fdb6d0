/* Puts in force the difference between two configs. */
#include "config/config.h"

#include "control/address/pattern.h"
#include "control/scene/scenes.h"
#include "control/schedule/schedule.h"
#include "control/server.h"

#include <stdio.h>

typedef struct {
    TxServer *server;
    TxSender sender;
    const TxConfig *before;
    const TxConfig *config;
    TxStatus status; /* the first refusal */
    TxError *error;
} Edit;

static void note(Edit *edit, const TxEntry *entry, TxStatus status, const TxError *cause)
{
    if (status == TX_OK || edit->status != TX_OK)
        return;
    tx_fail_at(edit->error, entry->place, "%s: %s", entry->message->address, cause->text);
    edit->status = tx_config_blame(edit->config, status, edit->error);
}

static bool has(const TxConfig *config, const char *owner, const char *key)
{
    char address[TX_ADDRESS_SIZE];
    snprintf(address, sizeof address, "%s/%s", owner, key);
    return tx_snapshot_find(&config->entries, address) != NULL;
}

/* Whether the config made this corpus, voice or scene, and no longer does. One that it only
 * adjusted, such as the command line's voice, stays. */
static bool is_dropped(const Edit *edit, const char *owner)
{
    if (tx_address_is_under(owner, "/corpus"))
        return has(edit->before, owner, "load") && !has(edit->config, owner, "load");
    if (tx_snapshot_under(&edit->config->entries, owner).count > 0)
        return false;
    if (tx_address_is_under(owner, "/voice"))
        return has(edit->before, owner, "play");
    const TxSnapshot old = tx_snapshot_under(&edit->before->entries, owner);
    for (size_t i = 0; i < old.count; i++)
        if (tx_address_in_scene(old.items[i].message->address))
            return true;
    return false;
}

static void unset_missing(const Edit *edit, const TxSnapshot *old)
{
    for (size_t i = 0; i < old->count; i++) {
        const char *address = old->items[i].message->address;
        if (!tx_address_in_scene(address) && !tx_snapshot_find(&edit->config->entries, address))
            tx_server_unset(edit->server, edit->sender, address, 0, NULL);
    }
}

static void take_back(const Edit *edit, bool scenes)
{
    const TxSnapshot *all = &edit->before->entries;
    for (size_t i = 0; i < all->count;) {
        char owner[TX_ADDRESS_SIZE];
        const TxSnapshot old = tx_snapshot_owner_at(all, i, owner);
        i += old.count;
        if (tx_address_is_under(owner, "/scene") != scenes)
            continue;
        if (is_dropped(edit, owner))
            tx_free_owner(edit->server, edit->sender, owner);
        else
            unset_missing(edit, &old);
    }
}

/* Whether `others` has all that `entries` puts into their scene. */
static bool content_is_in(const TxSnapshot *entries, const TxSnapshot *others)
{
    for (size_t i = 0; i < entries->count; i++) {
        const TxEntry *entry = &entries->items[i];
        if (tx_address_in_scene(entry->message->address) &&
            !tx_entries_equal(entry, tx_snapshot_find(others, entry->message->address)))
            return false;
    }
    return true;
}

bool tx_config_scene_content(const TxConfig *config, const char *stem, TxSnapshot *content)
{
    const TxSnapshot entries = tx_snapshot_under(&config->entries, stem);
    bool complete = true;
    for (size_t i = 0; complete && i < entries.count; i++) {
        TxEntry entry = entries.items[i];
        TxMessage within = *entry.message;
        within.address = tx_address_in_scene(within.address);
        entry.message = &within;
        complete = !within.address || tx_snapshot_append(content, &entry);
    }
    return complete;
}

static void define_scene(Edit *edit, const char *owner, const TxSnapshot *entries)
{
    TxSnapshot content = {0};
    const bool complete = tx_config_scene_content(edit->config, owner, &content);
    TxError cause;
    const TxStatus status =
        complete ? tx_scene_define(edit->server, strrchr(owner, '/') + 1, &content, &cause)
                 : tx_no_memory(&cause);
    tx_snapshot_clear(&content);
    note(edit, &entries->items[0], status, &cause);

    /* It may have been stored over since the config last defined it. */
    char whole[TX_ADDRESS_SIZE];
    snprintf(whole, sizeof whole, "%s/whole", owner);
    const TxEntry *wanted = tx_snapshot_find(entries, whole);
    tx_entry_send(edit->server, edit->sender,
                  wanted ? wanted : &(TxEntry){.message = &(TxMessage){.address = whole}}, 0, NULL);
}

static void define_scenes(Edit *edit)
{
    const TxSnapshot scenes = tx_snapshot_under(&edit->config->entries, "/scene");
    for (size_t i = 0; i < scenes.count;) {
        char owner[TX_ADDRESS_SIZE];
        const TxSnapshot entries = tx_snapshot_owner_at(&scenes, i, owner);
        const TxSnapshot old = tx_snapshot_under(&edit->before->entries, owner);
        if (!content_is_in(&entries, &old) || !content_is_in(&old, &entries))
            define_scene(edit, owner, &entries);
        i += entries.count;
    }
}

/* What acts on other settings comes after them. */
static bool is_action(TxServer *server, const char *address)
{
    TxCall call;
    return strcmp(address, "/morph/position") == 0 ||
           (tx_table_resolve(server, address, &call, NULL) == TX_OK &&
            call.param->kind == TX_COMMAND && !(call.param->flags & TX_KEPT));
}

/* Of an owner that was freed, even what is the same must be sent anew. */
static void send_owners_changes(Edit *edit, const TxSnapshot *entries, bool freed, bool actions)
{
    for (size_t i = 0; i < entries->count; i++) {
        const TxEntry *entry = &entries->items[i];
        const char *address = entry->message->address;
        if (tx_address_in_scene(address) ||
            (!freed &&
             tx_entries_equal(entry, tx_snapshot_find(&edit->before->entries, address))) ||
            is_action(edit->server, address) != actions)
            continue;
        TxError cause;
        note(edit, entry, tx_entry_send(edit->server, edit->sender, entry, 0, &cause), &cause);
    }
}

static void send_changes(Edit *edit, bool actions)
{
    const TxSnapshot *all = &edit->config->entries;
    for (size_t i = 0; i < all->count;) {
        char owner[TX_ADDRESS_SIZE];
        const TxSnapshot entries = tx_snapshot_owner_at(all, i, owner);
        send_owners_changes(edit, &entries, is_dropped(edit, owner), actions);
        i += entries.count;
    }
}

static void apply_section(const Edit *edit, const TxSection *section)
{
    const TxNode *before = tx_node_find(edit->before->root, section->key);
    const TxNode *wanted = tx_node_find(edit->config->root, section->key);
    if (section->apply && !tx_nodes_equal(before, wanted))
        section->apply(section->context, wanted);
}

TxStatus tx_config_apply(const TxSchema *schema, uint64_t sender, const TxConfig *before,
                         const TxConfig *config, TxError *error)
{
    Edit edit = {schema->server, {sender, .patient = true}, before, config, TX_OK, error};
    /* Scenes can be large, and make no sound. All that does is then changed as one. */
    take_back(&edit, true);
    define_scenes(&edit);
    take_back(&edit, false);
    send_changes(&edit, false);
    for (size_t i = 0; i < schema->sections.count; i++)
        apply_section(&edit, &schema->sections.items[i]);
    send_changes(&edit, true);
    return edit.status;
}

static void free_strangers(TxServer *server, const TxSnapshot *present, const TxConfig *config)
{
    for (size_t i = 0; i < present->count;) {
        char owner[TX_ADDRESS_SIZE];
        i += tx_snapshot_owner_at(present, i, owner).count;
        if (!tx_address_is_under(owner, "/scene") &&
            tx_snapshot_under(&config->entries, owner).count == 0)
            tx_free_owner(server, (TxSender){.id = TX_NOBODY}, owner);
    }
}

TxStatus tx_config_revert(const TxSchema *schema, uint64_t sender, const TxConfig *config,
                          const char *spared, TxError *error)
{
    TxServer *server = schema->server;
    tx_server_unset(server, (TxSender){.id = TX_NOBODY}, "/score/play", 0, NULL);
    /* With the config's own tree, no section counts as edited. */
    TxConfig present = {.root = config->root};
    TxSnapshot *entries = &present.entries;
    TxStatus status = tx_snapshot_take(entries, server, "/") ? TX_OK : tx_no_memory(error);
    for (size_t i = entries->count; i-- > 0;) {
        const char *address = entries->items[i].message->address;
        if (tx_pattern_matches(spared, address) || (tx_address_is_under(address, "/scene") &&
                                                    !tx_snapshot_find(&config->entries, address)))
            tx_snapshot_drop(entries, address);
    }
    if (status == TX_OK) {
        free_strangers(server, entries, config);
        status = tx_config_apply(schema, sender, &present, config, error);
        tx_schedule_catch_up(server);
    }
    tx_snapshot_clear(entries);
    return status;
}
