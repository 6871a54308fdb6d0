#include "control/schedule/schedule.h"

#include "base/value.h"
#include "control/address/listeners.h"
#include "control/scene/scenes.h"
#include "control/voice/voices.h"
#include "os/clock.h"

#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { SCENE, NEXT, COUNT };

static const TxParam params[COUNT] = {
    [SCENE] = {"scene", TX_REPORT, .signature = "s",
               .help = "The scene of the schedule's latest entry that has passed"},
    [NEXT] = {"next", TX_REPORT, .signature = "sss", .usage = "DAY TIME SCENE",
              .help = "The entry that comes next"},
};

typedef struct {
    TxServer *server;
    TxSchedulePlan plan;
    bool has_clock;  /* of its own */
    double origin_s; /* the Unix time of frame 0, by that clock */
    TxFrames due;
    bool in_step; /* the settings have followed the plan as far as `passed` */
    TxLocalTime passed;
    char next_time[16];
} Schedule;

/* An entry, and when it last came. */
typedef struct {
    const TxScheduleEntry *entry;
    TxLocalTime time;
} Occurrence;

static int by_time(const void *a, const void *b)
{
    const Occurrence *x = a;
    const Occurrence *y = b;
    return x->time != y->time ? (x->time > y->time) - (x->time < y->time)
                              : (x->entry > y->entry) - (x->entry < y->entry);
}

/* Of a plan that is not empty. */
static Occurrence latest_of(const TxSchedulePlan *plan, TxLocalTime time)
{
    Occurrence latest = {plan->entries, INT64_MIN};
    for (const TxScheduleEntry *entry = plan->entries; entry < plan->entries + plan->count; entry++)
        if (tx_weekly_latest(entry->at, time) >= latest.time)
            latest = (Occurrence){entry, tx_weekly_latest(entry->at, time)};
    return latest;
}

static bool anything_sounds(const TxServer *server)
{
    const TxVoice *voice = NULL;
    for (size_t n = 0; (voice = tx_voices_at(server, n)); n++)
        if (tx_voice_sounding(voice, 0))
            return true;
    return false;
}

/* A scene may hold just a few settings, so all that have come after `since` count, in order. */
static void recall_since(const Schedule *schedule, TxLocalTime since, bool at_once)
{
    TxServer *server = schedule->server;
    const TxSchedulePlan *plan = &schedule->plan;
    Occurrence all[TX_MAX_SCHEDULE_ENTRIES];
    for (size_t i = 0; i < plan->count; i++)
        all[i] = (Occurrence){&plan->entries[i],
                              tx_weekly_latest(plan->entries[i].at, schedule->passed)};
    qsort(all, plan->count, sizeof *all, by_time);

    const TxScene *scenes[TX_MAX_SCHEDULE_ENTRIES];
    size_t count = 0;
    TxError error;
    for (size_t i = 0; i < plan->count; i++) {
        if (all[i].time <= since)
            continue;
        if (tx_scene_find(server, all[i].entry->scene, &scenes[count], &error) == TX_OK)
            count++;
        else
            tx_server_notice(server, "the schedule passes over an entry: %s", error.text);
    }
    if (count > 0 && tx_scenes_recall(server, TX_NOBODY, scenes, count, at_once, &error) != TX_OK)
        tx_server_notice(server, "the schedule cannot recall: %s", error.text);
    else if (count > 0)
        tx_server_notice(server, "the schedule recalls %s", scenes[count - 1]->name);
    tx_server_publish(server, "/schedule/scene");
    tx_server_publish(server, "/schedule/next");
}

static double unix_time_now(const Schedule *schedule)
{
    const TxServer *server = schedule->server;
    const int rate_hz = tx_server_runtime(server)->rate_hz;
    const TxFrames now = tx_time_now(server);
    if (schedule->has_clock)
        return schedule->origin_s + tx_seconds(now, rate_hz);
    tzset(); /* the machine may have been given another zone */
    return tx_unix_time_s() + tx_seconds(now - tx_server_now(server), rate_hz);
}

