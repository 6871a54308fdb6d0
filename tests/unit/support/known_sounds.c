#include "tests/unit/support/known_sounds.h"

#include "base/random.h"
#include "tests/unit/support/engine_driver.h"
#include "tests/unit/support/support.h"

/* From 0 to 1: a smooth line through a random value at each whole `time`. */
static double wander(uint64_t seed, double time)
{
    const uint64_t knot = (uint64_t)time;
    TxRandom from = {tx_seed_branch(seed, knot)};
    TxRandom to = {tx_seed_branch(seed, knot + 1)};
    const double part = time - (double)knot;
    const double share = part * part * (3 - 2 * part);
    return (1 - share) * tx_random_unit(&from) + share * tx_random_unit(&to);
}

TxBuffer *make_gusts(double seconds, double gust_s, uint64_t seed)
{
    enum { BLOCK_FRAMES = 64 };
    TxBuffer *sound = tx_buffer_new(1, tx_frames(seconds, SOUNDS_RATE_HZ), SOUNDS_RATE_HZ);
    require(sound);
    TxRandom random = {seed};
    double gain = 0;
    double pole = 0;
    double low = 0;
    for (TxFrames i = 0; i < sound->frames; i++) {
        if (i % BLOCK_FRAMES == 0) {
            const double time = tx_seconds(i, SOUNDS_RATE_HZ) / gust_s;
            gain = tx_db_to_gain(-42 + 28 * wander(2 * seed, time));
            pole = 0.9 * wander(2 * seed + 1, time);
        }
        low = pole * low + sqrt(3 * (1 - pole * pole)) * tx_random_between(&random, -1, 1);
        sound->samples[i] = (float)(gain * low);
    }
    return sound;
}

TxBuffer *make_swells(double seconds, uint64_t seed)
{
    TxBuffer *sound = make_noise(1, 0.1, seconds, SOUNDS_RATE_HZ, seed);
    double low = 0;
    for (TxFrames i = 0; i < sound->frames; i++) {
        const double t = tx_seconds(i, SOUNDS_RATE_HZ) + (double)seed;
        low += (0.5 + 0.3 * sin(0.71 * t)) * (sound->samples[i] - low);
        sound->samples[i] = (float)(low * (0.7 + 0.3 * sin(0.43 * t)));
    }
    return sound;
}

void add_burst(TxBuffer *sound, double time_s, double peak_rms, double decay_s)
{
    TxRandom random = {1};
    const TxFrames start = tx_frames(time_s, sound->rate_hz);
    const TxFrames length = TX_MIN(tx_frames(8 * decay_s, sound->rate_hz), sound->frames - start);
    for (TxFrames i = 0; i < length; i++)
        sound->samples[start + i] += (float)(peak_rms * tx_random_normal(&random) *
                                             exp(-tx_seconds(i, sound->rate_hz) / decay_s));
}

TxBuffer *make_clicks(double interval_s, double seconds)
{
    TxBuffer *sound = make_noise(1, 0.001, seconds, SOUNDS_RATE_HZ, 2);
    for (int i = 0; (i + 0.5) * interval_s < seconds; i++)
        add_burst(sound, (i + 0.5) * interval_s, 0.2, 0.004);
    return sound;
}

void add_chirp(TxBuffer *sound, double start_s, double length_s, double from_hz, double to_hz,
               double amplitude)
{
    float *samples = sound->samples + tx_frames(start_s, sound->rate_hz);
    for (TxFrames i = 0; i < tx_frames(length_s, sound->rate_hz); i++) {
        const double t = tx_seconds(i, sound->rate_hz);
        const double cycles = from_hz * t + (to_hz - from_hz) * t * t / (2 * length_s);
        const double envelope = fmin(fmin(t, length_s - t) / 0.01, 1);
        samples[i] += (float)(amplitude * envelope * sin(2 * M_PI * cycles));
    }
}

const char *store_sound(const char *name, TxBuffer *sound)
{
    const char *path = write_sound(name, sound);
    tx_buffer_unref(sound);
    return path;
}

TxCorpus *corpus_of_sound(const char *name, TxBuffer *sound)
{
    return corpus_of_files((const char *[]){store_sound(name, sound)}, 1);
}

/* Centred on 0. */
static double rank_of(const double *values, size_t count, size_t index)
{
    double rank = 0;
    for (size_t i = 0; i < count; i++)
        rank += (values[i] < values[index]) - (values[i] > values[index]);
    return rank;
}

double rank_correlation(const double *a, const double *b, size_t count)
{
    double both = 0;
    double a_square = 0;
    double b_square = 0;
    for (size_t i = 0; i < count; i++) {
        const double x = rank_of(a, count, i);
        const double y = rank_of(b, count, i);
        both += x * y;
        a_square += x * x;
        b_square += y * y;
    }
    return both / sqrt(a_square * b_square);
}
