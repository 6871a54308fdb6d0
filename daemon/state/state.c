/* Restores the saved state at the start, with the config, and saves it when it changes. */
#include "base/value.h"
#include "daemon/config/config.h"
#include "daemon/daemon.h"
#include "daemon/log.h"
#include "daemon/state/files.h"
#include "daemon/state/score_changes.h"
#include "os/clock.h"
#include "os/worker_pool.h"

#include <stdlib.h>

/* A change waits this long for those that come with it. */
static const double GATHERING_S = 0.15;
/* Under ceaseless change, this leaves the rest of a second for the disk. */
static const double SHORTEST_INTERVAL_S = 0.6;
static const double RETRY_S = 2;
/* After this long without a change, the previous file is brought up to date too. */
static const double SETTLED_S = 60;

static const char score_address[] = "/score/play";

/* The worker has the files to itself while its task runs. */
typedef struct {
    StateFiles *files;
    TxSavedState state;
    bool again;
} Saving;

typedef struct {
    Daemon *daemon;
    StateFiles files;
    TxConfig last_config; /* the state's copy, which stands in while there is no --config */
    TxWorkerPool *pool; /* its own, which yields to no load or bake; NULL while nothing is saved */
    TxTask *saving;
    double due_s; /* when to save next, or infinity */
    double started_s;
    bool changed; /* since the last save began */
    bool compare; /* with the config, on the next turn */
    ScoreChanges score_changes;
    bool score_plays;
    bool score_ran_out;
    TxError trouble;
} State;

static void note_change(State *state)
{
    if (!state->changed)
        state->due_s = fmax(tx_monotonic_s() + GATHERING_S, state->started_s + SHORTEST_INTERVAL_S);
    state->changed = true;
}

static void hear_score(State *state, const TxMessage *message)
{
    /* Played anew after its end, it starts from what it left. */
    if (message->count > 0 && !state->score_plays)
        score_changes_clear(&state->score_changes);
    state->score_ran_out = state->score_plays && message->count == 0;
    state->score_plays = message->count > 0;
    if (state->score_plays)
        score_changes_follow(&state->score_changes, state->daemon->server, message->values[0].text);
    note_change(state);
}

static void hear_change(void *context, const TxChange *change)
{
    State *state = context;
    if ((change->kind != TX_CHANGE_SET && change->kind != TX_CHANGE_REMOVED) ||
        change->param->flags & TX_TRANSIENT)
        return;
    if (strcmp(change->message.address, score_address) == 0) {
        hear_score(state, &change->message);
        return;
    }
    score_changes_hear(&state->score_changes, state->daemon->server, change);
    if (change->sender != TX_SCORE_SENDER && !(change->by_score && state->score_plays))
        note_change(state);
}

static void hear_reply(void *context, uint64_t sender, const TxMessage *message)
{
    (void)sender;
    State *state = context;
    if (strcmp(message->address, "/done") != 0)
        return;
    const char *command = message->values[0].text;
    const bool resets = strcmp(command, "/reset") == 0;
    if (resets || strcmp(command, "/score/stop") == 0) {
        state->score_ran_out = false;
        score_changes_clear(&state->score_changes);
    }
    state->compare |= resets && state->pool;
}

static const TxConfig *config_of(const State *state, const Daemon *daemon)
{
    return daemon->options.config ? config_in_force(daemon) : &state->last_config;
}

static TxStatus take(const State *state, const Daemon *daemon, TxSavedState *taken, TxError *error)
{
    const TxStatus status =
        tx_saved_state_take(daemon->server, config_of(state, daemon), taken, error);
    /* An option is for this run. Left out of the config's copy, a score counts as newly written at
     * the next start, so a day's programme that has run its course plays again. */
    if (options_has(&daemon->options, "random-seed"))
        tx_snapshot_drop(&taken->settings.entries, "/random-seed");
    const bool score_restarts =
        state->score_plays ||
        (state->score_ran_out && tx_snapshot_find(&taken->config.entries, score_address));
    if (state->score_ran_out)
        tx_snapshot_drop(&taken->config.entries, score_address);
    return score_restarts && !score_changes_undo(&state->score_changes, &taken->settings.entries)
               ? tx_no_memory(error)
               : status;
}

static void warn_of_hidden_config(const State *state, const Daemon *daemon)
{
    TxSavedState taken = {0};
    const char *example = NULL;
    const size_t count = daemon->options.config && take(state, daemon, &taken, NULL) == TX_OK
                             ? tx_saved_state_count_hidden(daemon->server, &taken, &example)
                             : 0;
    if (count > 0)
        log_warning("the saved state hides %zu of the config's settings, such as %s; "
                    "`texturectl send /revert` goes back to the config",
                    count, example);
    tx_saved_state_clear(&taken);
}

static TxStatus save_on_worker(void *job, TxTask *task, TxError *error)
{
    (void)task;
    Saving *saving = job;
    return state_files_save(saving->files, &saving->state, saving->again, error);
}

static void destroy_saving(void *job)
{
    Saving *saving = job;
    tx_saved_state_clear(&saving->state);
    free(saving);
}

