/* The source is heard a frame at a time, by the same cochlea that will hear the synthesis, so that
 * its short cuts bias both alike. The envelopes are then measured whole, as in the paper. */
#include "engines/statistical/survey.h"

#include "dsp/fft.h"
#include "engines/statistical/fine.h"
#include "engines/statistical/rhythm.h"

#include <stdlib.h>
#include <string.h>

/* In envelope samples. A frame fades in and out over its margins, which are not kept. */
enum { FRAME = 2048, MARGIN = 96, HOP = FRAME - 2 * MARGIN, HOPS_A_PIECE = 2 };
enum { MIDDLE, LEFT, RIGHT, VIEWS, SIDE = VIEWS };

/* Where the side is 20 dB above the middle, one channel is taken to be upside down. */
static const double INVERTED_RATIO = 100;

typedef struct {
    const TxSurveySource *source;
    bool inverted;
    int views;
    size_t size; /* of a frame, at the source's rate */
    TxFilterBank *bank;
    TxCochlea *cochlea;
    TxFine *fine;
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
} Survey;

static bool open_survey(Survey *survey, double top_hz, size_t length)
{
    survey->size = tx_frames((double)FRAME / TX_ENVELOPE_RATE_HZ, survey->source->rate_hz);
    survey->views = survey->source->stereo ? VIEWS : 1;
    const TxFilterBank *bank = survey->bank = tx_filter_bank_new(FRAME, top_hz);
    if (!bank)
        return false;
    survey->cochlea = tx_cochlea_new(bank);
    survey->fine = tx_fine_new(bank, fmin((double)length / HOP, 1));
    survey->forward = tx_fft_new(TX_FFT_FORWARD, survey->size);
    survey->envelope_inverse = tx_fft_new(TX_FFT_REAL_INVERSE, FRAME);
    survey->pairs = tx_fft_allocate(survey->size, sizeof(float complex));
    survey->transformed = tx_fft_allocate(survey->size, sizeof(float complex));
    survey->envelope = tx_fft_allocate(bank->stride, sizeof(float complex));
    survey->samples = tx_fft_allocate(FRAME, sizeof(float));
    bool whole = survey->cochlea && survey->fine && survey->forward && survey->envelope_inverse &&
                 survey->pairs && survey->transformed && survey->envelope && survey->samples;
    for (int view = 0; view <= SIDE; view++) {
        survey->spectra[view] = calloc(bank->bins, sizeof(float complex));
        whole &= survey->spectra[view] != NULL;
    }
    for (int view = 0; view < survey->views; view++) {
        survey->envelopes[view] = tx_envelopes_new(bank->bands, length);
        whole &= survey->envelopes[view].samples != NULL;
    }
    return whole;
}

static void close_survey(Survey *survey)
{
    tx_cochlea_free(survey->cochlea);
    tx_filter_bank_free(survey->bank);
    tx_fft_free(survey->forward);
    tx_fft_free(survey->envelope_inverse);
    free(survey->fine);
    free(survey->pairs);
    free(survey->transformed);
    free(survey->envelope);
    free(survey->samples);
    for (int view = 0; view <= SIDE; view++)
        free(survey->spectra[view]);
    for (int view = 0; view < VIEWS; view++)
        free(survey->envelopes[view].samples);
}

