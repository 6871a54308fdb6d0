/* Works out what the settings ask of the next grain. */
#include "steering/soft_constraints.h"
#include "steering/steering.h"
#include "steering/steering_internal.h"

/* The distance in rank that is tolerated at full strength. Less would leave too little to choose
 * from: a target is held for minutes, while a guide soon moves on. */
static const float TARGET_TOLERANCE = 0.06F;
static const float GUIDE_TOLERANCE = 0.04F;

/* How a target or guide at full strength bounds a grain: it ends when what is wanted has drifted so
 * far. */
typedef struct {
    float drift;
    double shortest_s;
    double longest_s;
} Pacing;

static const Pacing TARGET_PACING = {0.1F, 0.2, 1};
static const Pacing FILE_PACING = {0.15F, 0.06, 0.5};
static const Pacing LIVE_PACING = {0.15F, 0.06, 0.3};
static const double LONGEST_FOLLOWING_S = 1; /* so that a contour's points lie close enough */
static const double FADE_SHARE = 0.3;        /* of a grain that a target or guide has shortened */

static const double SHORTEST_GRAIN_S = 0.025; /* a hard constraint may begin this much late */
static const double ENTRY_FADE_S = 0.1;
static const double ENTRY_FADE_REACH_S = 5;
static const double USUAL_GRAIN_S = 1;
static const double LONGEST_GRAIN_S = 60;
static const double LONGEST_HORIZON_S = 20; /* 5% of an hour would be three minutes */
static const double WEIGHT_DRIFT = 0.25;    /* a grain ends when a preference has moved so far */
static const float CONFINED_STRENGTH = 0.3F;

/* A target that moves this far in rank, at full strength, ends the sounding grain: a message or a
 * glide by the first, and a curve that was known when the grain was chosen by the second, since its
 * pacing has heeded all slower moves. No grain is cut shorter than so, or it would buzz. */
static const float MOVED = 0.065F;
static const float JUMPED = 0.15F;
static const double SHORTEST_OVERTAKEN_S = 0.06;
static const double TARGET_STEP_S = 0.01;

static TxFrames source_frames(const TxSteering *steering, double seconds)
{
    return llround(seconds * steering->runtime->rate_hz * steering->demand->pace);
}

/* An engine's own costs are steep, so they must give way sooner than the strength grows. */
static float strength_of(float strength)
{
    return 1 - (1 - strength) * (1 - strength);
}

static void apply_cost(const TxSteering *steering, TxTargetCost *cost, float tolerance,
                       Pacing pacing, float strength, TxAim *aim)
{
    if (strength < 0.01F)
        cost->term_count = 0;
    if (cost->term_count == 0)
        return;
    cost->tolerance = tolerance / (strength * sqrtf(strength));
    const TxFrames steady = tx_target_steady(cost, pacing.drift / strength);
    const TxFrames shortest = source_frames(steering, pacing.shortest_s / strength);
    const TxFrames longest = source_frames(steering, pacing.longest_s / strength / strength);
    const TxFrames length = TX_CLAMP(steady, shortest, longest);
    aim->active = true;
    aim->strength = fmaxf(aim->strength, strength_of(strength));
    aim->longest = TX_MIN(aim->longest, length);
    aim->longest_fade = TX_MIN(aim->longest_fade, llround((double)length * FADE_SHARE));
}

/* The first of `frames` at which some target is further than `reach` from these, or TX_NEVER. */
static TxFrames first_beyond(const TxSteering *steering, const TxTargets *targets, float reach,
                             TxSpan frames)
{
    const TxSetting *settings = steering->settings->target;
    const TxFrames step = tx_frames(TARGET_STEP_S, steering->runtime->rate_hz);
    reach /= (float)fmax(tx_setting_at(&settings[TX_TARGET_STRENGTH], frames.start), 1e-3);
    TxFrames first = TX_NEVER;
    for (size_t feature = 0; feature < TX_SCALAR_COUNT; feature++) {
        const TxSetting *setting = &settings[feature];
        if (!setting->is_set || !(targets->features >> feature & 1))
            continue;
        const TxFrames last =
            TX_MIN(frames.end, TX_MAX(tx_curve_end(setting->curve).frame, frames.start) + step);
        for (TxFrames frame = frames.start; frame < TX_MIN(last, first); frame += step)
            if (fabs(tx_setting_at(setting, frame) - targets->ranks[feature]) > reach)
                first = frame;
    }
    return first;
}

