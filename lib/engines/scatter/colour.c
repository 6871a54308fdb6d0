#include "engines/scatter/colour.h"

enum { RIPPLES = 3 };

/* A ripple is so broad and slow that it cannot ring or flutter. */
static const double NARROWEST_BANDS = 9;
static const double BROADEST_BANDS = 36;
static const double QUICKEST_HZ = 1.2;

static const float ATTACK = 3; /* times the power just before */
static const double RING_S = 0.4;
static const double RING_DB_A_SECOND = 90;

typedef struct {
    float phases[RIPPLES][TX_MAX_GRID_BANDS][2]; /* cosine and sine */
    double hz[RIPPLES];
    float ringing[TX_MAX_GRID_BANDS]; /* the power that the event would still have */
    float recent[TX_MAX_GRID_BANDS];  /* the layer's, over the last few frames */
    double before;                    /* energy, without the filter and with it */
    double after;
} Filter;

static void draw_filter(Filter *filter, int bands, TxRandom *random)
{
    for (int n = 0; n < RIPPLES; n++) {
        const double period = tx_random_between(random, NARROWEST_BANDS, BROADEST_BANDS);
        const double phase = tx_random_unit(random);
        filter->hz[n] = tx_random_between(random, -QUICKEST_HZ, QUICKEST_HZ);
        for (int band = 0; band < bands; band++) {
            filter->phases[n][band][0] = cosf((float)(2 * M_PI * (phase + band / period)));
            filter->phases[n][band][1] = sinf((float)(2 * M_PI * (phase + band / period)));
        }
    }
}

/* A strike on what still rings raises bands that belong to other events. It is heard whole in the
 * event that has a fair share of them. */
static void claim_attack(const TxGrid *grid, Filter *filter, const float *powers, float *shares)
{
    int rising = 0;
    int own = 0;
    for (int band = 0; band < grid->bands; band++) {
        rising += powers[band] > ATTACK * filter->recent[band];
        own += powers[band] > ATTACK * filter->recent[band] && shares[band] > 0;
    }
    for (int band = 0; band < grid->bands; band++) {
        if (rising > grid->bands / 4 && 5 * own > 2 * rising &&
            powers[band] > ATTACK * filter->recent[band])
            shares[band] = 1;
        float *recent = &filter->recent[band];
        *recent =
            isinf(*recent) ? powers[band] : *recent + (powers[band] - *recent) / TX_STFT_OVERLAP;
    }
}

/* A band that another event has taken over is turned down to what this one would leave. */
static void mask_event(const TxColouring *colouring, Filter *filter, TxFrames centre,
                       const float *powers, float *gains)
{
    const TxGrid *grid = colouring->grid;
    const float kept =
        (float)pow(10, -RING_DB_A_SECOND / 10 * grid->stft.size / TX_STFT_OVERLAP / grid->rate_hz);
    tx_mask_at(colouring->map, colouring->label, centre, gains);
    claim_attack(grid, filter, powers, gains);
    for (int band = 0; band < grid->bands; band++) {
        float *ringing = &filter->ringing[band];
        *ringing = gains[band] == 1 ? powers[band] : *ringing * kept;
        if (*ringing > 0)
            gains[band] = fmaxf(gains[band], sqrtf(*ringing / fmaxf(powers[band], *ringing)));
    }
}

static void filter_frame(const TxColouring *colouring, Filter *filter, TxStftFrame *frame,
                         TxFrames centre)
{
    const TxGrid *grid = colouring->grid;
    float bins[TX_MAX_GRID_BINS];
    float powers[TX_MAX_GRID_BANDS];
    float gains[TX_MAX_GRID_BANDS];
    float levels[TX_MAX_GRID_BANDS] = {0};
    tx_stft_power(frame, bins);
    tx_grid_gather(grid, bins, powers);
    if (colouring->map)
        mask_event(colouring, filter, centre, powers, gains);
    for (int n = 0; n < RIPPLES; n++) {
        const double angle =
            2 * M_PI * filter->hz[n] * tx_seconds(centre - colouring->span.start, grid->rate_hz);
        const float turn[] = {(float)cos(angle), (float)sin(angle)};
        for (int band = 0; band < grid->bands; band++)
            levels[band] +=
                filter->phases[n][band][0] * turn[0] - filter->phases[n][band][1] * turn[1];
    }
    const float depth = colouring->depth_db * (float)(M_LN10 / 20) * sqrtf(2.0F / RIPPLES);
    for (int band = 0; band < grid->bands; band++) {
        const float mask = colouring->map ? gains[band] : 1;
        gains[band] = mask * expf(depth * levels[band]);
        filter->before += mask * mask * powers[band];
        filter->after += gains[band] * gains[band] * powers[band];
    }
    tx_grid_spread(grid, gains, bins);
    const int count = grid->stft.bins;
    for (int c = 0; c < frame->channels; c++) {
        float *parts = (float *)frame->spectra[c];
#pragma omp simd
        for (int k = 0; k < count; k++) {
            parts[2 * k] *= bins[k];
            parts[2 * k + 1] *= bins[k];
        }
    }
}

static bool is_covered(const TxColouring *colouring)
{
    const TxGrid *grid = colouring->grid;
    const uint32_t *labels = tx_labels_at(colouring->map, colouring->span.end / grid->hop - 2);
    for (int band = 0; band < grid->bands; band++)
        if (labels[band] == colouring->label &&
            tx_labels_at(colouring->map, colouring->span.end / grid->hop - 1)[band])
            return true;
    return false;
}

TxBuffer *tx_colour(const TxColouring *colouring, TxRandom *random)
{
    const TxGrid *grid = colouring->grid;
    const TxBuffer *layer = colouring->layer;
    const TxFrames step = grid->stft.size / TX_STFT_OVERLAP;
    const TxFrames ring =
        colouring->map && is_covered(colouring) ? tx_frames(RING_S, grid->rate_hz) : 0;
    TxBuffer *sound =
        tx_buffer_new(layer->channels, tx_span_length(colouring->span) + ring, layer->rate_hz);
    if (sound)
        sound->layout = layer->layout;
    TxStftFrame frame = {0};
    if (!sound || !tx_stft_frame_open(&frame, &grid->stft, layer->channels)) {
        tx_buffer_unref(sound);
        return NULL;
    }
    Filter filter = {0};
    draw_filter(&filter, grid->bands, random);
    for (int band = 0; band < grid->bands; band++)
        filter.recent[band] = INFINITY;
    for (TxFrames centre = -step; centre < sound->frames + 2 * step; centre += step) {
        tx_stft_read(&frame, layer, colouring->span.start + centre);
        filter_frame(colouring, &filter, &frame, colouring->span.start + centre);
        tx_stft_add(&frame, sound, centre);
    }
    tx_stft_frame_close(&frame);
    const float gain = filter.after > 0 ? (float)sqrt(filter.before / filter.after) : 1;
    for (int c = 0; c < sound->channels; c++)
#pragma omp simd
        for (TxFrames i = 0; i < sound->frames; i++)
            tx_buffer_channel(sound, c)[i] *= gain;
    return sound;
}
