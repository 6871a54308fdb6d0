#include "base/random.h"
#include "tests/unit/support/pulsed_noise.h"

#include <stdio.h>
#include <string.h>

static TxModel model;

/* Version 1 is of five bursts of noise a second in the left channel, over a hum of 100 Hz in both.
 * Version 2 is of 6 s of noise with four clicks a second, and one chirp from 1000 to 1200 Hz. */
static char *sample_of_version(int version)
{
    return read_sample(version == 1 ? "version-1.model" : "version-2.model");
}

static TxBlockSpec spec_with_additions(void)
{
    TxBlockSpec spec = plain_spec();
    spec.controls.additions = (1 << TX_ADDITIONS) - 1;
    spec.controls.drift = 0.7;
    return spec;
}

static void a_model_of_version_1_still_plays(void **state)
{
    (void)state;
    char *text = sample_of_version(1);
    assert_int_equal(tx_model_read(text, &model, NULL), TX_OK);
    assert_int_equal(model.segment_count, 2);
    TxBuffer *block = block_of(&model, NULL, plain_spec());
    assert_int_equal(block->channels, 2);
    assert_near(amplitude_at(block->samples, block->frames, 100, TEXTURE_RATE), 0.05, 0.01);
    assert_near(envelope_peak_hz(block), 5, 0.5);
    assert_true(envelope_variation(block, 0) > 2 * envelope_variation(block, 1));
    tx_buffer_unref(block);
    free(text);
}

static void the_additions_leave_a_model_of_version_1_as_it_was(void **state)
{
    (void)state;
    char *text = sample_of_version(1);
    assert_int_equal(tx_model_read(text, &model, NULL), TX_OK);
    TxBlockSpec spec = spec_with_additions();
    spec.size = TX_BLOCK_LONG;
    TxBuffer *with = block_of(&model, NULL, spec);
    spec.controls.additions = 0;
    TxBuffer *without = block_of(&model, NULL, spec);
    assert_memory_equal(with->samples, without->samples, with->frames * sizeof(float));
    tx_buffer_unref(with);
    tx_buffer_unref(without);
    free(text);
}

static void a_model_of_version_2_plays_with_its_details(void **state)
{
    (void)state;
    char *text = sample_of_version(2);
    assert_int_equal(tx_model_read(text, &model, NULL), TX_OK);
    assert_int_equal(model.passage_count, 2);
    assert_near(model.click_count, 24, 4);
    assert_between(model.partial_count, 6, 24);
    TxBuffer *block = block_of(&model, NULL, spec_with_additions());
    assert_near(rms_of(block->samples, block->frames), sqrt(1e-4 + 0.09 / 2000 + 0.2 * 2e-4),
                0.001);
    char *again = tx_model_write(&model);
    assert_string_equal(again, text);
    free(again);
    tx_buffer_unref(block);
    free(text);
}

static void a_model_comes_back_from_its_text(void **state)
{
    (void)state;
    TxModel *measured = model_of(make_pulses(2, 10, 2));
    char *text = tx_model_write(measured);
    require(text);
    assert_int_equal(tx_model_read(text, &model, NULL), TX_OK);
    for (TxStatClass which = 0; which <= TX_STAT_POWER; which++)
        assert_between(
            tx_statistics_snr(&measured->texture.statistics, &model.texture.statistics, which), 50,
            200);
    char *again = tx_model_write(&model);
    assert_string_equal(again, text);
    free(again);
    free(text);
    free(measured);
}

static void assert_refused(const char *old, const char *new, const char *reason)
{
    char *text = sample_of_version(strstr(old, "click") ? 2 : 1);
    const char *place = strstr(text, old);
    char *changed = NULL;
    require(place && asprintf(&changed, "%.*s%s%s", (int)(place - text), text, new,
                              place + strlen(old)) > 0);
    TxError error;
    assert_int_equal(tx_model_read(changed, &model, &error), TX_INVALID);
    assert_contains(error.text, reason);
    free(changed);
    free(text);
}

static void damage_is_named_with_its_line(void **state)
{
    (void)state;
    assert_refused("textured-model 1", "textured-model 3", "version 3");
    assert_refused("textured-model 1", "textured-model 2", "where \"body\" should be");
    assert_refused("\nclicks ", "\nclicks 999", "from 0 to 4800");
    assert_refused("\nclick ", "\nclick 50", "where a whole number from 5.0");
    assert_refused("channels 2", "channels 3", "line 3 has \"3\" where a whole number from 1 to 2");
    assert_refused("\nmean ", "\nmean nan ", "line 5 has \"nan\"");
    assert_refused("\nmean ", "\nmean -", "line 5 has \"-");
    assert_refused("\nskew ", "\nskew 1 ", "where \"kurtosis\" should be");
    assert_refused("\ntones 1", "\ntones 99", "from 0 to 32");
    assert_refused("\nend", "", "cut short");
    assert_refused("\nend", "\nend\nend", "nothing more");
}

static void a_model_cut_anywhere_is_refused_and_one_changed_anywhere_is_safe_to_play(void **state)
{
    (void)state;
    TxRandom random = {1};
    for (int round = 0; round < 60; round++) {
        char *text = sample_of_version(1 + round / 30);
        const size_t place = tx_random_below(&random, strlen(text) - 2);
        text[place] = "09e- \n"[tx_random_below(&random, 6)];
        if (tx_model_read(text, &model, NULL) == TX_OK && round % 4 == 0) {
            TxBlockSpec spec = spec_with_additions();
            spec.size = TX_BLOCK_QUICK;
            spec.controls.top_hz = 1000;
            tx_buffer_unref(block_of(&model, NULL, spec));
        }
        text[place] = '\0';
        assert_int_equal(tx_model_read(text, &model, NULL), TX_INVALID);
        free(text);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_model_of_version_1_still_plays),
        cmocka_unit_test(the_additions_leave_a_model_of_version_1_as_it_was),
        cmocka_unit_test(a_model_of_version_2_plays_with_its_details),
        cmocka_unit_test(a_model_comes_back_from_its_text),
        cmocka_unit_test(damage_is_named_with_its_line),
        cmocka_unit_test(a_model_cut_anywhere_is_refused_and_one_changed_anywhere_is_safe_to_play),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
