#include "control/voice/stream_set.h"

#include "control/group/groups.h"

#include <stdlib.h>

#define FOR_EACH_STREAM(stream, set)                       \
    for (TxStream **at_ = (set)->streams.items, *(stream); \
         at_ && at_ < (set)->streams.items + (set)->streams.count && ((stream) = *at_); at_++)

static TxStatus add_part(TxStreamSet *set, TxStreamSetup setup, const TxPart *part, TxError *error)
{
    const TxEngineClass *engine = tx_engine_named(part->engine);
    const TxStatus status =
        tx_engine_accepts(engine, tx_server_runtime(set->server), set->source.corpus,
                          set->settings->engines[tx_engine_number(engine)], error);
    if (status != TX_OK)
        return status;
    setup.source = &set->source;
    setup.part = part;
    setup.route = set->source.route;
    /* Overlapping grains find their own places, so that one stream serves all outputs. */
    const TxRoute *all = &set->source.route;
    const bool diffuse = set->source.diffuse && all->count > 1 && !(engine->flags & TX_OVERLAPPING);
    const uint64_t seed = setup.seed;
    for (int n = 0; n < (diffuse ? all->count : 1); n++) {
        if (diffuse) {
            setup.route = (TxRoute){1, {all->outputs[n]}};
            setup.place = n + 1;
        }
        if (set->streams.count > 0)
            setup.seed = tx_seed_branch(tx_seed_named(seed, "stream"), set->streams.count);
        TxStream *stream = tx_stream_new(&setup);
        if (!stream || !TX_PUSH(set->streams, stream)) {
            tx_stream_free(stream);
            return tx_no_memory(error);
        }
    }
    return TX_OK;
}

TxStatus tx_stream_set_new(const TxStreamSetup *setup, TxStreamSet **created, TxError *error)
{
    TxStreamSet *set = malloc(sizeof *set);
    if (!set)
        return tx_no_memory(error);
    *set = (TxStreamSet){setup->server, setup->settings, *setup->source, .end = TX_NEVER};
    tx_corpus_ref(set->source.corpus);
    set->source.named->references++;
    TxStatus status = TX_OK;
    for (size_t i = 0; status == TX_OK && i < set->source.part_count; i++)
        status = add_part(set, *setup, &set->source.parts[i], error);
    if (status == TX_OK)
        *created = set;
    else
        tx_stream_set_free(set);
    return status;
}

void tx_stream_set_free(TxStreamSet *set)
{
    if (!set)
        return;
    FOR_EACH_STREAM (stream, set)
        tx_stream_free(stream);
    /* While fading out it may have cached more work about a corpus that has gone. */
    if (set->source.named->corpus != set->source.corpus)
        tx_task_cache_forget(tx_server_runtime(set->server)->task_cache, set->source.corpus);
    tx_corpus_unref(set->source.corpus);
    tx_named_corpus_unref(set->source.named);
    free(set->streams.items);
    free(set);
}

static void revise(TxStreamSet *set, TxFrames at)
{
    FOR_EACH_STREAM (stream, set)
        tx_stream_revise(stream, at);
}

TxStatus tx_stream_set_poll(TxStreamSet *set, TxFrames at, bool playing, TxError *error)
{
    set->state = TX_ENGINE_READY;
    FOR_EACH_STREAM (stream, set) {
        TxEngineState revision = TX_ENGINE_READY;
        const TxStatus status = tx_stream_poll(stream, at, playing, &revision, error);
        if (status != TX_OK)
            return status;
        if (revision >= TX_ENGINE_REVISED && stream->setup.place > 0)
            revise(set, at);
        else if (revision >= TX_ENGINE_REVISED)
            tx_stream_revise(stream, at);
        if (revision == TX_ENGINE_CUT_IN)
            tx_stream_jump(stream, at, -1);
        if (set->state != TX_ENGINE_PREPARING && stream->state != TX_ENGINE_READY)
            set->state = stream->state;
    }
    return TX_OK;
}

static void set_fade_gain(TxStreamSet *set, TxPoint from, TxPoint to)
{
    set->fade_gain[0] = from;
    set->fade_gain[1] = to;
    FOR_EACH_STREAM (stream, set)
        tx_lane_set(stream->plan.lane, TX_MIX_FADE, from.frame, (TxCurve){set->fade_gain, 2});
}

