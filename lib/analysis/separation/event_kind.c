/* A sound is pitched if much of its power lies in peaks that stand clear of the spectrum on both
 * sides, and tuned if its strongest peak also stays where it is while it dies away. */
#include "analysis/separation/event_kind.h"

#include "analysis/features.h"

#include <stdlib.h>

enum { MOST_FRAMES = 16, NEAREST_BINS = 2, LEAST_REACH_BINS = 8, REACH_SHARE = 5 };

static const double SHORTEST_PITCHED_S = 0.09;
static const double HIGHEST_HZ = 10000;
/* Gaussian noise has 7% of its power in such peaks. */
static const float PEAK_DB = 9;
static const float PITCHED_SHARE = 0.25F;

static const double STEADY_FOR_S = 0.08;
static const float STEADY_CENTS = 3; /* a voice drifts by more, however well it is held */
/* The share of a sound that rings, for it to be tuned; and for all pitched events of a recording to
 * be. */
static const float TUNED_SHARE = 0.7F;
static const float ALL_TUNED_SHARE = 0.5F;

typedef struct {
    const TxGrid *grid;
    const TxBuffer *sound;
    TxStftFrame frame;
    int bins;
    float *power;
    float *db;
    float *sums; /* of `db` below each bin */
} Spectrum;

static void transform_at(Spectrum *spectrum, TxFrames centre)
{
    tx_stft_read(&spectrum->frame, spectrum->sound, centre);
    tx_stft_power(&spectrum->frame, spectrum->power);
}

static float db_of(float power)
{
    return tx_power_to_level(power + 1e-20F);
}

static bool is_peak(const Spectrum *spectrum, int bin)
{
    const int reach = TX_MAX(LEAST_REACH_BINS, bin / REACH_SHARE);
    const int lowest = TX_MAX(bin - reach, 0);
    const int highest = TX_MIN(bin + reach + 1, spectrum->bins);
    const int below = bin - NEAREST_BINS + 1;
    const int above = bin + NEAREST_BINS;
    const float sides =
        fmaxf((spectrum->sums[below] - spectrum->sums[lowest]) / (float)(below - lowest),
              (spectrum->sums[highest] - spectrum->sums[above]) / (float)(highest - above));
    return spectrum->db[bin] > sides + PEAK_DB;
}

static float place_of_peak(const Spectrum *spectrum, int bin)
{
    const float *power = spectrum->power + bin;
    const float before = db_of(power[-1]);
    const float after = db_of(power[1]);
    const float bend = 2 * db_of(power[0]) - before - after;
    return (float)bin + (bend > 0 ? (after - before) / (2 * bend) : 0);
}

/* Each bin counts by how far it stands above the background; without one, above pink noise. */
static void weigh_bins(const TxGrid *grid, const TxEventMap *map, uint32_t label, TxFrames centre,
                       float *weights)
{
    float shares[TX_MAX_GRID_BANDS];
    float floor_db[TX_MAX_GRID_BANDS];
    if (map) {
        tx_mask_at(map, label, centre, shares);
        tx_floor_at(map, centre / grid->hop, floor_db);
    }
    for (int band = 0; band < grid->bands; band++)
        shares[band] = tx_grid_width(grid, band) *
                       (map ? shares[band] * tx_level_to_power(-floor_db[band]) : 1);
    tx_grid_spread(grid, shares, weights);
}

typedef struct {
    float weight;
    float in_peaks;
    float ringing;
} Tally;

