#include "analysis/hop_analyser.h"

#include "analysis/feature_extractor.h"
#include "base/buffer.h"

#include <stdlib.h>
#include <string.h>

/* How many frames' worth of samples are held. More would only make them move less often. */
enum { HELD_FRAMES = 4 };

struct TxAnalyser {
    TxHopListener *listener;
    void *context;
    TxFeatureExtractor *extractor;
    TxBuffer *recent;
    TxSpan held; /* the part of the stream that is in `recent` */
    size_t next_hop;
};

TxAnalyser *tx_analyser_new(int channels, int rate_hz, TxHopListener *listener, void *context)
{
    TxAnalyser *analyser = malloc(sizeof *analyser);
    if (!analyser)
        return NULL;
    *analyser = (TxAnalyser){listener, context, .extractor = tx_feature_extractor_new(rate_hz)};
    if (analyser->extractor)
        analyser->recent = tx_buffer_new(
            channels, (TxFrames)HELD_FRAMES * tx_feature_extractor_frames(analyser->extractor),
            rate_hz);
    if (analyser->recent)
        return analyser;
    tx_analyser_free(analyser);
    return NULL;
}

void tx_analyser_free(TxAnalyser *analyser)
{
    if (!analyser)
        return;
    tx_feature_extractor_free(analyser->extractor);
    tx_buffer_unref(analyser->recent);
    free(analyser);
}

static TxFrames next_centre(const TxAnalyser *analyser)
{
    return (TxFrames)analyser->next_hop * analyser->recent->rate_hz / TX_HOPS_PER_SECOND;
}

/* Frames at the ends move inwards. Padded with silence, they would hear a click that is not there.
 */
static TxFrames next_start(const TxAnalyser *analyser)
{
    return TX_MAX(0, next_centre(analyser) - tx_feature_extractor_frames(analyser->extractor) / 2);
}

static void report_hop(TxAnalyser *analyser, TxFrames start)
{
    const TxBuffer *recent = analyser->recent;
    const float *channels[TX_MAX_CHANNELS];
    tx_buffer_channels(recent, start - analyser->held.start, channels);
    TxFeatures features;
    tx_feature_extractor_measure(analyser->extractor, channels, recent->channels, &features);
    analyser->listener(analyser->context, analyser->next_hop++, &features);
}

static void keep_last_frame(TxAnalyser *analyser)
{
    const TxBuffer *recent = analyser->recent;
    const int kept = tx_feature_extractor_frames(analyser->extractor);
    for (int channel = 0; channel < recent->channels; channel++) {
        float *samples = tx_buffer_channel(recent, channel);
        memcpy(samples, samples + recent->frames - kept, (size_t)kept * sizeof(float));
    }
    analyser->held.start = analyser->held.end - kept;
}

void tx_analyser_feed(TxAnalyser *analyser, const float *const *channels, size_t frames)
{
    const TxBuffer *recent = analyser->recent;
    for (size_t done = 0; done < frames;) {
        if (tx_span_length(analyser->held) == recent->frames)
            keep_last_frame(analyser);
        const TxFrames filled = tx_span_length(analyser->held);
        const size_t taken = TX_MIN(frames - done, (size_t)(recent->frames - filled));
        for (int channel = 0; channel < recent->channels; channel++)
            memcpy(tx_buffer_channel(recent, channel) + filled, channels[channel] + done,
                   taken * sizeof(float));
        done += taken;
        analyser->held.end += (TxFrames)taken;
        while (next_start(analyser) + tx_feature_extractor_frames(analyser->extractor) <=
               analyser->held.end)
            report_hop(analyser, next_start(analyser));
    }
}

void tx_analyser_finish(TxAnalyser *analyser)
{
    const TxFrames last_start =
        TX_MAX(0, analyser->held.end - tx_feature_extractor_frames(analyser->extractor));
    while (analyser->next_hop == 0 || next_centre(analyser) < analyser->held.end)
        report_hop(analyser, last_start);
}
