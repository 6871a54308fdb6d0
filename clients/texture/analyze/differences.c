#include "clients/texture/analyze/differences.h"

#include "base/array.h"

#include <stdlib.h>

/* Timbre is the mean of three steps of 100 ms, and is compared with that 500 ms earlier. */
enum { STEP_HOPS = TX_HOPS_PER_SECOND / 10, WINDOW_STEPS = 3, LAG_STEPS = 5 };
enum { KEPT_STEPS = WINDOW_STEPS + LAG_STEPS, LEAST_ONSETS = 8 };

static const double JUMP_PERCENTILE = 0.98;
static const float PLAIN_ONSET_DB = 8;
/* What lies 70 dB below the mean band does not count. */
static const double FLOOR_SHARE = 1e-7;

typedef struct {
    double power;
    double bands[TX_BAND_COUNT];
    double onsets;
    double seconds;
} Summary;

static Summary summarise(const TxCorpus *corpus)
{
    Summary summary = {.seconds = tx_seconds(corpus->frames, corpus->rate_hz)};
    size_t hops = 0;
    for (size_t i = 0; i < corpus->file_count; i++)
        hops += corpus->files[i].analysis->hop_count;
    for (size_t i = 0; i < corpus->file_count; i++) {
        const TxAnalysis *analysis = corpus->files[i].analysis;
        for (size_t hop = 0; hop < analysis->hop_count; hop++) {
            float bands[TX_BAND_COUNT];
            tx_analysis_bands(analysis, hop, bands);
            for (int band = 0; band < TX_BAND_COUNT; band++)
                summary.bands[band] +=
                    bands[band] > TX_SILENCE_DB + 1 ? tx_db_to_gain(2 * bands[band]) / hops : 0;
            summary.power += tx_db_to_gain(2 * tx_analysis_scalar(analysis, hop, TX_ENERGY)) / hops;
        }
        for (size_t k = 0; k < analysis->onset_count; k++)
            summary.onsets += analysis->onsets[k].strength_db >= PLAIN_ONSET_DB;
    }
    return summary;
}

static double floor_of(const Summary *summary)
{
    double sum = 0;
    for (int band = 0; band < TX_BAND_COUNT; band++)
        sum += summary->bands[band];
    return FLOOR_SHARE * sum / TX_BAND_COUNT;
}

static double spectrum_distance(const Summary *a, const Summary *b)
{
    double sum = 0;
    double squares = 0;
    for (int band = 0; band < TX_BAND_COUNT; band++) {
        const double db =
            10 * log10((b->bands[band] + floor_of(b)) / (a->bands[band] + floor_of(a)));
        sum += db / TX_BAND_COUNT;
        squares += db * db / TX_BAND_COUNT;
    }
    return sqrt(fmax(squares - sum * sum, 0));
}

static void read_step(const TxAnalysis *analysis, size_t step, float floor_db, float *timbre)
{
    memset(timbre, 0, TX_BAND_COUNT * sizeof *timbre);
    for (size_t hop = step * STEP_HOPS; hop < (step + 1) * STEP_HOPS; hop++) {
        float bands[TX_BAND_COUNT];
        tx_analysis_bands(analysis, hop, bands);
        for (int band = 0; band < TX_BAND_COUNT; band++)
            timbre[band] += fmaxf(bands[band], floor_db) / (STEP_HOPS * WINDOW_STEPS);
    }
}

static double jump_at(float steps[KEPT_STEPS][TX_BAND_COUNT], size_t step)
{
    double squares = 0;
    for (int band = 0; band < TX_BAND_COUNT; band++) {
        double change = 0;
        for (size_t i = step + 1 - WINDOW_STEPS; i <= step; i++)
            change += steps[i % KEPT_STEPS][band] - steps[(i - LAG_STEPS) % KEPT_STEPS][band];
        squares += change * change / TX_BAND_COUNT;
    }
    return sqrt(squares);
}

static bool find_jump(const TxCorpus *corpus, const Summary *summary, double *jump)
{
    TX_ARRAY(double) jumps = {0};
    bool whole = true;
    for (size_t i = 0; i < corpus->file_count; i++) {
        const TxAnalysis *analysis = corpus->files[i].analysis;
        float steps[KEPT_STEPS][TX_BAND_COUNT];
        for (size_t step = 0; whole && step < analysis->hop_count / STEP_HOPS; step++) {
            read_step(analysis, step, tx_power_to_db(floor_of(summary)), steps[step % KEPT_STEPS]);
            whole = step + 1 < KEPT_STEPS || TX_PUSH(jumps, jump_at(steps, step));
        }
    }
    *jump = NAN;
    if (jumps.count > 0) {
        tx_sort_doubles(jumps.items, jumps.count);
        *jump = jumps.items[(size_t)(JUMP_PERCENTILE * jumps.count)];
    }
    free(jumps.items);
    return whole;
}

bool differences_of(const TxCorpus *a, const TxCorpus *b, Differences *differences)
{
    const Summary of_a = summarise(a);
    const Summary of_b = summarise(b);
    double jumps[2];
    if (!find_jump(a, &of_a, &jumps[0]) || !find_jump(b, &of_b, &jumps[1]))
        return false;
    *differences = (Differences){
        .level_db = tx_power_to_db(of_b.power) - tx_power_to_db(of_a.power),
        .spectrum_db = spectrum_distance(&of_a, &of_b),
        .onset_ratio = of_a.onsets < LEAST_ONSETS
                           ? NAN
                           : of_b.onsets / of_b.seconds * of_a.seconds / of_a.onsets,
        .jump_ratio = jumps[0] > 0 ? jumps[1] / jumps[0] : NAN,
    };
    return true;
}
