#include "tests/unit/support/choices.h"

Driver *driver_over(const TxEngineClass *class, TxBuffer *sound)
{
    TxCorpus *corpus = corpus_of_sound("texture.wav", sound);
    Driver *driver = driver_new(class, corpus, 1);
    tx_corpus_unref(corpus);
    return driver;
}

double start_s(const TxChoice *choice)
{
    return tx_seconds(choice->position, choice->buffer->rate_hz);
}

double end_s(const TxChoice *choice)
{
    return tx_seconds(choice->position + choice->length, choice->buffer->rate_hz);
}

int times_heard(const Driver *driver, double time_s)
{
    int count = 0;
    for (size_t i = 0; i < driver->choices.count; i++)
        count += start_s(&driver->choices.items[i]) <= time_s &&
                 time_s < end_s(&driver->choices.items[i]);
    return count;
}

void check_choices(const Driver *driver)
{
    for (size_t i = 0; i < driver->choices.count; i++) {
        const TxChoice *choice = &driver->choices.items[i];
        require(choice->buffer);
        assert_between(choice->length, TX_MAX(choice->fade_in, 1), TX_NEVER);
        assert_between(choice->fade_in, 0, i ? choice[-1].fade_out : 0);
        assert_between(choice->fade_out, 0, TX_NEVER);
        assert_between(choice->offset, 0,
                       choice->buffer->frames - choice->length - choice->fade_out);
        assert_between(choice->correlation, -0.5, 1);
        assert_between(choice->position, 0, driver->corpus->frames - 1);
        assert_between(choice->index, 0, driver->corpus->grain_count - 1);
    }
}
