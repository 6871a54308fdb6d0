/* A server for tests, which remembers what it was told and what it played. */
#ifndef TESTS_SERVER_RIG_H
#define TESTS_SERVER_RIG_H

#include "base/array.h"
#include "control/server.h"
#include "tests/unit/support/support.h"

/* One line for each message, with a space before each value. It ends with a NUL. */
typedef TX_ARRAY(char) Transcript;

typedef struct {
    TxServer *server;
    int outputs;
    int rate_hz;
    TxFrames origin;      /* the frame from which rig_tell_at() counts; 0 */
    size_t block_frames;  /* of each call that renders; 512 */
    bool workers_keep_up; /* live, time waits for them before each block */
    bool ignores_grains;  /* for a run too long to list them */
    /* Grains in the order in which they began. Their names are not kept. */
    TX_ARRAY(TxGrainEvent) grains;
    Transcript replies;
    Transcript changes; /* of settings, and the steps of glides */
    Transcript notices;
} Rig;

/* Offline. */
Rig *rig_new(int outputs, int rate_hz);
Rig *rig_with(TxOptions options);
void rig_free(Rig *rig);

void rig_limit(Rig *rig, TxServerLimits limits);
TxWorkerPool *rig_pool(const Rig *rig);

/* A test whose state is the rig that the file's own set_up() makes. */
#define RIG_TEST(name) cmocka_unit_test_setup_teardown(name, set_up, rig_tear_down)
int rig_tear_down(void **state);

/* Sends a line of text, now or at a time since the start. It must be accepted. */
void rig_tell(Rig *rig, const char *format, ...) __attribute__((format(printf, 2, 3)));
void rig_tell_at(Rig *rig, double seconds, const char *line);
/* Sends a line that must be refused, and returns the reason, which lasts until the next call. */
const char *rig_refusal(Rig *rig, const char *format, ...) __attribute__((format(printf, 2, 3)));
/* The replies to /get, which last until the next call. */
const char *rig_get(Rig *rig, const char *pattern);
/* The first value at one address. It must be a number. */
double rig_number(Rig *rig, const char *address);

/* Loads the sound as corpus "main", has voice "main" play it, and drops the reference. */
void rig_play(Rig *rig, TxBuffer *sound);
/* Waits, without time passing, until nothing loads or prepares. */
void rig_settle(Rig *rig);
/* Waits for the tasks of that kind that have been started. The rig must have one job. */
void rig_await_tasks(Rig *rig, TxWorkKind kind);
/* The next stretch of output, with one reference. A live server is updated before each block. */
TxBuffer *rig_render(Rig *rig, double seconds);
void rig_skip(Rig *rig, double seconds);

#endif
