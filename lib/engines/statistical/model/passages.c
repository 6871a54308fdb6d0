#include "engines/statistical/model/passages.h"

#include "base/array.h"

#include <stdlib.h>

/* A passage is about as many envelope samples as a long block. */
enum { USUAL_LENGTH = 2048, STEPS = TX_PASSAGE_POINTS - 1 };

/* The trend stays within 40 dB of the band's mean, so that digital silence is not raised. */
static const double LEAST_TREND = 0.25;
/* A point more than 6 dB above both its neighbours is a long event, such as a bird's song. */
static const double MOST_PROMINENCE = 1.23;

/* The lower tercile, which follows the background and a swell but not an event. Events come at
 * other times in a block than in the source, so a contour that followed them would pump. */
static double level_around(const float *envelope, size_t length, size_t centre, size_t reach)
{
    enum { SAMPLES = 255 };
    const size_t first = centre - TX_MIN(centre, reach);
    const size_t count = TX_MIN(centre + reach, length) - first;
    float samples[SAMPLES];
    for (size_t i = 0; i < SAMPLES; i++)
        samples[i] = envelope[first + i * count / SAMPLES];
    tx_sort_floats(samples, SAMPLES);
    return samples[SAMPLES / 3];
}

static void find_trend(const TxEnvelopes *whole, int band, TxSpan span, double mean,
                       TxPassage *passage)
{
    const TxFrames length = tx_span_length(span);
    double levels[TX_PASSAGE_POINTS + 2];
    for (int point = -1; point <= STEPS + 1; point++) {
        const TxFrames centre =
            TX_CLAMP(span.start + length * point / STEPS, 0, (TxFrames)whole->length);
        levels[point + 1] =
            level_around(tx_envelope(whole, band), whole->length, centre, length / STEPS * 3 / 4);
    }
    for (int point = 0; point <= STEPS; point++) {
        const double level = levels[point + 1];
        const double beside = fmax(levels[point], levels[point + 2]);
        passage->contour[point][band] =
            fmax(level > MOST_PROMINENCE * beside ? beside : level, LEAST_TREND * mean + 1e-12);
    }
}

static double between_points(const TxPassage *passage, int band, double place)
{
    const int below = TX_MIN((int)(place * STEPS), STEPS - 1);
    const double low = passage->contour[below][band];
    return low + (place * STEPS - below) * (passage->contour[below + 1][band] - low);
}

/* Fills `level` with the band's envelope over its trend, at the power that it had. */
static void take_out_trend(const TxEnvelopes *whole, int band, size_t start, double mean,
                           TxPassage *passage, const TxEnvelopes *level)
{
    const float *envelope = tx_envelope(whole, band);
    float *flat = tx_envelope(level, band);
    const size_t length = level->length;
    find_trend(whole, band, (TxSpan){(TxFrames)start, (TxFrames)(start + length)}, mean, passage);
    for (size_t t = 0; t < length; t++)
        flat[t] = envelope[start + t] / between_points(passage, band, (double)t / length);
    const double gain = pow((tx_expanded_power(envelope + start, length) + 1e-60) /
                                (tx_expanded_power(flat, length) + 1e-60),
                            TX_COMPRESSION / 2);
    for (size_t t = 0; t < length; t++)
        flat[t] *= gain;
    for (int point = 0; point <= STEPS; point++)
        passage->contour[point][band] /= gain;
}

bool tx_passages_measure(const TxEnvelopes *envelopes, const double *power_scales, TxModel *model)
{
    if (envelopes->length < USUAL_LENGTH)
        return true;
    const long fitting = lround((double)envelopes->length / USUAL_LENGTH);
    model->passage_count = (int)TX_CLAMP(fitting, 2, TX_MAX_PASSAGES);
    const TxEnvelopes level =
        tx_envelopes_new(envelopes->bands, envelopes->length / model->passage_count);
    const TxMeasuring how = {.classes = TX_SEGMENT_CLASSES, .padded = true};
    bool ready = level.samples != NULL;
    for (int i = 0; ready && i < model->passage_count; i++) {
        TxPassage *passage = &model->passages[i];
        for (int band = 0; band < level.bands; band++) {
            take_out_trend(envelopes, band, i * level.length,
                           model->texture.statistics.band[band].mean, passage, &level);
            passage->statistics.band[band].power =
                power_scales[band] * tx_expanded_power(tx_envelope(&level, band), level.length);
        }
        ready = tx_measure(&level, how, &passage->statistics);
    }
    free(level.samples);
    return ready;
}

double tx_passage_contour(const TxModel *model, int passage, double drift, int band, double place)
{
    const TxPassage *own = &model->passages[passage];
    band = TX_MIN(band, own->statistics.bands - 1);
    const double moving = drift * own->statistics.band[band].mean;
    const double still = (1 - drift) * model->texture.statistics.band[band].mean + 1e-12;
    return (still + moving * between_points(own, band, place)) / (still + moving);
}
