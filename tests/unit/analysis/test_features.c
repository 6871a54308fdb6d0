#include "analysis/hop_analyser.h"
#include "base/random.h"
#include "tests/unit/support/corpora.h"

#include <string.h>

/* Drops the sound's reference. */
static TxFeatures mean_of(TxBuffer *sound)
{
    TxAnalysis *analysis = analysis_of(sound);
    TxFeatures mean;
    tx_analysis_mean(analysis, 0, analysis->hop_count, &mean);
    tx_analysis_unref(analysis);
    return mean;
}

static void a_sine_measures_the_same_at_every_rate(void **state)
{
    (void)state;
    const int rates_hz[] = {8000, 11025, 22050, 44100, 48000, 96000, 192000};
    for (size_t i = 0; i < TX_COUNT(rates_hz); i++) {
        const TxFeatures sine = mean_of(make_sine(1000, 0.5, 0.3, rates_hz[i]));
        assert_near(sine.scalars[TX_ENERGY], -9.03, 0.02);
        assert_near(sine.scalars[TX_LOUDNESS], -9.03, 0.05);
        assert_near(sine.scalars[TX_PITCH], 1000, 3);
        assert_near(sine.scalars[TX_CENTROID], 1000, 2);
        assert_near(sine.scalars[TX_ZCR], 2000, 45);
        assert_between(sine.scalars[TX_SPREAD], 0, 70);
        assert_between(sine.scalars[TX_NOISINESS], 0, 0.01);
    }
}

static void loudness_follows_the_table_of_a_weighting(void **state)
{
    (void)state;
    const double table[][2] = {{125, -16.1}, {250, -8.6}, {500, -3.2}, {4000, 1}, {16000, -6.6}};
    for (size_t i = 0; i < TX_COUNT(table); i++) {
        const TxFeatures sine = mean_of(make_sine(table[i][0], 0.5, 0.3, 48000));
        assert_near(sine.scalars[TX_LOUDNESS] - sine.scalars[TX_ENERGY], table[i][1], 0.35);
    }
}

static void pitch_is_the_fundamental_even_when_that_is_missing(void **state)
{
    (void)state;
    for (int semitone = 0; semitone <= 60; semitone += 5) {
        const double hz = 110 * exp2(semitone / 12.0);
        TxBuffer *tone = make_sine(2 * hz, 0.2, 0.2, 48000);
        for (TxFrames i = 0; i < tone->frames; i++)
            for (int harmonic = 3; harmonic <= 4; harmonic++)
                tone->samples[i] +=
                    (float)(0.4 / harmonic * sin(2 * M_PI * harmonic * hz * (double)i / 48000));
        assert_near(mean_of(tone).scalars[TX_PITCH], hz, hz / 100);
    }
}

static void white_noise_is_flat_and_noisy(void **state)
{
    (void)state;
    const TxFeatures noise = mean_of(make_noise(1, 0.1, 3, 48000, 1));
    assert_near(noise.scalars[TX_ENERGY], -20, 0.1);
    assert_near(noise.scalars[TX_CENTROID], 20000 / 2.0, 100);
    assert_near(noise.scalars[TX_SPREAD], 20000 / sqrt(12), 60);
    assert_near(noise.scalars[TX_SLOPE], 0, 0.3);
    assert_near(noise.scalars[TX_ZCR], 48000 / 2.0, 200);
    assert_between(noise.scalars[TX_NOISINESS], 0.8, 1);
}

static void brown_noise_falls_by_six_db_an_octave(void **state)
{
    (void)state;
    TxBuffer *noise = make_noise(1, 0.01, 2, 96000, 2);
    for (TxFrames i = 1; i < noise->frames; i++)
        noise->samples[i] += 0.998f * noise->samples[i - 1];
    assert_near(mean_of(noise).scalars[TX_SLOPE], -6.02, 0.3);
}

static void half_tone_and_half_noise_is_half_noisy(void **state)
{
    (void)state;
    TxBuffer *sound = make_noise(1, 0.1, 1, 32000, 3);
    for (TxFrames i = 0; i < sound->frames; i++)
        sound->samples[i] += (float)(0.1 * M_SQRT2 * sin(2 * M_PI * 500 * (double)i / 32000));
    assert_near(mean_of(sound).scalars[TX_NOISINESS], 0.5, 0.06);
}

