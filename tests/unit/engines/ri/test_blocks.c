/* What a block is made of, how it sounds, and how it is kept. */
#include "engines/ri/bake/block.h"

#include "engines/ri/bake/block_cache.h"
#include "engines/ri/bake/budget.h"
#include "engines/ri/source/collage.h"
#include "engines/ri/synthesis/checkpoint.h"
#include "engines/ri/synthesis/envelope.h"
#include "tests/unit/support/corpora.h"
#include "tests/unit/support/known_sounds.h"
#include "tests/unit/support/support.h"

#include <stdio.h>

enum { RATE_HZ = 8000 };

static const TxRiSettings usual = {TX_RI_FAST, 40, 4000};
static const TxRiSettings hasty = {TX_RI_FAST, 2, 1000};

static TxBuffer *bake(TxCorpus *corpus, TxRiSettings settings, uint64_t seed, int threads)
{
    TxBuffer *block = NULL;
    const TxRiBatch batch = {corpus, settings, seed};
    require(tx_ri_block_bake(&batch, 0, &(TxRiWorker){.threads = threads}, &block, NULL) == TX_OK);
    return block;
}

static bool are_equal(const TxBuffer *a, const TxBuffer *b)
{
    bool equal = a->channels == b->channels && a->frames == b->frames && a->rate_hz == b->rate_hz;
    for (int channel = 0; equal && channel < a->channels; channel++)
        for (TxFrames i = 0; i < a->frames; i++)
            equal &= tx_buffer_channel(a, channel)[i] == tx_buffer_channel(b, channel)[i];
    return equal;
}

static TxFrames loudest_frame(const TxBuffer *sound, int channel)
{
    const float *samples = tx_buffer_channel(sound, channel);
    TxFrames loudest = 0;
    for (TxFrames i = 0; i < sound->frames; i++)
        loudest = fabsf(samples[i]) > fabsf(samples[loudest]) ? i : loudest;
    return loudest;
}

static double energy_around(const TxBuffer *loop, int channel, TxFrames centre, TxFrames reach)
{
    double energy = 0;
    for (TxFrames i = centre - reach; i <= centre + reach; i++)
        energy += pow(tx_buffer_channel(loop, channel)[(i + loop->frames) % loop->frames], 2);
    return energy;
}

/* How much of a lone click's energy lies in its loudest three samples. */
static double sharpness(TxCorpus *corpus, int steps)
{
    double sum = 0;
    for (uint64_t seed = 0; seed < 4; seed++) {
        TxBuffer *block = bake(corpus, (TxRiSettings){TX_RI_FAST, steps, 4000}, seed, 1);
        const TxFrames click = loudest_frame(block, 0);
        assert_true(energy_around(block, 0, click, 16) > 0.9 * energy_around(block, 0, click, 400));
        sum += energy_around(block, 0, click, 1) / energy_around(block, 0, click, 400);
        tx_buffer_unref(block);
    }
    return sum / 4;
}

static void a_click_stays_within_two_milliseconds_and_the_descent_sharpens_it(void **state)
{
    (void)state;
    TxBuffer *sound = make_noise(1, 0.003, 1.5, RATE_HZ, 1);
    sound->samples[5000] = 0.9F;
    TxCorpus *corpus = corpus_of_sound("click.wav", sound);
    const double before = sharpness(corpus, 1);
    const double after = sharpness(corpus, usual.steps);
    assert_between(after, before + 0.15, 1);
    tx_corpus_unref(corpus);
}

static void a_resonance_rings_after_its_attack_and_not_before(void **state)
{
    (void)state;
    enum { MS = RATE_HZ / 1000, STRUCK = 5000 };
    TxBuffer *sound = make_noise(1, 0.001, 1.5, RATE_HZ, 1);
    for (TxFrames t = 0; t < 200 * (TxFrames)MS; t++)
        sound->samples[STRUCK + t] += 0.5 * exp(-t / (20.0 * MS)) * sin(2 * M_PI * t / MS);
    TxCorpus *corpus = corpus_of_sound("struck.wav", sound);
    for (uint64_t seed = 0; seed < 4; seed++) {
        TxBuffer *block = bake(corpus, usual, seed, 1);
        const TxFrames peak = loudest_frame(block, 0);
        const double before = energy_around(block, 0, peak - 40 * (TxFrames)MS, 15 * (TxFrames)MS);
        const double after = energy_around(block, 0, peak + 15 * (TxFrames)MS, 15 * (TxFrames)MS);
        assert_between(tx_power_to_db(before / after), -60, -35);
        tx_buffer_unref(block);
    }
    tx_corpus_unref(corpus);
}

