#include "base/random.h"
#include "engines/statistical/auditory/reference.h"
#include "tests/unit/support/pulsed_noise.h"

#include <string.h>

/* Half the bands, and a quarter of the bins, for what does not depend on their number. */
enum { NARROW_RATE = 2000 };

static TxBlockSpec narrow_spec(TxBlockSize size)
{
    TxBlockSpec spec = plain_spec();
    spec.size = size;
    spec.rate_hz = NARROW_RATE;
    spec.controls.top_hz = NARROW_RATE / 2.0;
    return spec;
}

static double level_db(const TxBuffer *sound, int channel)
{
    return 20 * log10(rms_of(tx_buffer_channel(sound, channel), sound->frames));
}

/* A block is taken three times over, so that the paper's window sees it evenly. */
static TxStatistics statistics_of(const TxBuffer *sound, TxFrames period, int times)
{
    TxBuffer *looped = tx_buffer_new(1, times * period, sound->rate_hz);
    require(looped);
    for (TxFrames t = 0; t < looped->frames; t++)
        looped->samples[t] = sound->samples[t % period];
    TxPaperMeasure measure;
    require(tx_paper_measure(looped->samples, looped->frames, sound->rate_hz, 1, &measure, NULL) ==
            TX_OK);
    free(measure.envelopes.samples);
    tx_buffer_unref(looped);
    return measure.statistics;
}

static void a_block_has_the_sources_statistics_but_for_those_switched_off(void **state)
{
    (void)state;
    TxBuffer *source = make_pulses(1, 10, 3);
    const TxStatistics wanted = statistics_of(source, source->frames, 1);
    const double level = level_db(source, 0);
    TxModel *model = model_of(source);
    TxBlockSpec spec = plain_spec();
    const TxFrames period = tx_block_period(spec.size, spec.rate_hz);

    TxBuffer *block = block_of(model, NULL, spec);
    TxStatistics made = statistics_of(block, period, 3);
    for (TxStatClass which = 0; which < TX_STAT_CLASSES; which++)
        assert_between(tx_statistics_snr(&wanted, &made, which), which == TX_STAT_C2 ? 10 : 15,
                       200);
    assert_near(level_db(block, 0), level, 0.5);
    tx_buffer_unref(block);

    spec.controls.classes = 1 << TX_STAT_MEAN | 1 << TX_STAT_VARIANCE;
    block = block_of(model, NULL, spec);
    made = statistics_of(block, period, 3);
    assert_between(tx_statistics_snr(&wanted, &made, TX_STAT_VARIANCE), 20, 200);
    assert_between(tx_statistics_snr(&wanted, &made, TX_STAT_C), -10, 3);
    assert_between(tx_statistics_snr(&wanted, &made, TX_STAT_MODPOWER), -10, 6);
    tx_buffer_unref(block);
    free(model);
}

static void rate_moves_the_pulse(void **state)
{
    (void)state;
    TxModel *model = model_of(make_pulses_at(NARROW_RATE, 1, 10, 4));
    static const double rates[] = {0.6, 1.5};
    for (size_t i = 0; i < TX_COUNT(rates); i++) {
        TxBlockSpec spec = narrow_spec(TX_BLOCK_MEDIUM);
        spec.controls.rate = rates[i];
        TxBuffer *block = block_of(model, NULL, spec);
        assert_near(envelope_peak_hz(block), 10 * rates[i], 0.5);
        tx_buffer_unref(block);
    }
    free(model);
}

static void the_envelope_varies_less_as_density_rises_and_the_level_stays(void **state)
{
    (void)state;
    TxBuffer *source = make_pulses(1, 4, 3);
    TxBuffer *bed = make_noise(1, 0.05, 3, TEXTURE_RATE, 2);
    for (TxFrames t = 0; t < source->frames; t++)
        source->samples[t] += bed->samples[t];
    const double level = level_db(source, 0);
    TxModel *model = model_of(source);
    TxBlockSpec spec = plain_spec();
    spec.size = TX_BLOCK_QUICK;
    double before = INFINITY;
    for (int step = -2; step <= 2; step++) {
        spec.controls.density = step / 2.0;
        TxBuffer *block = block_of(model, NULL, spec);
        assert_between(envelope_variation(block, 0), 0, 0.9 * before);
        assert_near(level_db(block, 0), level, 0.5);
        before = envelope_variation(block, 0);
        tx_buffer_unref(block);
    }
    assert_near(before, envelope_variation(bed, 0), 0.03);
    tx_buffer_unref(bed);
    free(model);
}

