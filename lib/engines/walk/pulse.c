#include "engines/walk/pulse.h"

#include "engines/walk/onsets.h"

#include <stdlib.h>

enum {
    GROUPS = 4, /* of neighbouring bands */
    GROUP_BANDS = TX_BAND_COUNT / GROUPS,
    FLAT = 128,
    CONTEXT_HOPS = 128, /* compared on either side of the jump, or a period if that is more */
    MAX_SHIFTS = 512,
    VECTOR_BYTES = 32,
    PROBES = 2048, /* hops that tell which bands carry the beat */
};

static const float STEPS_PER_DB = 3;
/* Onsets this near to the same time after the exit and the entry are the same beat. */
static const double SAME_ONSET_S = 0.02;

typedef struct {
    uint8_t levels[GROUPS]; /* about their moving mean */
} Hop;

struct TxPulse {
    Hop **files; /* NULL for one without a beat */
    size_t file_count;
};

static size_t period_hops(const TxAnalysis *analysis)
{
    return (size_t)TX_CLAMP(lrint(analysis->period_s * TX_HOPS_PER_SECOND), 2, MAX_SHIFTS - 2);
}

/* A band counts by how much more it resembles itself after a period than at other distances. */
static void weigh_bands(const TxAnalysis *analysis, float weights[TX_BAND_COUNT])
{
    const size_t period = period_hops(analysis);
    const size_t stride = (analysis->hop_count / PROBES) | 1;
    float on[TX_BAND_COUNT] = {0};
    float off[TX_BAND_COUNT] = {0};
    for (size_t hop = 0, probe = 0; hop + period < analysis->hop_count; hop += stride, probe++) {
        float now[TX_BAND_COUNT], later[TX_BAND_COUNT], between[TX_BAND_COUNT];
        tx_analysis_bands(analysis, hop, now);
        tx_analysis_bands(analysis, hop + period, later);
        tx_analysis_bands(analysis, hop + period * (probe % 5 + 2) / 8, between);
        for (int band = 0; band < TX_BAND_COUNT; band++) {
            on[band] += (now[band] - later[band]) * (now[band] - later[band]);
            off[band] += (now[band] - between[band]) * (now[band] - between[band]);
        }
    }
    float totals[GROUPS] = {0};
    float most = 0;
    for (int band = 0; band < TX_BAND_COUNT; band++) {
        weights[band] = fmaxf(1 - (on[band] + 1) / (off[band] + 1), 0) + 0.02F;
        totals[band / GROUP_BANDS] += weights[band];
        most = fmaxf(most, totals[band / GROUP_BANDS]);
    }
    for (int band = 0; band < TX_BAND_COUNT; band++)
        weights[band] /= sqrtf(most * totals[band / GROUP_BANDS]);
}

static void trace_pulse(const TxAnalysis *analysis, Hop *hops, TxTask *task)
{
    float weights[TX_BAND_COUNT];
    weigh_bands(analysis, weights);
    const float memory = (float)TX_MAX(2 * period_hops(analysis), TX_HOPS_PER_SECOND);
    float means[GROUPS] = {0};
    for (size_t hop = 0; hop < analysis->hop_count && !tx_task_cancelled(task); hop++) {
        float bands[TX_BAND_COUNT];
        tx_analysis_bands(analysis, hop, bands);
        for (int group = 0; group < GROUPS; group++) {
            float level = 0;
            for (int band = group * GROUP_BANDS; band < (group + 1) * GROUP_BANDS; band++)
                level += weights[band] * bands[band];
            means[group] += (level - means[group]) / TX_MIN((float)hop + 1, memory);
            const float steps = FLAT + 0.5F + STEPS_PER_DB * (level - means[group]);
            hops[hop].levels[group] = (uint8_t)TX_CLAMP(steps, 0, UINT8_MAX);
        }
    }
}

bool tx_pulse_build(TxAtlas *atlas, TxTask *task)
{
    const TxCorpus *corpus = atlas->corpus;
    for (size_t i = 0; i < corpus->file_count; i++) {
        const TxAnalysis *analysis = corpus->files[i].analysis;
        if (analysis->period_s <= 0)
            continue;
        if (!atlas->pulse) {
            atlas->pulse = calloc(1, sizeof *atlas->pulse);
            if (!atlas->pulse || !(atlas->pulse->files = calloc(corpus->file_count, sizeof(Hop *))))
                return false;
            atlas->pulse->file_count = corpus->file_count;
        }
        atlas->pulse->files[i] = calloc(analysis->hop_count, sizeof(Hop));
        if (!atlas->pulse->files[i])
            return false;
        trace_pulse(analysis, atlas->pulse->files[i], task);
    }
    return true;
}

void tx_pulse_free(TxPulse *pulse)
{
    if (!pulse)
        return;
    for (size_t i = 0; i < pulse->file_count; i++)
        free(pulse->files[i]);
    free(pulse->files);
    free(pulse);
}

/* One side of a jump. */
typedef struct {
    const TxCorpusFile *file;
    const Hop *hops;
    long count;
    long hop;
} Side;

static Side side_at(const TxAtlas *atlas, TxFrames position)
{
    const TxCorpus *corpus = atlas->corpus;
    const TxCorpusFile *file = tx_corpus_file_at(corpus, position);
    const long count = (long)file->analysis->hop_count;
    const long hop =
        lrint(tx_seconds(position - file->span.start, corpus->rate_hz) * TX_HOPS_PER_SECOND);
    return (Side){file, atlas->pulse->files[file - corpus->files], count, TX_MIN(hop, count - 1)};
}

