#include "engines/statistical/synthesis/noise_shaping.h"

#include "engines/statistical/auditory/fast_math.h"

/* No bin is more than 100 dB below the mean of the spectrum, so that no band is empty. */
static const double LEAST_SHARE = 1e-10;

/* The bins from a band's peak to the next band's. The first and last spans run to the ends. */
static TxSpan bins_above(const TxFilterBank *bank, int band)
{
    const size_t end = band + 2 < bank->bands ? bank->filters[band + 2].first : bank->bins;
    return (TxSpan){band ? (TxFrames)bank->filters[band + 1].first : 0, (TxFrames)end};
}

void tx_spread_evenly(const TxFilterBank *bank, const float *of_bands, float *of_bins)
{
    for (int band = 0; band + 1 < bank->bands; band++) {
        const TxSpan bins = bins_above(bank, band);
        const float low = of_bands[band];
        const float rise = of_bands[band + 1] - low;
#pragma omp simd
        for (TxFrames bin = bins.start; bin < bins.end; bin++)
            of_bins[bin] = low + rise * TX_CLAMP(bank->positions[bin] - band, 0.0F, 1.0F);
    }
}

void tx_spread_gains(const TxFilterBank *bank, const float *of_bands, float *of_bins)
{
    for (int band = 0; band + 1 < bank->bands; band++) {
        const TxSpan bins = bins_above(bank, band);
        const float low = TX_CLAMP(of_bands[band], 1e-18F, 1e18F);
        const float ratio = TX_CLAMP(of_bands[band + 1], 1e-18F, 1e18F) / low;
#pragma omp simd
        for (TxFrames bin = bins.start; bin < bins.end; bin++)
            of_bins[bin] = TX_CLAMP(bank->positions[bin] - band, 0.0F, 1.0F);
#pragma omp simd
        for (TxFrames bin = bins.start; bin < bins.end; bin++)
            of_bins[bin] = low * tx_power_of(ratio, of_bins[bin]);
    }
}

void tx_apply_gains(const TxFilterBank *bank, const float *of_bands, float complex *block,
                    float *scratch)
{
    tx_spread_gains(bank, of_bands, scratch);
    tx_complex_scale(bank->path, block, block, scratch, bank->bins);
}

void tx_equalise(const TxFilterBank *bank, const float *powers, float complex *block,
                 float *scratch)
{
    float gains[TX_MAX_BANDS];
    for (int band = 0; band < bank->bands; band++)
        gains[band] = sqrt(powers[band] / (tx_band_power(bank, band, block) + 1e-30));
    tx_apply_gains(bank, gains, block, scratch);
}

static int sum_of_even_bytes(uint64_t bits)
{
    return (int)((bits & 0x00ff00ff00ff00ffU) * 0x0001000100010001U >> 48);
}

/* The sum of four uniform numbers is near enough to Gaussian, as each band adds up hundreds. */
float complex tx_random_phasor(TxRandom *random)
{
    static const float MEAN = 4 * 127.5F;
    static const float DEVIATION = 147.8F;
    const uint64_t bits = tx_random_bits(random);
    const float real = (float)sum_of_even_bytes(bits);
    const float imaginary = (float)sum_of_even_bytes(bits >> 8);
    return CMPLXF(real - MEAN, imaginary - MEAN) * (1 / DEVIATION);
}

void tx_noise_shape(const TxFilterBank *bank, const TxTexture *texture, float *deviations)
{
    const float least = LEAST_SHARE * tx_statistics_power(&texture->statistics) / bank->bins;
    deviations[0] = 0;
    for (size_t bin = 1; bin < bank->bins; bin++) {
        const int cell = (int)tx_spectrum_cell_at(bank->positions[bin]);
        deviations[bin] = sqrtf(texture->spectrum[cell] * (float)bank->step_hz + least);
    }
}

void tx_noise_powers(const TxFilterBank *bank, const float *deviations, float *powers)
{
    for (int band = 0; band < bank->bands; band++) {
        const TxBandFilter *filter = &bank->filters[band];
        const float *own = deviations + filter->first;
        float power = 1e-30F;
#pragma omp simd reduction(+ : power)
        for (size_t i = 0; i < filter->count; i++)
            power += filter->gains[i] * filter->gains[i] * own[i] * own[i];
        powers[band] = power;
    }
}
