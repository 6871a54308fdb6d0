/* A real audio thread beside the control thread, under random messages. It is chiefly there for the
 * sanitizers to watch. */
#include "tests/unit/support/rig.h"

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

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_messages_never_upset_the_audio_thread),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
