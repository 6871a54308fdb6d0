#include "control/scene/scenes.h"

#include "base/text.h"
#include "base/value.h"
#include "control/address/dispatch.h"
#include "control/address/listeners.h"
#include "control/scene/transition.h"

#include <stdio.h>
#include <stdlib.h>

enum { STORE, RECALL, FREE, FADE, WHOLE, SIZE, COUNT };

static const TxParam params[COUNT] = {
    [STORE] = {"store", TX_COMMAND, TX_GUARDED,
               .help = "Remembers all voices' settings, as a preset"},
    [RECALL] = {"recall", TX_COMMAND, .help = "Glides to the scene's settings"},
    [FREE] = {"free", TX_COMMAND, TX_GUARDED, .help = "Forgets the scene"},
    [FADE] = {"fade", TX_NUMBER, 0, 0, 86400, 1, "s",
              .help = "How long a recall glides, and fades between engines and corpora"},
    [WHOLE] = {"whole", TX_SWITCH, .maximum = 1,
               .help = "A recall also resets the settings and frees the voices that the scene "
                       "lacks; storing turns this on"},
    [SIZE] = {"size", TX_REPORT, .signature = "i", .help = "How many settings it holds"},
};

typedef struct {
    TX_ARRAY(TxScene) all;
    void (*recalling)(TxServer *server);
} Scenes;

const TxScene *tx_scene_at(const TxServer *server, size_t n)
{
    const Scenes *scenes = tx_table_context(server, params);
    return n < scenes->all.count ? &scenes->all.items[n] : NULL;
}

bool tx_scene_is_whole(const TxScene *scene)
{
    return tx_setting_final(&scene->settings[WHOLE]) != 0;
}

static TxStatus find_scene(Scenes *scenes, const char *name, bool create, TxScene **scene,
                           TxError *error)
{
    for (size_t i = 0; i < scenes->all.count; i++) {
        *scene = &scenes->all.items[i];
        if (strcmp((*scene)->name, name) == 0)
            return TX_OK;
    }
    if (!create) {
        TxNearest nearest = {.word = name};
        for (size_t i = 0; error && i < scenes->all.count; i++)
            tx_nearest_offer(&nearest, scenes->all.items[i].name);
        return tx_fail(error, TX_NOT_FOUND,
                       "there is no scene \"%s\"%s%s; make one with /scene/%s/store", name,
                       *nearest.best ? "; the nearest is " : "", nearest.best, name);
    }
    if (scenes->all.count >= TX_MAX_SCENES)
        return tx_fail(error, TX_LIMIT, "there are %d scenes, which is the limit; free one first",
                       TX_MAX_SCENES);
    TxScene added = {.settings = tx_settings_new((TxParams){params, COUNT})};
    snprintf(added.name, sizeof added.name, "%s", name);
    if (!added.settings || !TX_PUSH(scenes->all, added)) {
        free(added.settings);
        return tx_no_memory(error);
    }
    *scene = &scenes->all.items[scenes->all.count - 1];
    return TX_OK;
}

TxStatus tx_scene_find(const TxServer *server, const char *name, const TxScene **scene,
                       TxError *error)
{
    TxScene *found = NULL;
    const TxStatus status =
        find_scene(tx_table_context(server, params), name, false, &found, error);
    if (status != TX_OK)
        return status;
    if (found->content.count == 0 && !tx_scene_is_whole(found))
        return tx_fail(error, TX_NOT_FOUND, "scene %s is empty; fill it with /scene/%s/store", name,
                       name);
    *scene = found;
    return TX_OK;
}

TxStatus tx_scene_define(TxServer *server, const char *name, TxSnapshot *content, TxError *error)
{
    Scenes *scenes = tx_table_context(server, params);
    size_t total = content->count;
    for (size_t i = 0; i < scenes->all.count; i++)
        total +=
            strcmp(scenes->all.items[i].name, name) != 0 ? scenes->all.items[i].content.count : 0;
    TxScene *scene = NULL;
    const TxStatus status =
        total <= TX_MAX_SCENE_SETTINGS
            ? find_scene(scenes, name, true, &scene, error)
            : tx_fail(error, TX_LIMIT,
                      "all scenes together hold at most %d settings; free one first",
                      TX_MAX_SCENE_SETTINGS);
    if (status == TX_OK) {
        const TxSnapshot old = scene->content;
        scene->content = *content;
        *content = old;
        tx_server_publish(server, "/scene/%s/size", name);
    }
    tx_snapshot_clear(content);
    return status;
}

static TxStatus store(const TxCall *call, TxError *error)
{
    TxSnapshot content = {0};
    if (!tx_snapshot_take(&content, call->server, "/voice")) {
        tx_snapshot_clear(&content);
        return tx_no_memory(error);
    }
    const TxStatus status = tx_scene_define(call->server, call->names[0], &content, error);
    if (status != TX_OK)
        return status;
    TxCall whole = tx_call_sibling(call, WHOLE);
    whole.sender = (TxSender){.id = TX_NOBODY};
    tx_call_send(whole, (TxValue[]){tx_int(1)}, 1, TX_FORM_PLAIN, NULL);
    tx_server_publish(call->server, "/scene/%s/fade", call->names[0]);
    return TX_OK;
}