/* Its partials are three bins apart, as those of a low voice are in a window of 32 ms. */
static void the_envelope_of_a_periodic_sound_gives_noise_its_pitch(void **state)
{
    (void)state;
    enum { PERIOD = 64, WINDOW = 3 * PERIOD, FRAMES = 40 * WINDOW };
    const TxRiLayout layout = tx_ri_layout(1, FRAMES, WINDOW, true, 1);
    float guide[FRAMES];
    float sound[FRAMES];
    TxRandom random = {1};
    for (int i = 0; i < FRAMES; i++) {
        guide[i] = i < PERIOD ? (float)tx_random_normal(&random) : guide[i - PERIOD];
        sound[i] = (float)tx_random_normal(&random);
    }
    for (int pass = 0; pass < 4; pass++)
        require(tx_ri_envelope_impose(&layout, WINDOW, guide, sound, tx_vector_path()));
    assert_between(tx_dot(sound, sound + PERIOD, FRAMES - PERIOD) / tx_dot(sound, sound, FRAMES),
                   0.5, 1);
}

static void each_event_keeps_its_place_between_the_speakers(void **state)
{
    (void)state;
    TxBuffer *sound = make_noise(2, 0.001, 1.5, RATE_HZ, 1);
    TxBuffer *burst = make_noise(1, 0.2, 0.02, RATE_HZ, 2);
    for (TxFrames i = 0; i < burst->frames; i++) {
        tx_buffer_channel(sound, 0)[3000 + i] += burst->samples[i];
        tx_buffer_channel(sound, 0)[8000 + i] += 0.1F * burst->samples[i];
        tx_buffer_channel(sound, 1)[8000 + i] += burst->samples[i];
    }
    TxCorpus *corpus = corpus_of_sound("sides.wav", sound);
    TxBuffer *block = bake(corpus, usual, 1, 1);
    const TxFrames left = loudest_frame(block, 0);
    const TxFrames right = loudest_frame(block, 1);
    assert_between(
        tx_power_to_db(energy_around(block, 1, left, 160) / energy_around(block, 0, left, 160)),
        -60, -30);
    assert_near(
        tx_power_to_db(energy_around(block, 0, right, 160) / energy_around(block, 1, right, 160)),
        -20, 1.5);
    tx_buffer_unref(block);
    tx_buffer_unref(burst);
    tx_corpus_unref(corpus);
}

static void every_vector_path_imposes_the_envelope_that_the_portable_one_does(void **state)
{
    (void)state;
    enum { FRAMES = 1024, WINDOW = 64, SIZE = 2 * FRAMES };
    const TxRiLayout layout = tx_ri_layout(2, FRAMES, WINDOW, true, 1);
    float guide[SIZE];
    float sounds[TX_VECTOR_PATHS][SIZE];
    for (TxVectorPath path = TX_PORTABLE; path <= tx_vector_path(); path++) {
        TxRandom random = {1};
        for (int i = 0; i < SIZE; i++) {
            guide[i] = (float)(tx_random_normal(&random) * (i < FRAMES ? 1 : 0.2));
            sounds[path][i] = (float)tx_random_normal(&random);
        }
        /* Overlapping windows partly cancel in the first pass, so a block always gets several. */
        for (int pass = 0; pass < 2; pass++)
            require(tx_ri_envelope_impose(&layout, WINDOW, guide, sounds[path], path));
        assert_near(rms_of(sounds[path] + FRAMES, FRAMES), 0.2, 0.03);
        for (int i = 0; i < SIZE; i++)
            assert_near(sounds[path][i], sounds[TX_PORTABLE][i], 1e-4);
    }
}

