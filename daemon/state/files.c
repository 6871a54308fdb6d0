#include "daemon/state/files.h"

#include "base/text.h"
#include "daemon/log.h"
#include "os/file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/file.h>
#include <time.h>
#include <unistd.h>

typedef enum { MISSING, GOOD, DAMAGED, NEWER } Condition;

/* Leaves room for the longest ending. */
enum { LONGEST_STEM = PATH_MAX - 128 };

static const char current_ending[] = ".yaml";
static const char previous_ending[] = ".previous.yaml";

static const char *path_of(const StateFiles *files, const char *ending, char path[PATH_MAX])
{
    snprintf(path, PATH_MAX, "%s%s", files->stem, ending);
    return path;
}

/* Where no lock can be had, as on a disk that is full or read only, it goes on without. */
static TxStatus take_lock(StateFiles *files, TxError *error)
{
    char path[PATH_MAX];
    files->lock = open(path_of(files, ".lock", path), O_RDONLY | O_CREAT | O_CLOEXEC, 0666);
    if (files->lock < 0 || flock(files->lock, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK)
        return TX_OK;
    return tx_fail(error, TX_DENIED, "another daemon holds %s; give this one its own --name", path);
}

/* The state is left empty unless it could be read. */
static Condition read_file(StateFiles *files, const char *path, TxServer *server,
                           TxSavedState *state)
{
    char *text = NULL;
    TxError error;
    TxStatus status = tx_text_read(path, &text, &error);
    if (status == TX_NOT_FOUND || access(path, F_OK) != 0)
        return MISSING;
    char *copy = status == TX_OK ? strdup(text) : NULL;
    if (status == TX_OK)
        status = tx_saved_state_parse(text, path, &(TxSchema){.server = server}, state, &error);
    free(text);
    const Condition condition = state->is_newer ? NEWER : status == TX_OK ? GOOD : DAMAGED;
    if (status != TX_OK) {
        log_warning("the saved state cannot be read: %s", error.text);
        tx_saved_state_clear(state);
    }
    if (condition == GOOD)
        files->text = copy;
    else
        free(copy);
    return condition;
}

/* By a link if possible, so that the name is never missing, which would mean a fresh start. */
static TxStatus set_aside(const StateFiles *files, const char *path, TxError *error)
{
    char date[32];
    strftime(date, sizeof date, "%Y%m%d-%H%M%S",
             localtime_r(&(time_t){time(NULL)}, &(struct tm){0}));
    char aside[PATH_MAX];
    int number = 0;
    do
        snprintf(aside, sizeof aside, "%s.damaged-%s-%d.yaml", files->stem, date, ++number);
    while (access(aside, F_OK) == 0);
    if (link(path, aside) != 0 && rename(path, aside) != 0)
        return tx_fail_errno(error, aside);
    log_warning("the damaged file is kept as %s", aside);
    return TX_OK;
}

static TxStatus fall_back(StateFiles *files, TxServer *server, TxSavedState *state,
                          Condition *condition, TxError *error)
{
    char current[PATH_MAX];
    char previous[PATH_MAX];
    path_of(files, current_ending, current);
    *condition = read_file(files, path_of(files, previous_ending, previous), server, state);
    TxStatus status = set_aside(files, current, error);
    if (status == TX_OK && *condition == DAMAGED)
        status = set_aside(files, previous, error);
    if (status != TX_OK)
        return status;
    if (*condition == GOOD) {
        log_warning("going on from the last good state, in %s", previous);
        return rename(previous, current) == 0 ? TX_OK : tx_fail_errno(error, current);
    }
    if (*condition == DAMAGED)
        unlink(previous);
    if (*condition != NEWER)
        unlink(current);
    return TX_OK;
}

static TxStatus read_pair(StateFiles *files, TxServer *server, TxSavedState *state,
                          Condition *condition, TxError *error)
{
    char path[PATH_MAX];
    *condition = read_file(files, path_of(files, current_ending, path), server, state);
    return *condition == DAMAGED ? fall_back(files, server, state, condition, error) : TX_OK;
}

/* Goes on in files with this version's name, and starts from those if it has been here before. */
static TxStatus step_aside(StateFiles *files, TxServer *server, TxSavedState *state, TxError *error)
{
    const size_t length = strlen(files->stem);
    snprintf(files->stem + length, PATH_MAX - length, ".%s", tx_version());
    log_warning("%.*s%s is from a newer textured, and is left alone; this one saves to %s%s",
                (int)length, files->stem, current_ending, files->stem, current_ending);
    TxSavedState own = {0};
    Condition condition = MISSING;
    const TxStatus status = read_pair(files, server, &own, &condition, error);
    tx_saved_state_clear(condition == GOOD ? state : &own);
    if (condition == GOOD)
        *state = own;
    return condition == NEWER ? tx_fail(error, TX_INVALID, "%s%s is from a newer textured too",
                                        files->stem, current_ending)
                              : status;
}

TxStatus state_files_open(StateFiles *files, const char *directory, const char *name,
                          TxServer *server, TxSavedState *state, TxError *error)
{
    snprintf(files->directory, PATH_MAX, "%s", directory);
    if (snprintf(files->stem, PATH_MAX, "%s/%s", directory, name) > LONGEST_STEM)
        return tx_fail(error, TX_LIMIT, "%.80s...: the path is too long", directory);
    tx_make_directory(directory, NULL);
    TxStatus status = take_lock(files, error);
    if (status != TX_OK)
        return status;
    tx_atomic_files_sweep(directory, name, 0);
    Condition condition = MISSING;
    status = read_pair(files, server, state, &condition, error);
    return status == TX_OK && condition == NEWER ? step_aside(files, server, state, error) : status;
}

void state_files_close(StateFiles *files)
{
    if (files->lock > 0)
        close(files->lock);
    free(files->text);
}

/* A link costs no write. FAT, as on a memory stick, has none. */
static void keep_previous(const StateFiles *files, const char *current)
{
    char previous[PATH_MAX];
    if (!files->text)
        return;
    unlink(path_of(files, previous_ending, previous));
    if (link(current, previous) != 0)
        tx_file_write(previous, files->text, strlen(files->text), false, NULL);
}

static TxStatus write_current(const StateFiles *files, const char *text, TxError *error)
{
    char current[PATH_MAX];
    TxAtomicFile temporary = {.descriptor = -1};
    TxStatus status = tx_make_directory(files->directory, error);
    if (status == TX_OK)
        status = tx_atomic_file_open(&temporary, path_of(files, current_ending, current), error);
    if (status == TX_OK)
        status = tx_atomic_file_write(&temporary, text, strlen(text), error);
    if (status == TX_OK) {
        keep_previous(files, current);
        status = tx_atomic_file_commit(&temporary, true, error);
    }
    tx_atomic_file_abandon(&temporary);
    return status;
}

TxStatus state_files_save(StateFiles *files, const TxSavedState *state, bool again, TxError *error)
{
    char *text = NULL;
    TxStatus status = tx_saved_state_write(state, &text, error);
    const bool same = status == TX_OK && files->text && strcmp(text, files->text) == 0;
    if (status == TX_OK && (!same || again))
        status = write_current(files, text, error);
    free(status == TX_OK ? files->text : text);
    if (status == TX_OK)
        files->text = text;
    return status;
}
