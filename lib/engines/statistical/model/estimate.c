/* The source is analysed a frame at a time, by the same cochlea that will analyse the synthesis, so
 * that its short cuts bias both alike. The envelopes are then measured whole, as in the paper. */
#include "engines/statistical/model/estimate.h"

#include "dsp/fft.h"
#include "engines/statistical/model/clicks.h"
#include "engines/statistical/model/fine_spectrum.h"
#include "engines/statistical/model/partials.h"
#include "engines/statistical/model/passages.h"
#include "engines/statistical/model/rhythm.h"

#include <stdlib.h>
#include <string.h>

/* In envelope samples. A frame fades in and out over its margins, which are not kept. */
enum { FRAME = 2048, MARGIN = 96, HOP = FRAME - 2 * MARGIN, HOPS_A_PIECE = 2 };
enum { MID, LEFT, RIGHT, VIEWS, SIDE = VIEWS };

/* Where the side is 20 dB above the mid, one channel is taken to be upside down. */
static const double INVERTED_RATIO = 100;

typedef struct {
    const TxModelSource *source;
    bool inverted;
    int views;
    size_t size; /* of a frame, at the source's rate */
    TxFilterBank *bank;
    TxCochlea *cochlea;
    TxFineSpectrum *fine;
    TxFft *forward;
    TxFft *envelope_inverse;
    float complex *pairs;
    float complex *transformed;
    float complex *spectra[VIEWS + 1];
    float complex *envelope;
    float *samples;
    TxEnvelopes envelopes[VIEWS];
    /* Summed over whole frames: each band's power, and the same as its envelope tells it. */
    double powers[VIEWS][TX_MAX_BANDS];
    double expanded[TX_MAX_BANDS];
    double side_power;
} Estimator;

static bool open_estimator(Estimator *estimator, double top_hz, size_t length)
{
    estimator->size = tx_frames((double)FRAME / TX_ENVELOPE_RATE_HZ, estimator->source->rate_hz);
    estimator->views = estimator->source->stereo ? VIEWS : 1;
    const TxFilterBank *bank = estimator->bank = tx_filter_bank_new(FRAME, top_hz);
    if (!bank)
        return false;
    estimator->cochlea = tx_cochlea_new(bank);
    estimator->fine = tx_fine_spectrum_new(bank, fmin((double)length / HOP, 1));
    estimator->forward = tx_fft_new(TX_FFT_FORWARD, estimator->size);
    estimator->envelope_inverse = tx_fft_new_packed(TX_FFT_REAL_INVERSE, FRAME);
    estimator->pairs = tx_fft_allocate(estimator->size, sizeof(float complex));
    estimator->transformed = tx_fft_allocate(estimator->size, sizeof(float complex));
    estimator->envelope = tx_fft_allocate(bank->stride, sizeof(float complex));
    estimator->samples = tx_fft_allocate(FRAME, sizeof(float));
    bool whole = estimator->cochlea && estimator->fine && estimator->forward &&
                 estimator->envelope_inverse && estimator->pairs && estimator->transformed &&
                 estimator->envelope && estimator->samples;
    for (int view = 0; view <= SIDE; view++) {
        estimator->spectra[view] = calloc(bank->bins, sizeof(float complex));
        whole &= estimator->spectra[view] != NULL;
    }
    for (int view = 0; view < estimator->views; view++) {
        estimator->envelopes[view] = tx_envelopes_new(bank->bands, length);
        whole &= estimator->envelopes[view].samples != NULL;
    }
    return whole;
}

static void close_estimator(Estimator *estimator)
{
    tx_cochlea_free(estimator->cochlea);
    tx_filter_bank_free(estimator->bank);
    tx_fft_free(estimator->forward);
    tx_fft_free(estimator->envelope_inverse);
    free(estimator->fine);
    free(estimator->pairs);
    free(estimator->transformed);
    free(estimator->envelope);
    free(estimator->samples);
    for (int view = 0; view <= SIDE; view++)
        free(estimator->spectra[view]);
    for (int view = 0; view < VIEWS; view++)
        free(estimator->envelopes[view].samples);
}

static TxFrames source_frames(const Estimator *estimator, double envelope_samples)
{
    return tx_frames(envelope_samples / TX_ENVELOPE_RATE_HZ, estimator->source->rate_hz);
}

