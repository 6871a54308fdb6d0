/* A real audio thread beside the control thread, under random messages. It is chiefly there for the
 * sanitizers to watch. */
#include "base/random.h"
#include "tests/unit/support/server_rig.h"

#include <pthread.h>
#include <stdio.h>
#include <unistd.h>

enum { RATE = 8000, PERIOD = 64, ROUNDS = 1500 };

typedef struct {
    TxServer *server;
    _Atomic TxFrames allowed; /* the audio thread runs up to this frame, or stops at -1 */
    double energy;
    bool in_range;
} Audio;

static void *run_audio(void *argument)
{
    Audio *audio = argument;
    float left[PERIOD] = {0};
    float right[PERIOD];
    while (atomic_load(&audio->allowed) >= 0) {
        if (tx_server_clock(audio->server) >= atomic_load(&audio->allowed)) {
            usleep(100);
            continue;
        }
        tx_server_process(audio->server, (const float *[]){left}, (float *[]){left, right}, PERIOD);
        for (int i = 0; i < PERIOD; i++) {
            audio->energy += left[i] * left[i];
            audio->in_range &= fabsf(left[i]) <= 1 && fabsf(right[i]) <= 1;
        }
    }
    return NULL;
}

static void send_at_random(Rig *rig, TxRandom *random, const char *source)
{
    static const char *const lines[] = {
        "play 1",          "play 1",         "play 1",        "play 0",      "free",
        "gain 24 0.1",     "gain -12",       "pan -1 0.3",    "pitch 24",    "pitch -24 1",
        "fade 0",          "fade 5",         "outputs 2 1",   "engine loop", "engine granular",
        "engine auto",     "seed/time 2.99", "seed/grain 0",  "corpus main", "granular/length 0",
        "target/energy 1", "target/clear",   "guide/input 1", "guide/clear", "engine markov",
    };
    char line[512];
    const size_t choice = tx_random_below(random, 100);
    if (choice < 3)
        snprintf(line, sizeof line, "/corpus/main/load %s", source);
    else if (choice == 3)
        snprintf(line, sizeof line, "/random-seed %zu", tx_random_below(random, 9));
    else
        snprintf(line, sizeof line, "/voice/v%zu/%s", tx_random_below(random, 3),
                 lines[tx_random_below(random, TX_COUNT(lines))]);
    tx_server_tell(rig->server, line, NULL);
}

static void random_messages_never_upset_the_audio_thread(void **state)
{
    (void)state;
    Rig *rig = rig_with((TxOptions){.rate_hz = RATE, .inputs = 1, .live = true});
    rig_play(rig, make_noise(2, 0.1, 3, RATE, 1));
    rig_settle(rig);
    const char *source = scratch_path("main.wav");
    Audio audio = {rig->server, .in_range = true};
    pthread_t thread;
    require(pthread_create(&thread, NULL, run_audio, &audio) == 0);

    TxRandom random = {1};
    for (TxFrames round = 1; round <= ROUNDS; round++) {
        atomic_store(&audio.allowed, round * 2 * PERIOD);
        send_at_random(rig, &random, source);
        tx_server_update(rig->server);
        while (tx_server_clock(rig->server) < (round - 8) * 2 * PERIOD)
            usleep(100);
    }
    atomic_store(&audio.allowed, -1);
    pthread_join(thread, NULL);
    assert_true(audio.in_range);
    assert_between(sqrt(audio.energy / (ROUNDS * 2 * PERIOD)), 0.01, 1);
    rig_free(rig);
}

/* Updates it just as often as it asks, and returns how often that was. */
static int updates_in(Rig *rig, double seconds)
{
    int count = 0;
    const TxFrames end = tx_server_clock(rig->server) + tx_frames(seconds, RATE);
    for (; tx_server_clock(rig->server) < end; count++) {
        const double patience_s = tx_server_update(rig->server);
        tx_server_process(rig->server, NULL, NULL, (size_t)tx_frames(patience_s, RATE));
    }
    return count;
}

static void a_silent_server_rests_until_something_is_due(void **state)
{
    (void)state;
    Rig *rig = rig_with((TxOptions){.rate_hz = RATE, .inputs = 1, .live = true});
    rig_play(rig, make_noise(1, 0.1, 3, RATE, 1));
    rig_settle(rig);
    updates_in(rig, 1);
    rig_tell(rig, "/voice/main/fade 0.1");
    rig_tell(rig, "/voice/main/play 0");
    rig_tell_at(rig, 20.25, "/master/gain -12 1");
    updates_in(rig, 1);
    rig_settle(rig);
    assert_non_null(strstr(rig_get(rig, "/voice/main/level"), " -120"));
    assert_between(updates_in(rig, 10), 20, 23);
    const TxInputHistory *inputs = tx_server_runtime(rig->server)->inputs;
    tx_server_update(rig->server);
    assert_int_equal(inputs->heard, tx_server_clock(rig->server));

    updates_in(rig, 20.2 - tx_seconds(tx_server_clock(rig->server), RATE));
    assert_between(tx_seconds(tx_server_clock(rig->server), RATE), 20.2, 20.25);
    assert_between(updates_in(rig, 1), 19, 50);
    rig_free(rig);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_messages_never_upset_the_audio_thread),
        cmocka_unit_test(a_silent_server_rests_until_something_is_due),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