static TxFrames source_frames(const Survey *survey, double envelope_samples)
{
    return tx_frames(envelope_samples / TX_ENVELOPE_RATE_HZ, survey->source->rate_hz);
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
static TxStatus read_frame(Survey *survey, TxSpan frame, TxError *error)
{
    const TxSurveySource *source = survey->source;
    const TxSpan known = {TX_MAX(frame.start, source->span.start),
                          TX_MIN(frame.end, source->span.end)};
    const TxFrames frames = tx_span_length(frame);
    memset(survey->pairs, 0, survey->size * sizeof *survey->pairs);
    float complex *pairs = survey->pairs + (survey->size - frames) / 2;
    const TxFrames first = known.start - frame.start;
    const TxFrames last = known.end - frame.start - 1;
    const TxStatus status = source->read(source->context, known, (float *)(pairs + first), error);
    for (TxFrames t = 0; t < first; t++)
        pairs[t] = pairs[TX_MIN(2 * first - t, last)];
    for (TxFrames t = last + 1; t < frames; t++)
        pairs[t] = pairs[TX_MAX(2 * last - t, first)];
    remove_offset(pairs, frames);
    const TxFrames margin = source_frames(survey, MARGIN);
    for (TxFrames t = 0; t < margin; t++) {
        const float gain = 0.5F - 0.5F * cosf((float)M_PI * t / margin);
        pairs[t] *= gain;
        pairs[frames - 1 - t] *= gain;
    }
    return status;
}

/* Left and right went through one transform, as its real and imaginary parts. */
static void split_views(Survey *survey)
{
    tx_fft_run(survey->forward, survey->pairs, survey->transformed);
    for (size_t bin = 0; bin < survey->bank->bins; bin++) {
        const float scale = (bin ? 1.0F : 0.5F) / survey->size;
        const float complex ahead = survey->transformed[bin];
        const float complex behind = conjf(survey->transformed[bin ? survey->size - bin : 0]);
        const float complex left = scale * (ahead + behind);
        const float complex turned = (survey->inverted ? -scale : scale) * (ahead - behind);
        const float complex right = CMPLXF(cimagf(turned), -crealf(turned));
        survey->spectra[LEFT][bin] = left;
        survey->spectra[RIGHT][bin] = right;
        survey->spectra[MIDDLE][bin] = 0.5F * (left + right);
        survey->spectra[SIDE][bin] = 0.5F * (left - right);
    }
}

/* Keeps `count` envelope samples, from the middle of the frame. */
static void hear_frame(Survey *survey, size_t start, size_t count)
{
    split_views(survey);
    tx_fine_add(survey->fine, survey->spectra[MIDDLE], survey->spectra[SIDE]);
    for (int band = 0; band < survey->bank->bands; band++) {
        survey->side_power += tx_band_power(survey->bank, band, survey->spectra[SIDE]);
        for (int view = 0; view < survey->views; view++) {
            const double power = tx_band_power(survey->bank, band, survey->spectra[view]);
            survey->powers[view][band] += power;
            tx_cochlea_hear(survey->cochlea, band, survey->spectra[view], tx_cochlea_floor(power),
                            survey->envelope);
            tx_fft_run(survey->envelope_inverse, survey->envelope, survey->samples);
            for (size_t t = 0; t < FRAME; t++)
                survey->samples[t] = TX_MAX(survey->samples[t], 0);
            if (view == MIDDLE)
                survey->expanded[band] += tx_expanded_power(survey->samples, FRAME);
            memcpy(tx_envelope(&survey->envelopes[view], band) + start,
                   survey->samples + (FRAME - count) / 2, count * sizeof(float));
        }
    }
}

/* What is not measured of a long source is left out in equal parts between the pieces. */
static TxStatus hear_source(Survey *survey, TxTask *task, TxError *error)
{
    const TxSpan span = survey->source->span;
    const size_t length = survey->envelopes[MIDDLE].length;
    const size_t hops = (length + HOP - 1) / HOP;
    const size_t hop = ((length + hops - 1) / hops + 1) / 2 * 2;
    const size_t gaps = TX_MAX((hops - 1) / HOPS_A_PIECE, 1);
    const TxFrames spare = tx_span_length(span) - source_frames(survey, length + 2);
    for (size_t start = 0; start < length; start += hop) {
        if (tx_task_cancelled(task))
            return tx_cancelled(error);
        const size_t count = TX_MIN(hop, length - start);
        const TxFrames skipped = TX_MAX(spare, 0) / gaps * (start / hop / HOPS_A_PIECE);
        const TxFrames first = span.start + skipped + source_frames(survey, (double)start - MARGIN);
        const TxSpan frame = {first, first + source_frames(survey, count + 2 * MARGIN)};
        const TxStatus status = read_frame(survey, frame, error);
        if (status != TX_OK)
            return status;
        hear_frame(survey, start, count);
        tx_task_report(task, (float)start / length);
    }
    return TX_OK;
}

static double band_power_in(const Survey *survey, const TxEnvelopes *part, int band)
{
    return survey->powers[MIDDLE][band] / fmax(survey->expanded[band], 1e-100) *
           tx_expanded_power(tx_envelope(part, band), part->length);
}

/* Powers are taken where the window is open, to agree with the other statistics, and all are then
 * scaled to the level of the whole. */
static bool measure_middle(const Survey *survey, TxStatistics *statistics)
{
    const TxEnvelopes *whole = &survey->envelopes[MIDDLE];
    const size_t edge = TX_MIN(TX_ENVELOPE_RATE_HZ / 2, whole->length / 4);
    const TxEnvelopes inside = tx_envelopes_part(*whole, edge, whole->length - 2 * edge);
    const TxMeasuring how = {.classes = TX_STAT_ALL, .tapered = true, .padded = true};
    if (!tx_measure(whole, how, statistics))
        return false;
    double power = 0;
    for (int band = 0; band < whole->bands; band++) {
        statistics->band[band].power = band_power_in(survey, &inside, band);
        power += band_power_in(survey, whole, band);
    }
    const double power_inside = tx_statistics_power(statistics);
    if (power_inside > TX_SILENT_POWER)
        tx_statistics_amplify(statistics, power / power_inside);
    return true;
}

static bool measure_images(const Survey *survey, TxTexture *texture)
{
    TxStatistics views[VIEWS] = {0};
    for (int view = 0; view < survey->views; view++)
        if (!tx_measure(&survey->envelopes[view], (TxMeasuring){.padded = true}, &views[view]))
            return false;
    for (int band = 0; band < survey->bank->bands; band++) {
        TxImage *image = &texture->images[band];
        const TxBandStatistics *middle = &views[MIDDLE].band[band];
        for (int input_guide = 0; input_guide < 2; input_guide++) {
            const int view = texture->stereo ? LEFT + input_guide : MIDDLE;
            const double gain =
                pow((survey->powers[MIDDLE][band] + 1e-30) / (survey->powers[view][band] + 1e-30),
                    TX_COMPRESSION / 2);
            image->mean[input_guide] =
                TX_CLAMP(gain * views[view].band[band].mean / middle->mean, 0.25, 4);
            image->variance[input_guide] = TX_CLAMP(
                (views[view].band[band].variance + 1e-6) / (middle->variance + 1e-6), 0.1, 10);
        }
        image->shared = texture->stereo
                            ? tx_envelope_correlation(tx_envelope(&survey->envelopes[LEFT], band),
                                                      tx_envelope(&survey->envelopes[RIGHT], band),
                                                      survey->envelopes[LEFT].length)
                            : 1;
    }
    return true;
}

/* Segments are about as long as a block, and of a short source shorter, down to half that. */
static bool measure_segments(const Survey *survey, TxModel *model)
{
    const TxEnvelopes *whole = &survey->envelopes[MIDDLE];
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
            model->segments[i].band[band].power = band_power_in(survey, &part, band);
    }
    return true;
}