static void post_setting(const TxStream *stream, TxMixControl which, TxFrames at,
                         const TxSetting *setting)
{
    TxPoint level;
    tx_lane_set(stream->plan.lane, which, at, tx_setting_curve(setting, &level));
}

static void post_group_gain(const TxStreamSet *set, TxFrames at)
{
    TxCurve gain;
    if (!tx_voice_groups_gain(set->server, set->streams.items[0]->setup.voice, at, &gain))
        return;
    FOR_EACH_STREAM (stream, set)
        tx_lane_set(stream->plan.lane, TX_MIX_GROUP_GAIN, at, gain);
    free(gain.points);
}

static void post_controls(const TxStreamSet *set, TxFrames at, unsigned changes)
{
    if (changes & TX_CHANGED_LANE << TX_MIX_GROUP_GAIN)
        post_group_gain(set, at);
    FOR_EACH_STREAM (stream, set) {
        for (TxMixControl which = 0; which < TX_LANE_PARAMS; which++)
            if (changes & TX_CHANGED_LANE << which)
                post_setting(stream, which, at, &set->settings->own[TX_VOICE_LANE + which]);
        if (changes & (TX_CHANGED_CHOICE | TX_CHANGED_LANE << TX_MIX_TRIM) &&
            stream->setup.part->gain_db)
            post_setting(stream, TX_MIX_TRIM, at, stream->setup.part->gain_db);
    }
}

/* NULL unless the stream is one of a diffuse part. */
static const TxCompany *company_of(const TxStreamSet *set, const TxStream *own, TxFrames frame,
                                   TxCompany *company)
{
    if (own->setup.place == 0)
        return NULL;
    company->count = company->led_count = 0;
    company->leader = -1;
    FOR_EACH_STREAM (stream, set)
        if (stream != own && stream->setup.part == own->setup.part)
            tx_stream_join(stream, frame, company);
    return company;
}

/* Left to itself an engine starts near the recording's start, which suits the one voice of a
 * render. Any other starts anywhere, or several would play the same place together. */
static TxFrames first_position(const TxStreamSet *set, const TxStream *stream, TxFrames seek)
{
    if (!(stream->class->flags & TX_SEEKABLE))
        return -1;
    if (seek >= 0 && stream->setup.place <= 1)
        return seek;
    const bool is_main = stream->setup.place == 0 && strcmp(stream->setup.voice, "main") == 0;
    if (is_main || stream->class->flags & TX_OVERLAPPING ||
        (stream->steering && tx_steering_settings_any(set->settings->steering)))
        return -1;
    TxRandom random = {tx_seed_named(stream->setup.seed, "start")};
    const TxCorpus *corpus = stream->corpus;
    const TxSpan body =
        tx_corpus_file_at(corpus, (TxFrames)tx_random_below(&random, (size_t)corpus->frames))->body;
    const TxFrames spared = TX_MIN(tx_span_length(body) / 2, corpus->rate_hz);
    return body.start + (TxFrames)tx_random_below(&random, (size_t)(tx_span_length(body) - spared));
}

TxStatus tx_stream_set_start(TxStreamSet *set, TxFrames at, TxFrames fade, TxFrames seek,
                             TxError *error)
{
    TxStatus status = TX_OK;
    for (size_t i = 0; status == TX_OK && i < set->streams.count; i++) {
        TxStream *stream = set->streams.items[i];
        TxCompany company;
        stream->seek = first_position(set, stream, seek);
        status = tx_stream_cue(stream, at, company_of(set, stream, at, &company), error);
        for (size_t cued = 0; status != TX_OK && cued < i; cued++)
            tx_stream_uncue(set->streams.items[cued]);
    }
    for (size_t i = 0; status == TX_OK && i < set->streams.count; i++)
        status = tx_stream_start(set->streams.items[i], error);
    if (status != TX_OK)
        return status;
    set_fade_gain(set, (TxPoint){at, 0}, (TxPoint){at + fade, 1});
    post_controls(set, at, ~0U);
    return TX_OK;
}

void tx_stream_set_stop(TxStreamSet *set, TxFrames at, TxFrames fade)
{
    const double fade_gain = tx_curve_at((TxCurve){set->fade_gain, 2}, at);
    /* One that is still fading in goes down at the same pace, from where it is. */
    const TxFrames end = at + (TxFrames)ceil(fade_gain * (double)fade);
    if (end >= set->end)
        return;
    set->end = end;
    FOR_EACH_STREAM (stream, set)
        stream->end = end;
    set_fade_gain(set, (TxPoint){at, fade_gain}, (TxPoint){end, 0});
}