static void a_morph_ends_at_its_sources_and_has_one_rate_between(void **state)
{
    (void)state;
    TxModel *slow = model_of(make_pulses_at(NARROW_RATE, 1, 10, 4));
    TxModel *fast = model_of(make_pulses_at(NARROW_RATE, 1, 20, 4));
    TxBlockSpec spec = narrow_spec(TX_BLOCK_MEDIUM);
    spec.controls.morph = 0.5;
    TxBuffer *half = block_of(slow, fast, spec);
    const double peak_hz = envelope_peak_hz(half);
    assert_near(peak_hz, sqrt(10 * 20), 0.6);
    assert_true(envelope_power_at(half, 10) + envelope_power_at(half, 20) <
                0.05 * envelope_power_at(half, peak_hz));
    tx_buffer_unref(half);

    spec.size = TX_BLOCK_QUICK;
    for (int end = 0; end < 2; end++) {
        spec.controls.morph = end;
        TxBuffer *morphed = block_of(slow, fast, spec);
        TxBuffer *alone = block_of(end ? fast : slow, NULL, spec);
        assert_memory_equal(morphed->samples, alone->samples, alone->frames * sizeof(float));
        tx_buffer_unref(morphed);
        tx_buffer_unref(alone);
    }
    free(slow);
    free(fast);
}

static double power_between(const TxBuffer *sound, int low_hz, int high_hz)
{
    const TxFrames frame = sound->rate_hz / 4;
    double power = 0;
    int count = 0;
    for (TxFrames start = 0; start + frame <= sound->frames; start += frame / 2)
        for (int hz = low_hz; hz <= high_hz; hz += 10, count++)
            power += pow(amplitude_at(sound->samples + start, frame, hz, sound->rate_hz), 2);
    return 10 * log10(power / count);
}

static void a_resonance_and_a_hum_keep_their_frequency_and_height(void **state)
{
    (void)state;
    TxBuffer *source = make_noise(1, 0.02, 6, TEXTURE_RATE, 4);
    TxBuffer *drive = make_noise(1, 0.003, 6, TEXTURE_RATE, 5);
    const double radius = exp(-M_PI * 15 / TEXTURE_RATE); /* 15 Hz wide */
    double past[2] = {0};
    for (TxFrames t = 0; t < source->frames; t++) {
        const double y = drive->samples[t] +
                         2 * radius * cos(2 * M_PI * 2100 / TEXTURE_RATE) * past[0] -
                         radius * radius * past[1];
        past[1] = past[0];
        past[0] = y;
        source->samples[t] += y + 0.05 * sin(2 * M_PI * 120 * t / TEXTURE_RATE);
    }
    TxModel *model = model_of(tx_buffer_ref(source));
    assert_int_equal(model->texture.tone_count, 1);
    assert_near(model->texture.tones[0].hz, 120, 0.05);
    TxBuffer *block = block_of(model, NULL, plain_spec());
    assert_near(power_between(block, 2100, 2100), power_between(source, 2100, 2100), 3);
    assert_near(power_between(block, 2160, 2220), power_between(source, 2160, 2220), 3);
    assert_near(amplitude_at(block->samples, block->frames, 120, TEXTURE_RATE), 0.05, 0.005);
    tx_buffer_unref(block);
    tx_buffer_unref(drive);
    tx_buffer_unref(source);
    free(model);
}

static void a_model_keeps_its_spectrum_up_to_a_lower_or_a_higher_top(void **state)
{
    (void)state;
    TxModel *model = model_of(make_noise(1, 0.1, 2, TEXTURE_RATE, 1));
    static const int tops_hz[] = {1880, TEXTURE_RATE};
    for (size_t i = 0; i < TX_COUNT(tops_hz); i++) {
        TxBlockSpec spec = plain_spec();
        spec.size = TX_BLOCK_QUICK;
        spec.rate_hz = 2 * TEXTURE_RATE;
        spec.controls.top_hz = tops_hz[i];
        TxBuffer *block = block_of(model, NULL, spec);
        const int edge_hz = TX_MIN(tops_hz[i], TEXTURE_RATE / 2);
        const double inside_db = power_between(block, 500, 1000);
        assert_near(power_between(block, edge_hz - 170, edge_hz - 20), inside_db, 1.5);
        assert_true(power_between(block, edge_hz + 200, edge_hz + 300) < inside_db - 25);
        tx_buffer_unref(block);
    }
    free(model);
}