static void conclude(State *state, TxStatus status, const TxError *error)
{
    if (status != TX_OK && strcmp(error->text, state->trouble.text) != 0)
        log_error("the state is not saved, and will be tried again: %s", error->text);
    if (status == TX_OK && *state->trouble.text)
        log_info("the state is saved again");
    state->trouble = status == TX_OK ? (TxError){""} : *error;
    if (status == TX_OK)
        return;
    state->changed = true;
    state->due_s = tx_monotonic_s() + RETRY_S;
}

static void start_saving(void *context)
{
    static const TxWork work = {TX_WORK_SOUND, save_on_worker, destroy_saving};
    State *state = context;
    const bool again = !state->changed;
    state->started_s = tx_monotonic_s();
    state->due_s = again ? INFINITY : state->started_s + SETTLED_S;
    state->changed = false;
    Saving *saving = calloc(1, sizeof *saving);
    if (saving)
        *saving = (Saving){&state->files, .again = again};
    if (saving && take(state, state->daemon, &saving->state, NULL) == TX_OK)
        state->saving = tx_task_start(state->pool, &work, saving);
    else if (saving)
        destroy_saving(saving);
    TxError error;
    if (!state->saving)
        conclude(state, tx_no_memory(&error), &error);
}

/* Returns whether no save is under way. */
static bool collect(State *state)
{
    TxError error;
    const TxStatus status = state->saving ? tx_task_status(state->saving, &error) : TX_PENDING;
    if (status != TX_PENDING) {
        conclude(state, status, &error);
        tx_task_release(state->saving);
        state->saving = NULL;
    }
    return !state->saving;
}

static void turn(void *self, Daemon *daemon)
{
    State *state = self;
    if (state->compare)
        warn_of_hidden_config(state, daemon);
    state->compare = false;
    if (state->pool && collect(state))
        loop_after(daemon->loop, state->due_s - tx_monotonic_s(), start_saving, state);
}

static size_t report(const TxCall *call, TxValue values[TX_MAX_REPORT_VALUES])
{
    const State *state = call->group->context;
    values[0] = tx_string(*state->trouble.text              ? state->trouble.text
                          : !state->pool                    ? "off"
                          : state->changed || state->saving ? "saving"
                                                            : "saved");
    return 1;
}

static TxStatus declare(void *self, Daemon *daemon, TxError *error)
{
    static const TxParam params[] = {
        {"state", TX_REPORT, .signature = "s",
         .help = "saved, saving, off, or why the state cannot be saved"},
    };
    ((State *)self)->daemon = daemon;
    const TxAddressGroup group = {"/status", {params, TX_COUNT(params)}, self, .report = report};
    const TxStatus status = tx_table_add(daemon->server, &group, error);
    if (status != TX_OK)
        return status;
    return tx_server_listen(daemon->server,
                            &(TxListener){self, .reply = hear_reply, .change = hear_change}, error);
}

static void open_files(State *state, const Daemon *daemon, TxSavedState *saved)
{
    const Options *options = &daemon->options;
    TxStatus status = options->state_dir
                          ? state_files_open(&state->files, options->state_dir, options->name,
                                             daemon->server, saved, &state->trouble)
                          : tx_fail(&state->trouble, TX_NOT_FOUND, "there is no --state-dir");
    if (status == TX_OK && !(state->pool = tx_worker_pool_new(1, false, loop_wake, daemon->loop)))
        status = tx_no_memory(&state->trouble);
    if (status != TX_OK)
        log_error("the state will not be saved: %s", state->trouble.text);
    else if (saved->settings.entries.count > 0)
        log_info("going on from the state in %s", saved->settings.path);
}

/* No fault of the state keeps the daemon from playing. */
static TxStatus start(void *self, Daemon *daemon, TxError *error)
{
    (void)error;
    State *state = self;
    TxSavedState saved = {0};
    if (!daemon->options.no_state)
        open_files(state, daemon, &saved);
    config_drop_overruled(&daemon->options, &saved.settings.entries);
    config_drop_overruled(&daemon->options, &saved.config.entries);
    tx_saved_state_restore(config_schema(daemon), &saved,
                           daemon->options.config ? config_in_force(daemon) : &saved.config);
    if (!daemon->options.config) {
        state->last_config = saved.config;
        saved.config = (TxConfig){0};
    }
    state->compare = saved.settings.root != NULL;
    tx_saved_state_clear(&saved);
    note_change(state);
    return TX_OK;
}

static void reload(void *self, Daemon *daemon)
{
    (void)daemon;
    State *state = self;
    state->compare = state->pool != NULL;
    note_change(state);
}

static void stop(void *self, Daemon *daemon)
{
    State *state = self;
    if (!state->pool)
        return;
    while (!collect(state))
        tx_worker_pool_wait(state->pool, RETRY_S);
    TxSavedState last = {0};
    TxError error;
    TxStatus status = take(state, daemon, &last, &error);
    if (status == TX_OK)
        status = state_files_save(&state->files, &last, false, &error);
    if (status != TX_OK)
        log_error("the state is not saved: %s", error.text);
    tx_saved_state_clear(&last);
    tx_worker_pool_free(state->pool);
    state->pool = NULL;
}

static void destroy(void *self)
{
    State *state = self;
    state_files_close(&state->files);
    tx_config_clear(&state->last_config);
    score_changes_clear(&state->score_changes);
}

const Service state_service = {.size = sizeof(State),
                               .declare = declare,
                               .start = start,
                               .reload = reload,
                               .turn = turn,
                               .stop = stop,
                               .destroy = destroy};
