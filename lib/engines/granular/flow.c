/* A bounded number of entries get a quick look, and the best few are worked out in full: moved into
 * the beat and given their best end. To go straight on is always a candidate, and that is how a
 * long event stays whole. Costs are in units of the corpus's drift (see TxAtlas). */
#include "engines/granular/flow.h"

#include "engines/walk/kin.h"
#include "engines/walk/pulse.h"

#include <stdlib.h>

enum {
    SURVEYED = 320, /* entries spread evenly over the corpus */
    KIN = 96,       /* and entries like the exit, if the survey is too sparse to hold them */
    SPARSE_PLACES = 4,
    PROPOSED = 32,
    FINALISTS = 5,
    END_TRIALS = 3, /* on either side of the length drawn */
};

static const float RECENCY_COST = 24;
static const float MAX_RECENCY = 1.2F; /* a small region must repeat, many times over */
static const float STEERED_RELIEF = 0.75F;
static const float LEAD_COST = 2;
static const float SEAM_COST = 0.5F;
static const float ONSET_COST = 0.5F;    /* of a fade that an onset would cut to nothing */
static const float SHORTFALL_COST = 2;   /* of a grain that its file would cut to nothing */
static const float STRAYING_COST = 0.1F; /* of an end as far from the length drawn as it may be */
static const float BEAT_COST = 3;
static const float SAME_JUMP_COST = 1.5F;
/* Beyond this distance one jump is about as bad as another, so the cost grows more slowly. */
static const float FAR = 8;
static const float SIDE_SHARE = 0.4F;
static const float LEAP_WEIGHT = 0.9F;

/* A walk that is caught in one part of the corpus, as in one of several unlike files, minds a jump
 * less and less as its surfeit grows from the first to the second of these. */
static const float CAUGHT = 0.7F;
static const float DESPERATE = 1.3F;
static const float DESPERATE_COST = 1; /* of any jump, then */

/* Going straight on costs more than a good join, and ever more as the stretch grows long enough to
 * be known again. */
static const float STAY_COST = 0.6F;
static const float STUMBLE_S = 0.4F;
static const float FAMILIAR_S = 4.2F;
static const float FAMILIAR_COST = 8; /* for each second more */

static const float STRETCHED_FROM = 5;
static const float MAX_STRETCH = 4;

/* Of all these costs, when steering has its full grip. */
static const float MOST_YIELDED = 0.95F;
/* A candidate that costs this much more is e times less likely. */
static const float TEMPERATURE = 0.12F;

typedef struct {
    const TxWalk *walk;
    const TxAtlas *atlas;
    const TxRecipe *recipe;
    TxRandom *random;
    TxFrames half_fade;   /* of the join in hand */
    size_t exit_place;    /* in the middle of that fade */
    TxFrames stumble;     /* a jump shorter than this is one */
    TxFrames half_period; /* of the beat at the exit, or 0 */
    TxFrames full_length; /* of a grain, as far as the files commonly allow */
    float worst_jump;     /* about the most that one costs */
    float freedom;        /* the weight of all that must give way to steering */
} Flow;

typedef struct {
    TxStep step;
    float cost;
} Candidate;

typedef struct {
    Candidate items[FINALISTS]; /* cheapest first */
    size_t count;
} Shortlist;

static float worst_jump(const TxWalk *walk, const TxRecipe *recipe)
{
    const float caught = (tx_ledger_surfeit(walk->ledger) - CAUGHT) / (DESPERATE - CAUGHT);
    const float urge = TX_CLAMP(caught, 0, 1) * TX_MIN(recipe->evenness, 1) * (1 - walk->aim.grip);
    return urge > 0 ? DESPERATE_COST / (urge * urge) : INFINITY;
}

static float jump_cost(const Flow *flow, float distance)
{
    const float cost = distance <= FAR ? distance : 2 * sqrtf(FAR * distance) - FAR;
    /* Even a desperate walk takes the smaller of two jumps. */
    return flow->recipe->smoothness * TX_MIN(cost, flow->worst_jump + distance / (distance + FAR));
}

