#include "dsp/fft.h"
#include "engines/statistical/auditory/fast_math.h"
#include "engines/statistical/auditory/measure.h"
#include "engines/statistical/descent/fit.h"
#include "engines/statistical/synthesis/noise_shaping.h"
#include "tests/unit/support/pulsed_noise.h"

/* Wide enough that the top bands are taken at several rates. */
enum { LENGTH = 1024, TOP_HZ = 7000 };

typedef struct {
    TxFilterBank *bank;
    TxFit fit;
    float complex *noises[2];
    float *scales;
    float *x;
    float *gradient;
    size_t size;
} Bench;

static void aim_at_pulses(Bench *bench, unsigned classes, bool seam)
{
    TxStatistics target = {.bands = bench->bank->bands};
    for (int band = 0; band < target.bands; band++) {
        for (int i = 0; i < TX_BAND_VALUES; i++)
            target.band[band].values[i] = 0.3F;
        target.band[band].power = 2 * tx_band_power(bench->bank, band, bench->noises[0]);
        target.band[band].mean = powf(target.band[band].power, 0.15F);
        target.band[band].kurtosis = 5;
    }
    for (int channel = 0; channel < 2; channel++) {
        TxFitChannel *fitted = bench->fit.channels[channel];
        tx_objective_set(&fitted->objective, &target, classes, bench->bank);
        if (!seam)
            memset(fitted->objective.seam_weights, 0, sizeof fitted->objective.seam_weights);
    }
}

static Bench open_bench(void)
{
    TxFilterBank *bank = tx_filter_bank_new(LENGTH, TOP_HZ);
    require(bank);
    Bench bench = {
        .bank = bank,
        .noises = {calloc(bank->bins, sizeof(float complex)),
                   calloc(bank->bins, sizeof(float complex))},
        .scales = calloc(bank->bins, sizeof(float)),
        .x = calloc(2 * bank->bins, sizeof(float)),
        .gradient = calloc(2 * bank->bins, sizeof(float)),
        .size = 2 * bank->bins,
    };
    bench.fit = (TxFit){bank,
                        {tx_fit_channel_new(bank), tx_fit_channel_new(bank)},
                        .moving = bench.noises[0],
                        .scales = bench.scales};
    require(bench.noises[0] && bench.noises[1] && bench.scales && bench.x && bench.gradient &&
            bench.fit.channels[0] && bench.fit.channels[1]);
    TxRandom random = {3};
    for (size_t bin = 1; bin < bank->bins; bin++) {
        bench.noises[0][bin] = 0.01F * tx_random_phasor(&random);
        bench.noises[1][bin] = 0.02F * tx_random_phasor(&random);
        bench.scales[bin] = 0.01F;
    }
    return bench;
}

static void close_bench(Bench *bench)
{
    tx_fit_channel_free(bench->fit.channels[0]);
    tx_fit_channel_free(bench->fit.channels[1]);
    tx_filter_bank_free(bench->bank);
    free(bench->noises[0]);
    free(bench->noises[1]);
    free(bench->scales);
    free(bench->x);
    free(bench->gradient);
}

/* Along the gradient with each part weighted at random: a direction in which the slope stands well
 * above the rounding, and in which a wrong part of the gradient would still show. */
static void assert_gradient_is_true(Bench *bench)
{
    memset(bench->x, 0, bench->size * sizeof *bench->x);
    const double loss = tx_fit_loss(&bench->fit, bench->x, bench->gradient);
    TxRandom random = {5};
    double slope = 0;
    for (size_t i = 0; i < bench->size; i++) {
        bench->x[i] = bench->gradient[i] * (1 + 2 * tx_random_normal(&random));
        slope += (double)bench->x[i] * bench->gradient[i];
    }
    const double rise = 2e-4 * loss;
    for (size_t i = 0; i < bench->size; i++)
        bench->x[i] *= rise / slope;
    const double above = tx_fit_loss(&bench->fit, bench->x, bench->gradient);
    for (size_t i = 0; i < bench->size; i++)
        bench->x[i] = -bench->x[i];
    const double below = tx_fit_loss(&bench->fit, bench->x, bench->gradient);
    assert_near((above - below) / (2 * rise), 1, 0.01);
}

static void each_class_has_the_gradient_that_finite_differences_give(void **state)
{
    (void)state;
    Bench bench = open_bench();
    for (TxStatClass which = 0; which <= TX_STAT_POWER; which++) {
        aim_at_pulses(&bench, 1U << which, false);
        assert_gradient_is_true(&bench);
    }
    close_bench(&bench);
}

