/* The schedule, in a zone whose summer time lasts from Tuesday to Friday of one week. */
#include "config/schedule_section.h"
#include "control/schedule/schedule.h"
#include "tests/unit/support/configs.h"

#include <stdio.h>
#include <time.h>

enum { RATE = 8000, HOUR = 3600, DAY = 24 * HOUR };

/* 6 January 2031, 00:00. */
static const double MONDAY = 1925424000;

static const char scenes[] = "scene:\n"
                             "  day: {fade: 10, voice: {a: {play: true}}, master: {gain: 0}}\n"
                             "  lunch: {fade: 10, master: {gain: -10}}\n"
                             "  night: {fade: 10, voice: {a: {play: false}}}\n"
                             "  bare: {whole: true, voice: {b: {pan: 1}}}\n";
static const char hours[] = "[{at: '9:00', days: tue-sun, recall: day},"
                            " {at: '12:30:15', days: 'Saturday, sun', recall: lunch},"
                            " {at: '18:00', recall: night}]";

static int set_up(void **state)
{
    setenv("TZ", "WIN0SUM,J7/2,J10/3", 1);
    tzset();
    Rig *rig = rig_new(1, RATE);
    config_edit(rig, "", scenes);
    *state = rig;
    return 0;
}

/* Returns why it is refused, or "". */
static const char *set_schedule(Rig *rig, const char *entries)
{
    static TxError error;
    char text[1024];
    snprintf(text, sizeof text, "schedule: %s", entries);
    TxConfig config = {0};
    require(tx_config_parse(text, "c.yaml", &config, NULL) == TX_OK);
    const TxSection section = tx_schedule_section(rig->server);
    const TxNode *node = tx_node_find(config.root, section.key);
    error = (TxError){""};
    if (section.check(section.context, node, &error) == TX_OK)
        section.apply(section.context, node);
    tx_config_clear(&config);
    return error.text;
}

/* In seconds since that Monday began. */
static void go_to(Rig *rig, double seconds)
{
    tx_schedule_set_clock(rig->server, MONDAY + seconds);
    rig_skip(rig, 0.1);
}

static void a_start_puts_at_once_what_the_past_entries_have_left(void **state)
{
    Rig *rig = *state;
    rig_tell(rig, "/voice/a/play 0");
    assert_string_equal(set_schedule(rig, hours), "");
    rig_skip(rig, 1);
    assert_string_equal(rig_get(rig, "/schedule"), "");
    go_to(rig, 5 * DAY + 13 * HOUR);
    assert_near(rig_number(rig, "/voice/a/play"), 1, 0);
    assert_near(rig_number(rig, "/master/gain"), -10, 0);
    assert_string_equal(rig_get(rig, "/schedule"),
                        "/schedule/scene lunch\n/schedule/next saturday 18:00:00 night\n");
}

static void an_entry_comes_on_time_with_its_fade_and_only_on_its_days(void **state)
{
    Rig *rig = *state;
    set_schedule(rig, hours);
    go_to(rig, 10 * HOUR);
    assert_string_equal(rig_get(rig, "/schedule"),
                        "/schedule/scene night\n/schedule/next monday 18:00:00 night\n");
    go_to(rig, 5 * DAY + 12.5 * HOUR);
    rig_skip(rig, 19.9);
    assert_near(rig_number(rig, "/master/gain"), -5, 0.1);

    rig_tell(rig, "/master/gain -3");
    rig_skip(rig, 5);
    set_schedule(rig, "[{at: '12:00', recall: lunch}, {at: '19:00', recall: night}]");
    rig_skip(rig, 5);
    assert_near(rig_number(rig, "/master/gain"), -3, 0);
}

static void the_settings_follow_a_clock_that_is_set_back(void **state)
{
    Rig *rig = *state;
    set_schedule(rig, hours);
    go_to(rig, 6 * DAY + 20 * HOUR);
    assert_near(rig_number(rig, "/voice/a/play"), 0, 0);
    go_to(rig, 6 * DAY + 13 * HOUR);
    assert_near(rig_number(rig, "/voice/a/play"), 1, 0);
    go_to(rig, -MONDAY);
    assert_contains(rig_get(rig, "/schedule/next"), "thursday 09:00:00 day");
}

static void an_entry_in_the_hour_that_summer_time_skips_or_repeats_comes_once(void **state)
{
    Rig *rig = *state;
    set_schedule(rig, "[{at: '02:30', recall: day}, {at: '23:00', recall: night}]");
    go_to(rig, DAY + 2 * HOUR - 2);
    assert_near(rig_number(rig, "/voice/a/play"), 0, 0);
    rig_skip(rig, 2);
    assert_near(rig_number(rig, "/voice/a/play"), 1, 0);

    /* On Friday it is 02:30 at 01:30 UTC, and again an hour later. */
    go_to(rig, 4 * DAY);
    rig->notices.count = 0;
    for (int minute = 0; minute < 240; minute += 5) {
        go_to(rig, 4 * DAY + 60 * minute);
        assert_near(rig_number(rig, "/voice/a/play"), minute >= 90, 0);
    }
    assert_string_equal(rig->notices.items, "the schedule recalls day\n");
}

static void a_whole_scene_undoes_the_voices_of_earlier_ones_alone(void **state)
{
    Rig *rig = *state;
    set_schedule(rig, "[{at: '1:00', recall: day}, {at: '1:00', recall: lunch},"
                      " {at: '2:00', recall: bare}, {at: '3:00', recall: gone}]");
    go_to(rig, 4 * HOUR);
    assert_string_equal(rig_get(rig, "/voice/*/pan"), "/voice/b/pan 1\n");
    assert_near(rig_number(rig, "/master/gain"), -10, 0);
    assert_contains(rig->notices.items, "there is no scene \"gone\"");
}

static void mistakes_are_explained_with_their_place(void **state)
{
    static const char *const cases[][2] = {
        {"{at: '9:00', recall: day}", "a list"},
        {"[day]", "1:12: an entry has a time and a scene"},
        {"[{at: '9:00'}]", "a time and a scene"},
        {"[{at: '9:00', recal: day}]", "\"recall\""},
        {"[{at: 9, recall: day}]", "1:17: \"9\" is not a time"},
        {"[{at: '24:00', recall: day}]", "not a time"},
        {"[{at: '9:5', recall: day}]", "not a time"},
        {"[{at: 9:00 pm, recall: day}]", "not a time"},
        {"[{at: '9:00', days: mo-fr, recall: day}]", "tue-sun"},
        {"[{at: '9:00', days: mon-, recall: day}]", "tue-sun"},
        {"[{at: '9:00', days: [], recall: day}]", "tue-sun"},
    };
    for (size_t i = 0; i < TX_COUNT(cases); i++)
        assert_contains(set_schedule(*state, cases[i][0]), cases[i][1]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        RIG_TEST(a_start_puts_at_once_what_the_past_entries_have_left),
        RIG_TEST(an_entry_comes_on_time_with_its_fade_and_only_on_its_days),
        RIG_TEST(the_settings_follow_a_clock_that_is_set_back),
        RIG_TEST(an_entry_in_the_hour_that_summer_time_skips_or_repeats_comes_once),
        RIG_TEST(a_whole_scene_undoes_the_voices_of_earlier_ones_alone),
        RIG_TEST(mistakes_are_explained_with_their_place),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