static double correlation(const TxBuffer *sound)
{
    const float *left = tx_buffer_channel(sound, 0);
    const float *right = tx_buffer_channel(sound, 1);
    double sum = 0;
    for (TxFrames t = 0; t < sound->frames; t++)
        sum += left[t] * right[t];
    return sum / (sound->frames * rms_of(left, sound->frames) * rms_of(right, sound->frames));
}

/* Drops the source's reference. */
static void assert_image_is_kept(TxBuffer *source, TxBlockSpec spec, double events_tolerance)
{
    TxModel *model = model_of(tx_buffer_ref(source));
    TxBuffer *block = block_of(model, NULL, spec);
    assert_near(level_db(block, 0), level_db(source, 0), 0.7);
    assert_near(level_db(block, 1), level_db(source, 1), 0.7);
    assert_near(correlation(block), correlation(source), 0.08);
    assert_near(envelopes_correlation(block), envelopes_correlation(source), events_tolerance);
    tx_buffer_unref(block);
    tx_buffer_unref(source);
    free(model);
}

static void stereo_keeps_balance_width_and_shared_events(void **state)
{
    (void)state;
    static const float mixes[][2] = {{0, 1}, {0.3F, 0.3F}, {-1, 0}};
    for (size_t i = 0; i < TX_COUNT(mixes); i++) {
        TxBuffer *source = make_pulses(2, 5, 3);
        float *right = tx_buffer_channel(source, 1);
        for (TxFrames t = 0; t < source->frames; t++)
            right[t] = mixes[i][0] * source->samples[t] + mixes[i][1] * right[t];
        TxBlockSpec spec = plain_spec();
        assert_image_is_kept(tx_buffer_ref(source), spec, 0.1);
        spec.controls.additions = (1 << TX_ADDITIONS) - 1;
        assert_image_is_kept(source, spec, 0.1);
    }
}

static void events_of_one_channel_are_not_made_common_to_both(void **state)
{
    (void)state;
    TxBuffer *source = make_pulses_at(NARROW_RATE, 2, 3, 4);
    TxBuffer *other = make_pulses_at(NARROW_RATE, 2, 4.3, 4);
    memcpy(tx_buffer_channel(source, 1), tx_buffer_channel(other, 1),
           source->frames * sizeof(float));
    tx_buffer_unref(other);
    TxBlockSpec spec = narrow_spec(TX_BLOCK_MEDIUM);
    assert_image_is_kept(tx_buffer_ref(source), spec, 0.25);
    spec.controls.additions = (1 << TX_ADDITIONS) - 1;
    assert_image_is_kept(source, spec, 0.25);
}

static void a_source_in_one_channel_leaves_the_other_silent(void **state)
{
    (void)state;
    TxBuffer *source = make_pulses_at(NARROW_RATE, 2, 5, 2);
    memset(source->samples, 0, source->frames * sizeof(float));
    TxModel *model = model_of(source);
    TxBuffer *block = block_of(model, NULL, narrow_spec(TX_BLOCK_MEDIUM));
    assert_true(level_db(block, 0) < level_db(block, 1) - 50);
    tx_buffer_unref(block);
    free(model);
}

static void drift_visits_each_segments_level_and_none_keeps_to_the_average(void **state)
{
    (void)state;
    TxBuffer *source = make_noise(1, 0.1, 6, NARROW_RATE, 1);
    for (TxFrames t = 0; t < source->frames / 2; t++)
        source->samples[t] /= 4;
    const double level = level_db(source, 0);
    TxModel *model = model_of(source);
    TxBlockSpec spec = narrow_spec(TX_BLOCK_QUICK);
    for (int drift = 0; drift < 2; drift++) {
        double levels[2];
        spec.controls.drift = drift;
        for (spec.step = 0; spec.step < 2; spec.step++) {
            TxBuffer *block = block_of(model, NULL, spec);
            levels[spec.step] = level_db(block, 0);
            tx_buffer_unref(block);
        }
        assert_near(fmax(levels[0], levels[1]), drift ? -20 : level, 0.5);
        assert_near(fmin(levels[0], levels[1]), drift ? -32 : level, 0.5);
    }
    free(model);
}

