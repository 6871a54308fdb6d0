#include "engines/statistical/auditory/variability.h"
#include "tests/unit/support/pulsed_noise.h"

static TxPaperMeasure measure(TxBuffer *sound)
{
    TxPaperMeasure measured;
    require(tx_paper_measure(sound->samples, sound->frames, sound->rate_hz, 1, &measured, NULL) ==
            TX_OK);
    tx_buffer_unref(sound);
    return measured;
}

static void the_bank_is_the_papers(void **state)
{
    (void)state;
    assert_near(tx_cochlear_hz(1), 52, 0.5);
    assert_near(tx_cochlear_hz(30), 8844, 0.5);
    assert_int_equal(tx_band_count(TX_PAPER_TOP_HZ), TX_PAPER_BANDS);
    assert_int_equal(tx_band_count(96000), TX_MAX_BANDS);
    for (int hz = 0; hz <= TX_FULL_TOP_HZ; hz += 7) {
        double sum = 0;
        for (int band = 0; band < TX_MAX_BANDS; band++)
            sum += pow(tx_band_gain(band, TX_MAX_BANDS, tx_cochlear_position(hz)), 2);
        assert_near(sum, 1, 1e-9);
    }
}

static void there_are_1515_statistics(void **state)
{
    (void)state;
    int count = 0;
    for (TxStatClass which = 0; which < TX_STAT_CLASSES; which++)
        for (int band = 0; band < TX_PAPER_BANDS; band++)
            for (int i = 0; i < tx_stat_layouts[which].count; i += which == TX_STAT_C2 ? 2 : 1)
                count += tx_stat_partner(which, band, i) < TX_PAPER_BANDS;
    assert_int_equal(count, 1515);
}

/* The n-th moment of a Rayleigh envelope to the power 0.3 goes as gamma(1 + 0.15 n). */
static void a_narrow_band_of_noise_has_rayleighs_moments(void **state)
{
    (void)state;
    TxPaperMeasure noise = measure(make_noise(1, 0.1, 10, TEXTURE_RATE, 1));
    const TxBandStatistics *band = &noise.statistics.band[7];
    const double m1 = tgamma(1.15);
    const double variance = tgamma(1.3) - m1 * m1;
    assert_near(band->mean / (m1 * pow(2 * band->power, 0.15)), 1, 0.01);
    assert_near(band->variance, sqrt(variance) / m1, 0.01);
    assert_near(band->skew, (tgamma(1.45) - 3 * m1 * variance - pow(m1, 3)) / pow(variance, 1.5),
                0.15);
    assert_near(band->c[3], 0, 0.1);
    assert_near(tx_statistics_power(&noise.statistics), 1e-4, 1e-6);
    free(noise.envelopes.samples);
}

static void a_tone_whose_compressed_envelope_is_a_sine_has_a_sines_moments(void **state)
{
    (void)state;
    const double modulation_hz = tx_modulation_centre_hz(9);
    TxBuffer *sound = make_sine(tx_cochlear_hz(20.5), 0.1, 4, TEXTURE_RATE);
    for (TxFrames t = 0; t < sound->frames; t++)
        sound->samples[t] *=
            pow(1 + 0.2 * sin(2 * M_PI * modulation_hz * t / TEXTURE_RATE), 1 / 0.3);
    TxPaperMeasure tone = measure(sound);
    const TxBandStatistics *band = &tone.statistics.band[20];
    assert_near(band->variance, 0.2 / sqrt(2), 0.002);
    assert_near(band->skew, 0, 0.02);
    assert_near(band->kurtosis, 1.5, 0.02);
    assert_near(band->c[0], 1, 0.05);
    assert_near(band->modpower[9] * pow(tx_modulation_norm(0.25), 2), 1, 0.02);
    assert_near(band->modpower[5] + band->modpower[13], 0, 0.01);
    free(tone.envelopes.samples);
}

static void every_vector_path_agrees_with_the_portable_one(void **state)
{
    (void)state;
    TxPaperMeasure measures[TX_VECTOR_PATHS];
    for (TxVectorPath path = TX_PORTABLE; path < TX_VECTOR_PATHS; path++) {
        use_vector_path(path);
        measures[path] = measure(make_pulses(1, 10, 1));
        free(measures[path].envelopes.samples);
        for (TxStatClass which = 0; which <= TX_STAT_POWER; which++)
            assert_between(tx_statistics_snr(&measures[TX_PORTABLE].statistics,
                                             &measures[path].statistics, which),
                           80, 200);
    }
}

static void the_score_is_of_the_strong_bands_alone(void **state)
{
    (void)state;
    const TxStatistics target = {2, {{.skew = 1, .power = 1}, {.skew = 1, .power = 0.0009F}}};
    const TxStatistics other = {2, {{.skew = 1.1F}, {.skew = 9}}};
    assert_near(tx_statistics_snr(&target, &other, TX_STAT_SKEW), 20, 1e-4);
    assert_near(tx_statistics_snr(&target, &target, TX_STAT_SKEW), 200, 1e-4);
}

static void silence_and_less_than_a_second_are_refused(void **state)
{
    (void)state;
    static const float silence[TEXTURE_RATE];
    TxPaperMeasure measured;
    TxError error;
    assert_int_equal(tx_paper_measure(silence, TEXTURE_RATE, TEXTURE_RATE, 1, &measured, &error),
                     TX_INVALID);
    assert_contains(error.text, "silent");
    assert_int_equal(
        tx_paper_measure(silence, TEXTURE_RATE - 1, TEXTURE_RATE, 1, &measured, &error),
        TX_INVALID);
    assert_contains(error.text, "one second");
}

static void sounds_along_a_line_have_one_component_that_keeps_their_order(void **state)
{
    (void)state;
    static TxStatistics sounds[4];
    static const float places[] = {0, 1, 2, 9};
    for (int i = 0; i < 4; i++)
        for (int band = 0; band < TX_PAPER_BANDS; band++)
            sounds[i].band[band] = (TxBandStatistics){.mean = 1, .skew = places[i] * band};
    TxComponents components;
    double scores[4][TX_MAX_COMPONENTS];
    require(tx_principal_components(sounds, 4, &components, &scores[0][0]));
    assert_near(components.explained[0], 1, 1e-9);
    assert_near(components.classes[0][TX_STAT_SKEW], 1, 1e-9);
    for (int i = 0; i < 4; i++)
        assert_near(scores[i][0] / scores[3][0], (places[i] - 3) / 6, 1e-6);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_bank_is_the_papers),
        cmocka_unit_test(there_are_1515_statistics),
        cmocka_unit_test(a_narrow_band_of_noise_has_rayleighs_moments),
        cmocka_unit_test(a_tone_whose_compressed_envelope_is_a_sine_has_a_sines_moments),
        cmocka_unit_test(every_vector_path_agrees_with_the_portable_one),
        cmocka_unit_test(the_score_is_of_the_strong_bands_alone),
        cmocka_unit_test(silence_and_less_than_a_second_are_refused),
        cmocka_unit_test(sounds_along_a_line_have_one_component_that_keeps_their_order),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
