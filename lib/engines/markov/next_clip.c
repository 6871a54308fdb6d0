#include "engines/markov/next_clip.h"

#include "concat/beat_match.h"

enum { PROPOSALS = 24, FIRST_CANDIDATES = 16 };

/* The walk moves a clip's ends by up to this much, to keep its joins off attacks. */
static const double SLACK_S = 0.125;
static const double LEAST_GRAIN_S = 0.05;
static const double LEAST_REST_S = 0.2; /* of a clip entered in the middle; or it takes the next */

/* The costs of repeat avoidance. */
static const float RECENCY_COST = 10;
static const float MAX_RECENCY = 2;  /* a small region must repeat, many times over */
static const float LEAD_COST = 2.5F; /* for each pass ahead of its turn */
static const float SAME_JUMP_COST = 4;
static const float RUN_COST = 1; /* for each second without a jump, beyond FREE_RUN_S */
static const double FREE_RUN_S = 1.5;
static const float BEAT_COST = 6; /* steering that would lose more than this overrules a beat */
/* What is left of the chain's costs, and of repeat avoidance, under the firmest steering. */
static const float CHAIN_WHEN_STEERED = 0.15F;
static const float AVOIDANCE_WHEN_STEERED = 0.3F;

/* The best candidate so far. With Gumbel noise on each cost, the least wins in proportion to
 * exp(-cost). */
typedef struct {
    const TxPlay *play;
    const TxClips *clips;
    TxSteering *steering;
    float least;
    TxSpan span;
    size_t clip;
} Draw;

static TxFrames frames_of(const Draw *draw, double seconds)
{
    return tx_frames(seconds, draw->clips->rate_hz);
}

static float when_steered(const Draw *draw, float left)
{
    return 1 - (1 - left) * draw->play->walk->aim.strength;
}

static float avoidance(const Draw *draw, TxSpan span)
{
    const TxWalk *walk = draw->play->walk;
    float cost = RECENCY_COST * fminf(tx_play_history_recency(walk->history, span), MAX_RECENCY) +
                 LEAD_COST * (1 - walk->aim.strength) * tx_play_history_lead(walk->history, span);
    if (span.start == walk->exit) {
        const TxFrames run = tx_play_history_run(walk->history) + tx_span_length(span);
        cost += RUN_COST * (float)fmax(tx_seconds(run, draw->clips->rate_hz) - FREE_RUN_S, 0);
    } else if (walk->exit >= 0 &&
               tx_play_history_has_jumped(walk->history, walk->exit, span.start)) {
        cost += SAME_JUMP_COST;
    }
    return draw->play->avoid * when_steered(draw, AVOIDANCE_WHEN_STEERED) * cost;
}

/* Weighs playing from `start` to the end of `clip`, or as far as steering lets it. */
static void offer(Draw *draw, TxFrames start, size_t clip, float chain_cost, bool must_fit)
{
    const TxPlay *play = draw->play;
    const TxFrames room = tx_steering_room(draw->steering, start);
    const TxFrames whole = TX_MAX(draw->clips->spans.items[clip].end - start, 1);
    const TxFrames wanted = TX_MIN(whole, play->walk->aim.longest);
    if (must_fit &&
        room < TX_MIN(wanted, frames_of(draw, LEAST_REST_S)) + frames_of(draw, LEAST_GRAIN_S))
        return;
    const TxSpan span = {start, start + TX_MAX(TX_MIN(wanted, room), 1)};
    const float cost =
        chain_cost * when_steered(draw, CHAIN_WHEN_STEERED) +
        (play->avoid > 0 ? avoidance(draw, span) : 0) + tx_steering_cost(draw->steering, span) +
        tx_walk_company_cost(play->walk, span) + tx_random_gumbel(&play->request->random);
    if (cost < draw->least) {
        draw->least = cost;
        draw->span = span;
        draw->clip = clip;
    }
}

/* The same for a start that the chain has no link to. */
static void offer_anywhere(Draw *draw, TxFrames start, bool must_fit)
{
    const TxWalk *walk = draw->play->walk;
    const TxSpan file = tx_corpus_file_at(walk->setup.corpus, start)->span;
    const TxSpan *spans = draw->clips->spans.items;
    const TxFrames rest = frames_of(draw, LEAST_REST_S);
    size_t clip = tx_clips_at(draw->clips, start);
    if (spans[clip].start != start && spans[clip].end - start < rest &&
        clip + 1 < draw->clips->spans.count && spans[clip + 1].start < file.end)
        clip++;
    const bool in_a_clip = spans[clip].end - start >= frames_of(draw, LEAST_GRAIN_S);
    if (must_fit && !in_a_clip)
        return;
    const float similarity =
        walk->exit < 0 ? 1 : tx_clips_similarity(draw->clips, walk->exit, start);
    const float before = draw->least;
    offer(draw, start, clip, tx_chain_cost(draw->play->chain, similarity), must_fit);
    /* A region or a seek may lie in the fade at a file's end, where there are no clips. */
    if (draw->least < before && !in_a_clip)
        draw->span.end = file.end;
}