static void the_bands_share_out_the_energy_round_their_centres(void **state)
{
    (void)state;
    for (int band = 4; band < TX_BAND_COUNT; band += 3) {
        const TxFeatures sine = mean_of(make_sine(tx_band_hz(band), 0.5, 0.1, 48000));
        double power = 0;
        for (int other = 0; other < TX_BAND_COUNT; other++) {
            power += pow(10, sine.bands[other] / 10);
            assert_true(other == band || sine.bands[other] < sine.bands[band] - 6);
        }
        assert_near(10 * log10(power), -9.03, 0.3);
    }
}

static void gain_moves_only_the_first_mfcc(void **state)
{
    (void)state;
    const TxFeatures loud = mean_of(make_noise(1, 0.1, 0.5, 44100, 4));
    const TxFeatures quiet = mean_of(make_noise(1, 0.01, 0.5, 44100, 4));
    assert_near(loud.mfcc[0] - quiet.mfcc[0], 20 * sqrt(TX_BAND_COUNT), 0.1);
    for (int order = 1; order < TX_MFCC_COUNT; order++)
        assert_near(loud.mfcc[order], quiet.mfcc[order], 0.1);
    assert_near(loud.scalars[TX_FLUX], quiet.scalars[TX_FLUX], 0.01);
}

static void flux_is_the_rise_from_hop_to_hop(void **state)
{
    (void)state;
    /* 100 Hz repeats exactly with each hop, so all that changes is the gain: 0.5 dB a hop. */
    TxBuffer *buzz = make_noise(1, 0.001, 0.6, 48000, 5);
    for (TxFrames i = 480; i < buzz->frames; i++)
        buzz->samples[i] = buzz->samples[i - 480] * (float)pow(10, 0.5 / 20);
    TxAnalysis *analysis = analysis_of(buzz);
    assert_near(tx_analysis_scalar(analysis, 30, TX_FLUX), 0.5, 0.01);
    tx_analysis_unref(analysis);
}

static void assert_alike(const TxFeatures *a, const TxFeatures *b, double share, double db)
{
    for (int i = 0; i < TX_SCALAR_COUNT; i++)
        assert_near(a->scalars[i], b->scalars[i], share * (fabsf(b->scalars[i]) + 1));
    for (int i = 0; i < TX_BAND_COUNT; i++)
        assert_near(a->bands[i], b->bands[i], db);
}

static void channels_in_anti_phase_measure_as_one_of_them(void **state)
{
    (void)state;
    const TxFeatures mono = mean_of(make_noise(1, 0.1, 0.5, 48000, 6));
    for (int channels = 2; channels <= 5; channels++) {
        TxBuffer *sound = make_noise(channels, 0.1, 0.5, 48000, 6);
        for (int channel = 1; channel < channels; channel++)
            for (TxFrames i = 0; i < sound->frames; i++)
                tx_buffer_channel(sound, channel)[i] = -tx_buffer_channel(sound, channel - 1)[i];
        const TxFeatures wide = mean_of(sound);
        assert_alike(&wide, &mono, 1e-3, 0.05);
    }
}

static void uncorrelated_channels_keep_their_level(void **state)
{
    (void)state;
    assert_near(mean_of(make_noise(2, 0.1, 1, 48000, 7)).scalars[TX_ENERGY], -20, 0.1);
}

static void silence_counts_for_energy_but_not_for_timbre(void **state)
{
    (void)state;
    TxBuffer *sound = make_sine(2000, 0.5, 4, 16000);
    memset(sound->samples + 32000, 0, 32000 * sizeof(float));
    const TxFeatures mean = mean_of(sound);
    assert_near(mean.scalars[TX_ENERGY], -9.03 - 3.01, 0.05);
    assert_near(mean.scalars[TX_CENTROID], 2000, 20);
}

static void dc_has_energy_and_no_loudness(void **state)
{
    (void)state;
    TxBuffer *sound = make_sine(0, 0, 0.2, 48000);
    for (TxFrames i = 0; i < sound->frames; i++)
        sound->samples[i] = 0.5f;
    const TxFeatures mean = mean_of(sound);
    assert_near(mean.scalars[TX_ENERGY], -6.02, 0.01);
    assert_near(mean.scalars[TX_LOUDNESS], TX_SILENCE_DB, 0);
    assert_near(mean.scalars[TX_ZCR], 0, 0);
}

typedef struct {
    size_t count;
    TxFeatures hops[64];
} Heard;

static void hear(void *context, size_t hop, const TxFeatures *features)
{
    Heard *heard = context;
    require(hop == heard->count && hop < TX_COUNT(heard->hops));
    heard->hops[heard->count++] = *features;
}

