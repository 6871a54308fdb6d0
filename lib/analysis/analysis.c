#include "analysis/analysis.h"

#include "base/common.h"

#include <stdlib.h>
#include <string.h>

const char *const tx_class_names[TX_CLASS_COUNT + 1] = {
    "static", "repetitive-impulsive", "repetitive-smooth", "varying-impulsive", "varying-smooth",
    NULL,
};

struct TxHops {
    TxAnalysisHeader *block;
    const TxPackedHop *packed;
    TxCepstrum cepstrum;
};

/* A packed number n stands for lowest + n * step. */
typedef struct {
    float lowest;
    float step;
} Scale;

static const Scale band_scale = {TX_SILENCE_DB, 0.5f};
static const Scale scalar_scales[TX_SCALAR_COUNT] = {
    [TX_LOUDNESS] = {TX_SILENCE_DB, 1 / 256.0f},
    [TX_PITCH] = {0, 0.25f},
    [TX_NOISINESS] = {0, 1 / 32768.0f},
    [TX_CENTROID] = {0, 0.5f},
    [TX_SPREAD] = {0, 0.25f},
    [TX_SLOPE] = {-64, 1 / 512.0f},
    [TX_ENERGY] = {TX_SILENCE_DB, 1 / 256.0f},
    [TX_FLUX] = {0, 1 / 512.0f},
    [TX_ZCR] = {0, 1},
};

static const bool needs_sound[TX_SCALAR_COUNT] = {
    [TX_PITCH] = true,  [TX_NOISINESS] = true, [TX_CENTROID] = true,
    [TX_SPREAD] = true, [TX_SLOPE] = true,     [TX_ZCR] = true,
};

static unsigned pack(float value, Scale scale, float highest)
{
    const float steps = (value - scale.lowest) / scale.step + 0.5f;
    return (unsigned)TX_CLAMP(steps, 0, highest);
}

static float unpack(float steps, Scale scale)
{
    return scale.lowest + steps * scale.step;
}

TxPackedHop tx_hop_pack(const TxFeatures *features)
{
    TxPackedHop hop;
    for (int i = 0; i < TX_SCALAR_COUNT; i++)
        hop.scalars[i] = (uint16_t)pack(features->scalars[i], scalar_scales[i], UINT16_MAX);
    for (int i = 0; i < TX_BAND_COUNT; i++)
        hop.bands[i] = (uint8_t)pack(features->bands[i], band_scale, UINT8_MAX);
    return hop;
}

size_t tx_analysis_block_size(size_t hop_count, size_t onset_count)
{
    const size_t hop_bytes = (hop_count * sizeof(TxPackedHop) + 7) / 8 * 8;
    return sizeof(TxAnalysisHeader) + hop_bytes + onset_count * sizeof(TxOnset);
}

size_t tx_analysis_bytes(double seconds)
{
    return sizeof(TxAnalysis) + sizeof(TxHops) +
           tx_analysis_block_size((size_t)(seconds * TX_HOPS_PER_SECOND) + 1, 0);
}

static bool makes_sense(const TxAnalysisHeader *head, size_t size)
{
    return size >= sizeof *head && head->hop_count >= 1 && head->hop_count < size &&
           head->onset_count < size &&
           tx_analysis_block_size(head->hop_count, head->onset_count) == size &&
           head->frames >= 0 && head->rate_hz > 0 && head->texture_class >= 0 &&
           head->texture_class < TX_CLASS_COUNT;
}

TxAnalysis *tx_analysis_open(void *block, size_t size)
{
    TxAnalysisHeader *head = block;
    TxAnalysis *analysis = malloc(sizeof(TxAnalysis) + sizeof(TxHops));
    if (!analysis || !makes_sense(head, size)) {
        free(analysis);
        free(block);
        return NULL;
    }
    *analysis = (TxAnalysis){
        .hop_count = head->hop_count,
        .hops = (TxHops *)(analysis + 1),
        .onsets = (TxOnset *)((char *)block + tx_analysis_block_size(head->hop_count, 0)),
        .onset_count = head->onset_count,
        .texture_class = (TxClass)head->texture_class,
        .beat_s = head->beat_s,
        .body_start_s = head->body_start_s,
        .body_end_s = head->body_end_s,
        .frames = head->frames,
        .rate_hz = head->rate_hz,
        .references = 1,
    };
    analysis->hops->block = head;
    analysis->hops->packed = (const TxPackedHop *)(head + 1);
    tx_cepstrum_init(&analysis->hops->cepstrum);
    return analysis;
}