static void equal_channels_stay_equal_and_silent_ones_silent(void **state)
{
    (void)state;
    TxBuffer *sound = make_noise(5, 0.1, 1, RATE_HZ, 1);
    memcpy(tx_buffer_channel(sound, 1), sound->samples, sound->frames * sizeof(float));
    memset(tx_buffer_channel(sound, 3), 0, sound->frames * sizeof(float));
    memset(tx_buffer_channel(sound, 4), 0, sound->frames * sizeof(float));
    TxCorpus *corpus = corpus_of_sound("five.wav", sound);
    TxBuffer *block = bake(corpus, hasty, 1, 1);
    static const double levels[] = {0.1, 0.1, 0.1, 0, 0};
    assert_int_equal(block->channels, 5);
    for (int channel = 0; channel < 5; channel++)
        assert_near(rms_of(tx_buffer_channel(block, channel), block->frames), levels[channel],
                    levels[channel] / 20 + 1e-6);
    for (TxFrames i = 0; i < block->frames; i++)
        assert_near(tx_buffer_channel(block, 1)[i], block->samples[i], 1e-3);
    tx_buffer_unref(block);
    tx_corpus_unref(corpus);
}

static void sounds_at_the_extremes_keep_their_level(void **state)
{
    (void)state;
    TxBuffer *sounds[] = {make_noise(1, 0, 1, RATE_HZ, 1), make_noise(1, 0, 1, RATE_HZ, 1),
                          make_sine(1000, 0.9, 1, RATE_HZ), make_noise(1, 1e-5, 1, RATE_HZ, 1)};
    /* A burst amid digital silence, and the highest frequency. */
    for (TxFrames i = 0; i < RATE_HZ; i++) {
        sounds[0]->samples[i] = i / 100 == 40 ? sounds[2]->samples[i] : 0;
        sounds[1]->samples[i] = i % 2 ? 0.5F : -0.5F;
    }
    for (size_t i = 0; i < TX_COUNT(sounds); i++) {
        const double rms = rms_of(sounds[i]->samples, RATE_HZ);
        TxCorpus *corpus = corpus_of_sound("extreme.wav", sounds[i]);
        TxBuffer *block = bake(corpus, usual, 1, 1);
        assert_near(rms_of(block->samples, block->frames), rms, rms / 10);
        tx_buffer_unref(block);
        tx_corpus_unref(corpus);
    }
}

static void a_block_follows_from_its_seed_and_not_from_the_threads(void **state)
{
    (void)state;
    TxCorpus *corpus = corpus_of_sound("noise.wav", make_noise(2, 0.1, 1, RATE_HZ, 1));
    TxBuffer *blocks[] = {bake(corpus, hasty, 1, 1), bake(corpus, hasty, 1, 3),
                          bake(corpus, hasty, 2, 1)};
    assert_true(are_equal(blocks[0], blocks[1]));
    assert_false(are_equal(blocks[0], blocks[2]));
    for (size_t i = 0; i < TX_COUNT(blocks); i++)
        tx_buffer_unref(blocks[i]);
    tx_corpus_unref(corpus);
}

static void each_pass_models_all_of_the_corpus_once_and_not_in_its_order(void **state)
{
    (void)state;
    TxCorpus *corpus = corpus_of_sound("long.wav", make_noise(1, 0.1, 21, RATE_HZ, 1));
    const TxRiSettings settings = {TX_RI_FAST, 1, 2000};
    const TxRiPass pass = tx_ri_pass(corpus, &settings);
    TxSpan spans[11];
    require(pass.count >= 9 && pass.count <= TX_COUNT(spans));
    for (uint64_t first = 0; first < 6 * pass.count; first += pass.count) {
        TxFrames frames = 0;
        for (size_t i = 0; i < pass.count; i++) {
            TxRiSegment segment;
            require(tx_ri_segment(corpus, &settings, 1, first + i, &segment));
            spans[i] = segment.span;
            frames += tx_span_length(spans[i]);
            assert_true(tx_span_length(spans[i]) <= pass.longest);
            assert_true(i == 0 || spans[i].start != spans[i - 1].end);
            for (size_t earlier = 0; earlier < i; earlier++)
                assert_int_equal(tx_span_overlap(spans[earlier], spans[i]), 0);
        }
        assert_int_equal(frames, pass.frames);
    }
    tx_corpus_unref(corpus);
}