/* The harm of a fade from `position`, on this side of the join. */
static float cut_cost(const Flow *flow, TxFrames position, TxFrames half_fade)
{
    const TxAtlas *atlas = flow->atlas;
    const TxFrames calm = atlas->places[tx_atlas_place(atlas, position)].calm * atlas->step;
    const float lost = calm < 2 * half_fade ? 1 - (float)calm / (float)(2 * half_fade) : 0;
    const uint8_t seam = atlas->places[tx_atlas_place(atlas, position + half_fade)].seam;
    return ONSET_COST * lost + SEAM_COST * (float)seam / TX_SEAM_STEPS;
}

/* A jump that lands next to the exit is a stumble, and no change of scene. */
static float stumble_cost(const Flow *flow, TxFrames start, TxFrames radius)
{
    return flow->walk->exit >= 0 && llabs(start - flow->walk->exit) < radius ? RECENCY_COST : 0;
}

static float familiar_cost(const Flow *flow, TxFrames run)
{
    const float beyond_s = (float)tx_seconds(run, flow->atlas->corpus->rate_hz) - FAMILIAR_S;
    return FAMILIAR_COST * TX_MAX(beyond_s, 0);
}

/* Steering narrows the choice, so repeats must be borne; and a loud event loses its claim. */
static float use_cost(const Flow *flow, float recency, float lead)
{
    const float grip = flow->walk->aim.grip;
    if (grip > 0) {
        recency *= 1 - STEERED_RELIEF * grip;
        lead = (1 - grip) * TX_CLAMP(lead, -1, 1);
    }
    return RECENCY_COST * TX_MIN(recency, MAX_RECENCY) + flow->recipe->evenness * LEAD_COST * lead;
}

static float steering_cost(const Flow *flow, TxSpan span)
{
    const TxWalk *walk = flow->walk;
    return walk->aim.active ? TEMPERATURE * tx_steering_cost(walk->setup.steering, span) : 0;
}

/* What it costs to hear the span now, however it is joined. */
static float span_cost(const Flow *flow, TxSpan span)
{
    const TxLedger *ledger = flow->walk->ledger;
    return flow->freedom *
               use_cost(flow, tx_ledger_recency(ledger, span), tx_ledger_lead(ledger, span)) +
           steering_cost(flow, span);
}

static float shortfall_cost(const Flow *flow, TxFrames room)
{
    const TxFrames wanted = flow->full_length;
    return room < wanted ? SHORTFALL_COST * (1 - (float)room / (float)wanted) : 0;
}

/* Of entries that lie close together only the best is kept. */
static void consider(const Flow *flow, Shortlist *list, TxFrames start, float cost)
{
    if (list->count == FINALISTS && list->items[FINALISTS - 1].cost <= cost)
        return;
    size_t slot = TX_MIN(list->count, FINALISTS - 1);
    for (size_t i = 0; i < list->count; i++)
        if (llabs(list->items[i].step.span.start - start) < flow->recipe->length / 3)
            slot = i;
    if (slot < list->count && list->items[slot].cost <= cost)
        return;
    list->count = TX_MAX(list->count, slot + 1);
    for (; slot > 0 && list->items[slot - 1].cost > cost; slot--)
        list->items[slot] = list->items[slot - 1];
    list->items[slot] = (Candidate){{.span = {start, start}}, cost};
}

static TxFrames steered_room(const Flow *flow, TxFrames start, TxFrames room)
{
    if (!flow->walk->aim.active)
        return room;
    const TxFrames allowed = tx_steering_room(flow->walk->setup.steering, start);
    return TX_MIN(room, allowed);
}

/* `cost` is for all but steering and want of room. */
static void glance(const Flow *flow, Shortlist *list, TxFrames start, TxFrames room, float cost)
{
    room = steered_room(flow, start, room);
    if (room <= 0)
        return;
    const TxFrames length = TX_CLAMP(room - flow->recipe->fade, 1, flow->recipe->length);
    cost += stumble_cost(flow, start, flow->stumble + flow->half_period);
    consider(flow, list, start,
             flow->freedom * (cost + shortfall_cost(flow, length)) +
                 steering_cost(flow, (TxSpan){start, start + length}));
}

