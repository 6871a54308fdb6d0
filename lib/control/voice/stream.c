#include "control/voice/stream.h"

#include "blocks/sharing.h"
#include "control/address/listeners.h"
#include "control/voice/varispeed.h"
#include "runtime/separation.h"
#include "steering/steering.h"

#include <stdlib.h>

/* Of overlapping grains, so many of the latest are asked one by one whether they may go on. */
enum { MAX_RESTEERED = 64 };

static const double LEAST_AHEAD_S = 0.1;
/* Overlapping grains can be thousands a second, and no more than so many are reported. */
static const double REPORT_EVERY_S = 0.02;

static const TxRuntime *runtime_of(const TxStream *stream)
{
    return tx_server_runtime(stream->setup.server);
}

/* Computed sound has no place to seek, and is worth sharing. */
static bool shares_blocks(const TxStream *stream)
{
    return stream->setup.place > 1 && !(stream->class->flags & TX_SEEKABLE);
}

/* TX_PENDING while the corpus is being taken apart. */
static TxStatus open_engine(TxStream *stream, TxError *error)
{
    const TxStreamSetup *setup = &stream->setup;
    const TxSource *source = setup->source;
    const TxEngineClass *class = stream->class;
    const TxStatus status = stream->separation ? tx_task_status(stream->separation, error) : TX_OK;
    if (status != TX_OK)
        return status;
    const bool plays_events = class->plays_events && source->playing_events;
    stream->corpus = stream->separation && !plays_events
                         ? tx_separation_layers(stream->separation)->corpora[setup->part->layer]
                         : source->corpus;
    if (shares_blocks(stream))
        return TX_OK;
    if (class->flags & TX_STEERABLE &&
        !(stream->steering = tx_steering_new(runtime_of(stream), setup->settings->steering,
                                             stream->corpus, source->named->regions)))
        return tx_no_memory(error);
    stream->engine = class->create(&(TxEngineSetup){
        runtime_of(stream), stream->corpus, setup->settings->engines[tx_engine_number(class)],
        stream->steering, setup->seed, source->auto_settings, source->named->regions,
        plays_events ? stream->separation : NULL, source->diffuse ? source->route.count : 0,
        .automatic = !tx_settings_engine(setup->settings)});
    return stream->engine ? TX_OK : tx_no_memory(error);
}

TxStream *tx_stream_new(const TxStreamSetup *setup)
{
    TxStream *stream = malloc(sizeof *stream);
    if (!stream)
        return NULL;
    const TxSource *source = setup->source;
    *stream = (TxStream){*setup, tx_engine_named(setup->part->engine), .end = TX_NEVER, .seek = -1,
                         .pending = -1};
    if (source->event_threshold_db == 0 ||
        (stream->separation =
             tx_separation_start(runtime_of(stream), source->corpus, source->event_threshold_db)))
        return stream;
    free(stream);
    return NULL;
}

/* In a chain, a grain's fade out counts as part of the next. */
static TxFrames end_of(const TxStream *stream, const TxPlanned *grain)
{
    return grain->fade_out.start + (stream->plan.overlapping ? grain->fade_out.length : 0);
}

