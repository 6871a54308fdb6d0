/* Under the mask, the events get what spectral subtraction leaves (Berouti, Schwartz and Makhoul
 * 1979), band by band, since bin by bin it would turn faint noise into chirps. To turn the rest
 * down to the background's level would leave traces of them, so it is replaced: by the same bins
 * from a clean stretch elsewhere, which keeps the grain of babble or rain; and where there is none
 * by noise, made of clean values of the same bin, each turned by a random phase that all channels
 * share. A steady tone is carried across instead. */
#include "analysis/separation/resynthesis.h"

#include "analysis/features.h"
#include "base/random.h"

#include <limits.h>
#include <stdlib.h>

enum { DONORS = 32, SURVEYED_FRAMES = 600, TONE_LAG_STEPS = 16 };

static const double PATCH_S = 0.6;
enum { PATCH_TRIES = 16, PATCH_STEP_COLUMNS = 4 };

static const float OVER_SUBTRACTION = 1.1F;
/* A bin holds a steady tone if its phase can be foretold this well, four windows ahead. */
static const float TONE_COHERENCE = 0.8F;
static const float TONE_COVERED = 1.5F;   /* times its own power */
static const float MASKED_TRUST = 0.005F; /* in a value that may hold some of the event */

/* What the background has in one bin, at the map's mean level. */
typedef struct {
    int clean; /* frames seen */
    float power;
    float donor_gain;
    float complex turn;      /* of its phase in one step; 0 unless it holds a tone */
    float complex long_turn; /* the same, over TONE_LAG_STEPS */
} Bin;

typedef struct {
    const TxBuffer *sound;
    const TxEventMap *map;
    const TxGrid *grid;
    int step; /* frames from one transform to the next */
    float mean_db[TX_MAX_GRID_BANDS];
    Bin *bins;
    float complex *donors; /* for each bin, DONORS sets of channels */
    float complex *tones;  /* for each bin, each channel as it last was */
    TxStftFrame frame;
    TxStftFrame other;
    TxFrames patch_shift; /* from the hole to the stretch that patches it */
    TxFrames patch_end;
    float patch_mask[TX_MAX_GRID_BINS];
    float patch_gain[TX_MAX_GRID_BINS];
    TxRandom random;
    float power[TX_MAX_GRID_BINS];
    float usual[TX_MAX_GRID_BINS]; /* the background's power */
    float lifted[TX_MAX_GRID_BINS];
    float mask[TX_MAX_GRID_BINS];
    float swell[TX_MAX_GRID_BINS]; /* the background's amplitude over its mean */
} Splitter;

/* Returns whether any event is there. */
static bool read_mask(Splitter *splitter, TxFrames centre)
{
    float shares[TX_MAX_GRID_BANDS];
    const bool any = tx_mask_at(splitter->map, 0, centre, shares);
    tx_grid_spread(splitter->grid, shares, splitter->mask);
    return any;
}

static void read_frame(Splitter *splitter, TxFrames centre)
{
    float levels[TX_MAX_GRID_BANDS];
    tx_floor_at(splitter->map, centre / splitter->grid->hop, levels);
    for (int band = 0; band < splitter->grid->bands; band++)
        levels[band] = expf((levels[band] - splitter->mean_db[band]) * (float)(M_LN10 / 20));
    tx_grid_spread(splitter->grid, levels, splitter->swell);
    tx_stft_read(&splitter->frame, splitter->sound, centre);
    tx_stft_power(&splitter->frame, splitter->power);
}

static float complex turn_since(const Splitter *splitter, int bin)
{
    float complex sum = 0;
    for (int c = 0; c < splitter->sound->channels; c++)
        sum += tx_times(splitter->other.spectra[c][bin], conjf(splitter->frame.spectra[c][bin]));
    return sum;
}

static void survey_frame(Splitter *splitter, TxFrames centre)
{
    const int channels = splitter->sound->channels;
    read_mask(splitter, centre);
    read_frame(splitter, centre);
    tx_stft_read(&splitter->other, splitter->sound, centre + splitter->step);
    const uint64_t lot = tx_random_bits(&splitter->random) >> 32;
    for (int k = 0; k < splitter->grid->stft.bins; k++) {
        Bin *bin = &splitter->bins[k];
        if (splitter->mask[k] > 0)
            continue;
        bin->power += splitter->power[k] / (splitter->swell[k] * splitter->swell[k]);
        bin->turn += turn_since(splitter, k);
        /* Reservoir sampling. */
        const uint64_t slot =
            bin->clean < DONORS ? (uint64_t)bin->clean : lot * (uint64_t)(bin->clean + 1) >> 32;
        for (int c = 0; slot < DONORS && c < channels; c++)
            splitter->donors[((size_t)k * DONORS + slot) * (size_t)channels + (size_t)c] =
                splitter->frame.spectra[c][k] / splitter->swell[k];
        bin->clean++;
    }
    tx_stft_read(&splitter->other, splitter->sound, centre + TONE_LAG_STEPS * splitter->step);
    for (int k = 0; k < splitter->grid->stft.bins; k++) {
        const float complex turn = splitter->mask[k] > 0 ? 0 : turn_since(splitter, k);
        const float size = sqrtf(crealf(tx_times(turn, conjf(turn))));
        splitter->bins[k].long_turn += size > 0 ? turn / size : 0;
    }
}