static bool put_all(TxSnapshot *target, const TxSnapshot *entries)
{
    bool complete = true;
    for (size_t i = 0; complete && i < entries->count; i++)
        complete = tx_snapshot_put(target, &entries->items[i]);
    return complete;
}

/* A whole scene undoes what those before it did to voices. */
static bool merge_scenes(const TxScene *const *scenes, size_t count, TxSnapshot *content,
                         bool *whole)
{
    bool complete = true;
    for (size_t n = 0; complete && n < count; n++) {
        *whole |= tx_scene_is_whole(scenes[n]);
        for (size_t i = content->count; tx_scene_is_whole(scenes[n]) && i-- > 0;)
            if (tx_address_is_under(content->items[i].message->address, "/voice"))
                tx_snapshot_drop(content, content->items[i].message->address);
        complete = put_all(content, &scenes[n]->content);
    }
    return complete;
}

/* A reset of all that is set on any voice. */
static bool list_resets(TxServer *server, TxSnapshot *target)
{
    const bool complete = tx_snapshot_take(target, server, "/voice");
    for (size_t i = 0; i < target->count; i++)
        target->items[i].message->count = 0;
    return complete;
}

TxStatus tx_scenes_recall(TxServer *server, uint64_t sender, const TxScene *const *scenes,
                          size_t count, bool at_once, TxError *error)
{
    const double fade_s = tx_setting_final(&scenes[count - 1]->settings[FADE]);
    const TxTransition transition = {server, sender, at_once ? 0 : fade_s, at_once ? -1 : fade_s};
    TxSnapshot content = {0};
    TxSnapshot target = {0};
    bool whole = false;
    const bool complete = merge_scenes(scenes, count, &content, &whole) &&
                          (!whole || list_resets(server, &target)) && put_all(&target, &content);
    if (complete) {
        ((const Scenes *)tx_table_context(server, params))->recalling(server);
        if (whole)
            tx_transition_free_others(&transition, &content);
        tx_transition_make(&transition, &target);
    }
    tx_snapshot_clear(&content);
    tx_snapshot_clear(&target);
    return complete ? TX_OK : tx_no_memory(error);
}

static TxStatus recall(const TxCall *call, TxError *error)
{
    const TxScene *scene = NULL;
    const TxStatus status = tx_scene_find(call->server, call->names[0], &scene, error);
    return status == TX_OK
               ? tx_scenes_recall(call->server, call->sender.id, &scene, 1, false, error)
               : status;
}

static void clear_scene(TxScene *scene)
{
    tx_snapshot_clear(&scene->content);
    tx_settings_free(scene->settings, COUNT);
}

static TxStatus run(const TxCall *call, TxError *error)
{
    if (call->index != FREE)
        return call->index == STORE ? store(call, error) : recall(call, error);
    Scenes *scenes = call->group->context;
    TxScene *scene = NULL;
    const TxStatus status = find_scene(scenes, call->names[0], false, &scene, error);
    if (status != TX_OK)
        return status;
    clear_scene(scene);
    TX_REMOVE(scenes->all, (size_t)(scene - scenes->all.items), 1);
    return TX_OK;
}

static const char *name_at(const TxCall *call, int depth, size_t n)
{
    (void)depth;
    const Scenes *scenes = call->group->context;
    return n < scenes->all.count ? scenes->all.items[n].name : NULL;
}

static TxStatus find(const TxCall *call, bool create, TxSetting **settings, TxError *error)
{
    TxScene *scene = NULL;
    const TxStatus status = find_scene(call->group->context, call->names[0], create, &scene, error);
    if (status == TX_OK)
        *settings = scene->settings;
    return status;
}

static size_t report(const TxCall *call, TxValue values[TX_MAX_REPORT_VALUES])
{
    TxScene *scene = NULL;
    if (find_scene(call->group->context, call->names[0], false, &scene, NULL) != TX_OK)
        return 0;
    values[0] = tx_int((int64_t)scene->content.count);
    return 1;
}

static void destroy(void *context)
{
    Scenes *scenes = context;
    for (size_t i = 0; i < scenes->all.count; i++)
        clear_scene(&scenes->all.items[i]);
    free(scenes->all.items);
    free(scenes);
}

TxStatus tx_scenes_add_addresses(TxServer *server, void (*recalling)(TxServer *server),
                                 TxError *error)
{
    Scenes *scenes = malloc(sizeof *scenes);
    if (!scenes)
        return tx_no_memory(error);
    *scenes = (Scenes){.recalling = recalling};
    const TxAddressGroup group = {"/scene/S",         {params, COUNT},   scenes,
                                  .name_at = name_at, .find = find,      .run = run,
                                  .report = report,   .destroy = destroy};
    return tx_table_add(server, &group, error);
}
