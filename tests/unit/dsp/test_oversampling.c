/* A short kernel on an oversampled copy, against the sine that it should give. */
#include "base/random.h"
#include "dsp/oversampling.h"
#include "tests/unit/support/support.h"

enum { FRAMES = 4096, READ = 256 };

static void a_tone_is_read_true_at_any_speed_either_way_on_every_path(void **state)
{
    (void)state;
    TxRandom random = {1};
    for (int n = 0; n < 200; n++) {
        const double cycles = tx_random_between(&random, 0.001, 0.4);
        const double speed = tx_random_between(&random, -1, 1) * TX_FASTEST_OVERSAMPLED;
        const double start = tx_random_between(&random, 1500, 2500);
        TxBuffer *tone = tx_buffer_new(1, FRAMES, 48000);
        require(tone);
        for (int i = 0; i < FRAMES; i++)
            tx_buffer_channel(tone, 0)[i] = (float)sin(2 * M_PI * cycles * i);
        TxBuffer *copy = tx_oversample(tone);
        require(copy);
        float read[READ + TX_OVERSAMPLED_GROUP];
        tx_read_oversampled((TxVectorPath)(n % (tx_vector_path() + 1)), tx_buffer_channel(copy, 0),
                            llround(2 * start * 0x1p32), llround(2 * speed * 0x1p32), read, READ);
        double shared = 0;
        double wanted_power = 0;
        double read_power = 0;
        for (int i = 0; i < READ; i++) {
            const double wanted = sin(2 * M_PI * cycles * (start + speed * i));
            shared += read[i] * wanted;
            wanted_power += wanted * wanted;
            read_power += (double)read[i] * read[i];
        }
        assert_near(20 * log10(shared / wanted_power), 0, 0.05);
        assert_true(1 - shared * shared / (wanted_power * read_power) < 1e-7);
        tx_buffer_unref(copy);
        tx_buffer_unref(tone);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_tone_is_read_true_at_any_speed_either_way_on_every_path),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
