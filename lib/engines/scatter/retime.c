#include "engines/scatter/retime.h"

#include <stdlib.h>

enum { CHUNK = 64 };

/* At the usual amount, and either way. A noise has no pitch to keep, and so may go further. */
static const double SEMITONES[] = {[TX_NOISY] = 2, [TX_PITCHED] = 1.2, [TX_TUNED] = 0};
static const double PIECE_SHARE = 0.3; /* of that, from one piece to the next */
static const double DRIFT_SHARE = 0.5; /* and within a piece */
static const double DRIFT_HZ = 0.45;
static const double PIECE_DB = 2;
static const double TIMING = 0.25;
static const double MOST_MOVED_S = 0.15;
/* The chance that a piece is left out, and also that it comes twice. */
static const double REORDERED = 0.12;
static const double LONGEST_REORDERED_S = 0.4;

static const double STEP_S = 0.005; /* of an envelope */
static const double SHORTEST_PIECE_S = 0.06;
static const float VALLEY = 0.12F; /* the power at a cut, of that on both sides */
static const float QUIET = 0.01F;  /* and at one where a pause may grow */
static const double CUT_FADE_S = 0.004;

static const double SHORTEST_REMADE_S = 0.8;
static const double NOISE_GRAIN_S = 0.05; /* from one to the next */
static const double WARP = 0.35;
static const float ATTACK = 8; /* times the power just before */

typedef struct {
    const TxBuffer *sound;
    TxSpan span;
    double semitones;
    float gain;
    TxFrames fade_in;
    TxFrames fade_out; /* beyond the span */
    TxFrames at;
    float end_power; /* in the valley where it was cut, over that of its peak */
} Piece;

typedef TX_ARRAY(Piece) Pieces;

typedef struct {
    float *powers; /* of the first difference, so that rumble hides no attack */
    long count;
    TxFrames step;
} Envelope;

static Envelope envelope_of(const TxBuffer *sound)
{
    const TxFrames step = TX_MAX(tx_frames(STEP_S, sound->rate_hz), 1);
    const Envelope envelope = {calloc((size_t)(sound->frames / step + 1), sizeof(float)),
                               (long)(sound->frames / step), step};
    for (int c = 0; envelope.powers && c < sound->channels; c++) {
        for (long n = 0; n < envelope.count; n++) {
            const float *samples = tx_buffer_channel(sound, c) + n * step;
            float sum = 0;
#pragma omp simd reduction(+ : sum)
            for (TxFrames i = 0; i < step; i++)
                sum += (samples[i] - samples[i - 1]) * (samples[i] - samples[i - 1]);
            envelope.powers[n] += sum;
        }
    }
    return envelope;
}

static float mean_of(const Envelope *envelope, long first, long end)
{
    float sum = 0;
    for (long n = TX_MAX(first, 0); n < TX_MIN(end, envelope->count); n++)
        sum += envelope->powers[n];
    return sum / (float)(end - first);
}

static double either_way(TxRandom *random)
{
    return tx_random_between(random, -1, 1);
}

static bool cut_at_valleys(const TxBuffer *sound, Pieces *pieces)
{
    const Envelope envelope = envelope_of(sound);
    const long shortest = lround(SHORTEST_PIECE_S / STEP_S);
    bool done = envelope.powers != NULL;
    long start = 0;
    long valley = 0;
    float peak = 0;
    float lowest = INFINITY;
    for (long n = 0; done && n + shortest < envelope.count; n++) {
        const float power = mean_of(&envelope, n - 2, n + 1);
        if (lowest < VALLEY * fminf(peak, power) && valley - start >= shortest) {
            done = TX_PUSH(*pieces, (Piece){sound,
                                            {start * envelope.step, valley * envelope.step},
                                            .end_power = lowest / peak});
            start = valley;
            peak = 0;
        }
        lowest = power > peak ? INFINITY : lowest;
        peak = fmaxf(peak, power);
        if (power < lowest) {
            lowest = power;
            valley = n;
        }
    }
    free(envelope.powers);
    return done && TX_PUSH(*pieces,
                           (Piece){.sound = sound, .span = {start * envelope.step, sound->frames}});
}

static TxFrames played_length(const Piece *piece)
{
    return llround((double)tx_span_length(piece->span) / exp2(piece->semitones / 12));
}