const void *tx_analysis_block(const TxAnalysis *analysis, size_t *size)
{
    *size = tx_analysis_block_size(analysis->hop_count, analysis->onset_count);
    return analysis->hops->block;
}

void *tx_analysis_close(TxAnalysis *analysis)
{
    void *block = analysis->hops->block;
    free(analysis);
    return block;
}

TxAnalysis *tx_analysis_ref(TxAnalysis *analysis)
{
    if (analysis)
        atomic_fetch_add(&analysis->references, 1);
    return analysis;
}

void tx_analysis_unref(TxAnalysis *analysis)
{
    if (analysis && atomic_fetch_sub(&analysis->references, 1) == 1)
        free(tx_analysis_close(analysis));
}

static const TxPackedHop *hop_at(const TxAnalysis *analysis, size_t hop)
{
    return &analysis->hops->packed[TX_MIN(hop, analysis->hop_count - 1)];
}

float tx_analysis_scalar(const TxAnalysis *analysis, size_t hop, TxFeature feature)
{
    return unpack(hop_at(analysis, hop)->scalars[feature], scalar_scales[feature]);
}

void tx_analysis_bands(const TxAnalysis *analysis, size_t hop, float bands[TX_BAND_COUNT])
{
    const TxPackedHop *packed = hop_at(analysis, hop);
#pragma omp simd
    for (int i = 0; i < TX_BAND_COUNT; i++)
        bands[i] = unpack(packed->bands[i], band_scale);
}

void tx_analysis_at(const TxAnalysis *analysis, size_t hop, TxFeatures *features)
{
    for (int i = 0; i < TX_SCALAR_COUNT; i++)
        features->scalars[i] = tx_analysis_scalar(analysis, hop, (TxFeature)i);
    tx_analysis_bands(analysis, hop, features->bands);
    tx_cepstrum_apply(&analysis->hops->cepstrum, features);
}

void tx_analysis_mean(const TxAnalysis *analysis, size_t first, size_t count, TxFeatures *mean)
{
    const TxPackedHop *hops = hop_at(analysis, first);
    const size_t left = analysis->hop_count - (size_t)(hops - analysis->hops->packed);
    const size_t taken = TX_CLAMP(count, 1, left);
    uint64_t scalars[TX_SCALAR_COUNT] = {0};
    uint64_t bands[TX_BAND_COUNT] = {0};
    size_t sounding = 0;
    double power = 0;
    for (const TxPackedHop *hop = hops; hop < hops + taken; hop++) {
        const bool sounds = hop->scalars[TX_PITCH] > 0;
        sounding += sounds;
        for (int i = 0; i < TX_SCALAR_COUNT; i++)
            scalars[i] += sounds || !needs_sound[i] ? hop->scalars[i] : 0;
#pragma omp simd
        for (int i = 0; i < TX_BAND_COUNT; i++)
            bands[i] += hop->bands[i];
        power += tx_level_to_power(unpack(hop->scalars[TX_ENERGY], scalar_scales[TX_ENERGY]));
    }
    for (int i = 0; i < TX_SCALAR_COUNT; i++) {
        const size_t counted = needs_sound[i] ? sounding : taken;
        mean->scalars[i] =
            counted ? unpack((float)scalars[i] / (float)counted, scalar_scales[i]) : 0;
    }
    for (int i = 0; i < TX_BAND_COUNT; i++)
        mean->bands[i] = unpack((float)bands[i] / (float)taken, band_scale);
    mean->scalars[TX_ENERGY] = (float)tx_power_to_db(power / (double)taken);
    tx_cepstrum_apply(&analysis->hops->cepstrum, mean);
}
