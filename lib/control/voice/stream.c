#include "control/voice/stream.h"

#include "control/address/listeners.h"
#include "control/voice/varispeed.h"
#include "steering/steering.h"

#include <stdlib.h>

bool tx_source_equal(const TxSource *a, const TxSource *b)
{
    return a->engine == b->engine && a->named == b->named && a->corpus == b->corpus &&
           a->auto_settings.length_s == b->auto_settings.length_s &&
           a->auto_settings.fade_s == b->auto_settings.fade_s && a->seed_epoch == b->seed_epoch &&
           a->route.count == b->route.count &&
           memcmp(a->route.outputs, b->route.outputs, (size_t)a->route.count) == 0;
}

TxStream *tx_stream_new(TxServer *server, const TxSource *source, const TxStreamSetup *setup)
{
    TxStream *stream = malloc(sizeof *stream);
    if (!stream)
        return NULL;
    *stream = (TxStream){server, *source, *setup, .end = TX_NEVER, .seek = -1, .pending = -1};
    tx_corpus_ref(source->corpus);
    source->named->references++;
    if (source->engine->flags & TX_STEERABLE)
        stream->steering = tx_steering_new(tx_server_runtime(server), setup->steering,
                                           source->corpus, source->named->regions);
    if (stream->steering || !(source->engine->flags & TX_STEERABLE))
        stream->engine = source->engine->create(
            &(TxEngineSetup){tx_server_runtime(server), source->corpus, setup->engine_settings,
                             stream->steering, setup->seed, source->auto_settings});
    if (stream->engine)
        return stream;
    tx_stream_free(stream);
    return NULL;
}

static void announce_grain(const TxStream *stream, const TxPlanned *grain, bool ended)
{
    const TxCorpus *corpus = stream->source.corpus;
    const TxChoice *choice = &grain->choice;
    const TxCorpusFile *file =
        choice->position >= 0 ? tx_corpus_file_at(corpus, choice->position) : NULL;
    const TxFrames end = TX_CLAMP(stream->end, grain->start, grain->fade_out.start);
    tx_announce_grain(
        stream->server,
        &(TxGrainEvent){
            .id = grain->event_id,
            .ended = ended,
            .voice = stream->setup.name,
            .file = file ? file->path : stream->source.engine->name,
            .frame = grain->start,
            .position_s = tx_seconds(file ? choice->position - file->span.start : choice->offset,
                                     choice->buffer->rate_hz),
            .duration_s = tx_seconds(end - grain->start, stream->plan.rate_hz),
        });
}

void tx_stream_free(TxStream *stream)
{
    if (!stream)
        return;
    TxServer *server = stream->server;
    for (size_t i = stream->plan.grains.count; i-- > 0;) {
        if (stream->plan.grains.items[i].event_id) {
            announce_grain(stream, &stream->plan.grains.items[i], true);
            break;
        }
    }
    if (stream->plan.lane)
        tx_lane_close(stream->plan.lane,
                      stream->end < TX_NEVER ? stream->end : tx_time_now(server));
    tx_plan_clear(&stream->plan);
    if (stream->engine)
        stream->source.engine->destroy(stream->engine);
    if (stream->steering)
        tx_steering_free(stream->steering);
    /* While fading out it may have cached more work about a corpus that has gone. */
    if (stream->source.named->corpus != stream->source.corpus)
        tx_task_cache_forget(tx_server_runtime(server)->task_cache, stream->source.corpus);
    tx_corpus_unref(stream->source.corpus);
    tx_named_corpus_unref(stream->source.named);
    free(stream);
}

static void heed(TxStream *stream, TxEngineState state, TxFrames at)
{
    if (state == TX_ENGINE_REVISED)
        tx_stream_revise(stream, at);
    else if (state == TX_ENGINE_CUT_IN)
        tx_stream_jump(stream, at, -1);
}

