#include "control/score/player.h"

#include "base/value.h"
#include "control/address/async_commands.h"
#include "control/address/dispatch.h"
#include "control/address/listeners.h"
#include "control/score/score.h"

#include <stdio.h>
#include <stdlib.h>

/* A score that loops, or starts itself again, takes at least this long, so that time moves on. */
static const double SHORTEST_ROUND_S = 0.1;

enum { PLAY, STOP, LOOP, LENGTH, POSITION, COUNT };

static const TxParam params[COUNT] = {
    [PLAY] = {"play", TX_COMMAND, TX_KEPT, .signature = "p", .usage = "FILE",
              .help = "Checks a score, and plays it from its start in place of any other"},
    [STOP] = {"stop", TX_COMMAND, .help = "Stops the score; what it has set stays"},
    [LOOP] = {"loop", TX_SWITCH, .maximum = 1,
              .help = "Starts the score again at the time of its last line"},
    [LENGTH] = {"length", TX_REPORT, .unit = "s", .signature = "f",
                .help = "The time of the playing score's last line"},
    [POSITION] = {"position", TX_REPORT, .unit = "s", .signature = "f",
                  .help = "How far the score has played"},
};

typedef struct {
    TxServer *server;
    TxAccess *access;
    char path[PATH_MAX];
    TxScore score;
} Reading;

/* /score/play is set while a score plays, and its time of change is the score's 0. */
typedef struct {
    TxServer *server;
    TxSetting *settings;
    TxScore score;
    size_t next;
    bool playing;
    bool confined;
} Player;

static TxFrames frame_of(const Player *player, double time_s)
{
    return player->settings[PLAY].changed_at + tx_server_frames(player->server, time_s);
}

static void stop(TxServer *server)
{
    Player *player = tx_table_context(server, params);
    tx_async_cancel(server, player, "the score was stopped meanwhile");
    tx_score_clear(&player->score);
    player->playing = false;
    tx_setting_clear(&player->settings[PLAY]);
    tx_server_publish(server, "/score/play");
}

static TxFrames due(const void *context)
{
    const Player *player = context;
    if (!player->playing)
        return TX_NEVER;
    return frame_of(player, player->next < player->score.cues.count
                                ? player->score.cues.items[player->next].time_s
                                : fmax(player->score.length_s, SHORTEST_ROUND_S));
}

static void end_round(Player *player)
{
    TxServer *server = player->server;
    if (tx_setting_final(&player->settings[LOOP]) != 0) {
        player->settings[PLAY].changed_at = due(player);
        player->next = 0;
    } else if (tx_async_busy(server, player)) {
        player->playing = false;
    } else {
        stop(server);
    }
}

static void step(void *context)
{
    Player *player = context;
    TxServer *server = player->server;
    if (player->next == player->score.cues.count) {
        end_round(player);
        return;
    }
    /* The message may stop the score that it is part of. */
    const TxCue *cue = &player->score.cues.items[player->next++];
    const size_t line = cue->line;
    TxMessage *message = tx_messages_copy(cue->message, 1);
    if (!message)
        return;
    TxError error;
    const TxSender sender = {TX_SCORE_SENDER, .confined = player->confined};
    tx_announce_score_acts(server, true);
    const TxStatus status = tx_dispatch(server, sender, message, &error);
    tx_announce_score_acts(server, false);
    if (status != TX_OK) {
        tx_error_set(&error, "%s:%zu: %s: %s", tx_setting_text(&player->settings[PLAY]), line,
                     message->address, error.text);
        tx_announce_fault(server, sender.id, "/score/play", status, &error);
    }
    free(message);
}

static TxStatus read_score(void *job, TxTask *task, TxError *error)
{
    (void)task;
    Reading *reading = job;
    char found[PATH_MAX];
    TxStatus status = tx_path_find(reading->access, reading->path, found, error);
    if (status != TX_OK)
        return status;
    memcpy(reading->path, found, strlen(found) + 1);
    status = tx_score_read(found, &reading->score, error);
    return status == TX_OK ? tx_score_check(&reading->score, reading->server, found, error)
                           : status;
}

static void destroy_reading(void *job)
{
    Reading *reading = job;
    tx_score_clear(&reading->score);
    free(reading->access);
    free(reading);
}

static TxStatus start_reading(const TxCall *call, TxTask **task, TxError *error)
{
    static const TxWork work = {TX_WORK_PREPARE, read_score, destroy_reading};
    Reading *reading = calloc(1, sizeof *reading);
    if (!reading || !(reading->access = tx_call_access(call))) {
        free(reading);
        return tx_no_memory(error);
    }
    reading->server = call->server;
    snprintf(reading->path, sizeof reading->path, "%s", call->values[0].text);
    *task = tx_task_start(tx_server_runtime(call->server)->pool, &work, reading);
    return TX_OK;
}

static TxStatus start_playing(const TxCall *call, void *job, TxError *error)
{
    Reading *reading = job;
    TxServer *server = call->server;
    Player *player = call->group->context;
    const TxFrames earliest =
        call->sender.id == TX_SCORE_SENDER ? frame_of(player, SHORTEST_ROUND_S) : call->now;
    const TxValue path = tx_string(reading->path);
    if (!tx_setting_keep(&player->settings[PLAY], &path, 1))
        return tx_no_memory(error);
    player->settings[PLAY].changed_at = TX_MAX(call->now, earliest);
    tx_score_clear(&player->score);
    *player = (Player){server, player->settings, reading->score, 0, true, call->sender.confined};
    reading->score = (TxScore){0};
    tx_server_publish(server, "/score/play");
    tx_server_publish(server, "/score/length");
    return TX_OK;
}

static TxStatus run(const TxCall *call, TxError *error)
{
    static const TxAsyncKind reading = {.start = start_reading, .finish = start_playing};
    if (call->index == PLAY)
        return tx_async_add(call, &reading, call->group->context, error);
    stop(call->server);
    return TX_OK;
}

static void changed(const TxCall *call)
{
    if (call->index == PLAY)
        stop(call->server);
}

static size_t report(const TxCall *call, TxValue values[TX_MAX_REPORT_VALUES])
{
    const TxServer *server = call->server;
    const Player *player = call->group->context;
    const double position_s =
        tx_seconds(call->now - frame_of(player, 0), tx_server_runtime(server)->rate_hz);
    values[0] = tx_float(call->index == LENGTH ? player->score.length_s
                         : player->playing     ? fmax(position_s, 0)
                                               : 0);
    return 1;
}

void tx_score_reset(TxServer *server, TxSender sender)
{
    tx_group_unset(server, sender, params);
}

static void destroy(void *context)
{
    tx_score_clear(&((Player *)context)->score);
    free(context);
}

TxStatus tx_score_add_addresses(TxServer *server, TxError *error)
{
    Player *player = calloc(1, sizeof *player);
    const TxAddressGroup group = {"/score",           {params, COUNT}, player,
                                  .changed = changed, .run = run,      .report = report,
                                  .destroy = destroy};
    const TxStatus status = player ? tx_table_add(server, &group, error) : tx_no_memory(error);
    if (status != TX_OK)
        return status;
    *player = (Player){server, .settings = tx_table_settings(server, params)};
    return tx_timer_add(server, (TxTimer){player, due, step}, error);
}
