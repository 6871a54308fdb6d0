/* What it costs the control thread to choose and align one grain, as the corpus grows.
 *
 * The long corpora are folders of links to ten different minutes, and play from the disk. Asking
 * for a grain's samples counts too. Set TEXTURED_LONG for the case of ten hours.
 */
#include "corpus/load.h"
#include "engines/granular/granular.h"
#include "tests/bench/figures.h"
#include "tests/unit/support/engine_driver.h"
#include "tests/unit/support/support.h"

#include <malloc.h>
#include <sys/stat.h>
#include <unistd.h>

enum { RATE_HZ = 48000, MINUTES = 10, GRAINS = 2000, MEMORY_MB = 256 };

static double choosing_s;

static TxStatus timed_choose(void *engine, TxRequest *request, TxChoice *choice, TxError *error)
{
    const double start_s = seconds_on(CLOCK_THREAD_CPUTIME_ID);
    const TxStatus status = tx_granular_engine.choose(engine, request, choice, error);
    const double end_s = seconds_on(CLOCK_THREAD_CPUTIME_ID);
    /* Reading the clock takes time too. */
    choosing_s += (end_s - start_s) - (seconds_on(CLOCK_THREAD_CPUTIME_ID) - end_s);
    return status;
}

/* Gusts of noise over a hum, so that every join is aligned in full; perhaps with a beat. */
static const char *write_minute(int number, int channels, double period_s)
{
    enum { CYCLE = RATE_HZ / 100 };
    TxBuffer *cycle = make_sine(100, 0.03, 0.01, RATE_HZ);
    TxBuffer *sound = tx_buffer_new(channels, 60 * RATE_HZ, RATE_HZ);
    require(sound);
    TxRandom random = {(uint64_t)number};
    for (int channel = 0; channel < channels; channel++) {
        float *samples = tx_buffer_channel(sound, channel);
        double low = 0;
        for (TxFrames start = 0; start < sound->frames; start += CYCLE) {
            const double t = tx_seconds(start, RATE_HZ);
            const double gust = 0.6 + 0.2 * sin(0.53 * t + number) + 0.15 * sin(0.13 * t * number);
            const double beat = period_s > 0 ? 6 * exp(-40 * fmod(t, period_s)) : 0;
            for (int i = 0; i < CYCLE; i++) {
                low += 0.5 * gust * (tx_random_between(&random, -0.1, 0.1) - low);
                samples[start + i] = (float)(low * (gust + beat)) + cycle->samples[i];
            }
        }
    }
    tx_buffer_unref(cycle);
    char name[32];
    snprintf(name, sizeof name, "minute-%d-%d.wav", channels, number);
    const char *path = write_sound(name, sound);
    tx_buffer_unref(sound);
    return path;
}

static TxCorpus *load_hours(int hours, const char *const *minutes)
{
    char path[PATH_MAX];
    snprintf(path, sizeof path, "hours-%d", hours);
    const char *folder = scratch_path(path);
    require(mkdir(folder, 0700) == 0);
    for (int i = 0; i < 60 * hours; i++) {
        snprintf(path, sizeof path, "%s/%03d.wav", folder, i);
        require(link(minutes[i % MINUTES], path) == 0);
    }
    TxLoad load = {.sources = &folder,
                   .source_count = 1,
                   .memory_bytes = (size_t)MEMORY_MB << 20,
                   .threads = 1};
    snprintf(load.cache.directory, sizeof load.cache.directory, "%s", scratch_path("cache"));
    TxCorpus *corpus = NULL;
    require(tx_corpus_load(&load, NULL, &corpus, NULL) == TX_OK);
    return corpus;
}

static double megabytes_in_use(void)
{
    const struct mallinfo2 heap = mallinfo2();
    return (double)(heap.uordblks + heap.hblkhd) / 1e6;
}

static void report(const char *what, const char *name, double value, const char *unit,
                   const char *goal)
{
    char label[128];
    snprintf(label, sizeof label, "%s, %s", what, name);
    print_figure(label, value, unit, goal);
}

static void measure(const char *name, TxCorpus *corpus, const char *goal)
{
    TxEngineClass timed = tx_granular_engine;
    timed.choose = timed_choose;
    const double before_mb = megabytes_in_use();
    const double before_s = seconds_on(CLOCK_PROCESS_CPUTIME_ID);
    Driver *driver = driver_new(&timed, corpus, 1);
    driver_prepare(driver);
    report("index", name, 1e3 * (seconds_on(CLOCK_PROCESS_CPUTIME_ID) - before_s), "ms", NULL);
    report("index and one voice", name, megabytes_in_use() - before_mb, "MB", NULL);

    choosing_s = 0;
    for (size_t i = 0; i < GRAINS; i++) {
        driver_seek(driver, -1);
        if (i > 0) {
            tx_buffer_unref(driver->choices.items[i - 1].buffer);
            driver->choices.items[i - 1].buffer = NULL;
        }
    }
    report("choosing and aligning a grain", name, 1e6 * choosing_s / GRAINS, "us", goal);
    driver_free(driver);
    tx_corpus_unref(corpus);
}

int main(void)
{
    const char *minutes[MINUTES];
    for (int i = 0; i < MINUTES; i++)
        minutes[i] = write_minute(i, 1, 0);
    measure("1 minute", corpus_of_files(minutes, 1), "under 40");
    measure("1 minute of stereo", corpus_of_files(&(const char *){write_minute(0, 2, 0)}, 1),
            "under 40");
    measure("1 minute with a beat",
            corpus_of_files(&(const char *){write_minute(MINUTES, 1, 0.75)}, 1), "under 40");
    measure("10 minutes", corpus_of_files(minutes, MINUTES), NULL);
    measure("1 hour", load_hours(1, minutes), NULL);
    if (getenv("TEXTURED_LONG"))
        measure("10 hours", load_hours(10, minutes), "under 150");
    return 0;
}
