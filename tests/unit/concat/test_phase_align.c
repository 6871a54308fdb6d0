#include "base/random.h"
#include "concat/phase_align.h"
#include "tests/unit/support/support.h"

static TxOverlap overlap_of(const TxBuffer *sound, double fade_s, TxRandom *random)
{
    const TxFrames reach = tx_frames(TX_ALIGN_REACH_S, sound->rate_hz);
    const TxFrames length = tx_frames(fade_s, sound->rate_hz);
    const size_t room = (size_t)(sound->frames / 2 - length - 2 * reach);
    return (TxOverlap){
        .leaving = sound,
        .leaving_offset = (TxFrames)tx_random_below(random, room),
        .entering = sound,
        .entering_offset = sound->frames / 2 + reach + (TxFrames)tx_random_below(random, room),
        .length = length,
        .earliest = -reach,
        .latest = reach,
    };
}

/* The cosine of the angle between the two sides, once aligned. */
static double agreement(const TxOverlap *overlap, TxAlignment alignment, double hz)
{
    const TxFrames apart = overlap->entering_offset + alignment.shift - overlap->leaving_offset;
    return cos(2 * M_PI * hz * tx_seconds(apart, overlap->leaving->rate_hz));
}

static void a_tone_is_joined_in_phase_on_every_vector_path(void **state)
{
    (void)state;
    static const int rates_hz[] = {8000, 22050, 48000, 192000};
    static const double fades_s[] = {0.008, 0.04, 0.2};
    TxRandom random = {1};
    for (int trial = 0; trial < 48; trial++) {
        const int rate_hz = rates_hz[trial % 4];
        const double hz = 41 * pow(rate_hz / 16.0 / 41, tx_random_unit(&random));
        TxBuffer *sine = make_sine(hz, 0.5, 0.6, rate_hz);
        const TxOverlap overlap = overlap_of(sine, fades_s[trial % 3], &random);
        for (TxVectorPath path = TX_PORTABLE; path <= tx_vector_path(); path++) {
            const TxAlignment alignment = tx_align(&overlap, path);
            assert_between(alignment.shift, overlap.earliest, overlap.latest);
            assert_between(agreement(&overlap, alignment, hz), 0.97, 1);
            assert_near(alignment.correlation, agreement(&overlap, alignment, hz), 0.02);
        }
        tx_buffer_unref(sine);
    }
}

static void a_hum_in_noise_correlates_by_its_share_of_the_power(void **state)
{
    (void)state;
    TxBuffer *sound = make_noise(1, 0.1, 2, 48000, 1);
    for (TxFrames i = 0; i < sound->frames; i++)
        sound->samples[i] += (float)(0.1 * M_SQRT2 * sin(2 * M_PI * 50 * tx_seconds(i, 48000)));
    TxRandom random = {2};
    for (int trial = 0; trial < 50; trial++) {
        const TxOverlap overlap = overlap_of(sound, 0.15, &random);
        const TxAlignment alignment = tx_align(&overlap, tx_vector_path());
        assert_between(agreement(&overlap, alignment, 50), 0.95, 1);
        assert_near(alignment.correlation, 0.5, 0.08);
    }
    tx_buffer_unref(sound);
}

static void noise_keeps_the_equal_power_law(void **state)
{
    (void)state;
    TxBuffer *noise = make_noise(2, 0.1, 2, 48000, 3);
    TxRandom random = {3};
    for (int trial = 0; trial < 100; trial++) {
        const TxOverlap overlap = overlap_of(noise, 0.15, &random);
        assert_near(tx_align(&overlap, tx_vector_path()).correlation, 0, 0.05);
    }
    tx_buffer_unref(noise);
}

static void a_tone_is_found_in_whichever_channel_holds_it(void **state)
{
    (void)state;
    TxBuffer *sound = tx_buffer_new(6, 48000, 48000);
    require(sound);
    for (TxFrames i = 0; i < sound->frames; i++)
        tx_buffer_channel(sound, 4)[i] = (float)sin(2 * M_PI * 97 * tx_seconds(i, 48000));
    TxRandom random = {4};
    for (int trial = 0; trial < 10; trial++) {
        const TxOverlap overlap = overlap_of(sound, 0.1, &random);
        assert_between(agreement(&overlap, tx_align(&overlap, tx_vector_path()), 97), 0.99, 1);
    }
    tx_buffer_unref(sound);
}

static void silence_is_uncorrelated_and_dc_is_wholly_correlated(void **state)
{
    (void)state;
    TxBuffer *sound = make_sine(0, 0, 1, 48000);
    TxRandom random = {5};
    const TxOverlap overlap = overlap_of(sound, 0.1, &random);
    assert_near(tx_align(&overlap, tx_vector_path()).correlation, 0, 0);
    for (TxFrames i = 0; i < sound->frames; i++)
        sound->samples[i] = 0.25F;
    assert_near(tx_align(&overlap, tx_vector_path()).correlation, 1, 1e-4);
    tx_buffer_unref(sound);
}

/* A hum in faint noise, with NaN in the margins. */
static TxBuffer *make_island(TxFrames frames, int rate_hz, TxRandom *random)
{
    TxBuffer *sound = tx_buffer_new(1, frames, rate_hz);
    require(sound);
    for (TxFrames i = -TX_BUFFER_MARGIN; i < frames + TX_BUFFER_MARGIN; i++) {
        const double hum = sin(2 * M_PI * 100 * tx_seconds(i, rate_hz));
        const bool inside = i >= 0 && i < frames;
        sound->samples[i] = inside ? (float)(hum + tx_random_between(random, -0.1, 0.1)) : NAN;
    }
    return sound;
}

static void only_the_overlap_counts_at_any_rate_and_length(void **state)
{
    (void)state;
    static const int rates_hz[] = {1000, 4499, 11025, 44100, 48000, 176400, 384000, 768000};
    TxRandom random = {6};
    for (size_t trial = 0; trial < 8 * TX_COUNT(rates_hz); trial++) {
        const int rate_hz = rates_hz[trial % TX_COUNT(rates_hz)];
        const TxFrames length = tx_frames(0.1 / (1 << trial / TX_COUNT(rates_hz)), rate_hz) + 1;
        const TxFrames reach = tx_frames(TX_ALIGN_REACH_S, rate_hz);
        TxBuffer *leaving = make_island(length, rate_hz, &random);
        TxBuffer *entering = make_island(length + 2 * reach, rate_hz, &random);
        const TxOverlap overlap = {.leaving = leaving,
                                   .entering = entering,
                                   .entering_offset = reach,
                                   .length = length,
                                   .earliest = -reach,
                                   .latest = reach};
        for (TxVectorPath path = TX_PORTABLE; path <= tx_vector_path(); path++) {
            const TxAlignment alignment = tx_align(&overlap, path);
            assert_between(alignment.shift, -reach, reach);
            /* At the lowest rate a shorter fade has too few frames for a full search. */
            assert_between(alignment.correlation, tx_seconds(length, rate_hz) > 0.02 ? 0.9 : -0.5,
                           1);
        }
        tx_buffer_unref(leaving);
        tx_buffer_unref(entering);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_tone_is_joined_in_phase_on_every_vector_path),
        cmocka_unit_test(a_hum_in_noise_correlates_by_its_share_of_the_power),
        cmocka_unit_test(noise_keeps_the_equal_power_law),
        cmocka_unit_test(a_tone_is_found_in_whichever_channel_holds_it),
        cmocka_unit_test(silence_is_uncorrelated_and_dc_is_wholly_correlated),
        cmocka_unit_test(only_the_overlap_counts_at_any_rate_and_length),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
