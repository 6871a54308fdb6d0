/* The time that the audio callback takes with 256 voices or a cloud, as a share of its period.
 *
 * A thread's CPU time includes the interrupts that it suffers and, on a virtual machine, whatever
 * the host does meanwhile. So the very same periods are played several times over, and the least
 * that each one took shows what is the callback's own.
 */
#include "base/array.h"
#include "base/random.h"
#include "tests/bench/figures.h"
#include "tests/unit/support/server_rig.h"

enum { RATE = 48000, PERIOD = 128, VOICES = 256, PERIODS = 30 * RATE / PERIOD, PASSES = 3 };

static double share_since(double began)
{
    return 100 * (seconds_on(CLOCK_THREAD_CPUTIME_ID) - began) * RATE / PERIOD;
}

static void print_shares(double *shares, size_t count, const char *name, const char *goal)
{
    tx_sort_doubles(shares, count);
    char what[100];
    snprintf(what, sizeof what, "%s: median", name);
    print_figure(what, shares[count / 2], "% of period", NULL);
    print_figure("  99.9th percentile", shares[count - count / 1000], "% of period", goal);
}

/* The same work every time, so whatever spread it shows is the machine's. */
static void measure_machine(void)
{
    static double shares[PASSES * PERIODS];
    TxRandom random = {1};
    for (size_t i = 0; i < TX_COUNT(shares); i++) {
        const double began = seconds_on(CLOCK_THREAD_CPUTIME_ID);
        for (int step = 0; step < 25000; step++)
            tx_random_bits(&random);
        shares[i] = share_since(began);
    }
    print_shares(shares, TX_COUNT(shares), "a fixed sum, for comparison", NULL);
}

typedef void Setup(Rig *rig, double detune);

static void start_cloud(Rig *rig, double detune)
{
    rig_tell(rig, "/voice/main/engine cloud");
    rig_tell(rig, "/voice/main/cloud/density 4000");
    rig_tell(rig, "/voice/main/cloud/length 0.25");
    rig_tell(rig, "/voice/main/cloud/detune %f", detune);
    rig_tell(rig, "/voice/main/play 1");
}

static void start_voices(Rig *rig, double detune)
{
    TxRandom random = {1};
    for (int v = 0; v < VOICES; v++) {
        rig_tell(rig, "/voice/v%d/gain -30", v);
        rig_tell(rig, "/voice/v%d/pan %f", v, tx_random_between(&random, -1, 1));
        rig_tell(rig, "/voice/v%d/pitch %f", v, detune * tx_random_between(&random, -1, 1));
        rig_tell(rig, "/voice/v%d/play 1", v);
    }
}

static void play(const char *path, Setup *start, double detune, double shares[PERIODS])
{
    Rig *rig = rig_with((TxOptions){.rate_hz = RATE, .live = true});
    rig_tell(rig, "/random-seed 1");
    rig_tell(rig, "/corpus/main/load %s", path);
    start(rig, detune);
    rig_settle(rig);
    rig_skip(rig, 3);

    float left[PERIOD];
    float right[PERIOD];
    for (int i = 0; i < PERIODS; i++) {
        if (i % 8 == 0)
            tx_server_update(rig->server);
        const double began = seconds_on(CLOCK_THREAD_CPUTIME_ID);
        tx_server_process(rig->server, NULL, (float *[]){left, right}, PERIOD);
        shares[i] = share_since(began);
    }
    rig_free(rig);
}

static void measure(int channels, Setup *start, double detune, const char *name, const char *goal)
{
    TxBuffer *noise = make_noise(channels, 0.1, 45, RATE, 1);
    const char *path = write_sound("noise.wav", noise);
    tx_buffer_unref(noise);
    static double shares[PASSES * PERIODS];
    static double least[PERIODS];
    for (size_t pass = 0; pass < PASSES; pass++) {
        double *own = shares + pass * PERIODS;
        play(path, start, detune, own);
        for (size_t i = 0; i < PERIODS; i++)
            least[i] = pass ? fmin(least[i], own[i]) : own[i];
    }
    print_shares(shares, TX_COUNT(shares), name, goal);
    print_shares(least, PERIODS, "  the least of its passes for each period", NULL);
}

int main(void)
{
    measure_machine();
    measure(1, start_voices, 0, "callback, 256 mono voices", "under 15");
    measure(2, start_voices, 0, "callback, 256 stereo voices", "under 15");
    measure(1, start_voices, 1, "callback, 256 detuned mono voices", NULL);
    measure(1, start_cloud, 1, "callback, 1,000 detuned mono grains", NULL);
    return 0;
}
