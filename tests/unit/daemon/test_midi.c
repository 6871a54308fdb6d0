#include "tests/unit/support/support.h"

#include "base/random.h"
#include "daemon/midi/codec.h"
#include "daemon/midi/takeover_modes.h"

#include <string.h>

static MidiCodec codec;

static int fresh_codec(void **state)
{
    (void)state;
    memset(&codec, 0, sizeof codec);
    return 0;
}

/* The first move of a message of three bytes. */
static MidiMove decode(int status, int first, int second, double time_s)
{
    MidiMove moves[MIDI_MAX_MOVES];
    const MidiMessage message = {{(uint8_t)status, (uint8_t)first, (uint8_t)second}, 3, time_s};
    require(midi_decode(&codec, message, true, moves) > 0);
    return moves[0];
}

static void any_bytes_give_moves_whose_addresses_read_back(void **state)
{
    (void)state;
    TxRandom random = {1};
    int kinds = 0;
    for (int n = 0; n < 50000; n++) {
        MidiMessage message = {.size = (uint8_t)tx_random_below(&random, 4), .time_s = n * 1e-3};
        for (size_t i = 0; i < message.size; i++)
            message.bytes[i] = (uint8_t)tx_random_bits(&random);
        MidiMove moves[MIDI_MAX_MOVES];
        const size_t count = midi_decode(&codec, message, n % 2, moves);
        require(count == 0 || (message.bytes[0] >= 0x80 && message.bytes[0] < 0xF0));
        for (size_t i = 0; i < count; i++) {
            char address[MIDI_ADDRESS_SIZE];
            MidiControl read;
            midi_address_format(moves[i].control, address);
            require(midi_address_parse(address, &read));
            require(midi_control_index(read) == midi_control_index(moves[i].control));
            require(moves[i].value >= 0 && moves[i].value <= (read.kind == MIDI_KEY ? 127 : 1));
            kinds |= 1 << read.kind;
        }
    }
    assert_int_equal(kinds, (1 << MIDI_KINDS) - 1);
}

static void other_addresses_are_not_midi(void **state)
{
    (void)state;
    const char *const others[] = {"/midi/cc7",      "/midi/0/cc/7",  "/midi/17/bend",
                                  "/midi/1/cc/128", "/midi/1/cc/07", "/midi/1/cc",
                                  "/midi/1/bend/0", "/midi/"};
    MidiControl control;
    for (size_t i = 0; i < TX_COUNT(others); i++)
        assert_false(midi_address_parse(others[i], &control));
}

static void every_bend_and_14_bit_value_is_fed_back_as_it_came(void **state)
{
    (void)state;
    MidiMessage sent[MIDI_MAX_MESSAGES];
    for (int value = 0; value < 16384; value++) {
        const MidiMove bend = decode(0xE3, value % 128, value / 128, value);
        require((bend.value == 0.5) == (value == 8192));
        require(midi_encode(&codec, bend, value - 0.5, sent) == 1);
        require(sent[0].bytes[0] == 0xE3 && sent[0].bytes[1] + 128 * sent[0].bytes[2] == value);

        decode(0xB0, 1, value / 128, value);
        const MidiMove wheel = decode(0xB0, 33, value % 128, value + 0.001);
        require(wheel.control.number == 1 && wheel.value == value / 16383.0);
        require(midi_encode(&codec, wheel, value + 0.5, sent) == 2);
        require(sent[0].bytes[2] * 128 + sent[1].bytes[2] == value && sent[1].bytes[1] == 33);
        require(midi_encode(&codec, wheel, value + 0.5, sent) == 0);
    }
}

