#include "io/sound_writer.h"
#include "tests/unit/support/corpora.h"

#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <sys/resource.h>
#include <unistd.h>

static const char *const extensions[] = {"wav", "w64", "caf", "AIFF", "flac", "ogg", "opus", "mp3"};
enum { FLOAT_FORMATS = 3, LOSSLESS_FORMATS = 5 };

static const char *path_for(const char *stem, size_t format)
{
    char name[64];
    snprintf(name, sizeof name, "%s.%s", stem, extensions[format]);
    return scratch_path(name);
}

static void floats_keep_their_peaks_and_integers_clip(void **state)
{
    (void)state;
    TxBuffer *noise = make_noise(3, 0.6, 1, 8000, 1);
    noise->samples[10] = NAN;
    for (size_t format = 0; format < LOSSLESS_FORMATS; format++) {
        assert_int_equal(tx_sound_write(path_for("exact", format), noise, NULL, NULL), TX_OK);
        TxBuffer *read = read_sound(path_for("exact", format));
        require(read->frames == noise->frames && read->channels == 3 && read->rate_hz == 8000);
        for (TxFrames i = 0; i < 2 * noise->stride + noise->frames; i++) {
            const float sample = i == 10 ? 0 : noise->samples[i];
            if (format < FLOAT_FORMATS)
                assert_near(read->samples[i], sample, 0);
            else
                assert_near(read->samples[i], TX_CLAMP(sample, -1, 1), 0x1p-22);
        }
        tx_buffer_unref(read);
    }
    tx_buffer_unref(noise);
}

static void the_same_sound_gives_the_same_bytes_later_and_in_other_blocks(void **state)
{
    (void)state;
    TxBuffer *sine = make_sine(440, 0.5, 0.5, 48000);
    for (size_t format = 0; format < TX_COUNT(extensions); format++)
        assert_int_equal(tx_sound_write(path_for("first", format), sine, NULL, NULL), TX_OK);
    for (const time_t began = time(NULL); time(NULL) == began;)
        usleep(20000);
    for (size_t format = 0; format < TX_COUNT(extensions); format++) {
        const char *path = path_for("second", format);
        TxWriter *writer = NULL;
        require(tx_writer_open(path, 1, 48000, &writer, NULL) == TX_OK);
        for (TxFrames done = 0; done < sine->frames; done += 100)
            require(tx_writer_write_interleaved(writer, sine->samples + done, 100, NULL) == TX_OK);
        assert_int_not_equal(access(path, F_OK), 0);
        assert_int_equal(tx_writer_finish(writer, NULL), TX_OK);
        tx_writer_free(writer);
        assert_true(same_bytes(path, path_for("first", format)));
        TxBuffer *read = read_sound(path);
        assert_int_equal(read->frames, sine->frames);
        assert_near(amplitude_at(read->samples, read->frames, 440, 48000), 0.5, 0.03);
        tx_buffer_unref(read);
    }
    tx_buffer_unref(sine);
}

static void assert_refused(const char *path, int channels, int rate_hz, const char *cause)
{
    TxError error;
    assert_int_equal(tx_writer_check(path, channels, rate_hz, &error), TX_INVALID);
    assert_contains(error.text, cause);
}

static void what_a_format_cannot_hold_is_refused_with_what_it_can(void **state)
{
    (void)state;
    assert_refused("a.opus", 2, 44100,
                   "Opus needs a rate of 8000, 12000, 16000, 24000 or 48000 Hz");
    assert_refused("a.mp3", 4, 48000, "up to 2 channels");
    assert_refused("a.flac", 9, 48000, "up to 8 channels");
    assert_refused("a.flac", 2, 100001, "a multiple of 10");
    assert_refused("a.ogg", 2, 384000, "from 8000 to 192000 Hz");
    assert_refused("a.m4a", 2, 48000, "must be .wav");
    assert_refused("a.wav/b", 2, 48000, "must be .wav");
}

/* Writes until the limit on a file's size, which stands in for a full disk, stops it. */
static TxStatus write_until_full(TxWriter *writer, const TxBuffer *sound, TxError *error)
{
    struct rlimit limit;
    getrlimit(RLIMIT_FSIZE, &limit);
    signal(SIGXFSZ, SIG_IGN);
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){50001, limit.rlim_max});
    TxStatus status = TX_OK;
    for (int second = 0; status == TX_OK && second < 100; second++)
        status = tx_writer_write_interleaved(writer, sound->samples, (size_t)sound->frames, error);
    tx_writer_free(writer);
    setrlimit(RLIMIT_FSIZE, &limit);
    return status;
}

static void a_full_disk_leaves_no_temporary_file_and_a_recording_that_plays(void **state)
{
    (void)state;
    TxBuffer *noise = make_noise(1, 0.1, 1, 48000, 2);
    const char *folder = scratch_folder("full");
    for (size_t format = 0; format < TX_COUNT(extensions); format++) {
        TxWriter *writer = NULL;
        TxError error;
        require(tx_writer_open(path_for("full/draft", format), 1, 48000, &writer, NULL) == TX_OK);
        assert_int_equal(write_until_full(writer, noise, &error), TX_IO);
        assert_contains(error.text, "too large");

        const char *path = path_for("recording", format);
        const int descriptor = open(path, O_WRONLY | O_CREAT | O_EXCL, 0600);
        require(tx_writer_attach(descriptor, path, 1, 48000, &writer, NULL) == TX_OK);
        assert_int_equal(write_until_full(writer, noise, NULL), TX_IO);
        close(descriptor);
        TxBuffer *read = read_sound(path);
        assert_true(read->frames > 8000);
        if (format < LOSSLESS_FORMATS)
            assert_near(read->samples[7999], noise->samples[7999], 0x1p-22);
        tx_buffer_unref(read);
    }
    assert_int_equal(rmdir(folder), 0);
    tx_buffer_unref(noise);
}

static void a_recording_plays_before_it_is_finished(void **state)
{
    (void)state;
    TxBuffer *noise = make_noise(1, 0.1, 5, 48000, 3);
    const char *path = scratch_path("unfinished.wav");
    const int descriptor = open(path, O_WRONLY | O_CREAT | O_EXCL, 0600);
    TxWriter *writer = NULL;
    require(tx_writer_attach(descriptor, path, 1, 48000, &writer, NULL) == TX_OK);
    require(tx_writer_write_interleaved(writer, noise->samples, (size_t)noise->frames, NULL) ==
            TX_OK);
    TxBuffer *read = read_sound(path);
    assert_in_range(read->frames, 180000, noise->frames);
    assert_memory_equal(read->samples, noise->samples, (size_t)read->frames * sizeof(float));
    tx_writer_free(writer);
    close(descriptor);
    tx_buffer_unref(read);
    tx_buffer_unref(noise);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(floats_keep_their_peaks_and_integers_clip),
        cmocka_unit_test(the_same_sound_gives_the_same_bytes_later_and_in_other_blocks),
        cmocka_unit_test(what_a_format_cannot_hold_is_refused_with_what_it_can),
        cmocka_unit_test(a_full_disk_leaves_no_temporary_file_and_a_recording_that_plays),
        cmocka_unit_test(a_recording_plays_before_it_is_finished),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
