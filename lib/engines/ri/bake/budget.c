#include "engines/ri/bake/budget.h"

#include "dsp/matrix.h"
#include "engines/ri/source/segment.h"
#include "engines/ri/synthesis/attacks.h"

#include <stdio.h>
#include <time.h>

/* What is not a product of matrices, in multiplications of the same duration, as profiled: for a
 * feature that goes by FFT, for a sample in each step, and for a sample outside the descent. */
static const double FFT_WORK = 90;
static const double STEP_WORK = 500;
static const double SETUP_WORK = 8000;

static TxRiModel model_for(const TxRiBatch *batch, TxFrames segment_frames)
{
    return tx_ri_model(batch->settings.quality, TX_MIN(tx_ri_block_channels(batch), 2),
                       (int)tx_ri_block_frames(batch, segment_frames), tx_ri_block_rate_hz(batch));
}

static size_t bytes_for(const TxRiBatch *batch, const TxRiModel *model, int kept_blocks,
                        TxRiBudget budget)
{
    const size_t block = (size_t)tx_ri_block_channels(batch) * model->layout.frames * sizeof(float);
    /* A job also holds its segment and its block. */
    return kept_blocks * block +
           budget.jobs * (2 * block + tx_ri_synthesis_bytes(model, budget.threads));
}

TxStatus tx_ri_budget(const TxRiBatch *batch, const TxRiResources *resources, TxRiBudget *budget,
                      TxError *error)
{
    const TxRiPass pass = tx_ri_pass(batch->corpus, &batch->settings);
    if (pass.count == 0)
        return tx_fail(error, TX_INVALID,
                       "the ri engine needs a recording of %g s at least; use the granular engine",
                       TX_RI_SHORTEST_S);
    if (tx_corpus_is_silent(batch->corpus))
        return tx_fail(error, TX_INVALID,
                       "the ri engine has nothing to model: the sound is silent");

    const TxRiModel model = model_for(batch, pass.longest);
    size_t bytes = 0;
    for (int cores = resources->cores; cores > 0; cores--) {
        *budget = batch->settings.quality == TX_RI_PAPER
                      ? (TxRiBudget){1, TX_MIN(cores, model.network_count)}
                      : (TxRiBudget){cores, 1};
        bytes = bytes_for(batch, &model, resources->kept_blocks, *budget);
        if (bytes <= resources->memory_bytes)
            return TX_OK;
    }
    return tx_fail(
        error, TX_LIMIT,
        "the ri engine would need %zu MB of memory, and may use %zu MB; lower ri/length%s%s",
        (bytes >> 20) + 1, resources->memory_bytes >> 20,
        resources->kept_blocks > 0 ? " or ri/pool" : "",
        batch->settings.quality == TX_RI_PAPER ? ", or set ri/quality to fast" : "");
}

static TxFrames mean_segment(const TxRiBatch *batch)
{
    const TxRiPass pass = tx_ri_pass(batch->corpus, &batch->settings);
    return pass.frames / (TxFrames)pass.count;
}

double tx_ri_block_seconds(const TxRiBatch *batch)
{
    return tx_seconds(tx_ri_block_frames(batch, mean_segment(batch)), tx_ri_block_rate_hz(batch));
}

/* In multiplications. */
static double work_of_step(const TxRiModel *model)
{
    const TxRiLayout *layout = &model->layout;
    double work = STEP_WORK * layout->channels * layout->frames;
    for (const TxRiShape *shape = model->shapes; shape < model->shapes + model->network_count;
         shape++) {
        const double row = (double)tx_ri_places(shape, layout) * shape->filters;
        const int taps = layout->planes * shape->width;
        work += row * tx_ri_rows(shape, layout) * 1.75 * shape->filters;
        work += shape->by_fft ? row * layout->bins * (4 * taps + FFT_WORK)
                              : row * tx_ri_rows(shape, layout) * 2 * taps * shape->height;
    }
    return work;
}

static double thread_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static double seconds_a_multiplication(void)
{
    enum { SIDE = 48, PRODUCTS = 500 };
    static const float zeros[SIDE * SIDE];
    float out[SIDE * SIDE];
    const TxProduct product = {SIDE, SIDE,  1,    SIDE, zeros, SIDE, 0,
                               1,    zeros, SIDE, out,  SIDE,  false};
    const TxVectorPath path = tx_vector_path();
    const double began = thread_seconds();
    for (int i = 0; i < PRODUCTS; i++)
        tx_multiply(path, &product);
    return (thread_seconds() - began) / PRODUCTS / (SIDE * SIDE * SIDE);
}

double tx_ri_baking_seconds(const TxRiBatch *batch, int threads)
{
    const TxRiModel model = model_for(batch, mean_segment(batch));
    const TxRiLayout *layout = &model.layout;
    const int descending =
        batch->settings.quality == TX_RI_FAST
            ? tx_ri_attack_frames(layout->frames, tx_ri_tick_frames(batch->corpus->rate_hz))
            : layout->frames;
    /* Measuring the source is about half a step. */
    const double work = (batch->settings.steps + 0.5) * descending / layout->frames *
                            work_of_step(&model) / threads +
                        SETUP_WORK * layout->channels * layout->frames;
    return work * tx_ri_block_channels(batch) / layout->channels * seconds_a_multiplication();
}

TxRiDuration tx_ri_duration(double seconds)
{
    TxRiDuration duration;
    if (seconds < 100)
        snprintf(duration.text, sizeof duration.text, "%.0f s", ceil(seconds));
    else if (seconds < 6000)
        snprintf(duration.text, sizeof duration.text, "%.0f min", seconds / 60);
    else
        snprintf(duration.text, sizeof duration.text, "%.1f h", seconds / 3600);
    return duration;
}