static size_t survey(const Flow *flow, uint32_t *places)
{
    const TxAtlas *atlas = flow->atlas;
    const size_t count = TX_MIN(atlas->count, SURVEYED);
    const double stride = (double)atlas->count / (double)count;
    const double offset = tx_random_between(flow->random, 0, 0.999);
    for (size_t i = 0; i < count; i++)
        places[i] = (uint32_t)(int32_t)(((int)i + offset) * stride);
    if (stride <= SPARSE_PLACES || flow->walk->exit < 0)
        return count;
    return count + tx_kin_draw(atlas, flow->exit_place, flow->random, places + count, KIN);
}

/* `places` are where the middle of the fade would be. */
static void glance_around(const Flow *flow, Shortlist *list)
{
    const TxAtlas *atlas = flow->atlas;
    uint32_t places[SURVEYED + KIN];
    float distances[SURVEYED + KIN] = {0};
    float recencies[SURVEYED + KIN];
    float leads[SURVEYED + KIN];
    const size_t count = survey(flow, places);
    if (flow->walk->exit >= 0)
        tx_atlas_distances(atlas, flow->exit_place, places, count, distances);
    uint8_t lengths[SURVEYED + KIN];
    const TxFrames length = flow->recipe->length / atlas->step + 1;
    for (size_t i = 0; i < count; i++)
        lengths[i] = (uint8_t)TX_CLAMP(atlas->places[places[i]].room, 1, length);
    tx_ledger_glance(flow->walk->ledger, places, lengths, count, recencies, leads);
    const TxFrames jitter = (TxFrames)tx_random_below(flow->random, (size_t)atlas->step);
    for (size_t i = 0; i < count; i++) {
        const float cost = jump_cost(flow, distances[i]) + use_cost(flow, recencies[i], leads[i]);
        /* Unless steering has a say, what is yet to come can only add to the cost. */
        if (!flow->walk->aim.active && list->count == FINALISTS &&
            cost >= list->items[FINALISTS - 1].cost)
            continue;
        const TxFrames middle = places[i] * atlas->step + jitter - atlas->step / 2;
        const TxFrames start = TX_MAX(middle - flow->half_fade, 0);
        glance(flow, list, start, atlas->places[places[i]].room * atlas->step,
               cost + cut_cost(flow, start, flow->half_fade));
    }
}

/* Two slopes may cross at one timbre, so the sides of the join count too: if either agrees, the
 * join is like a moment that the recording has. And however it comes about, a change from one side
 * to the other that the recording seldom makes will be heard. */
static float distance_to(const Flow *flow, TxFrames start)
{
    enum { BEFORE, MIDDLE, AFTER, SIDES };
    const TxAtlas *atlas = flow->atlas;
    if (flow->walk->exit < 0)
        return 0;
    size_t leaving[SIDES];
    size_t entering[SIDES];
    float distances[SIDES];
    for (int side = 0; side < SIDES; side++) {
        const TxFrames offset =
            flow->half_fade + (side - MIDDLE) * TX_DRIFT_PLACES / 2 * atlas->step;
        leaving[side] = tx_atlas_place(atlas, flow->walk->exit + offset);
        entering[side] = tx_atlas_place(atlas, start + offset);
        distances[side] = tx_atlas_distance(atlas, leaving[side], entering[side]);
    }
    const float excess = tx_atlas_distance(atlas, leaving[BEFORE], entering[AFTER]) - atlas->leap;
    return (1 - SIDE_SHARE) * distances[MIDDLE] +
           SIDE_SHARE * TX_MIN(distances[BEFORE], distances[AFTER]) +
           LEAP_WEIGHT * TX_MAX(excess, 0);
}

static void glance_at_proposals(const Flow *flow, Shortlist *list)
{
    TxFrames starts[PROPOSED];
    const size_t count = tx_steering_propose(flow->walk->setup.steering, flow->random,
                                             flow->recipe->length, starts, PROPOSED);
    for (size_t i = 0; i < count; i++) {
        const TxFrames end = tx_corpus_file_at(flow->atlas->corpus, starts[i])->span.end;
        const TxSpan span = {starts[i], starts[i] + flow->recipe->length};
        const float use = use_cost(flow, tx_ledger_recency(flow->walk->ledger, span),
                                   tx_ledger_lead(flow->walk->ledger, span));
        glance(flow, list, span.start, end - span.start,
               use + jump_cost(flow, distance_to(flow, span.start)) +
                   cut_cost(flow, span.start, flow->half_fade));
    }
}