static void step(void *context)
{
    Schedule *schedule = context;
    TxServer *server = schedule->server;
    const double unix_s = unix_time_now(schedule);
    const TxFrames rest_of_second = tx_server_frames(server, floor(unix_s) + 1 - unix_s);
    schedule->due = tx_time_now(server) + TX_MAX(rest_of_second, 1);

    const TxLocalTime before = schedule->passed;
    const bool was_in_step = schedule->in_step;
    schedule->passed = tx_local_time((int64_t)floor(unix_s));
    schedule->in_step = true;
    if (!was_in_step)
        recall_since(schedule, INT64_MIN, !anything_sounds(server));
    else if (latest_of(&schedule->plan, schedule->passed).time !=
             latest_of(&schedule->plan, before).time)
        recall_since(schedule, before < schedule->passed ? before : INT64_MIN, false);
}

static TxFrames due(const void *context)
{
    const Schedule *schedule = context;
    const bool has_time = schedule->has_clock || tx_server_runtime(schedule->server)->live;
    return has_time && schedule->plan.count > 0 ? schedule->due : TX_NEVER;
}

void tx_schedule_catch_up(TxServer *server)
{
    Schedule *schedule = tx_table_context(server, params);
    schedule->in_step = false;
    schedule->due = tx_time_now(server);
}

void tx_schedule_set(TxServer *server, const TxSchedulePlan *plan)
{
    Schedule *schedule = tx_table_context(server, params);
    const bool same_scene = schedule->in_step && schedule->plan.count > 0 && plan->count > 0 &&
                            strcmp(latest_of(&schedule->plan, schedule->passed).entry->scene,
                                   latest_of(plan, schedule->passed).entry->scene) == 0;
    schedule->plan = *plan;
    if (!same_scene)
        tx_schedule_catch_up(server);
}

bool tx_schedule_governs(const TxServer *server, const char *address)
{
    const Schedule *schedule = tx_table_context(server, params);
    for (size_t i = 0; i < schedule->plan.count; i++) {
        const TxScene *scene = NULL;
        if (tx_scene_find(server, schedule->plan.entries[i].scene, &scene, NULL) == TX_OK &&
            (tx_snapshot_find(&scene->content, address) ||
             (tx_scene_is_whole(scene) && tx_address_is_under(address, "/voice"))))
            return true;
    }
    return false;
}

void tx_schedule_set_clock(TxServer *server, double unix_s)
{
    Schedule *schedule = tx_table_context(server, params);
    schedule->has_clock = true;
    schedule->due = tx_time_now(server);
    schedule->origin_s = unix_s - tx_seconds(schedule->due, tx_server_runtime(server)->rate_hz);
}

static size_t report_next(Schedule *schedule, TxValue values[TX_MAX_REPORT_VALUES])
{
    const TxSchedulePlan *plan = &schedule->plan;
    TxLocalTime soonest = INT64_MAX;
    for (size_t i = 0; i < plan->count; i++)
        soonest = TX_MIN(soonest, tx_weekly_next(plan->entries[i].at, schedule->passed));
    const TxScheduleEntry *entry = latest_of(plan, soonest).entry;
    const int second = entry->at.second;
    snprintf(schedule->next_time, sizeof schedule->next_time, "%02d:%02d:%02d", second / 3600,
             second / 60 % 60, second % 60);
    values[0] = tx_string(tx_weekday_names[tx_weekday(soonest)]);
    values[1] = tx_string(schedule->next_time);
    values[2] = tx_string(entry->scene);
    return 3;
}

static size_t report(const TxCall *call, TxValue values[TX_MAX_REPORT_VALUES])
{
    Schedule *schedule = call->group->context;
    if (!schedule->in_step || schedule->plan.count == 0)
        return 0;
    if (call->index == NEXT)
        return report_next(schedule, values);
    values[0] = tx_string(latest_of(&schedule->plan, schedule->passed).entry->scene);
    return 1;
}

TxStatus tx_schedule_add_addresses(TxServer *server, TxError *error)
{
    Schedule *schedule = calloc(1, sizeof *schedule);
    if (!schedule)
        return tx_no_memory(error);
    schedule->server = server;
    const TxAddressGroup group = {
        "/schedule", {params, COUNT}, schedule, .report = report, .destroy = free};
    const TxStatus status = tx_table_add(server, &group, error);
    return status == TX_OK ? tx_timer_add(server, (TxTimer){schedule, due, step}, error) : status;
}