/* Each sample of this sound tells where it lies, so a collage of it shows its pieces. */
static void no_piece_of_a_collage_follows_the_one_that_it_followed(void **state)
{
    (void)state;
    TxCorpus *corpus = corpus_of_sound("noise.wav", make_noise(1, 0.1, 3, RATE_HZ, 1));
    const TxExcerpt ramp = {tx_buffer_new(1, corpus->frames, RATE_HZ), 0};
    require(ramp.buffer);
    for (TxFrames i = 0; i < corpus->frames; i++)
        ramp.buffer->samples[i] = (float)i;
    TxRandom random = {1};
    for (int trial = 0; trial < 100; trial++) {
        const TxRiSegment segment = {
            .span = {0, (TxFrames)tx_random_between(&random, 0.6 * RATE_HZ, 3 * RATE_HZ)}};
        TxRiCollage collage;
        require(tx_ri_collage(corpus, &segment, &ramp, &random, &collage));
        free(collage.pieces);
        TxBuffer *loop = collage.loop;
        int pieces = 0;
        float shift = NAN;
        for (TxFrames i = 2; i < loop->frames; i++) {
            const float *at = loop->samples + i;
            if (at[0] - at[-1] == 1 && at[-1] - at[-2] == 1 && at[0] == floorf(at[0]) &&
                at[0] - (float)i != shift) {
                shift = at[0] - (float)i;
                pieces++;
            }
        }
        assert_int_equal(pieces, fmax(5, round(tx_seconds(loop->frames, RATE_HZ) / 0.45)));
        tx_buffer_unref(loop);
    }
    tx_buffer_unref(ramp.buffer);
    tx_corpus_unref(corpus);
}

static void a_shuffle_of_a_swell_takes_smaller_steps_than_chance(void **state)
{
    (void)state;
    enum { COUNT = 20, STEP_DB = 2 };
    TxRiPart parts[COUNT];
    const TxRiPart *order[COUNT];
    for (int i = 0; i < COUNT; i++) {
        parts[i].span = (TxSpan){i, i + 1};
        for (int band = 0; band < TX_BAND_COUNT; band++)
            parts[i].head.bands[band] = parts[i].tail.bands[band] = (float)(i * STEP_DB);
        order[(COUNT + 7 - i) % COUNT] = &parts[i];
    }
    tx_ri_shuffle(order, COUNT, 0.5, &(TxRandom){1});
    double steps = 0;
    for (int i = 1; i < COUNT; i++)
        steps += fabs((double)(order[i] - order[i - 1])) / (COUNT - 1);
    /* In a shuffle the mean step is a third of the range. */
    assert_between(steps, 1, COUNT / 3.0 / 2);
}

static void any_rate_and_length_bakes_to_the_promised_size_and_level(void **state)
{
    (void)state;
    static const int rates[] = {8000, 11025, 22050, 44100, 96000};
    TxRandom random = {1};
    for (size_t i = 0; i < TX_COUNT(rates); i++) {
        const double seconds = i ? tx_random_between(&random, 0.6, 0.9) : 0.6;
        TxCorpus *corpus = corpus_of_sound("any.wav", make_noise(1, 0.1, seconds, rates[i], i));
        const TxRiBatch batch = {corpus, {i ? TX_RI_FAST : TX_RI_PAPER, 1, 1000}, 1};
        TxRiSegment segment;
        require(tx_ri_segment(corpus, &batch.settings, 1, 0, &segment));
        TxBuffer *block = bake(corpus, batch.settings, 1, 1);
        assert_int_equal(block->rate_hz, i ? rates[i] : 16000);
        assert_int_equal(block->frames, tx_ri_block_frames(&batch, tx_span_length(segment.span)));
        assert_near(rms_of(block->samples, block->frames), 0.1, 0.01);
        tx_buffer_unref(block);
        tx_corpus_unref(corpus);
    }
}

static void a_descent_goes_on_from_its_checkpoint_and_then_removes_it(void **state)
{
    (void)state;
    const TxCache cache = scratch_cache("unfinished");
    TxBuffer *sound = make_noise(1, 0.1, 29 * 256 / 16000.0, 16000, 1);
    /* One step from the end, the tone must come out as it went in. */
    TxBuffer *tone = make_sine(1000, 1, 29 * 256 / 16000.0, 16000);
    const TxRiCheckpoint checkpoint = {&cache, {"block-0"}, tone->samples, tone->frames};
    tx_ri_checkpoint_save(&checkpoint, 250);
    const TxRiSynthesis synthesis = {{TX_RI_PAPER, 251, 1000}, 1, {1, NULL, &cache, {"block"}}};
    assert_int_equal(tx_ri_synthesise(&synthesis, sound, NULL), TX_OK);
    assert_near(amplitude_at(sound->samples, tone->frames, 1000, 16000), 0.1 * M_SQRT2, 0.005);
    assert_int_equal(tx_ri_checkpoint_load(&checkpoint), 0);
    tx_buffer_unref(sound);
    tx_buffer_unref(tone);
}

