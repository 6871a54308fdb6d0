#include "tests/unit/support/server_rig.h"

#include "base/random.h"
#include "base/value.h"

static int set_up(void **state)
{
    *state = rig_new(4, 8000);
    return 0;
}

static void setting_is_silent_and_commands_are_answered(void **state)
{
    Rig *rig = *state;
    rig_tell(rig, "/voice/bed/gain -6");
    rig_tell(rig, "/ping");
    rig_tell(rig, "/get /voice/bed/gain");
    rig_tell(rig, "/voice/bed/free");
    assert_string_equal(rig->replies.items, "/pong " PACKAGE_VERSION "\n/voice/bed/gain -6\n"
                                            "/done /get\n/done /voice/bed/free\n");
    assert_string_equal(rig->changes.items, "/voice/bed/gain -6\n/voice/bed/free\n");
}

static void a_refusal_says_what_would_work_and_makes_no_voice(void **state)
{
    Rig *rig = *state;
    assert_contains(rig_refusal(rig, "/voice/bed/gian 0"), "the nearest is /voice/bed/gain");
    assert_contains(rig_refusal(rig, "/voice/bed/gain loud"), "from -90 to 24 (dB)");
    assert_contains(rig_refusal(rig, "/voice/bed/gain"), "a value is missing");
    assert_contains(rig_refusal(rig, "/voice/bed/fade 1 2"), "too many values");
    assert_contains(rig_refusal(rig, "/voice/bed/fade 1,000"), "could mean two numbers");
    assert_contains(rig_refusal(rig, "/voice/bed/engine diesel"), "auto, granular, loop");
    assert_contains(rig_refusal(rig, "/voice/b.d/gain 0"), "is not a name");
    assert_contains(rig_refusal(rig, "/voice/%033d/gain 0", 1), "is not a name");
    assert_contains(rig_refusal(rig, "/voice/bed/level 0"), "read only");
    assert_contains(rig_refusal(rig, "/voice/bed/outputs 5"), "from 1 to 4");
    assert_contains(rig_refusal(rig, "/voice/bed/outputs 0 1"), "outputs count from 1");
    assert_contains(rig_refusal(rig, "/voice/bed/play/curve 0 1"), "not continuous");
    assert_contains(rig_refusal(rig, "/voice/bed/gain/curve 0 1 2"), "pairs of SECONDS VALUE");
    assert_contains(rig_refusal(rig, "/voice/bed/gain/curve 2 0 1 0"), "in order of time");
    assert_contains(rig_refusal(rig, "/voice/bed/seed/timbre mfcc 1"), "is a vector");
    static const char *const near_misses[] = {
        "/voices/bed/gain", "/voice/bed/gain/", "/voice/bed", "/voice/bed/granularlength", "/",
        "/corpus/c/region"};
    for (size_t i = 0; i < TX_COUNT(near_misses); i++)
        assert_contains(rig_refusal(rig, "%s 0", near_misses[i]), "no such address");
    assert_contains(rig_refusal(rig, "voice/bed/gain 0"), "begins with a slash");
    assert_int_equal(tx_server_send(rig->server, TX_MESSAGE("/voice/bed/pan", tx_float(NAN)), NULL),
                     TX_INVALID);
    assert_contains(rig->replies.items, "/fail /voice/bed/pan NaN and infinity");
    assert_string_equal(rig_get(rig, "/voice"), "");
    assert_contains(rig_refusal(rig, "/get /voice/bed/gain"), "no voice \"bed\"");
    assert_contains(rig_refusal(rig, "/get /master/gian"), "/master/gain");
}

static void values_are_clamped_and_taken_in_any_spelling(void **state)
{
    Rig *rig = *state;
    rig_tell(rig, "/voice/007/gain 1e30");
    rig_tell(rig, "/Voice/007/Pan -0,25");
    rig_tell(rig, "/voice/007/play On");
    rig_tell(rig, "/voice/007/engine LOOP");
    require(tx_server_send(rig->server, TX_MESSAGE("/voice/007/corpus", tx_float(12)), NULL) ==
            TX_OK);
    assert_string_equal(rig_get(rig, "/voice/*/{corpus,engine,play,gain,pan}"),
                        "/voice/007/corpus 12\n/voice/007/engine loop\n/voice/007/play 1\n"
                        "/voice/007/gain 24\n/voice/007/pan -0.25\n");
    rig_tell(rig, "/voice/007/gain default");
    assert_string_equal(rig_get(rig, "/voice/007/gain"), "/voice/007/gain 0\n");
}

static void glides_and_curves_run_in_straight_lines_and_listeners_follow(void **state)
{
    Rig *rig = *state;
    rig_skip(rig, 1);
    rig_tell(rig, "/master/gain -20 2");
    rig_skip(rig, 0.5);
    assert_near(rig_number(rig, "/master/gain"), -5, 1e-5);
    rig_skip(rig, 2);
    assert_contains(rig->changes.items, "/master/gain -10.");
    assert_contains(rig->changes.items, "/master/gain -20\n");

    rig_tell(rig, "/master/gain/curve 1 -60 3 0");
    assert_near(rig_number(rig, "/master/gain"), -60, 0);
    rig_skip(rig, 2);
    assert_near(rig_number(rig, "/master/gain"), -30, 1e-5);
    rig_skip(rig, 5);
    assert_near(rig_number(rig, "/master/gain"), 0, 0);
}