/* The sound's first pieces, and then its sibling's last, if both are quiet where they meet. */
static bool list_pieces(const TxRetiming *retiming, TxRandom *random, Pieces *pieces)
{
    if (!cut_at_valleys(retiming->sound, pieces))
        return false;
    const size_t own = pieces->count;
    if (!retiming->sibling || own < 2)
        return true;
    if (!cut_at_valleys(retiming->sibling, pieces))
        return false;
    const size_t others = pieces->count - own;
    size_t head = 1 + tx_random_below(random, own - 1);
    size_t skipped = TX_CLAMP(head * others / own, 1, others);
    if (skipped == others || fmaxf(pieces->items[head - 1].end_power,
                                   pieces->items[own + skipped - 1].end_power) > QUIET) {
        head = own;
        skipped = others;
    }
    TX_REMOVE(*pieces, head, own - head + skipped);
    return true;
}

/* Where a piece still rings at its cut, the next may come early but not late, or there would be a
 * hole. */
static bool arrange_phrase(const TxRetiming *retiming, double semitones, TxRandom *random,
                           Pieces *arranged)
{
    Pieces pieces = {0};
    bool done = list_pieces(retiming, random, &pieces);
    const int rate_hz = retiming->sound->rate_hz;
    const double amount = retiming->amount;
    TxFrames at = 0;
    for (size_t i = 0; done && i < pieces.count; i++) {
        const double lot =
            i > 0 && i + 1 < pieces.count &&
                    tx_span_length(pieces.items[i].span) < tx_frames(LONGEST_REORDERED_S, rate_hz)
                ? tx_random_unit(random) / (REORDERED * amount)
                : INFINITY;
        for (int times = lot < 1 ? 0 : lot < 2 ? 2 : 1; done && times > 0; times--) {
            Piece piece = pieces.items[i];
            const bool quiet = piece.end_power < QUIET;
            piece.semitones =
                semitones + PIECE_SHARE * SEMITONES[retiming->kind] * amount * either_way(random);
            piece.gain =
                pieces.count > 1 ? (float)tx_db_to_gain(PIECE_DB * amount * either_way(random)) : 1;
            piece.fade_in = piece.span.start > 0 ? tx_frames(CUT_FADE_S, rate_hz) : 0;
            piece.fade_out =
                TX_MIN(tx_frames(CUT_FADE_S, rate_hz), piece.sound->frames - piece.span.end);
            piece.at = at;
            const double reach =
                fmin(TIMING * (double)played_length(&piece), MOST_MOVED_S * rate_hz) * amount;
            at += played_length(&piece) + llround(reach * tx_random_between(random, -1, quiet));
            done = TX_PUSH(*arranged, piece);
        }
    }
    free(pieces.items);
    return done;
}

/* The first attack in a span, or its end. */
static TxFrames attack_in(const Envelope *envelope, TxSpan span)
{
    for (long n = (long)(span.start / envelope->step);
         n < TX_MIN(span.end / envelope->step, envelope->count); n++)
        if (mean_of(envelope, n, n + 2) > ATTACK * mean_of(envelope, n - 6, n))
            return TX_MAX(n * envelope->step, span.start);
    return span.end;
}

/* Short grains of the noise itself, each from near where the warped time has got to, with a speed
 * and a sign of its own, so that no two correlate. An attack starts a grain, and is heard once. */
static bool arrange_noise(const TxRetiming *retiming, double semitones, TxRandom *random,
                          Pieces *arranged)
{
    const TxBuffer *sound = retiming->sound;
    const Envelope envelope = envelope_of(sound);
    const TxFrames hop = tx_frames(NOISE_GRAIN_S, sound->rate_hz);
    const TxFrames brief = tx_frames(CUT_FADE_S, sound->rate_hz);
    bool done = envelope.powers != NULL;
    double warp = 0;
    TxFrames earliest = 0; /* clear of the latest attack */
    Piece piece = {sound, .gain = 1};
    for (TxFrames position = 0; done && position + 2 * hop < sound->frames;) {
        const bool struck = position == earliest;
        const TxFrames jitter = struck ? 0 : (TxFrames)tx_random_below(random, (size_t)hop);
        const TxFrames start = struck ? position : TX_MAX(position - jitter, earliest + hop);
        warp = TX_CLAMP(0.9 * warp + 0.4 * either_way(random), -1, 1);
        position += llround((double)hop * exp(WARP * retiming->amount * warp));
        const TxSpan ahead = {start + (struck ? hop / 2 : 0), TX_MAX(position, start + hop) + hop};
        const TxFrames attack = attack_in(&envelope, ahead);
        const bool meets_attack = attack < ahead.end && attack - brief > earliest;
        piece.span =
            (TxSpan){start, meets_attack ? TX_MAX(attack - 2 * brief, start + 1) : start + hop};
        piece.fade_out = meets_attack ? brief : hop;
        piece.semitones = semitones + PIECE_SHARE * SEMITONES[TX_NOISY] * either_way(random);
        piece.gain = -piece.gain;
        done = TX_PUSH(*arranged, piece);
        piece.at += played_length(&piece);
        piece.fade_in = piece.fade_out;
        if (meets_attack)
            position = earliest = attack - brief;
    }
    free(envelope.powers);
    return done;
}