static void a_pair_that_is_done_keeps_its_checkpoint_until_all_are(void **state)
{
    (void)state;
    const TxCache cache = scratch_cache("pairs");
    TxBuffer *sound = make_noise(3, 0.1, 0.064, RATE_HZ, 1);
    tx_buffer_channel(sound, 2)[0] = NAN; /* which stops the second pair */
    const TxRiSynthesis synthesis = {{TX_RI_FAST, 251, 1000}, 1, {1, NULL, &cache, {"block"}}};
    assert_int_equal(tx_ri_synthesise(&synthesis, sound, NULL), TX_INVALID);
    float kept[2 * 512];
    assert_int_equal(
        tx_ri_checkpoint_load(&(TxRiCheckpoint){&cache, {"block-0"}, kept, TX_COUNT(kept)}), 250);
    tx_buffer_unref(sound);
}

static void what_cannot_be_baked_is_refused_with_its_cause(void **state)
{
    (void)state;
    static const struct {
        double rms, seconds;
        size_t memory_bytes;
        const char *cause;
    } cases[] = {
        {0.1, 0.5, 1 << 30, "0.6 s"}, {0, 2, 1 << 30, "silent"}, {0.1, 2, 1 << 20, "may use 1 MB"}};
    for (size_t i = 0; i < TX_COUNT(cases); i++) {
        TxCorpus *corpus = corpus_of_sound(
            "refused.wav", make_noise(1, cases[i].rms, cases[i].seconds, RATE_HZ, 1));
        TxRiBudget budget;
        TxError error;
        assert_int_not_equal(tx_ri_budget(&(TxRiBatch){corpus, usual, 1},
                                          &(TxRiResources){cases[i].memory_bytes, 4, 2}, &budget,
                                          &error),
                             TX_OK);
        assert_contains(error.text, cases[i].cause);
        tx_corpus_unref(corpus);
    }
}

static void less_memory_means_fewer_cores(void **state)
{
    (void)state;
    TxCorpus *corpus = corpus_of_sound("seven.wav", make_noise(1, 0.1, 7, RATE_HZ, 1));
    const TxRiBatch batch = {corpus, {TX_RI_PAPER, 5000, 7000}, 1};
    TxRiBudget budget;
    assert_int_equal(tx_ri_budget(&batch, &(TxRiResources){(size_t)4 << 30, 16, 0}, &budget, NULL),
                     TX_OK);
    assert_true(budget.jobs == 1 && budget.threads == 8);
    assert_int_equal(tx_ri_budget(&batch, &(TxRiResources){400 << 20, 16, 0}, &budget, NULL),
                     TX_OK);
    assert_between(budget.threads, 1, 4);
    tx_corpus_unref(corpus);
}

/* The sample was baked from 0.6 s of a 440 Hz tone with an amplitude of 0.25. */
static void a_block_of_version_1_still_opens_under_its_key(void **state)
{
    (void)state;
    TxCache cache = {0};
    snprintf(cache.directory, sizeof cache.directory, "%s", source_path("tests/samples/blocks-1"));
    TxCorpus corpus = {.rate_hz = RATE_HZ, .content_hash = 0xea88c23f5f71ca66};
    const TxCacheKey key = tx_ri_cache_key(&(TxRiBatch){&corpus, usual, 0x7a0d5e07022f8890}, 0);
    TxBuffer *block = tx_ri_cache_get(&cache, key.text);
    require(block);
    assert_true(block->channels == 1 && block->rate_hz == RATE_HZ && block->frames == 4608);
    assert_near(rms_of(block->samples, block->frames), 0.25 / M_SQRT2, 0.01);
    tx_buffer_unref(block);
}

