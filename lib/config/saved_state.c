#include "config/saved_state.h"

#include "base/text.h"
#include "base/value.h"
#include "control/scene/morph.h"
#include "control/scene/scenes.h"
#include "control/schedule/schedule.h"
#include "control/server.h"
#include "yaml/text.h"

#include <stdio.h>
#include <stdlib.h>

static const char writer_key[] = "written-by";
static const char config_key[] = "config";
static const char last_line[] = "...";

void tx_saved_state_clear(TxSavedState *state)
{
    tx_config_clear(&state->settings);
    tx_config_clear(&state->config);
    state->is_newer = false;
}

static bool append_under(TxSnapshot *entries, const char *stem, const TxSnapshot *more)
{
    for (size_t i = 0; i < more->count; i++) {
        TxEntry entry = more->items[i];
        char address[TX_ADDRESS_SIZE];
        snprintf(address, sizeof address, "%s%s", stem, entry.message->address);
        entry.message = &(TxMessage){address, entry.message->values, entry.message->count};
        if (!tx_snapshot_append(entries, &entry))
            return false;
    }
    return true;
}

static bool take_settings(TxServer *server, TxSnapshot *entries)
{
    bool complete =
        tx_snapshot_take(entries, server, "/") && tx_morph_final_settings(server, entries);
    for (size_t i = entries->count; i-- > 0;)
        if (entries->items[i].message->count == 0)
            tx_snapshot_drop(entries, entries->items[i].message->address);
    const TxScene *scene = NULL;
    for (size_t n = 0; complete && (scene = tx_scene_at(server, n)); n++) {
        char stem[TX_ADDRESS_SIZE];
        snprintf(stem, sizeof stem, "/scene/%s", scene->name);
        complete = append_under(entries, stem, &scene->content);
    }
    tx_snapshot_sort(entries);
    return complete;
}

TxStatus tx_saved_state_take(TxServer *server, const TxConfig *config, TxSavedState *state,
                             TxError *error)
{
    const bool complete = take_settings(server, &state->settings.entries) &&
                          append_under(&state->config.entries, "", &config->entries);
    return complete ? TX_OK : tx_no_memory(error);
}

static void add_entry(TxNode *map, const char *name, const TxEntry *entry)
{
    const TxMessage *message = entry->message;
    char key[TX_ADDRESS_SIZE];
    snprintf(key, sizeof key, "%s%s%s", name, entry->form ? "/" : "",
             tx_form_params[entry->form].name);
    if (message->count <= 1) {
        tx_node_add_value(map, key, message->count ? message->values[0] : tx_string("default"));
        return;
    }
    TxNode *list = tx_node_add(map, key, TX_NODE_LIST);
    for (size_t i = 0; i < message->count; i++)
        tx_node_add_value(list, NULL, message->values[i]);
}

/* The entries share their first `depth` parts, which are `length` characters. */
static void add_entries(TxNode *map, const TxSnapshot *entries, int depth, size_t length)
{
    for (size_t i = 0; i < entries->count;) {
        const TxEntry *entry = &entries->items[i];
        char stem[TX_ADDRESS_SIZE];
        tx_address_stem(entry->message->address, depth + 1, stem);
        /* One key cannot hold both a value and more keys; those then keep their slashes. */
        if (tx_snapshot_find(entries, stem)) {
            add_entry(map, entry->message->address + length + 1, entry);
            i++;
            continue;
        }
        const TxSnapshot branch = tx_snapshot_under(entries, stem);
        add_entries(tx_node_add(map, stem + length + 1, TX_NODE_MAP), &branch, depth + 1,
                    strlen(stem));
        i += branch.count;
    }
}

TxStatus tx_saved_state_write(const TxSavedState *state, char **text, TxError *error)
{
    TxNode *root = tx_node_new(TX_NODE_MAP);
    tx_node_add_value(root, "version", tx_int(TX_CONFIG_VERSION));
    tx_node_add_value(root, writer_key, tx_string(tx_version()));
    add_entries(root, &state->settings.entries, 0, 0);
    add_entries(tx_node_add(root, config_key, TX_NODE_MAP), &state->config.entries, 0, 0);
    const TxStatus status = tx_yaml_write(root, text, error);
    tx_node_free(root);
    return status;
}

/* Reads the line itself, since the rest of a later version's file may be past understanding. */
static bool is_later(const char *text, const char *key, const char *ours)
{
    const size_t length = strlen(key);
    for (const char *line = text; *line; line += strcspn(line, "\n"), line += *line != '\0') {
        if (strncmp(line, key, length) != 0 || line[length] != ':')
            continue;
        const char *value = line + length + 1 + strspn(line + length + 1, " \"'");
        char version[32];
        snprintf(version, sizeof version, "%.*s", (int)strspn(value, "0123456789."), value);
        return strverscmp(version, ours) > 0;
    }
    return false;
}

static bool is_whole(const char *text)
{
    size_t end = strlen(text);
    while (end > 0 && strchr(" \t\n", text[end - 1]))
        end--;
    const size_t length = strlen(last_line);
    return end > length && text[end - length - 1] == '\n' &&
           strncmp(text + end - length, last_line, length) == 0;
}

/* Takes the child out of the map, or returns NULL. */
static TxNode *detach(TxNode *map, const char *key)
{
    TxNode *child = (TxNode *)tx_node_find(map, key);
    for (size_t i = 0; child && i < map->children.count; i++)
        if (map->children.items[i] == child)
            TX_REMOVE(map->children, i, 1);
    return child;
}