static float fade_at(const Piece *piece, double travelled)
{
    const double left =
        fmax((double)(tx_span_length(piece->span) + piece->fade_out) - travelled, 0);
    const double in = travelled < (double)piece->fade_in ? travelled / (double)piece->fade_in : 1;
    const double out = left < (double)piece->fade_out ? left / (double)piece->fade_out : 1;
    return in == 1 && out == 1
               ? piece->gain
               : piece->gain * sinf((float)(M_PI_2 * in)) * sinf((float)(M_PI_2 * out));
}

/* The speed drifts by `drift` semitones, and is back on time at the end, which it returns. */
static TxFrames play_piece(const TxInterpolator *interpolator, const Piece *piece, double drift,
                           TxBuffer *output)
{
    const double length = (double)TX_MIN(tx_span_length(piece->span) + piece->fade_out,
                                         piece->sound->frames - piece->span.start);
    const double cycles = round(DRIFT_HZ * length / output->rate_hz);
    TxFrames at = piece->at;
    for (double travelled = 0; travelled < length && at + CHUNK <= output->frames;) {
        const double speed =
            exp2((piece->semitones + drift * sin(2 * M_PI * cycles * travelled / length)) / 12);
        const int count = (int)fmin(CHUNK, ceil((length - travelled) / speed));
        const float from = fade_at(piece, travelled);
        const float slope = (fade_at(piece, travelled + speed * count) - from) / (float)count;
        for (int c = 0; c < output->channels; c++) {
            float resampled[CHUNK] = {0};
            const float *samples = tx_buffer_channel(piece->sound, c % piece->sound->channels) +
                                   piece->span.start + (TxFrames)travelled;
            if (speed != 1)
                tx_interpolate(interpolator, samples,
                               (uint64_t)((travelled - floor(travelled)) * TX_UNIT_STEP),
                               (uint64_t)(speed * TX_UNIT_STEP), resampled, count);
            samples = speed != 1 ? resampled : samples;
            float *sum = tx_buffer_channel(output, c) + at;
#pragma omp simd
            for (int i = 0; i < count; i++)
                sum[i] += samples[i] * (from + slope * (float)i);
        }
        travelled += speed * count;
        at += count;
    }
    return at;
}

TxBuffer *tx_retime(const TxRetiming *retiming, TxRandom *random)
{
    const TxBuffer *sound = retiming->sound;
    const double range = SEMITONES[retiming->kind] * retiming->amount;
    const double semitones = range * either_way(random);
    const bool remade = retiming->remakes && retiming->kind == TX_NOISY &&
                        sound->frames > tx_frames(SHORTEST_REMADE_S, sound->rate_hz);
    Pieces pieces = {0};
    const bool arranged =
        (remade ? arrange_noise : arrange_phrase)(retiming, semitones, random, &pieces);
    TxFrames room = 0;
    for (size_t i = 0; i < pieces.count; i++)
        room = TX_MAX(room, pieces.items[i].at + played_length(&pieces.items[i]) * 9 / 8 +
                                2 * pieces.items[i].fade_out + CHUNK);
    TxBuffer *output =
        arranged ? tx_buffer_new(sound->channels, room + CHUNK, sound->rate_hz) : NULL;
    if (output)
        output->layout = sound->layout;
    TxFrames end = 1;
    for (size_t i = 0; output && i < pieces.count; i++) {
        const TxFrames own = play_piece(retiming->interpolator, &pieces.items[i],
                                        DRIFT_SHARE * range * either_way(random), output);
        end = TX_MAX(end, own);
    }
    if (output)
        output->frames = end;
    free(pieces.items);
    return output;
}