static void tally_frame(Spectrum *spectrum, const float *weights, TxFrames centre, Tally *tally)
{
    transform_at(spectrum, centre);
    spectrum->sums[0] = 0;
    for (int bin = 0; bin < spectrum->bins; bin++)
        spectrum->sums[bin + 1] =
            spectrum->sums[bin] + (spectrum->db[bin] = db_of(spectrum->power[bin]));
    float all = 0;
    float in_peaks = 0;
    float strongest = 0;
    int peak = 0;
    for (int bin = NEAREST_BINS + 1; bin < spectrum->bins - NEAREST_BINS - 1; bin++) {
        const float weight = spectrum->power[bin] * weights[bin / 2];
        all += weight;
        if (weight == 0 || !is_peak(spectrum, bin))
            continue;
        in_peaks += weight;
        if (weight > strongest &&
            spectrum->db[bin] >= fmaxf(spectrum->db[bin - 1], spectrum->db[bin + 1])) {
            strongest = weight;
            peak = bin;
        }
    }
    /* The root keeps one loud moment from deciding alone. */
    const float vote = sqrtf(sqrtf(all));
    tally->weight += vote;
    if (peak == 0)
        return;
    tally->in_peaks += vote * in_peaks / all;
    const float place = place_of_peak(spectrum, peak);
    const float power = spectrum->power[peak];
    transform_at(spectrum, centre + tx_frames(STEADY_FOR_S, spectrum->grid->rate_hz));
    if (spectrum->power[peak] < power &&
        fabsf(place_of_peak(spectrum, peak) - place) < place * STEADY_CENTS * (float)(M_LN2 / 1200))
        tally->ringing += vote;
}

static bool measure(const TxGrid *grid, const TxBuffer *sound, TxSpan span, const TxEventMap *map,
                    uint32_t label, Tally *tally)
{
    *tally = (Tally){0};
    if (tx_span_length(span) < tx_frames(SHORTEST_PITCHED_S, grid->rate_hz))
        return true;
    const size_t room = (size_t)grid->fine.bins + 1;
    const int bins = (int)fmin(grid->fine.bins, HIGHEST_HZ * grid->fine.size / grid->rate_hz);
    float *memory = malloc(4 * room * sizeof *memory);
    if (!memory)
        return false;
    Spectrum spectrum = {grid, sound, .bins = bins, memory, memory + room, memory + 2 * room};
    const bool opened = tx_stft_frame_open(&spectrum.frame, &grid->fine, sound->channels);
    const TxFrames frames = TX_CLAMP(tx_span_length(span) / grid->fine.size, 1, MOST_FRAMES);
    for (TxFrames n = 0; opened && n < frames; n++) {
        const TxFrames centre = span.start + tx_span_length(span) * (2 * n + 1) / (2 * frames);
        weigh_bins(grid, map, label, centre, memory + 3 * room);
        tally_frame(&spectrum, memory + 3 * room, centre, tally);
    }
    tx_stft_frame_close(&spectrum.frame);
    free(memory);
    return opened;
}

static TxEventKind kind_of(Tally tally, float tuned_share)
{
    if (tally.in_peaks <= PITCHED_SHARE * tally.weight)
        return TX_NOISY;
    return tally.ringing > tuned_share * tally.weight ? TX_TUNED : TX_PITCHED;
}

bool tx_classify_sound(const TxGrid *grid, const TxBuffer *sound, TxSpan span, TxEventKind *kind)
{
    Tally tally;
    const bool measured = measure(grid, sound, span, NULL, 0, &tally);
    *kind = kind_of(tally, ALL_TUNED_SHARE);
    return measured;
}

bool tx_classify_events(const TxBuffer *sound, TxEventMap *map)
{
    float pitched = 0;
    float ringing = 0;
    for (size_t i = 0; i < map->events.count; i++) {
        TxEvent *event = &map->events.items[i];
        Tally tally;
        if (!measure(map->grid, sound, event->span, map, event->label, &tally))
            return false;
        event->kind = kind_of(tally, TUNED_SHARE);
        pitched += event->kind != TX_NOISY ? event->weight : 0;
        ringing += event->kind != TX_NOISY ? event->weight * tally.ringing / tally.weight : 0;
    }
    for (size_t i = 0; ringing > ALL_TUNED_SHARE * pitched && i < map->events.count; i++)
        if (map->events.items[i].kind == TX_PITCHED)
            map->events.items[i].kind = TX_TUNED;
    return true;
}