/* The mean difference between the surroundings of the two, for each shift of the second. */
TX_KERNEL(compare, (const Side *a, const Side *b, long first, int count, int stride, float *means),
          (a, b, first, count, stride, means))
{
    const long context = TX_MAX(CONTEXT_HOPS, (long)period_hops(a->file->analysis));
    for (int i = 0; i < count; i++) {
        const long hop = b->hop + first + (long)i * stride;
        const long before = TX_MIN(context, TX_MIN(a->hop, hop));
        const long after = TX_MIN(context, TX_MIN(a->count - a->hop, b->count - hop));
        const uint8_t *x = (const uint8_t *)(a->hops + a->hop - before);
        const uint8_t *y = (const uint8_t *)(b->hops + hop - before);
        /* Over whole vectors, and without `omp simd`, this is one instruction a vector. */
        const unsigned size = (unsigned)(before + after) * GROUPS / VECTOR_BYTES * VECTOR_BYTES;
        int sum = 0;
        for (size_t k = 0; k < size; k++)
            sum += abs(x[k] - y[k]);
        means[i] = size ? (float)sum / (float)size : UINT8_MAX;
    }
}

static int least_of(const float *values, int count)
{
    int least = 0;
    for (int i = 1; i < count; i++)
        if (values[i] < values[least])
            least = i;
    return least;
}

/* The best shift from `low` to `high`, in hops and a fraction: every other one, then its sides. */
static double best_shift(const TxAtlas *atlas, const Side *a, const Side *b, long low, long high,
                         float *mismatch)
{
    float means[MAX_SHIFTS / 2 + 1];
    const int count = (int)(high - low) / 2 + 1;
    compare[atlas->path](a, b, low, count, 2, means);
    float typical = 1e-3F;
    for (int i = 0; i < count; i++)
        typical += means[i] / (float)count;

    const long centre = low + 2L * least_of(means, count);
    const long first = TX_MAX(centre - 2, low);
    const int near = (int)(TX_MIN(centre + 2, high) - first) + 1;
    compare[atlas->path](a, b, first, near, 1, means);
    const int best = least_of(means, near);
    *mismatch = means[best] / typical;
    if (best == 0 || best == near - 1)
        return (double)(first + best);
    /* The differences fall and rise like a V. */
    const float slope = fmaxf(means[best - 1], means[best + 1]) - means[best];
    return (double)(first + best) + (means[best - 1] - means[best + 1]) / (2 * slope + 1e-6F);
}

/* Moves the entry so that the next beat comes just when it would have. */
static bool pin_to_onset(const Side *a, const Side *b, int rate_hz, TxFrames exit, TxFrames *entry)
{
    const TxFrames slack = tx_frames(SAME_ONSET_S, rate_hz);
    const TxFrames period = tx_frames(a->file->analysis->period_s, rate_hz);
    TxFrames wait = tx_onset_after(a->file, rate_hz, exit) - exit;
    if (wait > period + slack) /* there is no next beat, so go by the last one */
        wait = tx_onset_after(a->file, rate_hz, exit - period - slack) - exit;
    if (wait > period + slack)
        return false;
    const TxFrames onset = tx_onset_after(b->file, rate_hz, *entry + wait - slack);
    if (onset > *entry + wait + slack)
        return false;
    *entry = onset - wait;
    return true;
}

TxBeatMatch tx_pulse_match(const TxAtlas *atlas, TxFrames exit, TxFrames entry, TxSpan bounds)
{
    TxBeatMatch match = {entry, 0, TX_JOIN_FITTED};
    if (!atlas->pulse || exit < 0)
        return match;
    const Side a = side_at(atlas, exit);
    const Side b = side_at(atlas, entry);
    if (!a.hops || !b.hops)
        return match;

    const int rate_hz = atlas->corpus->rate_hz;
    const double hop_frames = (double)rate_hz / TX_HOPS_PER_SECOND;
    const long period = (long)period_hops(b.file->analysis) + 1;
    /* The entry that lies as far from its hop as the exit does from its own. */
    const double base = (double)(b.file->span.start + exit - a.file->span.start) +
                        (double)(b.hop - a.hop) * hop_frames;
    const long earliest = TX_MAX(lrint(ceil(((double)bounds.start - base) / hop_frames)), -b.hop);
    const long latest =
        TX_MIN(lrint(floor(((double)bounds.end - 1 - base) / hop_frames)), b.count - 1 - b.hop);
    const long low = TX_MAX(TX_MIN(-period / 2, latest - period), earliest);
    const long high = TX_MIN(low + period, latest);
    if (high < low)
        return (TxBeatMatch){entry, 1, TX_JOIN_FITTED};

    match.entry = llrint(base + hop_frames * best_shift(atlas, &a, &b, low, high, &match.mismatch));
    if (b.file->analysis->texture_class != TX_REPETITIVE_SMOOTH &&
        pin_to_onset(&a, &b, rate_hz, exit, &match.entry))
        match.join = TX_JOIN_IN_STEP;
    match.entry = TX_CLAMP(match.entry, bounds.start, bounds.end - 1);
    return match;
}