static Heard stream(const TxBuffer *sound, TxFrames block)
{
    Heard heard = {0};
    TxAnalyser *analyser = tx_analyser_new(sound->channels, sound->rate_hz, hear, &heard);
    require(analyser);
    for (TxFrames done = 0; done < sound->frames; done += block) {
        const float *channels[] = {sound->samples + done, sound->samples + sound->stride + done};
        const TxFrames taken = TX_MIN(block, sound->frames - done);
        tx_analyser_feed(analyser, channels, (size_t)taken);
        const double complete_s = tx_seconds(done + taken, sound->rate_hz) - 0.013;
        assert_true(complete_s < 0.012 || (double)heard.count > 100 * complete_s);
    }
    tx_analyser_finish(analyser);
    tx_analyser_free(analyser);
    return heard;
}

static void hops_come_promptly_and_alike_at_any_block_size(void **state)
{
    (void)state;
    TxBuffer *noise = make_noise(2, 0.1, 0.5, 22050, 8);
    const Heard whole = stream(noise, noise->frames);
    assert_int_equal(whole.count, 50);
    for (TxFrames block = 1; block < 5000; block = 3 * block + 1) {
        const Heard cut = stream(noise, block);
        assert_memory_equal(&cut, &whole, sizeof whole);
    }
    tx_buffer_unref(noise);
}

static void every_vector_path_agrees_with_the_portable_one(void **state)
{
    (void)state;
    TxBuffer *noise = make_noise(2, 0.1, 0.2, 48000, 9);
    use_vector_path(TX_PORTABLE);
    const Heard portable = stream(noise, 1000);
    for (TxVectorPath path = TX_PORTABLE + 1; path < TX_VECTOR_PATHS; path++) {
        use_vector_path(path);
        const Heard wide = stream(noise, 1000);
        for (size_t hop = 0; hop < portable.count; hop++)
            assert_alike(&wide.hops[hop], &portable.hops[hop], 1e-3, 1e-3);
    }
    tx_buffer_unref(noise);
}

static void no_rate_length_or_level_gives_a_number_that_is_not_finite(void **state)
{
    (void)state;
    TxRandom random = {10};
    for (int trial = 0; trial < 150; trial++) {
        const int rate_hz = (int)(1000 * pow(768, tx_random_unit(&random)));
        const double rms = trial % 10 ? pow(10, tx_random_between(&random, -18, 4)) : 0;
        const double seconds = pow(10, tx_random_between(&random, -5, -1));
        TxBuffer *noise = make_noise(1 + trial % 2, rms, seconds, rate_hz, (uint64_t)trial);
        const Heard heard = stream(noise, 777);
        assert_true(heard.count >= 1);
        for (const TxFeatures *hop = heard.hops; hop < heard.hops + heard.count; hop++) {
            for (int i = 0; i < TX_SCALAR_COUNT; i++)
                assert_true(isfinite(hop->scalars[i]));
            assert_true(isfinite(hop->mfcc[0]));
            assert_between(hop->scalars[TX_NOISINESS], 0, 1);
        }
        assert_true(isfinite(mean_of(noise).scalars[TX_ENERGY]));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_sine_measures_the_same_at_every_rate),
        cmocka_unit_test(loudness_follows_the_table_of_a_weighting),
        cmocka_unit_test(pitch_is_the_fundamental_even_when_that_is_missing),
        cmocka_unit_test(white_noise_is_flat_and_noisy),
        cmocka_unit_test(brown_noise_falls_by_six_db_an_octave),
        cmocka_unit_test(half_tone_and_half_noise_is_half_noisy),
        cmocka_unit_test(the_bands_share_out_the_energy_round_their_centres),
        cmocka_unit_test(gain_moves_only_the_first_mfcc),
        cmocka_unit_test(flux_is_the_rise_from_hop_to_hop),
        cmocka_unit_test(channels_in_anti_phase_measure_as_one_of_them),
        cmocka_unit_test(uncorrelated_channels_keep_their_level),
        cmocka_unit_test(silence_counts_for_energy_but_not_for_timbre),
        cmocka_unit_test(dc_has_energy_and_no_loudness),
        cmocka_unit_test(hops_come_promptly_and_alike_at_any_block_size),
        cmocka_unit_test(every_vector_path_agrees_with_the_portable_one),
        cmocka_unit_test(no_rate_length_or_level_gives_a_number_that_is_not_finite),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
