#include "engines/ri/source/levelling.h"

#include "engines/ri/loss/stft.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>

/* A greater step is between unlike sounds, and is only lessened. */
static const float MOST_TILT_DB = 12;
/* How fast a segment changes is measured over about this long. */
static const double CHANGE_S = 0.5;
enum { WINDOW_TICKS = 32 };

/* Gains in dB, which run straight from the start of a span of the loop to its end. */
typedef struct {
    TxSpan span;
    TxRiTimbre ends[2];
} Tilt;

static TxRiTimbre towards(TxRiTimbre from, TxRiTimbre to, float share)
{
    for (int band = 0; band < TX_BAND_COUNT; band++)
        from.bands[band] =
            TX_CLAMP(share * (to.bands[band] - from.bands[band]), -MOST_TILT_DB, MOST_TILT_DB);
    return from;
}

/* The mean speed at which the trend of a span moves, in dB a frame. */
static double speed_of_change(const TxCorpus *corpus, TxSpan span)
{
    const TxFrames frames = tx_span_length(span);
    const long count = TX_MAX(lround(tx_seconds(frames, corpus->rate_hz) / CHANGE_S), 1);
    TxRiTimbre before = tx_ri_trend(corpus, span.start);
    double sum_db = 0;
    for (long i = 1; i <= count; i++) {
        const TxRiTimbre after = tx_ri_trend(corpus, span.start + frames * i / count - 1);
        sum_db += tx_ri_distance_db(&before, &after);
        before = after;
    }
    return sum_db / (double)frames;
}

/* A tilt with `gains` at a join, and none where it ends, on the way to `limit`. It is half as steep
 * as the recording, if there is room: long in a steady sound, where a quick one would be heard, and
 * short in a lively one, where a long one would raise or lower whole events. */
static Tilt tilt_from(TxFrames join, TxFrames limit, TxRiTimbre gains, double speed)
{
    const double wanted = 2 * tx_ri_distance_db(&gains, &(TxRiTimbre){0}) / fmax(speed, DBL_MIN);
    const TxFrames frames = (TxFrames)TX_CLAMP(wanted, 1, (double)llabs(limit - join));
    return limit > join ? (Tilt){{join, join + frames}, .ends[0] = gains}
                        : (Tilt){{join - frames, join}, .ends[1] = gains};
}

/* Two for each piece: one from its start and one from its end. */
static void find_tilts(const TxCorpus *corpus, const TxRiSegment *segment,
                       const TxRiCollage *collage, Tilt *tilts)
{
    const double speed = speed_of_change(corpus, segment->span);
    const TxFrames end = collage->loop->frames;
    TxRiTimbre tail = segment->entry;
    TxFrames join = 0;
    for (size_t i = 0; i < collage->count; i++) {
        const TxSpan span = collage->pieces[i].span;
        const TxRiTimbre head = tx_ri_trend(corpus, span.start);
        if (i > 0)
            *tilts++ = tilt_from(join, 0, towards(tail, head, 0.5F), speed);
        /* The segment's entry and exit are halfway to its neighbours already. */
        *tilts++ = tilt_from(join, end, towards(head, tail, i > 0 ? 0.5F : 1), speed);
        tail = tx_ri_trend(corpus, span.end - 1);
        join += tx_span_length(span);
    }
    *tilts = tilt_from(end, 0, towards(tail, segment->exit, 1), speed);
}

/* The last band's gain is given twice. */
static void gains_at(const Tilt *tilts, size_t count, TxFrames frame, float *gains)
{
    memset(gains, 0, TX_BAND_COUNT * sizeof *gains);
    for (const Tilt *tilt = tilts; tilt < tilts + count; tilt++) {
        const float place = (float)(frame - tilt->span.start) / (float)tx_span_length(tilt->span);
        for (int band = 0; place >= 0 && frame < tilt->span.end && band < TX_BAND_COUNT; band++)
            gains[band] +=
                (1 - place) * tilt->ends[0].bands[band] + place * tilt->ends[1].bands[band];
    }
    for (int band = 0; band < TX_BAND_COUNT; band++)
        gains[band] = tx_level_to_power(gains[band] / 2);
    gains[TX_BAND_COUNT] = gains[TX_BAND_COUNT - 1];
}

static bool apply_tilts(const Tilt *tilts, size_t count, TxBuffer *loop)
{
    const int hop = WINDOW_TICKS / 2 * tx_ri_tick_frames(loop->rate_hz);
    const int window = 2 * hop;
    const int bins = hop + 1;
    TxRiStft stft;
    float complex *spectrum = tx_fft_allocate(bins, sizeof *spectrum);
    float *places = calloc(bins, sizeof *places);
    float *before = calloc(loop->frames, sizeof *before);
    const bool ready = tx_ri_stft_open(&stft, TX_RI_SINE, window, (int)loop->frames) && spectrum &&
                       places && before;
    for (int bin = 0; ready && bin < bins; bin++)
        places[bin] =
            TX_CLAMP(tx_band_at((double)bin * loop->rate_hz / window), 0, TX_BAND_COUNT - 1);
    for (int channel = 0; ready && channel < loop->channels; channel++) {
        float *samples = tx_buffer_channel(loop, channel);
        memcpy(before, samples, loop->frames * sizeof *samples);
        memset(samples, 0, loop->frames * sizeof *samples);
        for (int column = 0; column * hop < loop->frames; column++) {
            float gains[TX_BAND_COUNT + 1];
            gains_at(tilts, count, (column + 1) * hop - 1, gains);
            tx_ri_stft_read(&stft, before, column, (float *)spectrum);
            for (int bin = 0; bin < bins; bin++) {
                const int below = (int)places[bin];
                spectrum[bin] *=
                    gains[below] + (places[bin] - (float)below) * (gains[below + 1] - gains[below]);
            }
            tx_ri_stft_add(&stft, (float *)spectrum, 1.0F / (float)window, column, samples);
        }
    }
    tx_ri_stft_close(&stft);
    free(spectrum);
    free(places);
    free(before);
    return ready;
}

bool tx_ri_level(const TxCorpus *corpus, const TxRiSegment *segment, const TxRiCollage *collage)
{
    Tilt *tilts = calloc(2 * collage->count, sizeof *tilts);
    if (!tilts)
        return false;
    find_tilts(corpus, segment, collage, tilts);
    const bool done = apply_tilts(tilts, 2 * collage->count, collage->loop);
    free(tilts);
    return done;
}
