#include "engines/ri/source/levelling.h"

#include "engines/ri/loss/stft.h"

#include <stdlib.h>
#include <string.h>

/* A greater step is between unlike sounds, and is only lessened. */
static const float MOST_TILT_DB = 12;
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

/* One for each piece, and then that of the whole. */
static void find_tilts(const TxCorpus *corpus, const TxRiSegment *segment,
                       const TxRiCollage *collage, Tilt *tilts)
{
    const TxRiPart *pieces = collage->pieces;
    TxFrames place = 0;
    for (size_t i = 0; i < collage->count; i++) {
        tilts[i].span = (TxSpan){place, place + tx_span_length(pieces[i].span)};
        place = tilts[i].span.end;
        if (i == 0)
            continue;
        const TxRiTimbre tail = tx_ri_trend(corpus, pieces[i - 1].span.end - 1);
        const TxRiTimbre head = tx_ri_trend(corpus, pieces[i].span.start);
        tilts[i - 1].ends[1] = towards(tail, head, 0.5F);
        tilts[i].ends[0] = towards(head, tail, 0.5F);
    }
    tilts[collage->count] = (Tilt){
        {0, place},
        {towards(tx_ri_trend(corpus, pieces[0].span.start), segment->entry, 1),
         towards(tx_ri_trend(corpus, pieces[collage->count - 1].span.end - 1), segment->exit, 1)}};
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
    Tilt *tilts = calloc(collage->count + 1, sizeof *tilts);
    if (!tilts)
        return false;
    find_tilts(corpus, segment, collage, tilts);
    const bool done = apply_tilts(tilts, collage->count + 1, collage->loop);
    free(tilts);
    return done;
}