TxStatus tx_saved_state_parse(char *text, const char *path, const TxSchema *schema,
                              TxSavedState *state, TxError *error)
{
    char version[16];
    snprintf(version, sizeof version, "%d", TX_CONFIG_VERSION);
    state->is_newer =
        is_later(text, "version", version) || is_later(text, writer_key, tx_version());
    const bool whole = is_whole(text);
    TxStatus status = tx_config_parse(text, path, &state->settings, error);
    if (status != TX_OK)
        return status;
    if (!whole || !tx_node_find(state->settings.root, "version"))
        return tx_fail(error, TX_INVALID, "%s: it lacks its version, or its last line \"%s\"", path,
                       last_line);
    tx_node_free(detach(state->settings.root, writer_key));
    state->config = (TxConfig){strdup(path), .root = detach(state->settings.root, config_key)};
    if (!state->config.path)
        return tx_no_memory(error);

    status = tx_config_interpret(&state->settings, schema, TX_CONFIG_SAVED, error);
    return status == TX_OK ? tx_config_interpret(&state->config, schema, TX_CONFIG_SAVED, error)
                           : status;
}

/* An edited load must not wait for the one that it replaces. */
static void drop_overruled(TxSavedState *state, const TxConfig *config)
{
    TxSnapshot *saved = &state->settings.entries;
    for (size_t i = saved->count; i-- > 0;) {
        const char *address = saved->items[i].message->address;
        if (!tx_address_in_scene(address) &&
            !tx_entries_equal(tx_snapshot_find(&state->config.entries, address),
                              tx_snapshot_find(&config->entries, address)))
            tx_snapshot_drop(saved, address);
    }
}

/* A config's fade-in is meant for every start, unless the value has been moved since. */
static void replay_curves(TxServer *server, TxSnapshot *saved, const TxConfig *config)
{
    for (size_t i = 0; i < config->entries.count; i++) {
        const TxEntry *entry = &config->entries.items[i];
        const TxEntry *end = tx_snapshot_find(saved, entry->message->address);
        TxCall call;
        if (end && !end->form && !tx_form_modulates(entry->form) && entry->message->count > 1 &&
            tx_table_resolve(server, entry->message->address, &call, NULL) == TX_OK &&
            call.param->kind == TX_CONTINUOUS &&
            tx_entry_final(entry, call.param) == tx_entry_final(end, call.param))
            tx_snapshot_put(saved, entry);
    }
}

/* The voices are saved too, and may have been changed after the morph. While it has no scenes, its
 * position leaves them alone. */
static void place_morph(TxServer *server, TxSnapshot *saved)
{
    const TxEntry *position = tx_snapshot_find(saved, "/morph/position");
    if (position && position->message->count == 1) {
        tx_entry_send(server, (TxSender){TX_NOBODY, .patient = true}, position, 0, NULL);
        tx_snapshot_drop(saved, "/morph/position");
    }
}

TxStatus tx_saved_state_revert(const TxSchema *schema, TxSavedState *state, TxError *error)
{
    const bool has_position = tx_snapshot_find(&state->settings.entries, "/morph/position") != NULL;
    place_morph(schema->server, &state->settings.entries);
    return tx_config_revert(schema, 0, &state->settings, has_position ? "/morph/position" : "",
                            error);
}

void tx_saved_state_restore(const TxSchema *schema, TxSavedState *state, const TxConfig *config)
{
    TxSnapshot *saved = &state->settings.entries;
    drop_overruled(state, config);
    replay_curves(schema->server, saved, config);
    place_morph(schema->server, saved);
    tx_config_apply(schema, TX_NOBODY, &(TxConfig){0}, &state->settings, NULL);
    tx_config_apply(schema, TX_NOBODY, &state->config, config, NULL);
}

/* A path is saved as it was found, which for a relative one is under a media directory. */
static bool has_paths(const TxMessage *saved, const TxMessage *written)
{
    bool same = saved->count == written->count;
    for (size_t i = 0; same && i < saved->count; i++) {
        const char *found = saved->values[i].text;
        const char *asked = written->values[i].text;
        const char *name = strrchr(asked, '/');
        same = strstr(found, name ? name : asked) != NULL;
    }
    return same;
}

static bool is_hidden(const TxParam *param, const TxEntry *written, const TxEntry *saved)
{
    if (param->flags & TX_TRANSIENT || (param->kind == TX_COMMAND && !(param->flags & TX_KEPT)))
        return false;
    if (!saved || written->message->count == 0)
        return saved || written->message->count > 0;
    if (param->kind == TX_CONTINUOUS && !tx_form_modulates(written->form) && !saved->form)
        return tx_entry_final(written, param) != tx_entry_final(saved, param);
    return param->kind == TX_COMMAND ? !has_paths(saved->message, written->message)
                                     : !tx_entries_equal(written, saved);
}

size_t tx_saved_state_count_hidden(TxServer *server, const TxSavedState *state, const char **first)
{
    size_t count = 0;
    for (size_t i = state->config.entries.count; i-- > 0;) {
        const TxEntry *written = &state->config.entries.items[i];
        const char *address = written->message->address;
        TxCall call;
        if (tx_table_resolve(server, address, &call, NULL) != TX_OK ||
            !is_hidden(call.param, written, tx_snapshot_find(&state->settings.entries, address)) ||
            tx_schedule_governs(server, address))
            continue;
        *first = address;
        count++;
    }
    return count;
}
