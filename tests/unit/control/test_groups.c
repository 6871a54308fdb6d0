/* /group/G. */
#include "base/random.h"
#include "control/scene/snapshot.h"
#include "tests/unit/support/configs.h"

enum { RATE = 8000, HZ = 500 };

/* Voice "main" plays a tone of -20 dB on the first output. */
static int set_up(void **state)
{
    Rig *rig = rig_new(2, RATE);
    rig_play(rig, make_sine(HZ, 0.1 * M_SQRT2, 4, RATE));
    rig_tell(rig, "/voice/main/engine loop");
    rig_tell(rig, "/voice/main/outputs 1");
    rig_skip(rig, 0.5);
    *state = rig;
    return 0;
}

/* Of a moment that many seconds from now. */
static double gain_after(Rig *rig, double seconds, int output)
{
    rig_skip(rig, seconds - 0.01);
    TxBuffer *sound = rig_render(rig, 0.02);
    const double rms = rms_of(tx_buffer_channel(sound, output - 1), sound->frames);
    tx_buffer_unref(sound);
    return 20 * log10(rms) + 20;
}

static void the_gains_of_a_voices_groups_add_up(void **state)
{
    Rig *rig = *state;
    rig_tell(rig, "/group/staff/gain -21");
    assert_near(gain_after(rig, 0.1, 1), 0, 0.1);
    rig_tell(rig, "/group/staff/voices main");
    rig_tell(rig, "/group/hour/voices other m*");
    rig_tell(rig, "/group/hour/gain -10 2");
    assert_near(gain_after(rig, 1, 1), -26, 0.2);
    rig_tell(rig, "/group/staff/gain -11");
    assert_near(gain_after(rig, 0.5, 1), -18.5, 0.2);

    rig_tell(rig, "/voice/more/outputs 2");
    rig_tell(rig, "/voice/more/engine loop");
    rig_tell(rig, "/voice/more/play 1");
    assert_near(gain_after(rig, 1, 2), -10, 0.1);
    rig_tell(rig, "/group/hour/free");
    assert_near(gain_after(rig, 0.1, 1), -11, 0.1);
}

static void one_silent_group_silences_whatever_the_others_add(void **state)
{
    Rig *rig = *state;
    config_edit(rig, "", "group: {a: {voices: main, gain: -90}, b: {voices: '*', gain: 12}}");
    assert_true(gain_after(rig, 0.3, 1) == -INFINITY);
    rig_tell(rig, "/reset");
    assert_true(gain_after(rig, 0.011, 1) == -INFINITY);
    assert_contains(rig_refusal(rig, "/get /group/a/gain"), "no group");
}

static void a_duck_returns_to_the_level_that_was_set(void **state)
{
    Rig *rig = *state;
    config_edit(rig, "", "group: {room: {voices: '*', gain: -21}}");
    rig_tell(rig, "/group/room/duck -12");
    assert_near(gain_after(rig, 0.3, 1), -33, 0.1);
    TxSnapshot saved = {0};
    assert_true(tx_snapshot_take(&saved, rig->server, "/group"));
    assert_int_equal(saved.count, 2);
    assert_null(tx_snapshot_find(&saved, "/group/room/duck"));
    tx_snapshot_clear(&saved);
    rig_tell(rig, "/group/room/duck 0");
    assert_near(gain_after(rig, 0.5, 1), -27, 0.2);
    assert_near(gain_after(rig, 0.6, 1), -21, 0.1);
}

static void a_duck_lets_go_when_its_sensor_falls_silent(void **state)
{
    Rig *rig = *state;
    rig_tell(rig, "/group/room/voices main");
    for (int i = 0; i < 3; i++) {
        rig_tell(rig, "/group/room/duck 12 2");
        assert_near(gain_after(rig, 1.5, 1), -12, 0.1);
    }
    assert_near(gain_after(rig, 1.6, 1), 0, 0.1);
    assert_contains(rig_get(rig, "/group/room/duck"), "duck 0");

    rig_tell(rig, "/group/room/duck -6");
    assert_near(gain_after(rig, 599, 1), -6, 0.1);
    assert_near(gain_after(rig, 2.2, 1), 0, 0.1);
}

static void mistakes_are_explained(void **state)
{
    Rig *rig = *state;
    rig_tell(rig, "/group/room/voices main");
    assert_contains(rig_refusal(rig, "/group/rom/duck -6"), "the nearest is room");
    assert_contains(rig_refusal(rig, "/group/room/duck -6 0"), "more than 0");
    assert_contains(rig_refusal(rig, "/group/room/voices /voice/*"), "name");
    assert_contains(rig_refusal(rig, "/group/room/voices [ab"), "[");
}

static void the_sum_of_two_curves_is_their_sum_at_every_frame(void **state)
{
    (void)state;
    TxRandom random = {1};
    for (int round = 0; round < 200; round++) {
        TxPoint points[2][6];
        TxCurve curves[2];
        for (int c = 0; c < 2; c++) {
            curves[c] = (TxCurve){points[c], 1 + tx_random_below(&random, 6)};
            for (TxFrames i = 0, frame = 0; i < 6; i++) {
                frame += (TxFrames)tx_random_below(&random, 4);
                points[c][i] = (TxPoint){frame, tx_random_between(&random, -9, 9)};
            }
        }
        const TxCurve sum = tx_curve_sum(curves[0], curves[1], 3, -90);
        for (TxFrames frame = 3; frame < 24; frame++)
            assert_near(tx_curve_at(sum, frame),
                        tx_curve_at(curves[0], frame) + tx_curve_at(curves[1], frame), 1e-12);
        free(sum.points);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        RIG_TEST(the_gains_of_a_voices_groups_add_up),
        RIG_TEST(one_silent_group_silences_whatever_the_others_add),
        RIG_TEST(a_duck_returns_to_the_level_that_was_set),
        RIG_TEST(a_duck_lets_go_when_its_sensor_falls_silent),
        RIG_TEST(mistakes_are_explained),
        cmocka_unit_test(the_sum_of_two_curves_is_their_sum_at_every_frame),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
