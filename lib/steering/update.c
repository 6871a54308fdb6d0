/* A steering's life beside its engine: background work, complaints, and cutting in. */
#include "steering/steering_internal.h"

#include "steering/steering.h"

#include <stdlib.h>

TxSteering *tx_steering_new(const TxRuntime *runtime, const TxSteeringSettings *settings,
                            TxCorpus *corpus, const TxRegions *regions)
{
    TxSteering *steering = calloc(1, sizeof *steering);
    if (!steering)
        return NULL;
    steering->runtime = runtime;
    steering->settings = settings;
    steering->regions = regions;
    steering->corpus = tx_corpus_ref(corpus);
    steering->follower =
        (TxGuideFollower){.runtime = runtime, .settings = settings, .ranks = steering->ranks};
    return steering;
}

void tx_steering_free(TxSteering *steering)
{
    if (!steering)
        return;
    for (size_t kind = 0; kind < TX_TRACK_KINDS; kind++)
        tx_task_release(steering->rank_tasks[kind]);
    tx_constraints_clear(&steering->constraints);
    tx_guide_follower_release(&steering->follower);
    if (steering->demand)
        tx_spans_clear(&steering->demand->allowed);
    free(steering->demand);
    tx_corpus_unref(steering->corpus);
    free(steering);
}

bool tx_steering_refresh(TxSteering *steering)
{
    const uint64_t revision =
        steering->settings->revision + tx_regions_revision(steering->regions) + 1;
    if (revision == steering->laid_revision)
        return true;
    if (!tx_constraints_lay(&steering->constraints, steering->settings, NULL, steering->regions,
                            steering->corpus))
        return false;
    steering->laid_revision = revision;
    return true;
}

/* Constraints that were set while the corpus loaded could not be refused then. */
static TxStatus check_constraints(TxSteering *steering, TxFrames now, TxError *error)
{
    if (!tx_steering_refresh(steering))
        return tx_no_memory(error);
    if (steering->checked_revision == steering->laid_revision)
        return TX_OK;
    const bool first = steering->checked_revision == 0;
    steering->checked_revision = steering->laid_revision;

    const TxRuntime *runtime = steering->runtime;
    TxError fault = {""};
    TxStatus status = tx_constraints_check(&steering->constraints, now, runtime->rate_hz, &fault);
    if (status == TX_OK && *steering->constraints.missing)
        status = tx_fail(&fault, TX_NOT_FOUND,
                         "a constraint names \"%s\", but the corpus has no "
                         "sound in a region of that name",
                         steering->constraints.missing);
    if (status != TX_OK && first && !runtime->live)
        return tx_fail(error, status, "%s", fault.text);
    if (status != TX_OK)
        tx_runtime_notice(runtime, &fault, &steering->complaint);
    steering->complaint = fault;
    return TX_OK;
}

/* TX_PENDING while ranks that the settings need are being made. */
static TxStatus collect_ranks(TxSteering *steering, TxError *error)
{
    bool needed[TX_TRACK_KINDS] = {false};
    for (size_t feature = 0; feature < TX_SCALAR_COUNT; feature++)
        needed[TX_TRACK_SLOW] |= steering->settings->target[feature].is_set;
    tx_guide_follower_needs(&steering->follower, needed);

    TxStatus result = TX_OK;
    for (TxTrackKind kind = 0; kind < TX_TRACK_KINDS; kind++) {
        if (!needed[kind] || steering->ranks[kind])
            continue;
        TxTask **task = &steering->rank_tasks[kind];
        if (!*task)
            *task = tx_ranks_start(steering->runtime->task_cache, steering->corpus, kind);
        const TxStatus status = *task ? tx_task_status(*task, error) : tx_no_memory(error);
        if (status == TX_OK)
            steering->ranks[kind] = tx_ranks_of(*task);
        else if (status == TX_PENDING)
            result = TX_PENDING;
        else
            return status;
    }
    return result;
}

TxEngineState tx_steering_poll(TxSteering *steering, TxFrames now, TxError *error)
{
    if (!steering || steering->corpus->model)
        return TX_ENGINE_READY;
    TxStatus status = check_constraints(steering, now, error);
    if (status == TX_OK)
        status = collect_ranks(steering, error);
    if (status == TX_OK && !steering->demand && tx_steering_settings_any(steering->settings)) {
        steering->demand = calloc(1, sizeof *steering->demand);
        steering->was_waiting = true;
        status = steering->demand ? TX_OK : tx_no_memory(error);
    }
    if (status == TX_PENDING) {
        steering->was_waiting = true;
        return steering->has_been_ready ? TX_ENGINE_CATCHING_UP : TX_ENGINE_PREPARING;
    }
    if (status != TX_OK)
        return TX_ENGINE_FAILED;

    const bool arrived = steering->was_waiting && steering->has_been_ready;
    steering->was_waiting = false;
    steering->has_been_ready = true;
    const TxEngineState state = tx_guide_follower_listen(&steering->follower, now, error);
    if (state != TX_ENGINE_READY || !arrived)
        return state;
    /* Live, a grain may have begun while a guide or target could not yet be applied. */
    const bool late =
        steering->runtime->live && ((steering->untargeted && steering->ranks[TX_TRACK_SLOW]) ||
                                    tx_guide_follower_holds(&steering->follower, now));
    steering->untargeted = false;
    return late ? TX_ENGINE_CUT_IN : TX_ENGINE_REVISED;
}

static bool guide_is_newer(const TxSteeringSettings *settings, TxFrames started)
{
    if (tx_steering_settings_listening(settings))
        return settings->guide[TX_GUIDE_INPUT].changed_at > started;
    return settings->file_guide && settings->guide[TX_GUIDE_FILE].changed_at > started;
}

/* A grain that follows an envelope would keep a gain that is no longer wanted. */
static bool following_is_newer(const TxSteeringSettings *settings, const TxChoice *sounding,
                               TxFrames started)
{
    return sounding->contour.count > 0 && !tx_steering_settings_guided(settings) &&
           TX_MAX(settings->guide[TX_GUIDE_FILE].changed_at,
                  settings->guide[TX_GUIDE_INPUT].changed_at) > started;
}

TxFrames tx_steering_cut(TxSteering *steering, const TxChoice *sounding, TxFrames started,
                         double pace, TxFrames now)
{
    if (!steering || sounding->position < 0)
        return TX_NEVER;
    if (guide_is_newer(steering->settings, started) ||
        following_is_newer(steering->settings, sounding, started))
        return now;
    if (!tx_steering_refresh(steering) || steering->constraints.regions.count == 0)
        return TX_NEVER;

    const TxFrames end = started + llround((double)sounding->length / pace);
    const TxFrames last = sounding->position + sounding->length + sounding->fade_out;
    TxSpans allowed = {0};
    TxFrames cut = TX_NEVER;
    for (TxFrames frame = now; frame < TX_MIN(end, cut);
         frame = tx_constraints_next_hard(&steering->constraints, frame, end)) {
        if (!tx_constraints_allow(&steering->constraints, frame, &allowed))
            break;
        const TxFrames position = sounding->position + llround((double)(frame - started) * pace);
        const TxFrames room = tx_spans_room(&allowed, position);
        if (position + room >= TX_MIN(last, steering->corpus->frames))
            continue;
        const TxFrames before_fade = TX_MAX(room - sounding->fade_out, 0);
        cut = TX_MIN(cut, frame + (TxFrames)((double)before_fade / pace));
    }
    tx_spans_clear(&allowed);
    return cut;
}
