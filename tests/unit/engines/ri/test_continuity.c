/* What lasts from piece to piece and from block to block: a level, a beat, a hum, a long event. */
#include "engines/ri/bake/block.h"
#include "engines/ri/source/levelling.h"
#include "tests/unit/support/known_sounds.h"
#include "tests/unit/support/support.h"

#include <stdlib.h>

enum { RATE_HZ = 8000, SOURCE_S = 12 };

/* So many blocks of about 2 s, joined as a voice joins them. Drops the source's reference. */
static TxBuffer *extend(TxBuffer *source, int blocks)
{
    TxCorpus *corpus = corpus_of_sound("source.wav", source);
    const TxRiBatch batch = {corpus, {TX_RI_FAST, 2, 2000}, 1};
    const TxFrames join = tx_frames(TX_RI_JOIN_S, RATE_HZ);
    TxBuffer *sound = tx_buffer_new(1, tx_frames(3 * blocks, RATE_HZ), RATE_HZ);
    require(sound);
    TxFrames place = 0;
    for (int number = 0; number < blocks; number++) {
        TxBuffer *block = NULL;
        require(tx_ri_block_bake(&batch, number, &(TxRiWorker){.threads = 1}, &block, NULL) ==
                TX_OK);
        for (TxFrames t = 0; t < block->frames; t++) {
            const TxFrames inside = TX_MIN(TX_MIN(t, block->frames - t), join);
            sound->samples[place + t] += sin(M_PI_2 * inside / join) * block->samples[t];
        }
        place += tx_ri_block_advance(block->frames, RATE_HZ);
        tx_buffer_unref(block);
    }
    sound->frames = place;
    tx_corpus_unref(corpus);
    return sound;
}

static double level_db(const TxBuffer *sound, TxFrames start, TxFrames frames)
{
    return 20 * log10(rms_of(sound->samples + start, frames));
}

static void a_slow_rise_comes_out_with_no_step(void **state)
{
    (void)state;
    enum { RISE_DB = 9, QUARTER = RATE_HZ / 4 };
    TxBuffer *source = make_noise(1, 0.03, SOURCE_S, RATE_HZ, 1);
    for (TxFrames t = 0; t < source->frames; t++)
        source->samples[t] *= pow(10, RISE_DB / 20.0 * t / source->frames);
    TxBuffer *sound = extend(source, 12);
    /* Segments that may follow each other are at least 3 dB apart. */
    for (TxFrames t = QUARTER; t + 2 * (TxFrames)QUARTER < sound->frames; t += QUARTER / 2)
        assert_near(level_db(sound, t + QUARTER, QUARTER), level_db(sound, t, QUARTER), 1.5);
    tx_buffer_unref(sound);
}

static void a_step_is_levelled_at_half_the_speed_at_which_the_recording_changes(void **state)
{
    (void)state;
    enum { FULL_RATE_HZ = 48000, TENTH = FULL_RATE_HZ / 10, STEP_DB = 4 };
    for (int db_a_second = 4; db_a_second <= 8; db_a_second *= 2) {
        TxBuffer *source = make_noise(1, 0.2, 5, FULL_RATE_HZ, 1);
        for (TxFrames t = 0; t < source->frames; t++)
            source->samples[t] *= tx_db_to_gain(db_a_second * (tx_seconds(t, FULL_RATE_HZ) - 5));
        TxCorpus *corpus = corpus_of_sound("rise.wav", source);
        TxBuffer *loop = make_sine(1000, M_SQRT2, 3.072, FULL_RATE_HZ);
        TxRiPart piece = {.span = {14 * (TxFrames)TENTH, 14 * (TxFrames)TENTH + loop->frames}};
        TxRiSegment segment = {piece.span, tx_ri_trend(corpus, piece.span.start),
                               .exit = tx_ri_trend(corpus, piece.span.end - 1)};
        for (int band = 0; band < TX_BAND_COUNT; band++)
            segment.entry.bands[band] += STEP_DB;
        require(tx_ri_level(corpus, &segment, &(TxRiCollage){loop, 1, &piece}));
        for (TxFrames t = TENTH; t + TENTH < loop->frames; t += TENTH)
            assert_near(level_db(loop, t - TENTH / 2, TENTH),
                        fmax(STEP_DB - db_a_second * tx_seconds(t, FULL_RATE_HZ) / 2, 0), 0.5);
        tx_buffer_unref(loop);
        tx_corpus_unref(corpus);
    }
}