/* Gives the step the end that is best to leave from, with its fade out over by `limit`. */
static Candidate with_best_end(const Flow *flow, TxFrames start, TxFrames limit, TxJoin join)
{
    const TxRecipe *recipe = flow->recipe;
    const TxFrames room = steered_room(flow, start, limit - start);
    const TxFrames fade = TX_MIN(recipe->fade, room / 3);
    const TxFrames longest = TX_MAX(TX_MIN(room - fade, flow->walk->aim.longest), 1);
    const TxFrames length = TX_MIN(recipe->length, longest);
    Candidate best = {{.span = {start, start + length}, .fade_out = fade, .join = join}, INFINITY};
    const TxWalk *walk = flow->walk;
    const bool again = start != walk->exit && tx_ledger_has_jumped(walk->ledger, walk->exit, start);
    const TxFrames run = again || start == walk->exit ? tx_ledger_run(walk->ledger) : 0;
    for (int trial = -END_TRIALS; trial <= END_TRIALS; trial++) {
        const float straying = (float)trial / END_TRIALS;
        const TxFrames tried = llrintf((1 + straying * recipe->spread) * (float)recipe->length);
        const TxSpan span = {start, start + TX_CLAMP(tried, 1, longest)};
        const float leaving = cut_cost(flow, span.end, fade / 2) +
                              STRAYING_COST * straying * straying +
                              (run ? familiar_cost(flow, run + tx_span_length(span)) : 0);
        const float cost = flow->freedom * leaving + span_cost(flow, span);
        if (cost < best.cost) {
            best.step.span = span;
            best.cost = cost;
        }
        if (tried >= longest)
            break;
    }
    best.cost += flow->freedom * (shortfall_cost(flow, length) + (again ? SAME_JUMP_COST : 0));
    return best;
}

/* The body of the file, or all of it for a start that a seed or steering has put outside. */
static TxSpan bounds_at(const Flow *flow, TxFrames start, bool insisted)
{
    const TxCorpusFile *file = tx_corpus_file_at(flow->atlas->corpus, start);
    const TxSpan body = tx_file_body(file, flow->atlas->corpus->rate_hz);
    return insisted && (start < body.start || start >= body.end) ? file->span : body;
}

/* Whether steering objects to an entry that the beat has moved from `start`. */
static bool is_off_course(const Flow *flow, TxFrames start, TxFrames entry, TxFrames least)
{
    if (!flow->walk->aim.active)
        return false;
    const TxFrames length = flow->recipe->length;
    return steered_room(flow, entry, least) < steered_room(flow, start, least) ||
           steering_cost(flow, (TxSpan){entry, entry + length}) >
               steering_cost(flow, (TxSpan){start, start + length}) + flow->freedom * BEAT_COST;
}

static Candidate jump_to(const Flow *flow, TxFrames start)
{
    const bool confined = steered_room(flow, start, TX_NEVER) < TX_NEVER;
    TxSpan bounds = bounds_at(flow, start + (confined ? 0 : flow->half_fade), confined);
    /* A short file plays from its start, and no grain starts at the very end of a long one. */
    const TxFrames least =
        TX_MIN(flow->recipe->length / 2 + flow->recipe->fade, tx_span_length(bounds));
    const TxSpan starts = {bounds.start, bounds.end - least + 1};
    TxBeatMatch match =
        tx_pulse_follow(flow->walk, TX_CLAMP(start, starts.start, starts.end - 1), starts);
    if (is_off_course(flow, start, match.entry, least)) {
        match = (TxBeatMatch){start, flow->half_period ? 1 : 0, TX_JOIN_FITTED};
        bounds = bounds_at(flow, start, true);
    }
    Candidate candidate = with_best_end(flow, match.entry, bounds.end, match.join);
    candidate.cost +=
        flow->freedom * (jump_cost(flow, distance_to(flow, match.entry)) +
                         cut_cost(flow, match.entry, flow->half_fade) + BEAT_COST * match.mismatch +
                         stumble_cost(flow, match.entry, flow->stumble));
    return candidate;
}