static void a_descent_that_diverges_is_not_handed_out(void **state)
{
    (void)state;
    TxModel *model = model_of(make_noise(1, 0.1, 1, NARROW_RATE, 1));
    model->texture.statistics.band[9].c2[3][0] = NAN;
    TxBlockSpec spec = narrow_spec(TX_BLOCK_QUICK);
    TxBuffer *block = block_of(model, NULL, spec);
    assert_near(level_db(block, 0), -20, 0.5);
    tx_buffer_unref(block);

    model->texture.spectrum[300] = INFINITY;
    block = NULL;
    assert_int_equal(tx_block_make(model, NULL, &spec, NULL, &block, NULL), TX_INVALID);
    assert_null(block);
    free(model);
}

static void an_offset_is_left_out(void **state)
{
    (void)state;
    TxBuffer *source = make_noise(1, 0.1, 1, NARROW_RATE, 1);
    for (TxFrames t = 0; t < source->frames; t++)
        source->samples[t] += 0.3F;
    TxModel *model = model_of(source);
    TxBlockSpec spec = narrow_spec(TX_BLOCK_QUICK);
    TxBuffer *block = block_of(model, NULL, spec);
    assert_near(level_db(block, 0), -20, 0.5);
    tx_buffer_unref(block);
    free(model);
}

static TxBuffer *make_awkward(int kind)
{
    TxBuffer *sound = make_sine(kind == 0 ? 440 : 0, 0.5, 1.1, NARROW_RATE);
    for (TxFrames t = 0; kind > 0 && t < sound->frames; t++)
        sound->samples[t] = kind == 1     ? (float)(t % 500) / 500 - 0.5F
                            : kind == 2   ? (float)(t == 1000)
                            : t % 20 < 10 ? 1e-5F
                                          : -1e-5F;
    return sound;
}

static void a_sine_a_ramp_a_click_and_a_faint_square_keep_their_level_however_bent(void **state)
{
    (void)state;
    TxRandom random = {11};
    for (int kind = 0; kind < 4; kind++) {
        TxBuffer *source = make_awkward(kind);
        const double level = level_db(source, 0);
        TxModel *model = model_of(source);
        for (int trial = 0; trial < 4; trial++) {
            const int extent = trial % 2;
            TxBlockSpec spec = narrow_spec(TX_BLOCK_QUICK);
            spec.controls.additions = trial < 2 ? 0 : (1 << TX_ADDITIONS) - 1;
            spec.controls.rate = exp2(extent * tx_random_between(&random, -3, 3));
            spec.controls.density = extent * tx_random_between(&random, -1, 1);
            TxBuffer *block = block_of(model, NULL, spec);
            assert_near(level_db(block, 0), level, 1.5);
            tx_buffer_unref(block);
        }
        free(model);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_block_has_the_sources_statistics_but_for_those_switched_off),
        cmocka_unit_test(rate_moves_the_pulse),
        cmocka_unit_test(the_envelope_varies_less_as_density_rises_and_the_level_stays),
        cmocka_unit_test(a_morph_ends_at_its_sources_and_has_one_rate_between),
        cmocka_unit_test(a_resonance_and_a_hum_keep_their_frequency_and_height),
        cmocka_unit_test(a_model_keeps_its_spectrum_up_to_a_lower_or_a_higher_top),
        cmocka_unit_test(stereo_keeps_balance_width_and_shared_events),
        cmocka_unit_test(events_of_one_channel_are_not_made_common_to_both),
        cmocka_unit_test(a_source_in_one_channel_leaves_the_other_silent),
        cmocka_unit_test(drift_visits_each_segments_level_and_none_keeps_to_the_average),
        cmocka_unit_test(an_offset_is_left_out),
        cmocka_unit_test(a_descent_that_diverges_is_not_handed_out),
        cmocka_unit_test(a_sine_a_ramp_a_click_and_a_faint_square_keep_their_level_however_bent),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