static void offer_links(Draw *draw, size_t from)
{
    const TxChain *chain = draw->play->chain;
    const TxFrames exit = draw->play->walk->exit;
    const TxTransitions *links = &chain->links[from];
    const TxFrames file_end = tx_corpus_file_at(draw->play->walk->setup.corpus, exit - 1)->span.end;
    for (size_t n = 0; n < links->count; n++) {
        const TxFrames start = draw->clips->spans.items[links->to[n]].start;
        const bool goes_on = start == draw->clips->spans.items[from].end && start < file_end;
        offer(draw, goes_on ? exit : start, links->to[n], chain->odds[from].costs[n], true);
    }
}

/* The previous clip was cut short, so its links were not made for the place where it ended. */
static void offer_after_cut(Draw *draw)
{
    const TxWalk *walk = draw->play->walk;
    const TxTransitions *links = &draw->play->chain->links[tx_clips_at(draw->clips, walk->exit)];
    if (walk->exit < tx_corpus_file_at(walk->setup.corpus, walk->exit - 1)->span.end)
        offer_anywhere(draw, walk->exit, true);
    for (size_t n = 0; n < links->count; n++)
        offer_anywhere(draw, draw->clips->spans.items[links->to[n]].start, true);
}

static void offer_successors(Draw *draw)
{
    TxRequest *request = draw->play->request;
    const TxFrames exit = draw->play->walk->exit;
    const size_t count = draw->clips->spans.count;
    if (exit < 0) {
        for (int i = 0; i < FIRST_CANDIDATES; i++) {
            const size_t clip = tx_random_below(&request->random, count);
            offer(draw, draw->clips->spans.items[clip].start, clip, 0, true);
        }
        return;
    }
    const size_t last = (size_t)request->previous->index;
    const TxFrames slack = frames_of(draw, SLACK_S) + request->previous->fade_out;
    if (last < count && !request->interrupted && exit <= draw->clips->spans.items[last].end &&
        exit >= draw->clips->spans.items[last].end - slack)
        offer_links(draw, last);
    else
        offer_after_cut(draw);
}

/* The paper scales the probabilities of all clips. With sparse links the clips that steering wants
 * may not be among them, so it proposes some. Under firm steering, or in a region that begins in
 * the middle of a clip, a clip may be entered anywhere. */
static void offer_proposals(Draw *draw)
{
    const TxAim *aim = &draw->play->walk->aim;
    const TxSpan *spans = draw->clips->spans.items;
    const TxFrames typical =
        draw->play->walk->timbre_index->corpus->body_frames / (TxFrames)draw->clips->spans.count;
    TxFrames starts[PROPOSALS];
    const size_t count = tx_steering_propose(draw->steering, &draw->play->request->random,
                                             TX_CLAMP(typical, 1, aim->longest), starts, PROPOSALS);
    for (size_t i = 0; i < count; i++) {
        const TxSpan clip = spans[tx_clips_at(draw->clips, starts[i])];
        const bool whole = aim->longest >= tx_span_length(clip) && starts[i] < clip.end &&
                           tx_steering_room(draw->steering, clip.start) > starts[i] - clip.start;
        offer_anywhere(draw, whole && clip.start <= starts[i] ? clip.start : starts[i], true);
    }
    for (size_t i = 0; i < count && draw->least == INFINITY; i++)
        offer_anywhere(draw, starts[i], false);
}

/* Clips begin at changes, which in a sound with a beat need not be like places in that beat. */
static TxStep keep_beat(const Draw *draw, TxStep step)
{
    const TxWalk *walk = draw->play->walk;
    const TxCorpusFile *file = tx_corpus_file_at(walk->setup.corpus, step.span.start);
    const TxFrames last =
        step.span.end - TX_MIN(tx_span_length(step.span), frames_of(draw, LEAST_REST_S));
    if (!walk->timbre_index->beat_envelopes || step.span.start == walk->exit)
        return step;
    const TxBeatMatch match = tx_beat_match(walk->timbre_index, walk->exit, step.span.start,
                                            (TxSpan){file->span.start, last + 1});
    const TxSpan moved = {match.entry, step.span.end};
    if (walk->aim.active &&
        (tx_steering_room(draw->steering, moved.start) < tx_span_length(moved) ||
         tx_span_length(moved) > walk->aim.longest ||
         tx_steering_cost(draw->steering, moved) >
             tx_steering_cost(draw->steering, step.span) +
                 BEAT_COST * when_steered(draw, CHAIN_WHEN_STEERED)))
        return step;
    step.span = moved;
    step.join = match.join;
    return step;
}

TxStep tx_markov_next_clip(const TxPlay *play, size_t *clip)
{
    Draw draw = {.play = play,
                 .clips = play->chain->clips,
                 .steering = play->walk->setup.steering,
                 .least = INFINITY};
    const TxFrames seek = play->request->seek;
    const bool seeking = seek >= 0 && tx_steering_room(draw.steering, seek) > 0;
    if (seeking) {
        offer_anywhere(&draw, seek, false);
    } else {
        offer_successors(&draw);
        offer_proposals(&draw);
    }
    if (draw.least == INFINITY)
        offer(&draw, draw.clips->spans.items[0].start, 0, 0, false);

    *clip = draw.clip;
    const TxFrames fade = TX_MIN(play->fade, tx_span_length(draw.span));
    const TxStep step = {
        .span = draw.span, .fade_out = fade, .join = seeking ? TX_JOIN_PINNED : TX_JOIN_FITTED};
    return seeking ? step : keep_beat(&draw, step);
}