TxStatus tx_stream_poll(TxStream *stream, TxFrames at, bool playing, TxError *error)
{
    const TxEngineState steering =
        stream->steering ? tx_steering_poll(stream->steering, at, error) : TX_ENGINE_READY;
    if (steering == TX_ENGINE_FAILED)
        return TX_INVALID;
    const TxEngineState engine = stream->source.engine->poll(stream->engine, at, playing, error);
    if (engine == TX_ENGINE_FAILED)
        return TX_INVALID;
    heed(stream, steering, at);
    heed(stream, engine, at);
    if (engine == TX_ENGINE_PREPARING || (steering == TX_ENGINE_PREPARING && !stream->plan.lane))
        stream->state = TX_ENGINE_PREPARING;
    else if (engine == TX_ENGINE_CATCHING_UP || steering == TX_ENGINE_CATCHING_UP ||
             steering == TX_ENGINE_PREPARING)
        stream->state = TX_ENGINE_CATCHING_UP;
    else
        stream->state = TX_ENGINE_READY;
    return TX_OK;
}

/* Frames of the source an output frame. A model has no rate: its sound is made at the server's. */
static double pace_of(const TxStream *stream, TxCurve pitch, TxFrames frame)
{
    const TxCorpus *corpus = stream->source.corpus;
    const double ratio =
        corpus->model ? 1 : (double)corpus->rate_hz / tx_server_runtime(stream->server)->rate_hz;
    return ratio * tx_pitch_speed(pitch, frame);
}

static TxStatus choose(TxStream *stream, TxCurve pitch, TxRequest *request, TxChoice *choice,
                       TxError *error)
{
    const TxPlanned *last = tx_plan_last(&stream->plan);
    request->pace = pace_of(stream, pitch, request->frame);
    request->serial = stream->plan.standing;
    request->random = (TxRandom){tx_seed_branch(stream->setup.seed, request->serial)};
    request->previous = last ? &last->choice : NULL;
    request->interrupted = last && last->interrupted;
    request->fade_in = last ? last->choice.fade_out : 0;
    request->seek = stream->seek;
    *choice = (TxChoice){.gain = 1, .speed = 1};
    const TxStatus status = stream->source.engine->choose(stream->engine, request, choice, error);
    if (status == TX_OK)
        stream->seek = -1;
    return status;
}

static void set_fade_gain(TxStream *stream, TxPoint from, TxPoint to)
{
    stream->fade_gain[0] = from;
    stream->fade_gain[1] = to;
    tx_lane_set(stream->plan.lane, TX_LANE_FADE, from.frame, (TxCurve){stream->fade_gain, 2});
}

TxStatus tx_stream_start(TxStream *stream, TxFrames at, TxFrames fade, TxCurve pitch,
                         TxError *error)
{
    TxServer *server = stream->server;
    TxRequest request = {.frame = at};
    TxChoice choice;
    TxStatus status = choose(stream, pitch, &request, &choice, error);
    if (status != TX_OK)
        return status;
    stream->plan = (TxPlan){
        tx_server_runtime(server)->rate_hz,
        tx_lane_open(tx_server_mixer(server), &stream->source.route, stream->setup.seed, at),
        .start = at};
    status = stream->plan.lane ? tx_plan_set_pitch(&stream->plan, at, pitch, error)
                               : tx_no_memory(error);
    if (status != TX_OK) {
        tx_buffer_unref(choice.buffer);
        return status;
    }
    set_fade_gain(stream, (TxPoint){at, 0}, (TxPoint){at + fade, 1});
    return tx_plan_add(&stream->plan, &request, &choice, error);
}

void tx_stream_stop(TxStream *stream, TxFrames at, TxFrames fade)
{
    const double fade_gain = tx_curve_at((TxCurve){stream->fade_gain, 2}, at);
    /* One that is still fading in goes down at the same pace, from where it is. */
    const TxFrames end = at + (TxFrames)ceil(fade_gain * (double)fade);
    if (end >= stream->end)
        return;
    stream->end = end;
    set_fade_gain(stream, (TxPoint){at, fade_gain}, (TxPoint){end, 0});
}

static bool has_room(const TxPlan *plan, TxFrames firm)
{
    return plan->grains.count < TX_MAX_PLANNED ||
           plan->grains.items[plan->grains.count - TX_MAX_PLANNED].start < firm;
}