void tx_stream_set_follow(TxStreamSet *set, TxFrames at, unsigned changes)
{
    post_controls(set, at, changes);
    if (changes & (TX_CHANGED_PITCH | TX_CHANGED_CHOICE))
        revise(set, at);
    TxPoint level;
    const TxCurve pitch = tx_setting_curve(&set->settings->own[TX_VOICE_PITCH], &level);
    FOR_EACH_STREAM (stream, set) {
        if (changes & TX_CHANGED_LANE << TX_MIX_PAN && stream->plan.overlapping)
            tx_stream_revise(stream, at);
        if (changes & TX_CHANGED_PITCH)
            tx_plan_set_pitch(&stream->plan, at, pitch, NULL);
    }
}

void tx_stream_set_resteer(TxStreamSet *set, TxFrames at)
{
    FOR_EACH_STREAM (stream, set) {
        if (!stream->steering)
            continue;
        tx_stream_revise(stream, at);
        tx_stream_resteer(stream, at);
    }
}

void tx_stream_set_seek(TxStreamSet *set, TxFrames at, TxFrames position)
{
    FOR_EACH_STREAM (stream, set) {
        if (!(stream->class->flags & TX_SEEKABLE))
            continue;
        tx_stream_revise(stream, at);
        tx_stream_jump(stream, at, stream->setup.place <= 1 ? position : -1);
    }
}

void tx_stream_set_trigger(TxStreamSet *set, const TxEngineClass *engine, TxFrames at,
                           float strength)
{
    TxStream *stream = tx_stream_set_find(set, engine);
    if (!stream)
        return;
    tx_stream_revise(stream, at);
    if (stream->triggers.count < TX_MAX_PLANNED)
        (void)TX_PUSH(stream->triggers, strength);
}

/* Grains are chosen in order of time, so that a choice may heed those of other streams that start
 * before it, however far ahead they were planned. Live, a stream that waits is passed over. */
TxStatus tx_stream_set_plan(TxStreamSet *set, const TxHorizon *horizon, TxError *error)
{
    bool waiting[TX_MAX_PARTS * TX_MAX_CHANNELS] = {0};
    for (TxStatus outcome = TX_OK;;) {
        TxStream *const *streams = set->streams.items;
        size_t first = SIZE_MAX;
        for (size_t i = 0; i < set->streams.count; i++)
            if (!waiting[i] && tx_stream_is_due(streams[i], horizon) &&
                (first == SIZE_MAX ||
                 tx_plan_end(&streams[i]->plan) < tx_plan_end(&streams[first]->plan)))
                first = i;
        if (first == SIZE_MAX)
            return outcome;
        TxCompany company;
        const TxStatus status = tx_stream_plan_next(
            streams[first], horizon,
            company_of(set, streams[first], tx_stream_next_frame(streams[first]), &company), error);
        if (status != TX_OK && (status != TX_PENDING || !tx_server_runtime(set->server)->live))
            return status;
        waiting[first] = status == TX_PENDING;
        outcome = waiting[first] ? TX_PENDING : outcome;
    }
}

bool tx_stream_set_waits(const TxStreamSet *set, const TxHorizon *horizon)
{
    FOR_EACH_STREAM (stream, set)
        if (tx_plan_end(&stream->plan) < TX_MIN(horizon->firm, set->end) ||
            (stream->plan.overlapping && stream->pending >= 0 && stream->pending < horizon->urgent))
            return true;
    return set->state != TX_ENGINE_READY;
}

TxStream *tx_stream_set_find(const TxStreamSet *set, const TxEngineClass *engine)
{
    for (size_t i = 0; set && i < set->streams.count; i++)
        if (set->streams.items[i]->class == engine)
            return set->streams.items[i];
    return NULL;
}

double tx_stream_set_take_energy(const TxStreamSet *set)
{
    double energy = 0;
    FOR_EACH_STREAM (stream, set)
        energy += tx_lane_take_energy(stream->plan.lane) /
                  (stream->setup.place ? (double)set->source.route.count : 1);
    return energy;
}

bool tx_stream_set_is_separating(const TxStreamSet *set)
{
    const TxTask *separation = set->streams.items[0]->separation;
    return separation && tx_task_status(separation, NULL) == TX_PENDING;
}
