#include "control/group/groups.h"

#include "base/array.h"
#include "base/text.h"
#include "base/value.h"
#include "control/address/dispatch.h"
#include "control/address/pattern.h"

#include <stdio.h>
#include <stdlib.h>

enum { MAX_GROUPS = 64, MAX_MEMBERS = 256 };

/* Down at once for whoever speaks, and back without drawing attention. */
static const double DUCK_ATTACK_S = 0.2;
static const double DUCK_RELEASE_S = 1;
static const double USUAL_HOLD_S = 600;
static const double LONGEST_HOLD_S = 86400;

enum { VOICES, GAIN, DUCK, FREE, COUNT };

static const TxParam params[COUNT] = {
    [VOICES] = {"voices", TX_LIST, TX_OPTIONAL, .signature = "s|s", .usage = "NAME ...",
                .help = "Its voices, by name or by a pattern such as rain*, which takes in later "
                        "ones too"},
    [GAIN] = {"gain", TX_CONTINUOUS, 0, TX_SILENT_DB, 24, 0, "dB",
              .help = "Adds to the gain of each of its voices; the lowest is silence"},
    [DUCK] = {"duck", TX_LIST, TX_OPTIONAL | TX_TRANSIENT, .signature = "f?f", .usage = "DB [HOLD]",
              .help = "Lowers it by so many dB, until 0 is sent or HOLD seconds have passed; the "
                      "default hold is 600"},
    [FREE] = {"free", TX_COMMAND, TX_GUARDED, .help = "Forgets the group; its voices stay"},
};

typedef struct {
    char name[TX_NAME_SIZE];
    TxSetting *settings;
    TxPoint duck[2]; /* its latest ramp */
} Group;

typedef struct {
    TxServer *server;
    TxVoiceGroupChanged *changed;
    TX_ARRAY(Group) all;
} Groups;

static Group *group_named(const Groups *groups, const char *name)
{
    for (size_t i = 0; i < groups->all.count; i++)
        if (strcmp(groups->all.items[i].name, name) == 0)
            return &groups->all.items[i];
    return NULL;
}

static bool holds(const Group *group, const char *voice)
{
    const TxSetting *voices = &group->settings[VOICES];
    for (size_t i = 0; i < voices->count; i++)
        if (tx_pattern_part_matches(voices->values[i].text, voice))
            return true;
    return false;
}

bool tx_voice_group_holds(const TxServer *server, const char *group, const char *voice)
{
    const Group *found = group_named(tx_table_context(server, params), group);
    return found && holds(found, voice);
}

static bool add_gain(TxCurve *sum, TxCurve more, TxFrames at)
{
    const TxCurve before = *sum;
    TxPoint level = {at, 0};
    *sum = tx_curve_sum(before.count ? before : (TxCurve){&level, 1}, more, at, TX_SILENT_DB);
    free(before.points);
    return sum->points != NULL;
}

bool tx_voice_groups_gain(const TxServer *server, const char *voice, TxFrames at, TxCurve *sum)
{
    const Groups *groups = tx_table_context(server, params);
    *sum = (TxCurve){0};
    for (size_t i = 0; i < groups->all.count; i++) {
        Group *group = &groups->all.items[i];
        TxPoint level;
        if (holds(group, voice) &&
            !(add_gain(sum, tx_setting_curve(&group->settings[GAIN], &level), at) &&
              add_gain(sum, (TxCurve){group->duck, 2}, at)))
            return false;
    }
    return true;
}

static const char *name_at(const TxCall *call, int depth, size_t n)
{
    (void)depth;
    const Groups *groups = call->group->context;
    return n < groups->all.count ? groups->all.items[n].name : NULL;
}

static TxStatus fail_missing(const Groups *groups, const char *name, TxError *error)
{
    TxNearest nearest = {.word = name};
    for (size_t i = 0; error && i < groups->all.count; i++)
        tx_nearest_offer(&nearest, groups->all.items[i].name);
    return tx_fail(error, TX_NOT_FOUND,
                   "there is no group \"%s\"%s%s; make one with /group/%s/voices", name,
                   *nearest.best ? "; the nearest is " : "", nearest.best, name);
}

static TxStatus find(const TxCall *call, bool create, TxSetting **settings, TxError *error)
{
    Groups *groups = call->group->context;
    const Group *group = group_named(groups, call->names[0]);
    if (group) {
        *settings = group->settings;
        return TX_OK;
    }
    if (!create)
        return fail_missing(groups, call->names[0], error);
    if (groups->all.count >= MAX_GROUPS)
        return tx_fail(error, TX_LIMIT, "there are %d groups, which is the limit; free one first",
                       MAX_GROUPS);
    Group added = {.settings = tx_settings_new((TxParams){params, COUNT})};
    snprintf(added.name, sizeof added.name, "%s", call->names[0]);
    if (!added.settings || !TX_PUSH(groups->all, added)) {
        free(added.settings);
        return tx_no_memory(error);
    }
    *settings = added.settings;
    return TX_OK;
}

