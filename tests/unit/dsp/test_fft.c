#include "base/random.h"
#include "dsp/complex_vector.h"
#include "dsp/polyphase_fft.h"
#include "tests/unit/support/support.h"

enum { MOST = 256 };

static float complex *make_random(uint64_t seed)
{
    float complex *z = tx_fft_allocate(MOST, sizeof *z);
    require(z);
    TxRandom random = {seed};
    for (size_t i = 0; i < 2 * (size_t)MOST; i++)
        ((float *)z)[i] = tx_random_between(&random, -1, 1);
    return z;
}

static double complex turn(size_t bin, size_t t, size_t size)
{
    return cexp(-2 * M_PI * I * (double)(bin * t) / (double)size);
}

static void check_packed(size_t size)
{
    TxFft *forward = tx_fft_new_packed(TX_FFT_REAL_FORWARD, size);
    TxFft *inverse = tx_fft_new_packed(TX_FFT_REAL_INVERSE, size);
    require(forward && inverse);
    float *samples = (float *)make_random(1);
    float *back = (float *)make_random(2);
    float complex *spectrum = make_random(3);
    tx_fft_run(forward, samples, spectrum);
    for (size_t bin = 0; bin <= size / 2; bin++) {
        double complex sum = 0;
        for (size_t t = 0; t < size; t++)
            sum += samples[t] * turn(bin, t, size);
        assert_near(cabs(spectrum[bin] - sum), 0, 1e-4);
    }
    tx_fft_run(inverse, spectrum, back);
    for (size_t t = 0; t < size; t++)
        assert_near(back[t] / size, samples[t], 1e-5);
    tx_fft_free(forward);
    tx_fft_free(inverse);
    free(samples);
    free(back);
    free(spectrum);
}

static void check_polyphase(size_t phases, size_t length)
{
    const size_t size = phases * length;
    TxPolyphaseFft *fft = tx_polyphase_fft_new(phases, length);
    require(fft);
    float complex *rows = make_random(1);
    float complex *back = make_random(2);
    float complex *spectrum = make_random(3);
    tx_polyphase_fft_forward(fft, rows, spectrum);
    for (size_t bin = 0; bin < size; bin++) {
        double complex sum = 0;
        for (size_t t = 0; t < size; t++)
            sum += rows[t % phases * length + t / phases] * turn(bin, t, size);
        assert_near(cabs(spectrum[bin] - sum), 0, 1e-4);
    }
    tx_polyphase_fft_inverse(fft, spectrum, back);
    for (size_t i = 0; i < size; i++)
        assert_near(cabs(back[i] / (double)size - rows[i]), 0, 1e-5);
    tx_polyphase_fft_free(fft);
    free(rows);
    free(back);
    free(spectrum);
}

static void packed_and_polyphase_transforms_are_the_plain_sums(void **state)
{
    (void)state;
    for (TxVectorPath path = TX_PORTABLE; path < TX_VECTOR_PATHS; path++) {
        use_vector_path(path);
        for (size_t times = 1; times <= 16; times *= 2) {
            check_packed(16 * times);
            check_polyphase(times, 16);
        }
    }
}

static void complex_loops_are_the_plain_ones_at_any_length(void **state)
{
    (void)state;
    float complex *a = make_random(1);
    float complex *b = make_random(2);
    float *gains = (float *)make_random(3);
    for (TxVectorPath path = TX_PORTABLE; path <= tx_vector_path(); path++) {
        for (size_t count = 0; count < 20; count++) {
            float complex results[3][MOST] = {0};
            float powers[MOST];
            tx_complex_scale(path, results[0], a, gains, count);
            tx_complex_add_scaled(path, results[1], b, a, gains, count);
            tx_complex_add_twice_scaled(path, results[2], a, gains, 3, count);
            tx_complex_powers(path, powers, a, 2, MOST);
            double dot = 0;
            for (size_t i = 0; i < count; i++) {
                assert_near(cabsf(results[0][i] - gains[i] * a[i]), 0, 1e-6);
                assert_near(cabsf(results[1][i] - b[i] - gains[i] * a[i]), 0, 1e-6);
                assert_near(cabsf(results[2][i] - 3 * gains[i] * gains[i] * a[i]), 0, 1e-6);
                assert_near(powers[i], 2 + pow(cabsf(a[i]), 2), 1e-6);
                dot += gains[i] * gains[i] * crealf(a[i] * conjf(b[i]));
            }
            assert_true(results[0][count] == 0 && results[1][count] == 0 && results[2][count] == 0);
            assert_near(tx_complex_scaled_dot(path, a, b, gains, count), dot, 1e-5);
        }
    }
    free(a);
    free(b);
    free(gains);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(packed_and_polyphase_transforms_are_the_plain_sums),
        cmocka_unit_test(complex_loops_are_the_plain_ones_at_any_length),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
