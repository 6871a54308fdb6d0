#include "tests/unit/support/steering_measures.h"

#include "analysis/hop_analyser.h"

const char *const steerable_engines[2] = {"granular", "markov"};

static void start_voice(Rig *rig, const char *engine)
{
    rig_tell(rig, "/voice/main/fade 0.01");
    rig_tell(rig, "/voice/main/engine %s", engine);
    rig_tell(rig, "/voice/main/corpus main");
    rig_tell(rig, "/voice/main/play 1");
}

Rig *rig_steered(const char *path, const char *engine, int rate_hz)
{
    Rig *rig = rig_with(
        (TxOptions){.outputs = 1, .rate_hz = rate_hz, .cache_dir = scratch_path("analyses")});
    rig_tell(rig, "/random-seed 1");
    rig_tell(rig, "/corpus/main/load \"%s\"", path);
    start_voice(rig, engine);
    return rig;
}

double share_played(const Rig *rig, Stretch when, Stretch where)
{
    double inside_s = 0;
    for (size_t i = 0; i < rig->grains.count; i++) {
        const TxGrainEvent *grain = &rig->grains.items[i];
        const double start_s = tx_seconds(grain->frame, rig->rate_hz);
        const double lag_s = start_s - grain->position_s;
        const double end_s =
            i + 1 < rig->grains.count ? tx_seconds(grain[1].frame, rig->rate_hz) : when.end_s;
        const double from_s = fmax(fmax(start_s, when.start_s), where.start_s + lag_s);
        const double to_s = fmin(fmin(end_s, when.end_s), where.end_s + lag_s);
        inside_s += fmax(to_s - from_s, 0);
    }
    return inside_s / (when.end_s - when.start_s);
}

/* Of hops from 0.3 s before the entry: those of the last 0.2 s before it, and of 0.2 s after its
 * crossfade. */
static void add_step(void *context, size_t hop, const TxFeatures *features)
{
    double *step = context;
    const int side = (hop >= 40 && hop < 60) - (hop >= 9 && hop < 29);
    for (size_t k = 0; k < TX_MFCC_COUNT; k++)
        step[k] += side * features->mfcc[k] / 20.0;
}

static double entry_distance_db(Rig *rig)
{
    rig_skip(rig, 5.7);
    TxBuffer *sound = rig_render(rig, 0.7);
    double step[TX_MFCC_COUNT] = {0};
    TxAnalyser *analyser = tx_analyser_new(1, rig->rate_hz, add_step, step);
    require(analyser);
    tx_analyser_feed(analyser, (const float *[]){sound->samples}, (size_t)sound->frames);
    tx_analyser_free(analyser);
    tx_buffer_unref(sound);
    double square = 0;
    for (size_t k = 0; k < TX_MFCC_COUNT; k++)
        square += step[k] * step[k];
    return sqrt(square / TX_BAND_COUNT);
}

double mean_entry_distance_db(Rig *rig, const char *engine, double anticipation, int seeds)
{
    double sum = 0;
    for (int seed = 1; seed <= seeds; seed++) {
        rig_tell(rig, "/voice/main/free");
        rig_tell(rig, "/random-seed %d", seed);
        start_voice(rig, engine);
        rig_tell(rig, "/voice/main/anticipation/strength %g", anticipation);
        rig_tell(rig, "/voice/main/constraint/goal/curve 6 0 6 1");
        sum += entry_distance_db(rig);
    }
    return sum / seeds;
}
