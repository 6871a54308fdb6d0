/* Clicks, partials and the contour, on sounds that are made of known ones. */
#include "base/random.h"
#include "tests/unit/support/pulsed_noise.h"

#include <string.h>

enum { RATE = TEXTURE_RATE, SECONDS = 4, CLICKS_A_SECOND = 6, CHIRPS_A_SECOND = 2 };
enum { ALL_ADDITIONS = (1 << TX_ADDITIONS) - 1 };

static const double NOISE_RMS = 0.01;
static const double CHIRP_S = 0.2;

static TxFrames click_frame(int click)
{
    TxRandom random = {click};
    return tx_frames((click + tx_random_between(&random, 0.3, 0.8)) / CLICKS_A_SECOND, RATE);
}

/* Each click is one sample, with the energy of 0.1 s of the noise. */
static TxBuffer *make_clicks(void)
{
    TxBuffer *sound = make_noise(1, NOISE_RMS, SECONDS, RATE, 1);
    for (int click = 0; click < SECONDS * CLICKS_A_SECOND; click++)
        sound->samples[click_frame(click)] += NOISE_RMS * sqrt(0.1 * RATE);
    return sound;
}

/* Each rises from 2000 to 2400 Hz, with the power of 1000 Hz of the noise. */
static TxBuffer *make_chirps(void)
{
    TxBuffer *sound = make_noise(1, NOISE_RMS, SECONDS, RATE, 2);
    for (TxFrames frame = 0; frame < sound->frames; frame++) {
        const double t = fmod(tx_seconds(frame, RATE), 1.0 / CHIRPS_A_SECOND) - 0.1;
        if (t > 0 && t < CHIRP_S)
            sound->samples[frame] +=
                NOISE_RMS * M_SQRT1_2 * sin(2 * M_PI * (2000 + 200 * t / CHIRP_S) * t);
    }
    return sound;
}

static TxBlockSpec spec_with(unsigned additions)
{
    TxBlockSpec spec = plain_spec();
    spec.controls.additions = additions;
    return spec;
}

/* How often a second 1.5 ms hold twelve times the energy that is usual: the noise never does. Drops
 * the sound's reference. */
static double clicks_a_second(TxBuffer *sound)
{
    enum { WIDTH = 12, APART = 80 };
    const double usual = rms_of(sound->samples, sound->frames);
    int count = 0;
    for (TxFrames t = 0; t + WIDTH < sound->frames; t++) {
        if (rms_of(sound->samples + t, WIDTH) > sqrt(12) * usual) {
            count++;
            t += APART;
        }
    }
    const double rate = count / tx_seconds(sound->frames, RATE);
    tx_buffer_unref(sound);
    return rate;
}

static void clicks_are_found_at_their_time_and_size_and_noise_has_hardly_any(void **state)
{
    (void)state;
    TxModel *model = model_of(make_clicks());
    assert_between(model->click_count, SECONDS * CLICKS_A_SECOND, SECONDS * (CLICKS_A_SECOND + 1));
    for (int click = 0; click < SECONDS * CLICKS_A_SECOND; click++) {
        const double time_s = tx_seconds(click_frame(click), RATE);
        const TxClick *found = model->clicks;
        while (found + 1 < model->clicks + model->click_count && found->time_s < time_s - 0.002)
            found++;
        assert_near(found->time_s, time_s, 0.001);
        assert_near(tx_power_to_db(found->energy_s[0][4]), tx_power_to_db(0.1), 3);
    }
    free(model);
    model = model_of(make_noise(1, NOISE_RMS, SECONDS, RATE, 3));
    assert_between(model->click_count, 0, SECONDS);
    assert_between(model->partial_count, 0, 3 * SECONDS);
    free(model);
}

static void clicks_stay_sharp_and_follow_rate_density_and_morph(void **state)
{
    (void)state;
    TxModel *model = model_of(make_clicks());
    TxModel *noise = model_of(make_noise(1, NOISE_RMS, 2, RATE, 3));
    TxBlockSpec spec = spec_with(1 << TX_ADD_CLICKS);
    assert_near(clicks_a_second(block_of(model, NULL, spec)), CLICKS_A_SECOND, 1.5);
    assert_between(clicks_a_second(block_of(model, NULL, spec_with(0))), 0, CLICKS_A_SECOND / 2.0);
    spec.controls.rate = 0.5;
    assert_near(clicks_a_second(block_of(model, NULL, spec)), CLICKS_A_SECOND / 2.0, 1.5);
    spec.controls.rate = 1;
    spec.controls.density = 1;
    assert_true(clicks_a_second(block_of(model, NULL, spec)) == 0);
    spec.controls.density = 0;
    spec.controls.morph = 0.9;
    assert_between(clicks_a_second(block_of(model, noise, spec)), 0, CLICKS_A_SECOND / 3.0);
    free(model);
    free(noise);
}