static void a_stored_block_comes_back_whole_or_not_at_all(void **state)
{
    (void)state;
    const TxCacheKind kind = {"ri", 1};
    const TxCache cache = scratch_cache("store");
    TxBuffer *block = make_noise(3, 0.1, 0.5, RATE_HZ, 1);
    assert_int_equal(tx_ri_cache_put(&cache, "a", block, 0, NULL), TX_OK);
    TxBuffer *copy = tx_ri_cache_get(&cache, "a");
    assert_true(copy && are_equal(block, copy));

    size_t size = 0;
    uint32_t *words = tx_cache_get(&cache, kind, "a", &size);
    require(words);
    /* Each word of the header, and then a sample that is no number. */
    for (int word = 0; word <= 5; word++) {
        const uint32_t kept = words[word];
        words[word] = UINT32_MAX;
        tx_cache_put(&cache, kind, "b", words, size, NULL);
        assert_null(tx_ri_cache_get(&cache, "b"));
        words[word] = kept;
    }
    for (size_t shorter = 0; shorter < size; shorter = 2 * shorter + 3) {
        tx_cache_put(&cache, kind, "b", words, shorter, NULL);
        assert_null(tx_ri_cache_get(&cache, "b"));
    }
    free(words);
    tx_buffer_unref(copy);
    tx_buffer_unref(block);
}

static void blocks_fit_whatever_their_seed_if_their_rate_holds_the_sound(void **state)
{
    (void)state;
    const TxCache cache = scratch_cache("fitting");
    TxBuffer *block = make_noise(1, 0.1, 0.2, RATE_HZ, 1);
    TxCorpusFile file = {.file_rate_hz = 48000};
    TxCorpus corpus = {.files = &file, .file_count = 1};
    static const int rates[] = {16000, 44100, 96000, 48000};
    for (size_t i = 0; i < TX_COUNT(rates); i++) {
        corpus.rate_hz = rates[i];
        tx_ri_cache_put(&cache, tx_ri_cache_key(&(TxRiBatch){&corpus, usual, i}, 0).text, block, 0,
                        NULL);
        tx_ri_cache_put(&cache, tx_ri_cache_key(&(TxRiBatch){&corpus, hasty, i}, 0).text, block, 0,
                        NULL);
    }
    const TxCacheKeys any = tx_ri_cache_list(&cache, &(TxRiBatch){&corpus, usual, 3}, true);
    const TxCacheKeys own = tx_ri_cache_list(&cache, &(TxRiBatch){&corpus, usual, 3}, false);
    assert_int_equal(any.count, 3);
    assert_int_equal(own.count, 1);
    free(any.items);
    free(own.items);
    tx_buffer_unref(block);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_click_stays_within_two_milliseconds_and_the_descent_sharpens_it),
        cmocka_unit_test(a_resonance_rings_after_its_attack_and_not_before),
        cmocka_unit_test(the_envelope_of_a_periodic_sound_gives_noise_its_pitch),
        cmocka_unit_test(each_event_keeps_its_place_between_the_speakers),
        cmocka_unit_test(every_vector_path_imposes_the_envelope_that_the_portable_one_does),
        cmocka_unit_test(equal_channels_stay_equal_and_silent_ones_silent),
        cmocka_unit_test(sounds_at_the_extremes_keep_their_level),
        cmocka_unit_test(a_block_follows_from_its_seed_and_not_from_the_threads),
        cmocka_unit_test(each_pass_models_all_of_the_corpus_once_and_not_in_its_order),
        cmocka_unit_test(no_piece_of_a_collage_follows_the_one_that_it_followed),
        cmocka_unit_test(a_shuffle_of_a_swell_takes_smaller_steps_than_chance),
        cmocka_unit_test(any_rate_and_length_bakes_to_the_promised_size_and_level),
        cmocka_unit_test(a_descent_goes_on_from_its_checkpoint_and_then_removes_it),
        cmocka_unit_test(a_pair_that_is_done_keeps_its_checkpoint_until_all_are),
        cmocka_unit_test(what_cannot_be_baked_is_refused_with_its_cause),
        cmocka_unit_test(less_memory_means_fewer_cores),
        cmocka_unit_test(a_block_of_version_1_still_opens_under_its_key),
        cmocka_unit_test(a_stored_block_comes_back_whole_or_not_at_all),
        cmocka_unit_test(blocks_fit_whatever_their_seed_if_their_rate_holds_the_sound),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