static void a_beat_goes_on_through_every_join(void **state)
{
    (void)state;
    enum { BEAT = 3700, TICK = 160 };
    TxBuffer *source = make_noise(1, 0.003, SOURCE_S, RATE_HZ, 1);
    for (TxFrames t = 0; t < source->frames; t++)
        source->samples[t] *= (t + 1000) % BEAT < TICK ? 50 : 1;
    TxBuffer *sound = extend(source, 8);
    TxFrames before = -1;
    int ticks = 0;
    for (TxFrames t = 0; t < sound->frames; t++) {
        if (fabsf(sound->samples[t]) < 0.1F)
            continue;
        if (before >= 0)
            assert_near(t - before, BEAT, 0.015 * RATE_HZ);
        before = t;
        ticks++;
        t += BEAT / 4;
    }
    assert_near(ticks, (double)sound->frames / BEAT, 1);
    tx_buffer_unref(sound);
}

static void a_loose_beat_is_cut_only_where_it_is_on_time(void **state)
{
    (void)state;
    enum { BEAT = RATE_HZ / 2, SWING_DB = 12 };
    /* It is quietest at each whole beat, but for the fourth to the sixth, where it is loudest. */
    const TxSpan strayed = {7 * BEAT / 2, 13 * BEAT / 2};
    TxBuffer *source = make_noise(1, 0.03, SOURCE_S, RATE_HZ, 1);
    for (TxFrames t = 0; t < source->frames; t++)
        source->samples[t] *= tx_db_to_gain(SWING_DB * cos(2 * M_PI * t / BEAT) *
                                            (t >= strayed.start && t < strayed.end ? 1 : -1));
    const TxExcerpt excerpt = {tx_buffer_ref(source), 0};
    TxCorpus *corpus = corpus_of_sound("loose.wav", source);
    corpus->beat_s = tx_seconds(BEAT, RATE_HZ);
    const TxRiSegment segment = {.span = {BEAT, 19 * BEAT / 2}, .beats = 8};
    TxRiCollage collage;
    require(tx_ri_collage(corpus, &segment, &excerpt, &(TxRandom){1}, &collage));
    assert_int_equal(collage.count, 8 - 3);
    for (size_t i = 0; i < collage.count; i++) {
        const TxFrames cut = collage.pieces[i].span.start;
        assert_true(cut % BEAT == 0 && (cut < strayed.start || cut > strayed.end));
    }
    free(collage.pieces);
    tx_buffer_unref(collage.loop);
    tx_buffer_unref(excerpt.buffer);
    tx_corpus_unref(corpus);
}

static void a_hum_that_wanders_a_little_stays_one_steady_tone(void **state)
{
    (void)state;
    enum { HZ = 110, TENTH = RATE_HZ / 10 };
    TxBuffer *source = make_noise(1, 0.02, SOURCE_S, RATE_HZ, 1);
    for (TxFrames t = 0; t < source->frames; t++)
        source->samples[t] += 0.1 * sin(2 * M_PI * HZ * t / RATE_HZ + 0.5 * sin(2.0 * t / RATE_HZ));
    TxBuffer *sound = extend(source, 4);
    for (TxFrames t = TENTH; t + 2 * (TxFrames)TENTH < sound->frames; t += TENTH / 2)
        assert_near(amplitude_at(sound->samples + t, TENTH, HZ, RATE_HZ), 0.1, 0.012);
    tx_buffer_unref(sound);
}

static void an_event_that_is_longer_than_a_block_dies_away_in_one_piece(void **state)
{
    (void)state;
    enum { HALF = RATE_HZ / 2, FALL_DB = 5 }; /* a second */
    TxBuffer *source = make_noise(1, 0.003, 2 * SOURCE_S, RATE_HZ, 1);
    for (TxFrames t = tx_frames(9, RATE_HZ); t < source->frames; t++)
        source->samples[t] *= pow(10, fmax(32 - FALL_DB * (tx_seconds(t, RATE_HZ) - 9), 0) / 20);
    TxBuffer *sound = extend(source, SOURCE_S);
    TxFrames onset = 0;
    while (onset < sound->frames && fabsf(sound->samples[onset]) < 0.1F)
        onset++;
    require(onset + 8 * (TxFrames)HALF < sound->frames);
    for (int i = 1; i < 8; i++)
        assert_near(level_db(sound, onset + i * (TxFrames)HALF, HALF),
                    level_db(sound, onset, HALF) - FALL_DB * i / 2.0, 2);
    tx_buffer_unref(sound);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_slow_rise_comes_out_with_no_step),
        cmocka_unit_test(a_step_is_levelled_at_half_the_speed_at_which_the_recording_changes),
        cmocka_unit_test(a_beat_goes_on_through_every_join),
        cmocka_unit_test(a_loose_beat_is_cut_only_where_it_is_on_time),
        cmocka_unit_test(a_hum_that_wanders_a_little_stays_one_steady_tone),
        cmocka_unit_test(an_event_that_is_longer_than_a_block_dies_away_in_one_piece),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
