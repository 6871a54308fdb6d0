/* A week of config/examples/forest, in a zone whose summer time lasts from Wednesday to Saturday.
 * The clock jumps over most of it. With the argument "in-full" every second is played. */
#include "base/random.h"
#include "config/saved_state.h"
#include "config/schedule_section.h"
#include "control/schedule/schedule.h"
#include "os/file.h"
#include "tests/unit/support/configs.h"

#include <malloc.h>
#include <stdio.h>
#include <time.h>

enum { RATE = 8000, OUTPUTS = 9, MINUTE = 60, HOUR = 3600, DAY = 24 * HOUR, LONGEST_FADE_S = 60 };

/* 6 January 2031, 00:00. */
static const double MONDAY = 1925424000;

static bool in_full;

typedef enum { NIGHT, OPEN, LUNCH } Hours;

typedef struct {
    Rig *rig;
    TxConfig config;
    double time_s; /* since that Monday began */
    Hours hours;
    int changes;
} Forest;

static Hours hours_at(double time_s)
{
    const bool summer = time_s >= 2 * DAY + 2 * HOUR && time_s < 5 * DAY + 2 * HOUR;
    const double local_s = time_s + (summer ? HOUR : 0);
    const double hour = fmod(local_s, DAY) / HOUR;
    if (fmod(local_s, 7 * DAY) < DAY || hour < 9 || hour >= 18)
        return NIGHT;
    return hour >= 12.5 && hour < 14 ? LUNCH : OPEN;
}

static int write_sounds(void **state)
{
    (void)state;
    setenv("TZ", "WIN0SUM,J8/2,J11/3", 1);
    tzset();
    static const char *const names[] = {"rain.flac",   "wind.flac",     "birds/a.wav",
                                        "birds/b.wav", "thunder/a.wav", "thunder/b.wav"};
    require(tx_make_directory(scratch_path("birds"), NULL) == TX_OK);
    require(tx_make_directory(scratch_path("thunder"), NULL) == TX_OK);
    for (size_t i = 0; i < TX_COUNT(names); i++) {
        TxBuffer *noise = make_noise(1, 0.05, i < 2 ? 20 : 1, RATE, i);
        write_sound(names[i], noise);
        tx_buffer_unref(noise);
    }
    return 0;
}

/* As the daemon starts, from the text of a saved state or from NULL. */
static void power_on(Forest *forest, char *saved)
{
    forest->rig = rig_new(OUTPUTS, RATE);
    forest->rig->block_frames = RATE;
    forest->rig->ignores_grains = true;
    TxServer *server = forest->rig->server;
    const TxServerLimits limits = {(const char *[]){scratch_path("")}, .media_count = 1};
    TxSection sections[] = {
        {.key = "server"}, {.key = "map"}, {.key = "access"}, tx_schedule_section(server)};
    const TxSchema schema = {server, .sections = {sections, TX_COUNT(sections), 0}};
    TxSavedState state = {0};
    TxError error;
    if (tx_server_configure(server, &limits, &error) != TX_OK ||
        tx_config_read(source_path("config/examples/forest/textured.yaml"), &forest->config,
                       &error) != TX_OK ||
        tx_config_interpret(&forest->config, &schema, TX_CONFIG_HAS_MEDIA, &error) != TX_OK ||
        (saved && tx_saved_state_parse(saved, "state", &(TxSchema){.server = server}, &state,
                                       &error) != TX_OK))
        fail_msg("%s", error.text);
    tx_schedule_set_clock(server, MONDAY + forest->time_s);
    tx_saved_state_restore(&schema, &state, &forest->config);
    tx_saved_state_clear(&state);
    forest->hours = hours_at(forest->time_s);
}

/* Returns the saved state. */
static char *power_off(Forest *forest)
{
    TxSavedState state = {0};
    char *text = NULL;
    require(tx_saved_state_take(forest->rig->server, &forest->config, &state, NULL) == TX_OK);
    require(tx_saved_state_write(&state, &text, NULL) == TX_OK);
    tx_saved_state_clear(&state);
    tx_config_clear(&forest->config);
    rig_free(forest->rig);
    return text;
}