/* The short turn tells which of its possible values the more exact long one stands for. */
static void settle_bin(Splitter *splitter, int k, float floor_power)
{
    Bin *bin = &splitter->bins[k];
    const size_t channels = (size_t)splitter->sound->channels;
    float complex *donors = splitter->donors + (size_t)k * DONORS * channels;
    bin->power = bin->clean > 0 ? bin->power / (float)bin->clean : floor_power;
    float sum = 0;
    for (size_t i = 0; i < DONORS * channels; i++) {
        if (i / channels >= (size_t)bin->clean)
            donors[i] = bin->clean ? donors[i % ((size_t)bin->clean * channels)] : 1;
        sum += crealf(tx_times(donors[i], conjf(donors[i])));
    }
    bin->donor_gain = sum > 0 ? TX_STFT_NOISE_GAIN * sqrtf(bin->power * DONORS / sum) : 0;
    const bool is_tone =
        bin->clean >= DONORS && cabsf(bin->long_turn) > TONE_COHERENCE * (float)bin->clean;
    const float angle = cargf(bin->turn);
    const float missed =
        remainderf(cargf(bin->long_turn) - TONE_LAG_STEPS * angle, 2 * (float)M_PI);
    bin->turn = is_tone ? cexpf(I * (angle + missed / TONE_LAG_STEPS)) : 0;
}

static void survey(Splitter *splitter)
{
    const TxGrid *grid = splitter->grid;
    const size_t rows = tx_floor_rows(splitter->map);
    float per_bin[TX_MAX_GRID_BANDS];
    for (int band = 0; band < grid->bands; band++) {
        double sum = 0;
        for (size_t row = 0; row < rows; row++)
            sum += splitter->map->floor_db[row * (size_t)grid->bands + (size_t)band];
        splitter->mean_db[band] = (float)(sum / (double)rows);
        per_bin[band] = tx_level_to_power(splitter->mean_db[band]) / tx_grid_width(grid, band);
    }
    const TxFrames frames = splitter->sound->frames;
    for (TxFrames centre = grid->hop; centre + grid->hop <= frames;
         centre += TX_MAX(frames / SURVEYED_FRAMES, grid->stft.size))
        survey_frame(splitter, centre);
    tx_grid_spread(grid, per_bin, splitter->power);
    for (int k = 0; k < grid->stft.bins; k++)
        settle_bin(splitter, k, splitter->power[k]);
}

/* Leaves the events in `frame`, and in `other` what must be added to the sound to make the
 * background. */
static void split_tone(Splitter *splitter, int k, bool covered, float trust)
{
    float complex *tones = splitter->tones + (size_t)k * (size_t)splitter->sound->channels;
    for (int c = 0; c < splitter->sound->channels; c++) {
        float complex *value = &splitter->frame.spectra[c][k];
        tones[c] = tx_times(tones[c], splitter->bins[k].turn);
        tones[c] += covered ? 0 : trust * (*value - tones[c]);
        *value = covered ? *value - tones[c] : 0;
        splitter->other.spectra[c][k] = -*value;
    }
}

/* Takes the stretch that has the fewest events where the hole is. It is never next to the hole,
 * where it would sound as an echo. */
static void choose_patch(Splitter *splitter, TxFrames centre)
{
    const TxEventMap *map = splitter->map;
    const TxFrames length = tx_grid_columns(splitter->grid, PATCH_S);
    const TxFrames column = centre / splitter->grid->hop;
    const TxFrames room = (TxFrames)map->columns - length - 2 * PATCH_STEP_COLUMNS;
    long fewest = LONG_MAX;
    splitter->patch_shift = 0;
    splitter->patch_end = centre + length * splitter->grid->hop;
    for (int n = 0; n < PATCH_TRIES && room > 0 && fewest > 0; n++) {
        const TxFrames other =
            PATCH_STEP_COLUMNS + (TxFrames)tx_random_below(&splitter->random, (size_t)room);
        long clashes = 0;
        for (TxFrames along = 0; along < length; along += PATCH_STEP_COLUMNS)
            for (int band = 0; band < splitter->grid->bands; band++)
                clashes += tx_labels_at(map, column + along)[band] &&
                           tx_labels_at(map, other + along)[band];
        if (clashes < fewest && llabs(other - column) > 2 * length) {
            fewest = clashes;
            splitter->patch_shift = (other - column) * splitter->grid->hop;
        }
    }
}

/* Leaves the patch in `other`. Without one, the hole is its own patch, and masks all of it. */
static void read_patch(Splitter *splitter, TxFrames centre)
{
    const TxGrid *grid = splitter->grid;
    if (centre >= splitter->patch_end)
        choose_patch(splitter, centre);
    const TxFrames from = centre + splitter->patch_shift;
    float here[TX_MAX_GRID_BANDS];
    float there[TX_MAX_GRID_BANDS];
    tx_mask_at(splitter->map, 0, from, there);
    tx_grid_spread(grid, there, splitter->patch_mask);
    tx_floor_at(splitter->map, centre / grid->hop, here);
    tx_floor_at(splitter->map, from / grid->hop, there);
    for (int band = 0; band < grid->bands; band++)
        here[band] = expf((here[band] - there[band]) * (float)(M_LN10 / 20));
    tx_grid_spread(grid, here, splitter->patch_gain);
    tx_stft_read(&splitter->other, splitter->sound, from);
}