/* The paper keeps an offset in its lowest band. It cannot be heard, and is not worth making. */
static void remove_offset(float complex *pairs, TxFrames frames)
{
    double complex sum = 0;
    for (TxFrames t = 0; t < frames; t++)
        sum += pairs[t];
    const float complex offset = sum / (double)frames;
    for (TxFrames t = 0; t < frames; t++)
        pairs[t] -= offset;
}

/* Beyond its ends the source is mirrored, so that they make no click in a quiet band. */
static TxStatus read_frame(Estimator *estimator, TxSpan frame, TxError *error)
{
    const TxModelSource *source = estimator->source;
    const TxSpan known = {TX_MAX(frame.start, source->span.start),
                          TX_MIN(frame.end, source->span.end)};
    const TxFrames frames = tx_span_length(frame);
    memset(estimator->pairs, 0, estimator->size * sizeof *estimator->pairs);
    float complex *pairs = estimator->pairs + (estimator->size - frames) / 2;
    const TxFrames first = known.start - frame.start;
    const TxFrames last = known.end - frame.start - 1;
    const TxStatus status = source->read(source->context, known, (float *)(pairs + first), error);
    for (TxFrames t = 0; t < first; t++)
        pairs[t] = pairs[TX_MIN(2 * first - t, last)];
    for (TxFrames t = last + 1; t < frames; t++)
        pairs[t] = pairs[TX_MAX(2 * last - t, first)];
    remove_offset(pairs, frames);
    const TxFrames margin = source_frames(estimator, MARGIN);
    for (TxFrames t = 0; t < margin; t++) {
        const float gain = 0.5F - 0.5F * cosf((float)M_PI * t / margin);
        pairs[t] *= gain;
        pairs[frames - 1 - t] *= gain;
    }
    return status;
}

/* Left and right went through one transform, as its real and imaginary parts. */
static void split_views(Estimator *estimator)
{
    tx_fft_run(estimator->forward, estimator->pairs, estimator->transformed);
    for (size_t bin = 0; bin < estimator->bank->bins; bin++) {
        const float scale = (bin ? 1.0F : 0.5F) / estimator->size;
        const float complex ahead = estimator->transformed[bin];
        const float complex behind = conjf(estimator->transformed[bin ? estimator->size - bin : 0]);
        const float complex left = scale * (ahead + behind);
        const float complex turned = (estimator->inverted ? -scale : scale) * (ahead - behind);
        const float complex right = CMPLXF(cimagf(turned), -crealf(turned));
        estimator->spectra[LEFT][bin] = left;
        estimator->spectra[RIGHT][bin] = right;
        estimator->spectra[MID][bin] = 0.5F * (left + right);
        estimator->spectra[SIDE][bin] = 0.5F * (left - right);
    }
}

/* Keeps `count` envelope samples, from the middle of the frame. */
static void analyse_frame(Estimator *estimator, size_t start, size_t count)
{
    split_views(estimator);
    tx_fine_spectrum_add(estimator->fine, estimator->spectra[MID], estimator->spectra[SIDE]);
    for (int band = 0; band < estimator->bank->bands; band++) {
        estimator->side_power += tx_band_power(estimator->bank, band, estimator->spectra[SIDE]);
        for (int view = 0; view < estimator->views; view++) {
            const double power = tx_band_power(estimator->bank, band, estimator->spectra[view]);
            estimator->powers[view][band] += power;
            tx_cochlea_forward(estimator->cochlea, band, estimator->spectra[view],
                               tx_cochlea_floor(power), estimator->envelope);
            tx_fft_run(estimator->envelope_inverse, estimator->envelope, estimator->samples);
            for (size_t t = 0; t < FRAME; t++)
                estimator->samples[t] = TX_MAX(estimator->samples[t], 0);
            if (view == MID)
                estimator->expanded[band] += tx_expanded_power(estimator->samples, FRAME);
            memcpy(tx_envelope(&estimator->envelopes[view], band) + start,
                   estimator->samples + (FRAME - count) / 2, count * sizeof(float));
        }
    }
}

static bool find_details(const Estimator *estimator, size_t start, size_t count, TxModel *model)
{
    const TxFrames first = (TxFrames)(FRAME - count) / 2;
    const TxModelFrame frame = {estimator->bank,
                                estimator->spectra[MID],
                                {first, first + (TxFrames)count},
                                ((double)start - (double)first) / TX_ENVELOPE_RATE_HZ};
    return tx_clicks_find(&frame, model) && tx_partials_find(&frame, model);
}