static Candidate stay(const Flow *flow, const TxChoice *previous)
{
    const TxWalk *walk = flow->walk;
    const TxFrames limit = bounds_at(flow, previous->position, false).end;
    const TxFrames room = steered_room(flow, walk->exit, limit - walk->exit);
    if (room < flow->recipe->length / 4 + flow->recipe->fade)
        return (Candidate){.cost = INFINITY};
    Candidate candidate = with_best_end(flow, walk->exit, limit, TX_JOIN_FITTED);
    /* Any jump would pay for leaving from here, so staying saves that. */
    candidate.cost += flow->freedom * (STAY_COST - cut_cost(flow, walk->exit, flow->half_fade));
    return candidate;
}

/* A jump in timbre that cannot be helped is spread over a longer fade. */
static TxStep with_fades(const Flow *flow, TxStep step)
{
    const TxRecipe *recipe = flow->recipe;
    if (!recipe->fade_is_free)
        return step;
    const float stretch = sqrtf(distance_to(flow, step.span.start) / STRETCHED_FROM);
    const TxFrames stretched = llrintf((float)recipe->fade * TX_MIN(stretch, MAX_STRETCH));
    step.fade_in = TX_MAX(TX_MIN(stretched, tx_span_length(step.span) * 2 / 3), recipe->fade);
    step.brief_if_tonal = stretch <= 1;
    step.spare = llrintf((float)recipe->fade * (MAX_STRETCH - 1));
    return step;
}

/* Adding Gumbel noise and taking the least is a draw from the softmax. */
static void compete(const Flow *flow, Candidate candidate, Candidate *best)
{
    candidate.cost += TEMPERATURE * (float)log(-log(tx_random_unit(flow->random)));
    if (candidate.cost < best->cost)
        *best = candidate;
}

TxStep tx_flow_step(const TxWalk *walk, const TxRecipe *recipe, TxRequest *request)
{
    const TxFrames half_fade = TX_MIN(request->fade_in, recipe->fade) / 2;
    const Flow flow = {
        .walk = walk,
        .atlas = walk->atlas,
        .recipe = recipe,
        .random = &request->random,
        .half_fade = half_fade,
        .exit_place = tx_atlas_place(walk->atlas, walk->exit + half_fade),
        .stumble = TX_MIN(tx_frames(STUMBLE_S, walk->atlas->corpus->rate_hz), recipe->length / 2),
        .half_period =
            tx_frames(tx_corpus_file_at(walk->atlas->corpus, walk->exit)->analysis->period_s / 2,
                      walk->atlas->corpus->rate_hz),
        .full_length = TX_MIN(recipe->length, walk->atlas->body_frames /
                                                  (TxFrames)walk->atlas->corpus->file_count / 3),
        .worst_jump = worst_jump(walk, recipe),
        .freedom = 1 - MOST_YIELDED * walk->aim.grip,
    };
    if (request->seed >= 0) {
        const TxFrames limit = bounds_at(&flow, request->seed, true).end;
        return with_fades(&flow, with_best_end(&flow, request->seed, limit, TX_JOIN_PINNED).step);
    }

    Shortlist list = {0};
    glance_around(&flow, &list);
    if (walk->aim.active)
        glance_at_proposals(&flow, &list);
    if (list.count == 0) /* every file is too short to have a place in its body */
        consider(&flow, &list,
                 (TxFrames)tx_random_below(flow.random, (size_t)walk->atlas->corpus->frames), 0);

    Candidate best = {.cost = INFINITY};
    for (size_t i = 0; i < list.count; i++)
        compete(&flow, jump_to(&flow, list.items[i].step.span.start), &best);
    if (walk->exit >= 0)
        compete(&flow, stay(&flow, request->previous), &best);
    return with_fades(&flow, best.step);
}