static void subtract(Splitter *splitter)
{
    const TxGrid *grid = splitter->grid;
    for (int k = 0; k < grid->stft.bins; k++)
        splitter->usual[k] = splitter->bins[k].power * splitter->swell[k] * splitter->swell[k];
    float usual[TX_MAX_GRID_BANDS];
    float gains[TX_MAX_GRID_BANDS];
    tx_grid_gather(grid, splitter->usual, usual);
    tx_grid_gather(grid, splitter->power, gains);
    for (int band = 0; band < grid->bands; band++)
        gains[band] = sqrtf(fmaxf(1 - OVER_SUBTRACTION * usual[band] / (gains[band] + 1e-30F), 0));
    tx_grid_spread(grid, gains, splitter->lifted);
}

/* As split_tone(), for every bin. */
static void split_frame(Splitter *splitter)
{
    const int channels = splitter->sound->channels;
    const int bins = splitter->grid->stft.bins;
    const float *power = splitter->power;
    for (int k = 0; k < bins; k++) {
        const Bin *bin = &splitter->bins[k];
        const float mask = splitter->mask[k];
        if (bin->turn != 0) {
            split_tone(splitter, k, mask > 0 && power[k] > TONE_COVERED * splitter->usual[k],
                       mask > 0 ? MASKED_TRUST : 1);
            continue;
        }
        if (mask == 0) {
            for (int c = 0; c < channels; c++)
                splitter->frame.spectra[c][k] = splitter->other.spectra[c][k] = 0;
            continue;
        }
        const float lifted = mask * splitter->lifted[k];
        const float removed = 1 - sqrtf(TX_MAX(1 - mask * mask, 0));
        const bool patched = splitter->patch_mask[k] == 0;
        const uint64_t bits = patched ? 0 : tx_random_bits(&splitter->random);
        const float complex *donor =
            splitter->donors + ((size_t)k * DONORS + (bits >> 3) % DONORS) * (size_t)channels;
        const float complex gain = tx_phasor(bits) * (mask * splitter->swell[k] * bin->donor_gain);
        for (int c = 0; c < channels; c++) {
            float complex *value = &splitter->frame.spectra[c][k];
            float complex *change = &splitter->other.spectra[c][k];
            *change =
                (patched ? *change * (mask * splitter->patch_gain[k]) : tx_times(donor[c], gain)) -
                *value * removed;
            *value *= lifted;
        }
    }
}

static void split(Splitter *splitter, TxBuffer *background, TxBuffer *events)
{
    const TxBuffer *sound = splitter->sound;

    bool within = false;
    for (TxFrames centre = -splitter->step; centre < sound->frames + 2 * splitter->step;
         centre += splitter->step) {
        const bool was_within = within;
        if (!(within = read_mask(splitter, centre)))
            continue;
        if (!was_within) {
            tx_stft_read(&splitter->frame, sound, centre - splitter->step);
            for (int k = 0; k < splitter->grid->stft.bins; k++)
                if (splitter->bins[k].turn != 0)
                    split_tone(splitter, k, false, 1);
        }
        read_frame(splitter, centre);
        read_patch(splitter, centre);
        subtract(splitter);
        split_frame(splitter);
        tx_stft_add(&splitter->frame, events, centre);
        tx_stft_add(&splitter->other, background, centre);
    }
}

bool tx_split_layers(const TxBuffer *sound, const TxEventMap *map, TxBuffer **background,
                     TxBuffer **events)
{
    const TxStft *stft = &map->grid->stft;
    const size_t values = (size_t)stft->bins * (size_t)sound->channels;
    Splitter *splitter = malloc(sizeof *splitter);
    if (!splitter)
        return false;
    *splitter = (Splitter){sound,
                           map,
                           map->grid,
                           stft->size / TX_STFT_OVERLAP,
                           .bins = calloc((size_t)stft->bins, sizeof(Bin)),
                           calloc(values * DONORS, sizeof(float complex)),
                           calloc(values, sizeof(float complex))};
    *background = tx_buffer_copy(sound);
    *events = tx_buffer_new(sound->channels, sound->frames, sound->rate_hz);
    const bool ready = splitter->bins && splitter->donors && splitter->tones && *background &&
                       *events && tx_stft_frame_open(&splitter->frame, stft, sound->channels) &&
                       tx_stft_frame_open(&splitter->other, stft, sound->channels);
    if (ready) {
        survey(splitter);
        split(splitter, *background, *events);
    }
    tx_stft_frame_close(&splitter->frame);
    tx_stft_frame_close(&splitter->other);
    free(splitter->bins);
    free(splitter->donors);
    free(splitter->tones);
    free(splitter);
    return ready;
}