/* Plays a second of sound and judges it, and the settings. */
static void check_room(Forest *forest)
{
    Rig *rig = forest->rig;
    const Hours hours = hours_at(forest->time_s);
    TxBuffer *sound = rig_render(rig, 1);
    for (int c = 0; c < OUTPUTS; c++) {
        const double rms = rms_of(tx_buffer_channel(sound, c), sound->frames);
        if (hours == NIGHT ? rms > 1e-9 : rms < 1e-4)
            fail_msg("output %d has an RMS of %g at hour %.2f", c + 1, rms, forest->time_s / HOUR);
    }
    assert_near(rig_number(rig, "/voice/thunder/play"), hours != NIGHT, 0);
    assert_near(rig_number(rig, "/group/hour/gain"), hours == LUNCH ? -8 : 0, 0);
    tx_buffer_unref(sound);
    forest->time_s++;
    rig->replies.count = rig->changes.count = rig->notices.count = 0;
}

/* Lets time pass, and after an entry of the schedule also its fade. */
static void pass(Forest *forest, double seconds)
{
    if (in_full)
        rig_skip(forest->rig, seconds);
    else
        tx_schedule_set_clock(forest->rig->server, MONDAY + forest->time_s + seconds);
    forest->time_s += seconds;
    if (hours_at(forest->time_s) == forest->hours)
        return;
    forest->hours = hours_at(forest->time_s);
    forest->changes++;
    rig_skip(forest->rig, LONGEST_FADE_S + 2);
    forest->time_s += LONGEST_FADE_S + 2;
}

static void play_until(Forest *forest, double until_s, TxRandom *random)
{
    do {
        check_room(forest);
        pass(forest, MINUTE * (double)(1 + tx_random_below(random, 20)));
    } while (forest->time_s < until_s);
}

static size_t heap_bytes(void)
{
    const struct mallinfo2 heap = mallinfo2();
    return heap.uordblks + heap.hblkhd;
}

static void the_room_is_right_at_every_hour_and_its_memory_flat(void **state)
{
    (void)state;
    Forest forest = {0};
    TxRandom random = {1};
    double heap_kb[7];
    power_on(&forest, NULL);
    for (int day = 0; day < 7; day++) {
        play_until(&forest, day * DAY + 22 * HOUR, &random);
        heap_kb[day] = (double)heap_bytes() / 1024;
        print_message("day %d: %.0f kB of heap\n", day + 1, heap_kb[day]);
    }
    assert_int_equal(forest.changes, 6 * 4);
    assert_near(heap_kb[6], heap_kb[2], 256);
    free(power_off(&forest));
}

static void it_is_right_from_the_first_second_after_any_power_cut(void **state)
{
    (void)state;
    in_full = false;
    Forest forest = {0};
    TxRandom random = {2};
    int starts[LUNCH + 1] = {0};
    power_on(&forest, NULL);
    rig_tell(forest.rig, "/group/staff/gain -3");
    while (forest.time_s < 7 * DAY) {
        play_until(&forest, forest.time_s + tx_random_between(&random, 0, 2 * HOUR), &random);
        rig_tell(forest.rig, "/group/door/duck -90");
        char *saved = power_off(&forest);
        forest.time_s += MINUTE * (double)tx_random_below(&random, 360);
        power_on(&forest, saved);
        free(saved);
        starts[forest.hours]++;
    }
    assert_true(starts[NIGHT] > 0 && starts[OPEN] > 0 && starts[LUNCH] > 0);
    assert_near(rig_number(forest.rig, "/group/staff/gain"), -3, 0);
    free(power_off(&forest));
}

int main(int argc, char **argv)
{
    in_full = argc > 1 && strcmp(argv[1], "in-full") == 0;
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_room_is_right_at_every_hour_and_its_memory_flat),
        cmocka_unit_test(it_is_right_from_the_first_second_after_any_power_cut),
    };
    return cmocka_run_group_tests(tests, write_sounds, NULL);
}