static void a_14_bit_fader_never_turns_back_between_its_halves(void **state)
{
    (void)state;
    TxRandom random = {2};
    decode(0xB0, 7, 64, 0);
    double last = decode(0xB0, 39, 0, 0).value;
    for (int n = 0, value = 8192; n < 20000; n++) {
        const int next = value + (int)tx_random_below(&random, 401) - 200;
        value = TX_CLAMP(next, 0, 16383);
        const double between = decode(0xB0, 7, value / 128, n).value;
        const double now = decode(0xB0, 39, value % 128, n).value;
        require(between >= fmin(last, now) && between <= fmax(last, now));
        last = now;
    }
}

static void a_button_pressed_after_a_fader_is_no_lower_half(void **state)
{
    (void)state;
    decode(0xB0, 0, 100, 1);
    assert_int_equal(decode(0xB0, 32, 127, 1.2).control.number, 32);
    assert_true(decode(0xB0, 0, 127, 2).value == 1);
}

static void each_message_sent_hides_one_prompt_echo(void **state)
{
    (void)state;
    TxRandom random = {3};
    MidiMessage sent[100 + MIDI_MAX_MESSAGES];
    MidiMove moves[MIDI_MAX_MOVES];
    size_t count = 0;
    while (count < 100) {
        const MidiMove move = {{MIDI_CC, 0, 70 + (int)tx_random_below(&random, 2)},
                               (double)tx_random_below(&random, 4) / 3};
        count += midi_encode(&codec, move, 1, sent + count);
    }
    for (size_t i = 0; i < 2 * count; i++) {
        sent[i % count].time_s = 1.02;
        require(midi_decode(&codec, sent[i % count], true, moves) == (i >= count));
    }
    require(midi_encode(&codec, (MidiMove){{MIDI_CC, 0, 80}, 1}, 2, sent) == 1);
    assert_true(decode(0xB0, 80, 127, 2.5).value == 1);
}

static void a_soft_take_over_never_jumps_and_never_lets_go(void **state)
{
    (void)state;
    TxRandom random = {4};
    int catches = 0;
    for (int trial = 0; trial < 500; trial++) {
        ControlPlaces places = {tx_random_unit(&random), NAN, tx_random_unit(&random), 0};
        const bool began_below = places.control < places.target;
        bool caught = false;
        for (int n = 0; n < 100; n++) {
            const double moved = mode_follow(MODE_PICKUP, places);
            require(!isnan(moved) || (!caught && began_below == (places.control < places.target)));
            caught = !isnan(moved);
            require(!caught || (moved == places.control && fabs(moved - places.target) < 0.11));
            places.target = caught ? moved : places.target;
            places.previous = places.control;
            const double next = places.control + tx_random_between(&random, -0.1, 0.1);
            places.control = TX_CLAMP(next, 0, 1);
        }
        catches += caught;
    }
    assert_in_range(catches, 100, 499);
}

static void encoders_step_alike_in_each_of_their_codes(void **state)
{
    (void)state;
    for (int steps = -63; steps <= 63; steps++) {
        const int codes[] = {steps & 127, 64 + steps, steps < 0 ? 64 - steps : steps};
        for (int i = 0; i < 3; i++) {
            const double moved =
                mode_follow(MODE_RELATIVE + i, (ControlPlaces){codes[i] / 127.0, NAN, 0.25, 0});
            require(steps ? fabs(moved - fmax(0.25 + steps / 127.0, 0)) < 1e-9 : isnan(moved));
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(any_bytes_give_moves_whose_addresses_read_back, fresh_codec),
        cmocka_unit_test(other_addresses_are_not_midi),
        cmocka_unit_test_setup(every_bend_and_14_bit_value_is_fed_back_as_it_came, fresh_codec),
        cmocka_unit_test_setup(a_14_bit_fader_never_turns_back_between_its_halves, fresh_codec),
        cmocka_unit_test_setup(a_button_pressed_after_a_fader_is_no_lower_half, fresh_codec),
        cmocka_unit_test_setup(each_message_sent_hides_one_prompt_echo, fresh_codec),
        cmocka_unit_test(a_soft_take_over_never_jumps_and_never_lets_go),
        cmocka_unit_test(encoders_step_alike_in_each_of_their_codes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
