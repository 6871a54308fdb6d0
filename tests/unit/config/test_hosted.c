/* What a host program does through textured.h alone. */
#include "base/value.h"
#include "tests/unit/support/known_sounds.h"
#include "tests/unit/support/support.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { RATE = 48000 };

typedef struct {
    int changes;
    double gain_db;
} Host;

static void hear(void *context, const TxMessage *message)
{
    Host *host = context;
    if (strcmp(message->address, "/voice/main/gain") != 0)
        return;
    host->changes++;
    host->gain_db = message->values[0].number;
}

static void tell(TxServer *server, const char *line)
{
    require(tx_server_tell(server, line, NULL) == TX_OK);
}

static TxServer *playing_a_tone(Host *host, size_t size)
{
    TxServer *server = tx_server_new(
        &(TxOptions){size, RATE, .outputs = 1, .context = host, .change = host ? hear : NULL},
        NULL);
    require(server);
    const char *path = store_sound("tone.wav", make_sine(1000, 0.5, 4, RATE));
    require(tx_server_send(server, TX_MESSAGE("/corpus/main/load", tx_string(path)), NULL) ==
            TX_OK);
    tell(server, "/voice/main/engine loop");
    tell(server, "/voice/main/play 1");
    return server;
}

/* Of the second half of RATE frames. */
static double render(TxServer *server, int *rises)
{
    static float samples[RATE];
    require(tx_server_render(server, (float *[]){samples}, RATE, NULL) == TX_OK);
    for (int i = RATE / 2; rises && i < RATE; i++)
        *rises += samples[i - 1] < 0 && samples[i] >= 0;
    return 20 * log10(rms_of(samples + RATE / 2, RATE / 2) / (0.5 * M_SQRT1_2));
}

static void a_host_hears_a_glide_unless_its_options_are_the_first_versions(void **state)
{
    (void)state;
    const size_t sizes[] = {sizeof(TxOptions), offsetof(TxOptions, change), 0};
    for (size_t i = 0; i < TX_COUNT(sizes); i++) {
        Host host = {0};
        TxServer *server = playing_a_tone(&host, sizes[i]);
        tell(server, "/voice/main/gain -12 0.4");
        render(server, NULL);
        assert_true(i == 0 ? host.changes >= 2 && host.gain_db == -12 : host.changes == 0);
        tx_server_free(server);
    }
}

static void a_tone_keeps_its_pitch_at_another_rate_and_a_change_is_as_late_as_said(void **state)
{
    (void)state;
    TxServer *server = playing_a_tone(NULL, sizeof(TxOptions));
    render(server, NULL);
    assert_int_equal(tx_server_now(server), RATE + tx_server_latency(server));
    assert_int_equal(tx_server_set_rate(server, 7, NULL), TX_INVALID);
    assert_int_equal(tx_server_set_rate(server, 2 * RATE, NULL), TX_OK);
    int rises = 0;
    render(server, &rises);
    assert_near(rises, 250, 1);
    tx_server_free(server);
}

static void a_saved_state_comes_back_on_a_new_server_and_on_a_used_one(void **state)
{
    (void)state;
    TxServer *servers[] = {playing_a_tone(NULL, 0),
                           tx_server_new(&(TxOptions){.outputs = 1}, NULL)};
    tell(servers[0], "/voice/main/gain -9");
    tell(servers[0], "/scene/calm/store");
    render(servers[0], NULL);
    char *text = NULL;
    require(tx_server_save(servers[0], &text, NULL) == TX_OK);
    tell(servers[0], "/voice/other/play 1");
    tell(servers[0], "/voice/main/gain 0");
    for (size_t i = 0; i < TX_COUNT(servers); i++) {
        assert_int_equal(tx_server_restore(servers[i], "version: 1\nvoice: {", NULL), TX_INVALID);
        assert_int_equal(tx_server_restore(servers[i], text, NULL), TX_OK);
        assert_near(render(servers[i], NULL), -9, 0.1);
        char *again = NULL;
        require(tx_server_save(servers[i], &again, NULL) == TX_OK);
        assert_string_equal(again, text);
        free(again);
        tx_server_free(servers[i]);
    }
    free(text);
}

static void a_daemons_config_plays_and_a_wrong_one_changes_nothing(void **state)
{
    (void)state;
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s.yaml", store_sound("hum.wav", make_sine(1000, 0.5, 4, RATE)));
    TxServer *server = playing_a_tone(NULL, 0);
    const char *const gains[] = {"-6", "loud"};
    for (size_t i = 0; i < TX_COUNT(gains); i++) {
        FILE *file = fopen(path, "w");
        require(file);
        fprintf(file,
                "server: {port: 9000}\ncorpus: {hum: {load: hum.wav}}\n"
                "voice: {bed: {corpus: hum, play: 1, gain: %s}}\n",
                gains[i]);
        fclose(file);
        assert_int_equal(tx_server_load_config(server, path, NULL), i == 0 ? TX_OK : TX_INVALID);
        assert_near(render(server, NULL), -6, 0.5);
    }
    tx_server_free(server);
}

static void a_daemons_state_comes_back_without_its_controllers(void **state)
{
    (void)state;
    TxServer *server = playing_a_tone(NULL, 0);
    render(server, NULL);
    char *own = NULL;
    char text[2 * PATH_MAX];
    require(tx_server_save(server, &own, NULL) == TX_OK);
    snprintf(text, sizeof text,
             "feedback: 'localhost:9000'\nlearnt: [/1, /master/gain, -60, 0, linear]\nmaster: "
             "{gain: -6}\n%s",
             own);
    assert_int_equal(tx_server_restore(server, text, NULL), TX_OK);
    assert_near(render(server, NULL), -6, 0.1);
    free(own);
    tx_server_free(server);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_host_hears_a_glide_unless_its_options_are_the_first_versions),
        cmocka_unit_test(a_tone_keeps_its_pitch_at_another_rate_and_a_change_is_as_late_as_said),
        cmocka_unit_test(a_saved_state_comes_back_on_a_new_server_and_on_a_used_one),
        cmocka_unit_test(a_daemons_config_plays_and_a_wrong_one_changes_nothing),
        cmocka_unit_test(a_daemons_state_comes_back_without_its_controllers),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