static void announce_grain(const TxStream *stream, const TxPlanned *grain, bool ended)
{
    const TxCorpus *corpus = stream->setup.source->corpus;
    const TxChoice *choice = &grain->choice;
    const TxCorpusFile *file =
        choice->position >= 0 ? tx_corpus_file_at(corpus, choice->position) : NULL;
    const TxFrames end = TX_CLAMP(stream->end, grain->start, end_of(stream, grain));
    tx_announce_grain(
        stream->setup.server,
        &(TxGrainEvent){
            .id = grain->event_id,
            .ended = ended,
            .voice = stream->setup.voice,
            .file = file ? file->path : stream->class->name,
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
    for (size_t i = stream->plan.grains.count; !stream->plan.overlapping && i-- > 0;) {
        if (stream->plan.grains.items[i].announced) {
            announce_grain(stream, &stream->plan.grains.items[i], true);
            break;
        }
    }
    if (stream->plan.lane)
        tx_lane_close(stream->plan.lane,
                      stream->end < TX_NEVER ? stream->end : tx_time_now(stream->setup.server));
    tx_plan_clear(&stream->plan);
    tx_buffer_unref(stream->first_choice.buffer);
    if (stream->engine)
        stream->class->destroy(stream->engine);
    tx_steering_free(stream->steering);
    /* A layer may go at any time, and work about it must not outlive it. */
    if (stream->corpus && stream->corpus != stream->setup.source->corpus)
        tx_task_cache_forget(runtime_of(stream)->task_cache, stream->corpus);
    tx_task_release(stream->separation);
    free(stream->triggers.items);
    free(stream);
}

TxStatus tx_stream_poll(TxStream *stream, TxFrames at, bool playing, TxEngineState *revision,
                        TxError *error)
{
    const TxStatus status = stream->corpus ? TX_OK : open_engine(stream, error);
    if (status != TX_OK || !stream->engine) {
        stream->state = status == TX_OK ? TX_ENGINE_READY : TX_ENGINE_PREPARING;
        return status == TX_PENDING ? TX_OK : status;
    }
    const TxEngineState steering =
        stream->steering ? tx_steering_poll(stream->steering, at, error) : TX_ENGINE_READY;
    if (steering == TX_ENGINE_FAILED)
        return TX_INVALID;
    const TxEngineState engine = stream->class->poll(stream->engine, at, playing, error);
    if (engine == TX_ENGINE_FAILED)
        return TX_INVALID;
    *revision = TX_MAX(steering, engine);
    if (engine == TX_ENGINE_PREPARING || (steering == TX_ENGINE_PREPARING && !stream->plan.lane))
        stream->state = TX_ENGINE_PREPARING;
    else if (engine == TX_ENGINE_CATCHING_UP || steering == TX_ENGINE_CATCHING_UP ||
             steering == TX_ENGINE_PREPARING)
        stream->state = TX_ENGINE_CATCHING_UP;
    else
        stream->state = TX_ENGINE_READY;
    return TX_OK;
}

static TxCurve pitch_of(const TxStream *stream, TxPoint *level)
{
    return stream->plan.lane
               ? stream->plan.pitch
               : tx_setting_curve(&stream->setup.settings->own[TX_VOICE_PITCH], level);
}

/* Frames of the source an output frame. A model has no rate: its sound is made at the server's. */
static double pace_of(const TxStream *stream, TxFrames frame)
{
    const TxCorpus *corpus = stream->setup.source->corpus;
    const double ratio = corpus->model ? 1 : (double)corpus->rate_hz / runtime_of(stream)->rate_hz;
    TxPoint level;
    return ratio * tx_pitch_speed(pitch_of(stream, &level), frame);
}

static TxStatus choose(TxStream *stream, TxRequest *request, TxChoice *choice, TxError *error)
{
    const TxPlanned *last = tx_plan_last(&stream->plan);
    request->pace = pace_of(stream, request->frame);
    request->serial = stream->plan.standing;
    request->random = (TxRandom){tx_seed_branch(stream->setup.seed, request->serial)};
    request->previous = last ? &last->choice : NULL;
    request->interrupted = last && last->interrupted;
    request->fade_in = last ? last->choice.fade_out : 0;
    request->elapsed = last ? request->frame - last->start : 0;
    request->seek = stream->seek;
    request->trigger = stream->triggers.count ? stream->triggers.items[0] : 0;
    *choice = (TxChoice){.gain = 1, .speed = 1};
    if (stream->engine)
        return stream->class->choose(stream->engine, request, choice, error);
    const TxClass class = stream->corpus->texture_class;
    tx_share_block(request, class == TX_REPETITIVE_IMPULSIVE || class == TX_VARYING_IMPULSIVE,
                   choice);
    return TX_OK;
}

static TxStatus add(TxStream *stream, const TxRequest *request, TxChoice *choice, TxError *error)
{
    stream->seek = -1;
    if (stream->triggers.count > 0)
        TX_REMOVE(stream->triggers, 0, 1);
    if (stream->triggers.count > 0)
        choice->advance = 1;
    /* The outputs at the ends have one neighbour each, and make up for it from beyond. */
    const int outputs = stream->setup.source->route.count;
    if (stream->setup.source->diffuse && outputs > 1)
        choice->place *= (float)outputs / (float)(outputs - 1);
    const double pan =
        tx_setting_at(&stream->setup.settings->own[TX_VOICE_LANE + TX_MIX_PAN], request->frame);
    return tx_plan_add(&stream->plan, request, choice, pan, error);
}

TxStatus tx_stream_cue(TxStream *stream, TxFrames at, const TxCompany *company, TxError *error)
{
    stream->first_request = (TxRequest){.frame = at, .company = company};
    const TxStatus status = choose(stream, &stream->first_request, &stream->first_choice, error);
    if (status != TX_OK)
        stream->first_choice.buffer = NULL;
    return status;
}

void tx_stream_uncue(TxStream *stream)
{
    tx_buffer_unref(stream->first_choice.buffer);
    stream->first_choice.buffer = NULL;
    if (stream->engine && stream->class->retract)
        stream->class->retract(stream->engine);
}

TxStatus tx_stream_start(TxStream *stream, TxError *error)
{
    const TxFrames at = stream->first_request.frame;
    TxPoint level;
    const TxCurve pitch = pitch_of(stream, &level);
    TxLane *lane = tx_lane_open(tx_server_mixer(stream->setup.server), &stream->setup.route,
                                stream->setup.seed, at);
    stream->plan = (TxPlan){runtime_of(stream)->rate_hz, lane, at,
                            .overlapping = stream->class->flags & TX_OVERLAPPING,
                            .place = stream->setup.place};
    const TxStatus status =
        lane ? tx_plan_set_pitch(&stream->plan, at, pitch, error) : tx_no_memory(error);
    if (status != TX_OK)
        return status;
    TxChoice choice = stream->first_choice;
    stream->first_choice.buffer = NULL;
    return add(stream, &stream->first_request, &choice, error);
}

void tx_stream_join(const TxStream *stream, TxFrames frame, TxCompany *company)
{
    const bool leads = stream->setup.place == 1;
    const size_t before = company->count;
    const TxChoice *first = &stream->first_choice;
    if (first->buffer)
        company->playheads[company->count++] =
            (TxPlayhead){first->buffer, first->offset, first->position};
    if (first->buffer && leads)
        company->led[company->led_count++] = first;
    for (size_t i = stream->plan.grains.count; i-- > 0;) {
        const TxPlanned *grain = &stream->plan.grains.items[i];
        if (grain->start > frame)
            continue;
        if (company->count == before || (company->count == before + 1 &&
                                         grain->fade_out.start + grain->fade_out.length > frame))
            company->playheads[company->count++] = tx_plan_playhead(&stream->plan, grain, frame);
        if (leads && company->led_count < TX_SHARED_CHOICES)
            company->led[company->led_count++] = &grain->choice;
    }
    if (leads && company->count > before)
        company->leader = company->playheads[before].position;
}

TxFrames tx_stream_next_frame(const TxStream *stream)
{
    const TxFrames now = tx_server_now(stream->setup.server);
    return TX_MAX(tx_plan_end(&stream->plan), now);
}

/* An engine without a memory to take back can have any number planned. But while its settings keep
 * changing, thousands would be planned again for each change, so it then keeps less far ahead. */
bool tx_stream_is_due(const TxStream *stream, const TxHorizon *horizon)
{
    const TxPlan *plan = &stream->plan;
    const TxFrames end = tx_plan_end(plan);
    if (end >= TX_MIN(horizon->until, stream->end))
        return false;
    if (plan->grains.count < TX_MAX_PLANNED ||
        plan->grains.items[plan->grains.count - TX_MAX_PLANNED].start < horizon->firm)
        return true;
    const TxFrames calm = TX_MAX(horizon->firm - stream->revised_at, 0);
    return plan->overlapping && !stream->class->retract &&
           end < TX_MAX(horizon->firm, horizon->dire) +
                     tx_server_frames(stream->setup.server, LEAST_AHEAD_S) + calm;
}

TxStatus tx_stream_plan_next(TxStream *stream, const TxHorizon *horizon, const TxCompany *company,
                             TxError *error)
{
    TxPlan *plan = &stream->plan;
    TxRequest request = {.frame = tx_stream_next_frame(stream), .company = company};
    /* Whatever stood in for a seek would use it up. */
    request.urgent = request.frame < horizon->urgent && stream->seek < 0;
    request.repeated = request.frame == stream->pending;
    TxChoice choice;
    TxStatus status = TX_PENDING;
    if (stream->state == TX_ENGINE_READY ||
        (stream->state == TX_ENGINE_CATCHING_UP && runtime_of(stream)->live)) {
        status = choose(stream, &request, &choice, error);
        stream->pending = status == TX_PENDING ? request.frame : -1;
    }
    if (status == TX_PENDING && tx_plan_end(plan) == request.frame)
        tx_plan_prolong(plan, horizon->dire);
    return status == TX_OK ? add(stream, &request, &choice, error) : status;
}

void tx_stream_revise(TxStream *stream, TxFrames at)
{
    stream->pending = -1;
    stream->revised_at = at;
    const TxPlanned *grains = stream->plan.grains.items;
    for (size_t i = stream->plan.grains.count; i-- > 0 && grains[i].start >= at;) {
        if (stream->seek < 0)
            stream->seek = grains[i].seek;
        if (grains[i].trigger > 0 && TX_PUSH(stream->triggers, 0)) {
            float *triggers = stream->triggers.items;
            memmove(triggers + 1, triggers, (stream->triggers.count - 1) * sizeof *triggers);
            triggers[0] = grains[i].trigger;
        }
        if (stream->engine && stream->class->retract)
            stream->class->retract(stream->engine);
    }
    tx_plan_withdraw(&stream->plan, at);
}

void tx_stream_resteer(TxStream *stream, TxFrames at)
{
    TxPlan *plan = &stream->plan;
    const size_t count = plan->grains.count;
    const size_t asked =
        stream->steering ? TX_MIN(count, plan->overlapping ? MAX_RESTEERED : 1) : 0;
    for (size_t i = count - asked; i < count; i++) {
        const TxPlanned *grain = &plan->grains.items[i];
        if (plan->overlapping && end_of(stream, grain) <= at)
            continue;
        const TxFrames cut = tx_steering_cut(stream->steering, &grain->choice, grain->start,
                                             pace_of(stream, at), at);
        if (!plan->overlapping) {
            const TxFrames overtaken = tx_steering_overtaken(
                stream->steering, &grain->choice, (TxSpan){grain->start, grain->next}, at);
            tx_plan_interrupt(plan, TX_MIN(cut, overtaken));
        } else if (cut < TX_NEVER) {
            tx_plan_cut(plan, grain, cut);
        }
    }
}

void tx_stream_jump(TxStream *stream, TxFrames at, TxFrames position)
{
    tx_plan_interrupt(&stream->plan, at);
    if (position >= 0)
        stream->seek = position;
}

static TxGrainReport describe(const TxStream *stream, const TxPlanned *grain)
{
    const TxChoice *choice = &grain->choice;
    const bool recorded = choice->position >= 0;
    return (TxGrainReport){
        recorded ? (int64_t)tx_corpus_grain_at(stream->setup.source->corpus, choice->position)
                 : choice->index,
        tx_seconds(recorded ? choice->position : choice->offset, choice->buffer->rate_hz),
        tx_seconds(end_of(stream, grain) - grain->start, stream->plan.rate_hz),
    };
}

/* A grain of a chain is not sure of its length until the next one has begun. */
void tx_stream_announce(TxStream *stream, TxFrames firm,
                        void (*begun)(void *context, const TxGrainReport *grain), void *context)
{
    TxPlan *plan = &stream->plan;
    for (size_t i = 0;
         i < plan->grains.count && plan->grains.items[i].start < TX_MIN(firm, stream->end); i++) {
        TxPlanned *grain = &plan->grains.items[i];
        const bool is_news = !grain->announced && grain->choice.buffer;
        grain->announced = true;
        if (!is_news)
            continue;
        if (i > 0 && !plan->overlapping)
            announce_grain(stream, grain - 1, true);
        grain->event_id = tx_count_grain(stream->setup.server, grain->choice.replayed);
        announce_grain(stream, grain, false);
        if (plan->overlapping)
            announce_grain(stream, grain, true);
        if (plan->overlapping && grain->start < stream->next_report)
            continue;
        stream->next_report = grain->start + tx_server_frames(stream->setup.server, REPORT_EVERY_S);
        const TxGrainReport description = describe(stream, grain);
        begun(context, &description);
    }
    tx_plan_forget(plan, firm);
}