static void a_button_fires_when_pressed_and_not_when_released(void **state)
{
    Rig *rig = *state;
    rig_tell(rig, "/voice/bed/gain -1");
    rig_tell(rig, "/voice/bed/free 0");
    assert_string_equal(rig->replies.items, "");
    assert_string_equal(rig_get(rig, "/voice/*/gain"), "/voice/bed/gain -1\n");
    rig_tell(rig, "/voice/bed/free 1.0");
    assert_string_equal(rig_get(rig, "/voice/*/gain"), "");
}

static void patterns_reach_settings_but_never_free_or_reset(void **state)
{
    Rig *rig = *state;
    rig_tell(rig, "/voice/a1/pan 0");
    rig_tell(rig, "/voice/a2/pan 0");
    rig_tell(rig, "/voice/b/pan 0");
    rig_tell(rig, "/voice/a?/gain/curve 0 -3");
    assert_contains(rig_refusal(rig, "/voice/*/free"), "never reach");
    assert_contains(rig_refusal(rig, "/re[s]et"), "never reach");
    assert_string_equal(rig_get(rig, "/voice/*/gain"),
                        "/voice/a1/gain -3\n/voice/a2/gain -3\n/voice/b/gain 0\n");
    rig_tell(rig, "/reset");
    assert_string_equal(rig_get(rig, "/voice/*/gain"), "");
}

static void bundles_apply_in_order_of_time_and_then_of_arrival(void **state)
{
    Rig *rig = *state;
    TxRandom random = {3};
    enum { BUNDLES = 500 };
    int tenths[BUNDLES];
    for (int i = 0; i < BUNDLES; i++) {
        tenths[i] = 1 + (int)tx_random_below(&random, 20);
        require(tx_server_send_at(rig->server, 800 * tenths[i],
                                  TX_MESSAGE("/voice/v/fade", tx_int(i)), 1, NULL) == TX_OK);
    }
    rig_skip(rig, 3);
    char *next = rig->changes.items;
    for (int time = 1; time <= 20; time++)
        for (int i = 0; i < BUNDLES; i++)
            if (tenths[i] == time)
                assert_int_equal(strtol(strchr(next, ' '), &next, 10), i);
}

static void limits_refuse_clearly(void **state)
{
    Rig *rig = *state;
    for (int i = 0; i < 256; i++)
        rig_tell(rig, "/voice/v%d/gain 0", i);
    assert_contains(rig_refusal(rig, "/voice/more/gain 0"), "256 voices");

    static TxValue points[2 * 4097];
    for (size_t i = 0; i < TX_COUNT(points); i++)
        points[i] = tx_int(0);
    TxError error;
    TxMessage curve = {"/master/gain/curve", points, TX_COUNT(points)};
    assert_int_equal(tx_server_send(rig->server, &curve, &error), TX_LIMIT);
    assert_contains(error.text, "4096 points");

    int queued = 0;
    while (tx_server_send_at(rig->server, 1000, &(TxMessage){.address = "/ping"}, 1, &error) ==
           TX_OK)
        queued++;
    assert_int_equal(queued, 65536);
    assert_contains(error.text, "too many bundles");
}

static void every_address_is_declared_in_full(void **state)
{
    Rig *rig = *state;
    const TxAddressGroup *group = NULL;
    for (size_t g = 0; (group = tx_table_group(rig->server, g)); g++) {
        for (size_t i = 0; i < group->params.count; i++) {
            const TxParam *param = &group->params.items[i];
            char address[TX_ADDRESS_SIZE];
            TxCall call;
            tx_table_template(group, i, address);
            require(tx_table_resolve(rig->server, address, &call, NULL) == TX_OK);
            assert_ptr_equal(call.param, param);
            assert_true(param->help && param->help[0]);
            if (param->kind <= TX_INTEGER)
                assert_true(param->minimum < param->maximum && param->minimum <= param->initial &&
                            param->initial <= param->maximum);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        RIG_TEST(setting_is_silent_and_commands_are_answered),
        RIG_TEST(a_refusal_says_what_would_work_and_makes_no_voice),
        RIG_TEST(values_are_clamped_and_taken_in_any_spelling),
        RIG_TEST(glides_and_curves_run_in_straight_lines_and_listeners_follow),
        RIG_TEST(a_button_fires_when_pressed_and_not_when_released),
        RIG_TEST(patterns_reach_settings_but_never_free_or_reset),
        RIG_TEST(bundles_apply_in_order_of_time_and_then_of_arrival),
        RIG_TEST(limits_refuse_clearly),
        RIG_TEST(every_address_is_declared_in_full),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