static bool can_choose(const TxStream *stream)
{
    return stream->state == TX_ENGINE_READY ||
           (stream->state == TX_ENGINE_CATCHING_UP && tx_server_runtime(stream->server)->live);
}

TxStatus tx_stream_plan(TxStream *stream, const TxHorizon *horizon, TxError *error)
{
    TxPlan *plan = &stream->plan;
    while (tx_plan_end(plan) < TX_MIN(horizon->until, stream->end) &&
           has_room(plan, horizon->firm)) {
        /* After a stall, the sound starts afresh. */
        const TxFrames now = tx_server_now(stream->server);
        TxRequest request = {.frame = TX_MAX(tx_plan_end(plan), now)};
        /* Whatever stood in for a seek would use it up. */
        request.urgent = request.frame < horizon->urgent && stream->seek < 0;
        request.repeated = request.frame == stream->pending;
        TxChoice choice;
        TxStatus status = TX_PENDING;
        if (can_choose(stream)) {
            status = choose(stream, plan->pitch, &request, &choice, error);
            stream->pending = status == TX_PENDING ? request.frame : -1;
        }
        if (status == TX_OK)
            status = tx_plan_add(plan, &request, &choice, error);
        if (status == TX_PENDING && tx_plan_end(plan) >= now)
            tx_plan_prolong(plan, horizon->dire);
        if (status != TX_OK)
            return status;
    }
    return TX_OK;
}

void tx_stream_revise(TxStream *stream, TxFrames at)
{
    stream->pending = -1;
    const TxPlanned *last = NULL;
    while ((last = tx_plan_last(&stream->plan)) && last->start >= at) {
        if (stream->seek < 0)
            stream->seek = last->seek;
        tx_plan_withdraw_last(&stream->plan);
        if (stream->source.engine->retract)
            stream->source.engine->retract(stream->engine);
    }
}

void tx_stream_resteer(TxStream *stream, TxFrames at)
{
    if (!stream->steering)
        return;
    tx_stream_revise(stream, at);
    const TxPlanned *last = tx_plan_last(&stream->plan);
    if (last)
        tx_plan_interrupt(&stream->plan,
                          tx_steering_cut(stream->steering, &last->choice, last->start,
                                          pace_of(stream, stream->plan.pitch, at), at));
}

void tx_stream_jump(TxStream *stream, TxFrames at, TxFrames position)
{
    tx_stream_revise(stream, at);
    tx_plan_interrupt(&stream->plan, at);
    if (position >= 0)
        stream->seek = position;
}

static TxBegun describe(const TxStream *stream, const TxPlanned *grain)
{
    const TxChoice *choice = &grain->choice;
    const bool recorded = choice->position >= 0;
    return (TxBegun){
        recorded ? (int64_t)tx_corpus_grain_at(stream->source.corpus, choice->position)
                 : choice->index,
        tx_seconds(recorded ? choice->position : choice->offset, choice->buffer->rate_hz),
        tx_seconds(grain->fade_out.start - grain->start, stream->plan.rate_hz),
    };
}

void tx_stream_announce(TxStream *stream, TxFrames firm,
                        void (*begun)(void *context, const TxBegun *grain), void *context)
{
    TxPlan *plan = &stream->plan;
    for (size_t i = 0; i < plan->grains.count; i++) {
        TxPlanned *grain = &plan->grains.items[i];
        if (grain->event_id || grain->start >= TX_MIN(firm, stream->end))
            continue;
        if (i > 0)
            announce_grain(stream, grain - 1, true);
        grain->event_id = tx_count_grain(stream->server, grain->choice.replayed);
        announce_grain(stream, grain, false);
        const TxBegun description = describe(stream, grain);
        begun(context, &description);
    }
    while (plan->grains.count > 1 && plan->grains.items[1].event_id &&
           plan->grains.items[0].fade_out.start + plan->grains.items[0].fade_out.length <= firm)
        tx_plan_forget_first(plan);
}
