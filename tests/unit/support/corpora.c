#include "tests/unit/support/corpora.h"

#include "analysis/builder.h"
#include "io/sound_reader.h"

#include "os/file.h"

#include <fcntl.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

static void note_skipped(void *context, const char *reason)
{
    Attempt *attempt = context;
    const size_t used = strlen(attempt->skipped);
    snprintf(attempt->skipped + used, sizeof attempt->skipped - used, "%s\n", reason);
    attempt->skipped_count++;
}

TxStatus attempt_load(Attempt *attempt, const char *source, TxCorpus **corpus)
{
    TxLoad load = attempt->load;
    load.sources = &source;
    load.source_count = 1;
    load.skipped = note_skipped;
    load.context = attempt;
    return tx_corpus_load(&load, NULL, corpus, &attempt->error);
}

TxCorpus *must_load(Attempt *attempt, const char *source)
{
    TxCorpus *corpus = NULL;
    if (attempt_load(attempt, source, &corpus) != TX_OK)
        fail_msg("%s", attempt->error.text);
    require(corpus);
    return corpus;
}

TxBuffer *read_sound(const char *path)
{
    TxSoundShape shape;
    TxError error;
    if (tx_sound_shape(path, &shape, NULL, &error) != TX_OK)
        fail_msg("%s", error.text);
    TxFilling filling = {.buffer = tx_buffer_new(shape.channels, shape.frames, shape.rate_hz)};
    require(filling.buffer);
    if (tx_sound_decode(&(TxDecoding){(const char *[]){path, NULL}, .shape = shape}, tx_fill_buffer,
                        &filling, &error) != TX_OK)
        fail_msg("%s", error.text);
    filling.buffer->frames = filling.filled;
    return filling.buffer;
}

TxAnalysis *analysis_of(TxBuffer *sound)
{
    TxAnalysisBuilder *builder = tx_analysis_begin(sound->channels, sound->rate_hz);
    require(builder);
    const float *channels[TX_MAX_CHANNELS];
    tx_buffer_channels(sound, 0, channels);
    tx_analysis_feed(builder, channels, (size_t)sound->frames);
    tx_buffer_unref(sound);
    TxAnalysis *analysis = tx_analysis_finish(builder);
    require(analysis);
    return analysis;
}

const char *scratch_folder(const char *name)
{
    const char *path = scratch_path(name);
    require(tx_make_directory(path, NULL) == TX_OK);
    return path;
}

TxCache scratch_cache(const char *name)
{
    TxCache cache = {0};
    snprintf(cache.directory, sizeof cache.directory, "%s", scratch_path(name));
    return cache;
}

const char *write_noise(const char *name, int channels, double seconds, uint64_t seed)
{
    TxBuffer *noise = make_noise(channels, 0.1, seconds, 8000, seed);
    const char *path = write_sound(name, noise);
    tx_buffer_unref(noise);
    return path;
}

void damage(const char *path, long offset)
{
    const int descriptor = open(path, O_RDWR);
    unsigned char byte = 0;
    require(pread(descriptor, &byte, 1, offset) == 1);
    byte ^= 0xFF;
    require(pwrite(descriptor, &byte, 1, offset) == 1);
    close(descriptor);
}

void backdate(const char *path, time_t seconds)
{
    const struct timespec then = {time(NULL) - seconds, 0};
    require(utimensat(AT_FDCWD, path, (struct timespec[]){then, then}, 0) == 0);
}

bool same_bytes(const char *path, const char *other_path)
{
    char *bytes[2] = {NULL, NULL};
    size_t sizes[2] = {0, 0};
    require(tx_file_read(path, SIZE_MAX / 2, &bytes[0], &sizes[0], NULL) == TX_OK);
    require(tx_file_read(other_path, SIZE_MAX / 2, &bytes[1], &sizes[1], NULL) == TX_OK);
    const bool same = sizes[0] == sizes[1] && memcmp(bytes[0], bytes[1], sizes[0]) == 0;
    free(bytes[0]);
    free(bytes[1]);
    return same;
}

void assert_excerpt(TxExcerpt excerpt, TxSpan span, const TxBuffer *expected)
{
    require(excerpt.buffer);
    assert_int_equal(excerpt.buffer->channels, expected->channels);
    require(excerpt.start <= span.start && span.end <= excerpt.start + excerpt.buffer->frames);
    for (int channel = 0; channel < expected->channels; channel++)
        assert_memory_equal(tx_buffer_channel(excerpt.buffer, channel) +
                                (span.start - excerpt.start) - TX_BUFFER_MARGIN,
                            tx_buffer_channel(expected, channel) + span.start - TX_BUFFER_MARGIN,
                            (size_t)(tx_span_length(span) + 2 * (TxFrames)TX_BUFFER_MARGIN) *
                                sizeof(float));
    tx_buffer_unref(excerpt.buffer);
}