static void the_gradient_is_true_at_the_seam_and_in_stereo(void **state)
{
    (void)state;
    Bench bench = open_bench();
    aim_at_pulses(&bench, 0, true);
    assert_gradient_is_true(&bench);
    bench.fit.fixed = bench.noises[1];
    aim_at_pulses(&bench, 0, false);
    assert_gradient_is_true(&bench);
    aim_at_pulses(&bench, TX_STAT_ALL, true);
    assert_gradient_is_true(&bench);
    close_bench(&bench);
}

static void every_vector_path_agrees_with_the_portable_one(void **state)
{
    (void)state;
    Bench benches[TX_VECTOR_PATHS];
    double losses[TX_VECTOR_PATHS];
    for (TxVectorPath path = TX_PORTABLE; path < TX_VECTOR_PATHS; path++) {
        use_vector_path(path);
        Bench *bench = &benches[path];
        *bench = open_bench();
        aim_at_pulses(bench, TX_STAT_ALL, true);
        losses[path] = tx_fit_loss(&bench->fit, bench->x, bench->gradient);
        assert_near(losses[path] / losses[0], 1, 1e-5);
        for (size_t i = 0; i < bench->size; i++)
            bench->x[i] = bench->gradient[i] - benches[0].gradient[i];
        assert_true(rms_of(bench->x, bench->size) < 1e-3 * rms_of(bench->gradient, bench->size));
    }
    for (TxVectorPath path = TX_PORTABLE; path < TX_VECTOR_PATHS; path++)
        close_bench(&benches[path]);
}

static void a_steady_ratio_amplifies_the_block_by_its_power_on_every_path(void **state)
{
    (void)state;
    for (TxVectorPath path = TX_PORTABLE; path < TX_VECTOR_PATHS; path++) {
        use_vector_path(path);
        Bench bench = open_bench();
        const TxFitChannel *channel = bench.fit.channels[0];
        channel->envelopes[0] = 1.5F;
        for (int band = 0; band < bench.bank->bands; band++) {
            tx_cochlea_filter(channel->cochlea, band, bench.noises[0]);
            tx_cochlea_modulate(channel->cochlea, band, channel->envelopes, channel->block);
        }
        const float gain = pow(1.5, 1 / TX_COMPRESSION);
        for (size_t bin = 0; bin < bench.bank->bins; bin++)
            assert_near(cabsf(channel->block[bin] - gain * bench.noises[0][bin]), 0, 1e-5);
        close_bench(&bench);
    }
}

/* The loss works on spectra, and the measure on samples. C2 takes a short cut. */
static void the_loss_sees_the_statistics_that_the_plain_measure_sees(void **state)
{
    (void)state;
    Bench bench = open_bench();
    aim_at_pulses(&bench, TX_STAT_ALL, false);
    tx_fit_loss(&bench.fit, bench.x, bench.gradient);
    TxEnvelopes envelopes = tx_envelopes_new(bench.bank->bands, LENGTH);
    TxFft *inverse = tx_fft_new(TX_FFT_REAL_INVERSE, LENGTH);
    float *samples = tx_fft_allocate(LENGTH, sizeof *samples);
    require(envelopes.samples && inverse && samples);
    TxStatistics plain = bench.fit.channels[0]->objective.target;
    for (int band = 0; band < envelopes.bands; band++) {
        tx_fft_run(inverse, bench.fit.channels[0]->envelopes + band * bench.bank->stride, samples);
        memcpy(tx_envelope(&envelopes, band), samples, LENGTH * sizeof *samples);
    }
    require(tx_measure(&envelopes, (TxMeasuring){.classes = TX_STAT_ALL}, &plain));
    for (TxStatClass which = 0; which < TX_STAT_CLASSES; which++)
        assert_between(
            tx_statistics_snr(&plain, tx_loss_measured(bench.fit.channels[0]->loss), which),
            which == TX_STAT_C2 ? 20 : 80, 200);
    tx_fft_free(inverse);
    free(samples);
    free(envelopes.samples);
    close_bench(&bench);
}

static void the_quick_power_is_within_its_bound(void **state)
{
    (void)state;
    TxRandom random = {1};
    for (int i = 0; i < 20000; i++) {
        const float x = powf(10, tx_random_between(&random, -37, 37));
        const float exponent = tx_random_between(&random, -1, 1);
        assert_near(tx_power_of(x, exponent) / pow(x, exponent), 1, 2e-5);
        assert_near(x * tx_compression_ratio(x) / pow(x, TX_COMPRESSION / 2), 1, 5e-5);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_class_has_the_gradient_that_finite_differences_give),
        cmocka_unit_test(the_gradient_is_true_at_the_seam_and_in_stereo),
        cmocka_unit_test(every_vector_path_agrees_with_the_portable_one),
        cmocka_unit_test(a_steady_ratio_amplifies_the_block_by_its_power_on_every_path),
        cmocka_unit_test(the_loss_sees_the_statistics_that_the_plain_measure_sees),
        cmocka_unit_test(the_quick_power_is_within_its_bound),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