static TxStatus check_member(const char *member, TxError *error)
{
    if (!tx_is_pattern(member) || strchr(member, '/'))
        return tx_name_check(member, error);
    char pattern[TX_ADDRESS_SIZE + 1];
    snprintf(pattern, sizeof pattern, "/%s", member);
    return tx_pattern_check(pattern, error);
}

static TxStatus check(const TxCall *call, const TxSetting *proposed, TxError *error)
{
    const Groups *groups = call->group->context;
    if (call->index == DUCK && !call->sender.patient && !group_named(groups, call->names[0]))
        return fail_missing(groups, call->names[0], error);
    if (call->index == DUCK && proposed->count > 1 && proposed->values[1].number <= 0)
        return tx_fail(error, TX_INVALID, "a hold is more than 0 seconds");
    if (proposed->count > MAX_MEMBERS)
        return tx_fail(error, TX_LIMIT, "a group lists at most %d names or patterns", MAX_MEMBERS);
    TxStatus status = TX_OK;
    for (size_t i = 0; call->index == VOICES && status == TX_OK && i < proposed->count; i++)
        status = check_member(proposed->values[i].text, error);
    return status;
}

/* Whatever its sign, a duck never raises the level. */
static double duck_db(const Group *group)
{
    const TxSetting *duck = &group->settings[DUCK];
    return duck->is_set ? fmax(-fabs(duck->values[0].number), TX_SILENT_DB) : 0;
}

/* A sensor that repeats itself prolongs the hold, and leaves the ramp alone. */
static void turn_duck(Group *group, const TxCall *call)
{
    const double from_db = tx_curve_at((TxCurve){group->duck, 2}, call->now);
    const double to_db = duck_db(group);
    if (to_db == group->duck[1].value)
        return;
    const double ramp_s = to_db < from_db ? DUCK_ATTACK_S : DUCK_RELEASE_S;
    group->duck[0] = (TxPoint){call->now, from_db};
    group->duck[1] = (TxPoint){call->now + tx_server_frames(call->server, ramp_s), to_db};
}

static void changed(const TxCall *call)
{
    const Groups *groups = call->group->context;
    if (call->index == DUCK)
        turn_duck(group_named(groups, call->names[0]), call);
    groups->changed(call->server, call->index == VOICES ? NULL : call->names[0]);
}

static TxFrames hold_end(const Groups *groups, const Group *group)
{
    const TxSetting *duck = &group->settings[DUCK];
    if (duck_db(group) == 0)
        return TX_NEVER;
    const double hold_s = duck->count > 1 ? duck->values[1].number : USUAL_HOLD_S;
    return duck->changed_at + tx_server_frames(groups->server, fmin(hold_s, LONGEST_HOLD_S));
}

static TxFrames due(const void *context)
{
    const Groups *groups = context;
    TxFrames first = TX_NEVER;
    for (size_t i = 0; i < groups->all.count; i++)
        first = TX_MIN(first, hold_end(groups, &groups->all.items[i]));
    return first;
}

static void end_holds(void *context)
{
    const Groups *groups = context;
    for (size_t i = 0; i < groups->all.count; i++) {
        const Group *group = &groups->all.items[i];
        if (hold_end(groups, group) > tx_time_now(groups->server))
            continue;
        char address[TX_ADDRESS_SIZE];
        snprintf(address, sizeof address, "/group/%s/duck", group->name);
        tx_server_unset(groups->server, (TxSender){.id = TX_NOBODY}, address, 0, NULL);
    }
}

static size_t report(const TxCall *call, TxValue values[TX_MAX_REPORT_VALUES])
{
    values[0] = tx_float(0);
    return call->index == DUCK;
}

static void remove_group(Groups *groups, size_t index)
{
    tx_settings_free(groups->all.items[index].settings, COUNT);
    TX_REMOVE(groups->all, index, 1);
}

static TxStatus run_free(const TxCall *call, TxError *error)
{
    Groups *groups = call->group->context;
    const Group *group = group_named(groups, call->names[0]);
    if (!group)
        return fail_missing(groups, call->names[0], error);
    groups->changed(call->server, group->name);
    remove_group(groups, (size_t)(group - groups->all.items));
    return TX_OK;
}

static void remove_all(Groups *groups)
{
    while (groups->all.count > 0)
        remove_group(groups, groups->all.count - 1);
}

void tx_voice_groups_clear(TxServer *server)
{
    remove_all(tx_table_context(server, params));
}

static void destroy(void *context)
{
    Groups *groups = context;
    remove_all(groups);
    free(groups->all.items);
    free(groups);
}

TxStatus tx_voice_groups_add_addresses(TxServer *server, TxVoiceGroupChanged *gain_changed,
                                       TxError *error)
{
    Groups *groups = malloc(sizeof *groups);
    if (!groups)
        return tx_no_memory(error);
    *groups = (Groups){server, .changed = gain_changed};
    const TxAddressGroup group = {"/group/G",         {params, COUNT},     groups,
                                  .name_at = name_at, .find = find,        .check = check,
                                  .changed = changed, .extended = changed, .run = run_free,
                                  .report = report,   .destroy = destroy};
    const TxStatus status = tx_table_add(server, &group, error);
    return status == TX_OK ? tx_timer_add(server, (TxTimer){groups, due, end_holds}, error)
                           : status;
}