TxFrames tx_steering_overtaken(const TxSteering *steering, const TxChoice *sounding, TxSpan frames,
                               TxFrames now)
{
    const TxSetting *settings = steering->settings->target;
    TxFrames cut = TX_NEVER;
    for (size_t feature = 0; feature < TX_SCALAR_COUNT; feature++) {
        const TxSetting *setting = &settings[feature];
        if (!setting->is_set || setting->changed_at <= frames.start ||
            tx_setting_at(&settings[TX_TARGET_STRENGTH], now) == 0)
            continue;
        /* A target that is new has jumped, unless it glides in. */
        if (!(sounding->targets.features >> feature & 1) && setting->curve.count == 1)
            cut = now;
        else if (cut == TX_NEVER)
            cut = first_beyond(steering, &sounding->targets, MOVED, (TxSpan){now, frames.end});
    }
    return TX_MAX(cut, frames.start + tx_frames(SHORTEST_OVERTAKEN_S, steering->runtime->rate_hz));
}

/* The ranks are too coarse in time to see just when a curve jumps. */
static void end_at_jump(const TxSteering *steering, TxAim *aim)
{
    const TxDemand *demand = steering->demand;
    const TxSpan frames = {demand->frame,
                           demand->frame + llround((double)aim->longest / demand->pace)};
    const TxFrames jump = first_beyond(steering, &demand->targets, JUMPED, frames);
    if (jump == TX_NEVER)
        return;
    const TxFrames shortest = source_frames(steering, SHORTEST_OVERTAKEN_S);
    aim->longest = TX_MAX(llround((double)(jump - demand->frame) * demand->pace), shortest);
    aim->longest_fade = TX_MIN(aim->longest_fade, shortest / 2);
}

static void apply_targets(TxSteering *steering, TxAim *aim)
{
    TxDemand *demand = steering->demand;
    const TxSetting *settings = steering->settings->target;
    const TxRanks *ranks = steering->ranks[TX_TRACK_SLOW];
    TxTargetCost *cost = &demand->target;
    cost->grid = ranks;
    cost->term_count = 0;
    demand->targets.features = 0;
    for (size_t feature = 0; feature < TX_SCALAR_COUNT; feature++) {
        steering->untargeted |= settings[feature].is_set && !ranks;
        if (!settings[feature].is_set || !ranks)
            continue;
        TxTargetTerm *term = &cost->terms[cost->term_count++];
        term->dimension = &ranks->dimensions[feature];
        const bool level = tx_curve_end(settings[feature].curve).frame <= demand->frame;
        for (size_t step = 0; step < TX_TARGET_STEPS; step++)
            term->wanted[step] =
                level && step > 0 ? term->wanted[0]
                                  : (float)tx_setting_at(
                                        &settings[feature],
                                        demand->frame + llround((double)step * ranks->cell_frames /
                                                                demand->pace));
        demand->targets.features |= 1U << feature;
        demand->targets.ranks[feature] = term->wanted[0];
    }
    for (size_t i = 0; i < cost->term_count; i++)
        cost->terms[i].weight = 1 / (float)cost->term_count;
    apply_cost(steering, cost, TARGET_TOLERANCE, TARGET_PACING,
               (float)tx_setting_at(&settings[TX_TARGET_STRENGTH], demand->frame), aim);
    if (cost->term_count > 0)
        end_at_jump(steering, aim);
}

static void apply_guide(TxSteering *steering, TxAim *aim)
{
    TxDemand *demand = steering->demand;
    demand->guide.term_count = 0;
    demand->guided = tx_guide_follower_holds(&steering->follower, demand->frame);
    if (!demand->guided)
        return;
    const TxSetting *settings = steering->settings->guide;
    tx_guide_follower_target(&steering->follower, demand->frame, demand->pace, &demand->guide);
    apply_cost(steering, &demand->guide, GUIDE_TOLERANCE,
               tx_steering_settings_listening(steering->settings) ? LIVE_PACING : FILE_PACING,
               (float)tx_setting_at(&settings[TX_GUIDE_STRENGTH], demand->frame), aim);
    if (tx_setting_at(&settings[TX_GUIDE_FOLLOW], demand->frame) > 0) {
        aim->active = true;
        aim->longest = TX_MIN(aim->longest, source_frames(steering, LONGEST_FOLLOWING_S));
    }
}

static bool is_everything(const TxSteering *steering, const TxSpans *spans)
{
    return spans->count == 0 || tx_spans_room(spans, 0) >= steering->corpus->frames;
}

/* A hard constraint that begins too soon for a grain to fit before it is applied now, if it can be.
 */