static TxStatus conclude(Survey *survey, TxModel *model, TxError *error)
{
    TxTexture *texture = &model->texture;
    if (!measure_middle(survey, &texture->statistics))
        return tx_no_memory(error);
    const double power = tx_statistics_power(&texture->statistics);
    if (!isfinite(power))
        return tx_fail(error, TX_INVALID, "the sound is too loud to be measured");
    if (power < TX_SILENT_POWER)
        return tx_fail(error, TX_INVALID, "the sound is silent, so it has no statistics");
    tx_fine_finish(survey->fine, texture);
    if (measure_images(survey, texture) && measure_segments(survey, model) &&
        tx_rhythm_measure(&survey->envelopes[MIDDLE], &texture->statistics, texture->rhythm))
        return TX_OK;
    return tx_no_memory(error);
}

static bool seems_inverted(const Survey *survey)
{
    double power = 0;
    for (int band = 0; band < survey->bank->bands; band++)
        power += survey->powers[MIDDLE][band];
    return survey->side_power > INVERTED_RATIO * power;
}

TxStatus tx_survey(const TxSurveySource *source, double top_hz, TxTask *task, TxModel *model,
                   TxError *error)
{
    const double seconds = tx_seconds(tx_span_length(source->span), source->rate_hz);
    if (seconds < 1)
        return tx_fail(error, TX_INVALID, "statistics need at least one second of sound");
    const size_t length = (size_t)(fmin(seconds, TX_SURVEY_SECONDS) * TX_ENVELOPE_RATE_HZ) / 2 * 2;
    top_hz = fmin(top_hz, fmin(source->rate_hz / 2.0, TX_FULL_TOP_HZ));

    Survey survey = {.source = source};
    TxStatus status = TX_OK;
    for (;;) {
        status = open_survey(&survey, top_hz, length) ? hear_source(&survey, task, error)
                                                      : tx_no_memory(error);
        if (status != TX_OK || survey.inverted || !seems_inverted(&survey))
            break;
        close_survey(&survey);
        survey = (Survey){.source = source, .inverted = true};
    }
    memset(model, 0, sizeof *model);
    model->texture.top_hz = top_hz;
    model->texture.stereo = source->stereo;
    model->texture.inverted = survey.inverted;
    if (status == TX_OK)
        status = conclude(&survey, model, error);
    close_survey(&survey);
    return status;
}