/* What is not measured of a long source is left out in equal parts between the pieces. */
static TxStatus analyse_source(Estimator *estimator, TxTask *task, TxModel *model, TxError *error)
{
    const TxSpan span = estimator->source->span;
    const size_t length = estimator->envelopes[MID].length;
    const size_t hops = (length + HOP - 1) / HOP;
    const size_t hop = ((length + hops - 1) / hops + 1) / 2 * 2;
    const size_t gaps = TX_MAX((hops - 1) / HOPS_A_PIECE, 1);
    const TxFrames spare = tx_span_length(span) - source_frames(estimator, length + 2);
    for (size_t start = 0; start < length; start += hop) {
        if (tx_task_cancelled(task))
            return tx_cancelled(error);
        const size_t count = TX_MIN(hop, length - start);
        const TxFrames skipped = TX_MAX(spare, 0) / gaps * (start / hop / HOPS_A_PIECE);
        const TxFrames first =
            span.start + skipped + source_frames(estimator, (double)start - MARGIN);
        const TxSpan frame = {first, first + source_frames(estimator, count + 2 * MARGIN)};
        const TxStatus status = read_frame(estimator, frame, error);
        if (status != TX_OK)
            return status;
        analyse_frame(estimator, start, count);
        if (!find_details(estimator, start, count, model))
            return tx_no_memory(error);
        tx_task_report(task, (float)start / length);
    }
    return TX_OK;
}

static double power_scale(const Estimator *estimator, int band)
{
    return estimator->powers[MID][band] / fmax(estimator->expanded[band], 1e-100);
}

static double band_power_in(const Estimator *estimator, const TxEnvelopes *part, int band)
{
    return power_scale(estimator, band) * tx_expanded_power(tx_envelope(part, band), part->length);
}

/* Powers are taken where the window is open, to agree with the other statistics, and all are then
 * scaled to the level of the whole. */
static bool measure_mid(const Estimator *estimator, TxStatistics *statistics)
{
    const TxEnvelopes *whole = &estimator->envelopes[MID];
    const size_t edge = TX_MIN(TX_ENVELOPE_RATE_HZ / 2, whole->length / 4);
    const TxEnvelopes inside = tx_envelopes_part(*whole, edge, whole->length - 2 * edge);
    const TxMeasuring how = {.classes = TX_STAT_ALL, .tapered = true, .padded = true};
    if (!tx_measure(whole, how, statistics))
        return false;
    double power = 0;
    for (int band = 0; band < whole->bands; band++) {
        statistics->band[band].power = band_power_in(estimator, &inside, band);
        power += band_power_in(estimator, whole, band);
    }
    const double power_inside = tx_statistics_power(statistics);
    if (power_inside > TX_SILENT_POWER)
        tx_statistics_amplify(statistics, power / power_inside);
    return true;
}

static bool measure_images(const Estimator *estimator, TxTexture *texture)
{
    TxStatistics views[VIEWS] = {0};
    for (int view = 0; view < estimator->views; view++)
        if (!tx_measure(&estimator->envelopes[view], (TxMeasuring){.padded = true}, &views[view]))
            return false;
    for (int band = 0; band < estimator->bank->bands; band++) {
        TxImage *image = &texture->images[band];
        const TxBandStatistics *mid = &views[MID].band[band];
        for (int channel = 0; channel < 2; channel++) {
            const int view = texture->stereo ? LEFT + channel : MID;
            const double gain = pow((estimator->powers[MID][band] + 1e-30) /
                                        (estimator->powers[view][band] + 1e-30),
                                    TX_COMPRESSION / 2);
            image->mean[channel] =
                TX_CLAMP(gain * views[view].band[band].mean / mid->mean, 0.25, 4);
            image->variance[channel] = TX_CLAMP(
                (views[view].band[band].variance + 1e-6) / (mid->variance + 1e-6), 0.1, 10);
        }
        image->shared =
            texture->stereo
                ? tx_envelope_correlation(tx_envelope(&estimator->envelopes[LEFT], band),
                                          tx_envelope(&estimator->envelopes[RIGHT], band),
                                          estimator->envelopes[LEFT].length)
                : 1;
    }
    return true;
}

