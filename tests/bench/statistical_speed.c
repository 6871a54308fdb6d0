/* What a block of the statistical engine costs, how much of that is FFTW's, and how long a live
 * voice takes to sound and to follow a morph. */
#include "base/random.h"
#include "dsp/fft.h"
#include "engines/statistical/synthesis/block.h"
#include "tests/bench/figures.h"
#include "tests/unit/support/pulsed_noise.h"
#include "tests/unit/support/server_rig.h"

#include <dlfcn.h>
#include <fftw3.h>
#include <malloc.h>
#include <sys/resource.h>

enum { RATE = 48000, RUNS = 3, LARGEST_TRANSFORM = 1 << 18 };

/* While this is set, each transform is done a second time, into it. What that adds is the floor. */
static void *spare_output;

static void execute(const char *name, void **next, fftwf_plan plan, void *input, void *output)
{
    if (!*next)
        *next = dlsym(RTLD_NEXT, name);
    void (*transform)(fftwf_plan, void *, void *) = NULL;
    memcpy(&transform, next, sizeof transform);
    transform(plan, input, output);
    if (spare_output)
        transform(plan, input, spare_output);
}

void fftwf_execute_dft(fftwf_plan p, fftwf_complex *in, fftwf_complex *out)
{
    static void *next;
    execute(__func__, &next, p, in, out);
}

void fftwf_execute_dft_r2c(fftwf_plan p, float *in, fftwf_complex *out)
{
    static void *next;
    execute(__func__, &next, p, in, out);
}

void fftwf_execute_dft_c2r(fftwf_plan p, fftwf_complex *in, float *out)
{
    static void *next;
    execute(__func__, &next, p, in, out);
}

/* Full-band noise with bursts. The work of a block does not depend on what it is made from. */
static TxBuffer *make_source(int channels, double seconds, double bursts_a_second)
{
    TxBuffer *sound = make_noise(channels, 0.05, seconds, RATE, 1);
    TxRandom random = {2};
    float burst = 0;
    for (TxFrames t = 0; t < sound->frames; t++) {
        burst = 0.999F * burst + 3 * (tx_random_unit(&random) < bursts_a_second / RATE);
        for (int channel = 0; channel < channels; channel++)
            tx_buffer_channel(sound, channel)[t] *= 0.3F + burst;
    }
    return sound;
}

static double least_block_seconds(const TxModel *model, TxBlockSpec spec)
{
    double least = INFINITY;
    for (spec.seed = 0; spec.seed < RUNS; spec.seed++) {
        const double start = seconds_on(CLOCK_THREAD_CPUTIME_ID);
        tx_buffer_unref(block_of(model, NULL, spec));
        least = fmin(least, seconds_on(CLOCK_THREAD_CPUTIME_ID) - start);
    }
    return least;
}

static void time_blocks(const char *name, int channels, double top_hz)
{
    TxModel *model = model_of(make_source(channels, 5, 8));
    TxBlockSpec spec = plain_spec();
    spec.controls.top_hz = top_hz;
    spec.controls.additions = top_hz > TX_PAPER_TOP_HZ ? (1 << TX_ADDITIONS) - 1 : 0;
    spec.size = TX_BLOCK_LONG;
    spec.rate_hz = RATE;
    const double seconds = least_block_seconds(model, spec);
    spare_output = tx_fft_allocate(LARGEST_TRANSFORM, sizeof(float complex));
    const double transforms = least_block_seconds(model, spec) - seconds;
    free(spare_output);
    spare_output = NULL;
    print_figure(name, tx_seconds(tx_block_period(spec.size, RATE), RATE) / seconds, "x real time",
                 NULL);
    print_figure("  its time over that of its transforms alone", seconds / transforms, "x", NULL);
    free(model);
}

static void time_message(Rig *rig, const char *what, const char *message)
{
    const double start = seconds_on(CLOCK_MONOTONIC);
    rig_tell(rig, "%s", message);
    const size_t grains = rig->grains.count;
    TxFrames done = 0;
    while (rig->grains.count == grains) {
        tx_worker_pool_wait(tx_server_runtime(rig->server)->pool, 0.005);
        const TxFrames due = tx_frames(seconds_on(CLOCK_MONOTONIC) - start, RATE) + 1;
        rig_skip(rig, tx_seconds(due - done, RATE));
        done = due;
    }
    print_figure(what, seconds_on(CLOCK_MONOTONIC) - start, "s", NULL);
}

static void play_for(Rig *rig, double seconds)
{
    for (int step = 0; step < 50 * seconds; step++) {
        nanosleep(&(struct timespec){.tv_nsec = 20000000}, NULL);
        rig_skip(rig, 0.02);
    }
}

static double peak_memory_mb(void)
{
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    return usage.ru_maxrss / 1024.0;
}

static void load(Rig *rig, const char *name, double bursts_a_second)
{
    TxBuffer *sound = make_source(2, 30, bursts_a_second);
    char file[32];
    snprintf(file, sizeof file, "%s.wav", name);
    rig_tell(rig, "/corpus/%s/load %s", name, write_sound(file, sound));
    tx_buffer_unref(sound);
    rig_settle(rig);
}

static void time_live_voice(void)
{
    Rig *rig = rig_with((TxOptions){.rate_hz = RATE, .live = true});
    load(rig, "a", 8);
    load(rig, "b", 60);
    const double memory_mb = peak_memory_mb();
    rig_tell(rig, "/voice/v/engine statistical");
    rig_tell(rig, "/voice/v/play 1");
    time_message(rig, "live, first sound of a 30 s source never measured (wall)",
                 "/voice/v/corpus a");
    rig_tell(rig, "/voice/v/statistical/morph-to b");
    play_for(rig, 5);
    time_message(rig, "live, a moved morph (wall)", "/voice/v/statistical/morph 0.5");
    play_for(rig, 10);
    const char *starved = rig_get(rig, "/status/starved") + strlen("/status/starved");
    print_figure("live, blocks replayed meanwhile", strtod(starved, NULL), "", NULL);
    print_figure("live, peak memory of the voice", peak_memory_mb() - memory_mb, "MB", NULL);
    rig_free(rig);
}

int main(void)
{
    /* As in the daemon, large allocations go back to the system when they are freed. */
    mallopt(M_MMAP_THRESHOLD, 1 << 20);
    time_live_voice();
    time_blocks("band=paper, mono", 1, TX_PAPER_TOP_HZ);
    time_blocks("band=full, stereo at 48 kHz", 2, TX_FULL_TOP_HZ);
    return 0;
}