static void a_chirp_is_found_with_its_glide_and_a_hum_is_no_partial(void **state)
{
    (void)state;
    TxBuffer *sound = make_chirps();
    for (TxFrames t = 0; t < sound->frames; t++)
        sound->samples[t] += NOISE_RMS * sin(2 * M_PI * 700 * t / RATE);
    TxModel *model = model_of(sound);
    int chirps = 0;
    for (const TxPartial *line = model->partials; line < model->partials + model->partial_count;
         line++) {
        if (line->power_hz[1] < 400)
            continue;
        chirps++;
        assert_near(line->length_s, CHIRP_S, 0.06);
        assert_near(line->hz[0], 2050, 40);
        assert_near(line->hz[TX_PARTIAL_POINTS - 1], 2350, 40);
        assert_near(tx_power_to_db(line->power_hz[1]), tx_power_to_db(1000), 3);
    }
    assert_int_equal(chirps, SECONDS * CHIRPS_A_SECOND);
    free(model);
}

/* The share of the time in which the strongest frequency of the chirps' range rises as theirs does,
 * by 40 Hz in 20 ms. Drops the sound's reference. */
static double rising_share(TxBuffer *sound)
{
    enum { HOP = RATE / 50 };
    int rising = 0;
    int before_hz = 0;
    for (TxFrames start = 0; start + 2 * HOP <= sound->frames; start += HOP) {
        int best_hz = 0;
        double most = 0;
        for (int hz = 1900; hz <= 2500; hz += 10) {
            const double amplitude = amplitude_at(sound->samples + start, 2 * HOP, hz, RATE);
            best_hz = amplitude > most ? hz : best_hz;
            most = fmax(most, amplitude);
        }
        rising += abs(best_hz - before_hz - 40) <= 20;
        before_hz = best_hz;
    }
    const double share = (double)rising * HOP / (double)sound->frames;
    tx_buffer_unref(sound);
    return share;
}

static void chirps_still_glide_with_partials_and_not_without(void **state)
{
    (void)state;
    const double wanted = rising_share(make_chirps());
    TxModel *model = model_of(make_chirps());
    assert_between(rising_share(block_of(model, NULL, spec_with(1 << TX_ADD_PARTIALS))),
                   0.7 * wanted, 1);
    assert_between(rising_share(block_of(model, NULL, spec_with(0))), 0, 0.5 * wanted);
    free(model);
}

static void a_slow_swell_goes_on_from_block_to_block_with_no_step(void **state)
{
    (void)state;
    enum { LOW_RATE = 4000, HALF_SECOND = LOW_RATE / 2, BLOCKS = 3, SWELL_DB = 18 };
    TxBuffer *sound = make_noise(1, 0.1, BLOCKS * 5.12, LOW_RATE, 1);
    for (TxFrames t = 0; t < sound->frames; t++)
        sound->samples[t] *= pow(10, -SWELL_DB / 20.0 * fabs(2.0 * t / sound->frames - 1));
    TxModel *model = model_of(sound);
    TxBlockSpec spec = spec_with(ALL_ADDITIONS);
    spec.size = TX_BLOCK_LONG;
    spec.rate_hz = LOW_RATE;
    spec.controls.top_hz = LOW_RATE / 2.0;
    spec.controls.drift = 1;
    spec.follows_step = true;
    double before = NAN;
    double range[2] = {INFINITY, -INFINITY};
    for (spec.step = BLOCKS; spec.step < 2 * (uint64_t)BLOCKS; spec.step++) {
        spec.seed = spec.step;
        TxBuffer *block = block_of(model, NULL, spec);
        for (TxFrames t = 0; t + HALF_SECOND < block->frames; t += HALF_SECOND) {
            const double level = 20 * log10(rms_of(block->samples + t, HALF_SECOND));
            /* The source moves by 1.2 dB in that time, and its bend to a new round as much again.
             */
            assert_false(fabs(level - before) > 3.5);
            before = level;
            range[0] = fmin(range[0], level);
            range[1] = fmax(range[1], level);
        }
        tx_buffer_unref(block);
    }
    assert_near(range[1], -20, 3);
    assert_between(range[1] - range[0], 0.6 * SWELL_DB, 1.2 * SWELL_DB);
    free(model);
}

static void an_event_of_under_two_seconds_hardly_lifts_the_contour(void **state)
{
    (void)state;
    enum { LOW_RATE = 4000 };
    TxBuffer *sound = make_noise(1, 0.01, 2 * 5.12, LOW_RATE, 1);
    for (TxFrames t = tx_frames(1.7, LOW_RATE); t < tx_frames(3.4, LOW_RATE); t++)
        sound->samples[t] *= 10;
    TxModel *model = model_of(sound);
    const TxPassage *passage = &model->passages[0];
    /* The event itself doubles the compressed envelope. */
    for (int band = 1; band < passage->statistics.bands; band++)
        assert_between(passage->contour[2][band] / passage->contour[0][band], 0.8, 1.3);
    free(model);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(clicks_are_found_at_their_time_and_size_and_noise_has_hardly_any),
        cmocka_unit_test(clicks_stay_sharp_and_follow_rate_density_and_morph),
        cmocka_unit_test(a_chirp_is_found_with_its_glide_and_a_hum_is_no_partial),
        cmocka_unit_test(chirps_still_glide_with_partials_and_not_without),
        cmocka_unit_test(a_slow_swell_goes_on_from_block_to_block_with_no_step),
        cmocka_unit_test(an_event_of_under_two_seconds_hardly_lifts_the_contour),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