/* Segments are about as long as a block, and of a short source shorter, down to half that. */
static bool measure_segments(const Estimator *estimator, TxModel *model)
{
    const TxEnvelopes *whole = &estimator->envelopes[MID];
    const size_t fitting = whole->length >= 3 * (size_t)FRAME
                               ? whole->length / FRAME
                               : TX_MIN(whole->length / (FRAME / 2), 3);
    model->segment_count = fitting < 2 ? 0 : (int)TX_MIN(fitting, TX_MAX_SEGMENTS);
    const TxMeasuring how = {.classes = TX_SEGMENT_CLASSES, .padded = true};
    for (int i = 0; i < model->segment_count; i++) {
        const size_t length = whole->length / model->segment_count;
        const TxEnvelopes part = tx_envelopes_part(*whole, i * length, length);
        if (!tx_measure(&part, how, &model->segments[i]))
            return false;
        for (int band = 0; band < whole->bands; band++)
            model->segments[i].band[band].power = band_power_in(estimator, &part, band);
    }
    return true;
}

/* A fade would come back as a gap in each round, so it is left out unless too little remains. */
static bool measure_passages(const Estimator *estimator, TxModel *model)
{
    const TxModelSource *source = estimator->source;
    TxEnvelopes body = estimator->envelopes[MID];
    const size_t fade_in = (size_t)(source->fades[0] * TX_ENVELOPE_RATE_HZ / source->rate_hz);
    const size_t fade_out = (size_t)(source->fades[1] * TX_ENVELOPE_RATE_HZ / source->rate_hz);
    if (fade_in + fade_out + FRAME <= body.length) {
        body = tx_envelopes_part(body, fade_in, body.length - fade_in - fade_out);
        model->start_s = (double)fade_in / TX_ENVELOPE_RATE_HZ;
    }
    model->seconds = (double)body.length / TX_ENVELOPE_RATE_HZ;
    double scales[TX_MAX_BANDS];
    for (int band = 0; band < estimator->bank->bands; band++)
        scales[band] = power_scale(estimator, band);
    return tx_passages_measure(&body, scales, model);
}

static TxStatus conclude(Estimator *estimator, TxModel *model, TxError *error)
{
    TxTexture *texture = &model->texture;
    if (!measure_mid(estimator, &texture->statistics))
        return tx_no_memory(error);
    const double power = tx_statistics_power(&texture->statistics);
    if (!isfinite(power))
        return tx_fail(error, TX_INVALID, "the sound is too loud to be measured");
    if (power < TX_SILENT_POWER)
        return tx_fail(error, TX_INVALID, "the sound is silent, so it has no statistics");
    tx_fine_spectrum_finish(estimator->fine, texture);
    if (measure_images(estimator, texture) && measure_segments(estimator, model) &&
        measure_passages(estimator, model) &&
        tx_rhythm_measure(&estimator->envelopes[MID], &texture->statistics, texture->rhythm))
        return TX_OK;
    return tx_no_memory(error);
}

static bool seems_inverted(const Estimator *estimator)
{
    double power = 0;
    for (int band = 0; band < estimator->bank->bands; band++)
        power += estimator->powers[MID][band];
    return estimator->side_power > INVERTED_RATIO * power;
}

TxStatus tx_model_estimate(const TxModelSource *source, double top_hz, TxTask *task, TxModel *model,
                           TxError *error)
{
    const double seconds = tx_seconds(tx_span_length(source->span), source->rate_hz);
    if (seconds < 1)
        return tx_fail(error, TX_INVALID, "statistics need at least one second of sound");
    const size_t length = (size_t)(fmin(seconds, TX_MODEL_SECONDS) * TX_ENVELOPE_RATE_HZ) / 2 * 2;
    top_hz = fmin(top_hz, fmin(source->rate_hz / 2.0, TX_FULL_TOP_HZ));

    Estimator estimator = {.source = source};
    TxStatus status = TX_OK;
    for (;;) {
        memset(model, 0, sizeof *model);
        status = open_estimator(&estimator, top_hz, length)
                     ? analyse_source(&estimator, task, model, error)
                     : tx_no_memory(error);
        if (status != TX_OK || estimator.inverted || !seems_inverted(&estimator))
            break;
        close_estimator(&estimator);
        estimator = (Estimator){.source = source, .inverted = true};
    }
    model->texture.top_hz = top_hz;
    model->texture.stereo = source->stereo;
    model->texture.inverted = estimator.inverted;
    if (status == TX_OK)
        status = conclude(&estimator, model, error);
    close_estimator(&estimator);
    return status;
}