static TxFrames apply_imminent(TxSteering *steering, TxFrames next, TxFrames reach, TxSpans *then)
{
    TxDemand *demand = steering->demand;
    const TxConstraints *constraints = &steering->constraints;
    const TxFrames soonest =
        demand->frame + tx_frames(SHORTEST_GRAIN_S, steering->runtime->rate_hz);
    while (next < soonest) {
        if (!tx_constraints_allow(constraints, next, then) ||
            !tx_spans_intersect(then, &demand->allowed))
            return soonest;
        tx_spans_drop_shorter(then, constraints->shortest);
        if (then->count == 0 || !tx_spans_copy(&demand->allowed, then))
            return soonest;
        next = tx_constraints_next_hard(constraints, next, reach);
    }
    return next;
}

static void anticipate(TxSteering *steering, TxFrames next, TxSpans *then, TxAim *aim)
{
    const TxSetting *settings = steering->settings->anticipation;
    const TxCorpus *corpus = steering->corpus;
    const double share = tx_setting_final(&settings[TX_ANTICIPATION_DISTANCE]);
    TxDemand *demand = steering->demand;
    TxAnticipation *anticipation = &demand->anticipation;
    anticipation->strength = (float)tx_setting_final(&settings[TX_ANTICIPATION_STRENGTH]);
    anticipation->horizon =
        TX_MIN(llround(share * (double)corpus->frames), source_frames(steering, LONGEST_HORIZON_S));
    anticipation->remaining = llround((double)(next - demand->frame) * demand->pace);
    const TxFrames reach = anticipation->horizon + source_frames(steering, ENTRY_FADE_REACH_S);
    if (anticipation->strength == 0 || anticipation->horizon == 0 ||
        anticipation->remaining > reach ||
        !tx_constraints_allow(&steering->constraints, next, then))
        return;
    anticipation->corpus = corpus;
    tx_anticipation_survey(anticipation, then);
    if (anticipation->remaining < anticipation->horizon + source_frames(steering, USUAL_GRAIN_S))
        aim->strength = fmaxf(aim->strength, strength_of(anticipation->strength));
}

static void apply_next_hard(TxSteering *steering, TxAim *aim)
{
    TxDemand *demand = steering->demand;
    const int rate_hz = steering->runtime->rate_hz;
    const TxFrames reach = demand->frame + tx_frames(LONGEST_GRAIN_S, rate_hz);
    TxSpans then = {0};
    TxFrames next = tx_constraints_next_hard(&steering->constraints, demand->frame, reach);
    next = apply_imminent(steering, next, reach, &then);
    if (next < TX_NEVER) {
        aim->active = true;
        aim->longest =
            TX_MIN(aim->longest, (TxFrames)ceil((double)(next - demand->frame) * demand->pace));
        if (next - demand->frame < tx_frames(ENTRY_FADE_REACH_S, rate_hz))
            aim->longest_fade = TX_MIN(aim->longest_fade, source_frames(steering, ENTRY_FADE_S));
        anticipate(steering, next, &then, aim);
    }
    tx_spans_clear(&then);
}

static void apply_constraints(TxSteering *steering, const TxRequest *request, TxAim *aim)
{
    TxDemand *demand = steering->demand;
    const TxConstraints *constraints = &steering->constraints;
    demand->confined = false;
    demand->anticipation.corpus = NULL;
    if (!tx_steering_refresh(steering) || constraints->regions.count == 0 ||
        !tx_constraints_allow(constraints, demand->frame, &demand->allowed))
        return;
    apply_next_hard(steering, aim);
    TxRandom own = {tx_seed_named(request->random.state, "preference")};
    /* A seek says where to go on from, which outranks a preference but not a hard constraint. */
    if (request->seek < 0)
        tx_soft_constraints_draw(constraints, demand->frame, &own, &demand->allowed);
    demand->confined = !is_everything(steering, &demand->allowed);

    aim->active |= demand->confined;
    aim->strength = fmaxf(aim->strength, demand->confined ? CONFINED_STRENGTH : 0);
    for (int half_seconds = 1; half_seconds <= 8; half_seconds *= 2) {
        const TxFrames later = demand->frame + half_seconds * steering->runtime->rate_hz / 2;
        const TxFrames length = source_frames(steering, half_seconds / 2.0);
        if (length < aim->longest &&
            tx_constraints_change(constraints, demand->frame, later) > WEIGHT_DRIFT) {
            aim->active = true;
            aim->longest = length;
        }
    }
}

TxAim tx_steering_aim(TxSteering *steering, const TxRequest *request)
{
    TxAim aim = {.longest = TX_NEVER, .longest_fade = TX_NEVER};
    if (!steering || !steering->demand)
        return aim;
    TxDemand *demand = steering->demand;
    demand->frame = request->frame;
    demand->pace = request->pace;
    apply_targets(steering, &aim);
    apply_guide(steering, &aim);
    apply_constraints(steering, request, &aim);
    demand->active = aim.active;
    return aim;
}
