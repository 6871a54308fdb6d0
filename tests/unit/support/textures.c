#include "tests/unit/support/textures.h"

TxBuffer *make_swells(double seconds, uint64_t seed)
{
    TxBuffer *sound = make_noise(1, 0.1, seconds, TEXTURE_RATE_HZ, seed);
    double low = 0;
    for (TxFrames i = 0; i < sound->frames; i++) {
        const double t = tx_seconds(i, TEXTURE_RATE_HZ) + (double)seed;
        low += (0.5 + 0.3 * sin(0.71 * t)) * (sound->samples[i] - low);
        sound->samples[i] = (float)(low * (0.7 + 0.3 * sin(0.43 * t)));
    }
    return sound;
}

void add_burst(TxBuffer *sound, double time_s, double peak_rms, double decay_s)
{
    TxRandom random = {1};
    const TxFrames start = tx_frames(time_s, sound->rate_hz);
    const TxFrames length = TX_MIN(tx_frames(8 * decay_s, sound->rate_hz), sound->frames - start);
    for (TxFrames i = 0; i < length; i++)
        sound->samples[start + i] += (float)(peak_rms * tx_random_normal(&random) *
                                             exp(-tx_seconds(i, sound->rate_hz) / decay_s));
}

TxBuffer *make_clicks(double period_s, double seconds)
{
    TxBuffer *sound = make_noise(1, 0.001, seconds, TEXTURE_RATE_HZ, 2);
    for (int i = 0; (i + 0.5) * period_s < seconds; i++)
        add_burst(sound, (i + 0.5) * period_s, 0.2, 0.004);
    return sound;
}

TxCorpus *corpus_of(TxBuffer *sound)
{
    const char *path = write_sound("texture.wav", sound);
    tx_buffer_unref(sound);
    return stroll_load(&path, 1);
}

Stroll *stroll_over(const TxEngineClass *class, TxBuffer *sound)
{
    TxCorpus *corpus = corpus_of(sound);
    Stroll *stroll = stroll_new(class, corpus, 1);
    tx_corpus_unref(corpus);
    return stroll;
}

double start_s(const TxChoice *choice)
{
    return tx_seconds(choice->position, choice->buffer->rate_hz);
}

double end_s(const TxChoice *choice)
{
    return tx_seconds(choice->position + choice->length, choice->buffer->rate_hz);
}

int times_heard(const Stroll *stroll, double time_s)
{
    int count = 0;
    for (size_t i = 0; i < stroll->choices.count; i++)
        count += start_s(&stroll->choices.items[i]) <= time_s &&
                 time_s < end_s(&stroll->choices.items[i]);
    return count;
}

void check_choices(const Stroll *stroll)
{
    for (size_t i = 0; i < stroll->choices.count; i++) {
        const TxChoice *choice = &stroll->choices.items[i];
        require(choice->buffer);
        assert_between(choice->length, TX_MAX(choice->fade_in, 1), TX_NEVER);
        assert_between(choice->fade_in, 0, i ? choice[-1].fade_out : 0);
        assert_between(choice->fade_out, 0, TX_NEVER);
        assert_between(choice->offset, 0,
                       choice->buffer->frames - choice->length - choice->fade_out);
        assert_between(choice->correlation, -0.5, 1);
        assert_between(choice->position, 0, stroll->corpus->frames - 1);
        assert_between(choice->index, 0, stroll->corpus->grain_count - 1);
    }
}
