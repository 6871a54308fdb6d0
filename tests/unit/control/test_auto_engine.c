#include "runtime/auto_engine.h"
#include "tests/unit/support/choices.h"

static TxAutoChoice choice_for(TxBuffer *sound)
{
    TxCorpus *corpus = corpus_of_sound("texture.wav", sound);
    const TxAutoChoice choice = tx_auto_choose(corpus);
    tx_corpus_unref(corpus);
    return choice;
}

static TxBuffer *noise_of(double seconds)
{
    return make_noise(1, 0.1, seconds, SOUNDS_RATE_HZ, 1);
}

static void only_a_source_too_short_to_rearrange_is_looped(void **state)
{
    (void)state;
    assert_string_equal(choice_for(noise_of(0.6)).engine, "loop");
    assert_string_equal(choice_for(noise_of(2)).engine, "granular");
    assert_string_equal(choice_for(make_clicks(0.5, 10)).engine, "granular");
}

static void a_short_source_gets_short_grains_with_fades_that_fit(void **state)
{
    (void)state;
    const TxAutoSettings auto_settings = choice_for(noise_of(2)).auto_settings;
    assert_between(auto_settings.length_s, 0.2, 0.5);
    assert_between(auto_settings.fade_s, 0.04, auto_settings.length_s / 2);
}

static void a_beat_gets_longer_grains_and_shorter_fades_than_noise(void **state)
{
    (void)state;
    const TxAutoSettings beat = choice_for(make_clicks(0.5, 25)).auto_settings;
    const TxAutoSettings noise = choice_for(noise_of(25)).auto_settings;
    assert_true(beat.length_s > noise.length_s);
    assert_true(beat.fade_s < noise.fade_s);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(only_a_source_too_short_to_rearrange_is_looped),
        cmocka_unit_test(a_short_source_gets_short_grains_with_fades_that_fit),
        cmocka_unit_test(a_beat_gets_longer_grains_and_shorter_fades_than_noise),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
