/* How a region's share answers to its weight, and what anticipation does for the entry to a
 * hard constraint. On wind.flac from TEXTURED_RECORDINGS, or else on generated gusts. */
#include "tests/bench/figures.h"
#include "tests/unit/support/known_sounds.h"
#include "tests/unit/support/steering_measures.h"

#include <unistd.h>

enum { SEEDS = 100 };

static void measure_shares(const char *path, const char *engine)
{
    static const double weights[] = {-0.9, -0.5, 0, 0.5, 0.9};
    Rig *rig = rig_steered(path, engine, SOUNDS_RATE_HZ);
    rig_tell(rig, "/corpus/main/region/r 15 30");
    for (size_t i = 0; i < TX_COUNT(weights); i++) {
        const Stretch when = {600 * (double)i, 600 * (double)(i + 1)};
        rig_tell(rig, "/voice/main/constraint/r %g", weights[i]);
        rig_skip(rig, when.end_s - when.start_s);
        char what[80];
        snprintf(what, sizeof what, "%s: share of a quarter of the source at weight %g", engine,
                 weights[i]);
        print_figure(what, 100 * share_played(rig, when, (Stretch){15, 30}), "%", NULL);
    }
    rig_free(rig);
}

static void measure_anticipation(const char *path, const char *engine)
{
    Rig *rig = rig_steered(path, engine, SOUNDS_RATE_HZ);
    rig_tell(rig, "/corpus/main/region/goal 30 33");
    char what[80];
    snprintf(what, sizeof what, "%s: timbre step at a hard constraint, %d seeds", engine, SEEDS);
    print_figure(what, mean_entry_distance_db(rig, engine, 0, SEEDS), "dB", NULL);
    print_figure("  with anticipation", mean_entry_distance_db(rig, engine, 0.3, SEEDS), "dB",
                 "less");
    rig_free(rig);
}

int main(void)
{
    char wind[PATH_MAX];
    const char *folder = getenv("TEXTURED_RECORDINGS");
    snprintf(wind, sizeof wind, "%s/wind.flac", folder ? folder : "/nonexistent");
    const char *path =
        access(wind, R_OK) == 0 ? wind : store_sound("gusts.wav", make_gusts(60, 2, 1));
    for (size_t i = 0; i < TX_COUNT(steerable_engines); i++) {
        measure_shares(path, steerable_engines[i]);
        measure_anticipation(path, steerable_engines[i]);
    }
    return 0;
}
