/* Each entry on the shortlist is moved into the beat and given its best end. To go straight on is
 * always a candidate too, and that is how a long event stays whole. */
#include "engines/granular/flow.h"

#include "engines/granular/shortlist.h"

enum { END_TRIALS = 3 }; /* on either side of the length drawn */

/* In the units of costs.h. */
static const float STRAYING_COST = 0.25F; /* of an end as far from the length drawn as it may be */
static const float SAME_JUMP_COST = 1.5F;

/* A beat is kept to the millisecond only where it matches this well: the first in a sound whose
 * class is repetitive, and the second in any other. */
static const float FIRM_MISMATCH = 0.45F;
static const float EXACT_MISMATCH = 0.1F;

/* Beyond this distance the fade grows with the jump in decibels, up to so many times its length. */
static const float STRETCHED_FROM = 5;
static const float MAX_STRETCH = 4;

typedef struct {
    TxStep step;
    float cost;
} Candidate;

/* Gives the step the end that is best to leave from, with its fade out over by `limit`. */
static Candidate with_best_end(const TxCosts *costs, TxFrames start, TxFrames limit, TxJoin join)
{
    const TxWalk *walk = costs->walk;
    const TxGranularSettings *settings = costs->settings;
    const TxFrames room = tx_walk_room(walk, start, limit - start);
    const TxFrames fade = TX_MIN(settings->fade, room / 3);
    const TxFrames longest = TX_MAX(TX_MIN(room - fade, walk->aim.longest), 1);
    const bool again =
        start != walk->exit && tx_play_history_has_jumped(walk->history, walk->exit, start);
    const TxFrames run = again || start == walk->exit ? tx_play_history_run(walk->history) : 0;

    Candidate best = {{.span = {start, start + 1}, .fade_out = fade, .join = join}, INFINITY};
    TxFrames length = 0;
    for (int trial = -END_TRIALS; trial <= END_TRIALS && length < longest; trial++) {
        const float straying = (float)trial / END_TRIALS;
        length = llrintf((1 + straying * settings->spread) * (float)settings->length);
        const TxSpan span = {start, start + TX_CLAMP(length, 1, longest)};
        const float cost =
            tx_cost_of_hearing(costs, span) + tx_cost_of_ending(costs, span, fade, run) +
            costs->freedom * (STRAYING_COST * straying * straying + (again ? SAME_JUMP_COST : 0));
        if (cost < best.cost) {
            best.step.span = span;
            best.cost = cost;
        }
    }
    return best;
}

/* The body of the file, or all of it for a start that a seek or steering has put outside. */
static TxSpan bounds_at(const TxWalk *walk, TxFrames start, bool insisted)
{
    const TxCorpusFile *file = tx_corpus_file_at(walk->setup.corpus, start);
    return insisted && (start < file->body.start || start >= file->body.end) ? file->span
                                                                             : file->body;
}

static bool is_exact(const TxCosts *costs, TxBeatMatch match)
{
    const TxClass class =
        tx_corpus_file_at(costs->walk->setup.corpus, match.entry)->analysis->texture_class;
    const bool firm = class == TX_REPETITIVE_IMPULSIVE || class == TX_REPETITIVE_SMOOTH;
    return costs->half_beat && match.mismatch <= (firm ? FIRM_MISMATCH : EXACT_MISMATCH);
}

/* The nearest entry at which the hops of its file fall on those of the output. It sounds no
 * different, but analysis then finds the same faint onsets in both, and comparisons are fair. */
static TxFrames on_the_grid(const TxWalk *walk, TxFrames entry, TxSpan starts)
{
    const TxCorpus *corpus = walk->setup.corpus;
    const TxFrames offset = entry - tx_corpus_file_at(corpus, entry)->span.start;
    const TxFrames nearest =
        entry - llrint(remainder((double)(offset - tx_play_history_time(walk->history)),
                                 (double)corpus->rate_hz / TX_HOPS_PER_SECOND));
    return nearest >= starts.start && nearest < starts.end ? nearest : entry;
}

static Candidate jump_to(const TxCosts *costs, TxFrames start)
{
    const TxWalk *walk = costs->walk;
    const bool confined = tx_walk_room(walk, start, TX_NEVER) < TX_NEVER;
    TxSpan bounds = bounds_at(walk, start + (confined ? 0 : costs->half_fade), confined);
    /* A short file plays from its start, and no grain starts at the very end of a long one. */
    const TxFrames least =
        TX_MIN(costs->settings->length / 2 + costs->settings->fade, tx_span_length(bounds));
    const TxSpan starts = {bounds.start, bounds.end - least + 1};
    TxBeatMatch match = tx_beat_follow(walk, TX_CLAMP(start, starts.start, starts.end - 1), starts);
    if (!is_exact(costs, match))
        match.entry = on_the_grid(walk, match.entry, starts);
    if (tx_walk_room(walk, match.entry, least) < tx_walk_room(walk, start, least) ||
        tx_beat_misses_target(costs, start, match.entry)) {
        match = (TxBeatMatch){start, costs->half_beat ? 1 : 0, TX_JOIN_FITTED};
        bounds = bounds_at(walk, start, true);
    }
    Candidate candidate = with_best_end(costs, match.entry, bounds.end, match.join);
    candidate.cost += tx_cost_of_jumping(costs, match);
    return candidate;
}

static Candidate stay(const TxCosts *costs, const TxChoice *previous)
{
    const TxWalk *walk = costs->walk;
    const TxFrames limit = bounds_at(walk, previous->position, false).end;
    if (tx_walk_room(walk, walk->exit, limit - walk->exit) <
        costs->settings->length / 4 + costs->settings->fade + 1)
        return (Candidate){.cost = INFINITY};
    Candidate candidate = with_best_end(costs, walk->exit, limit, TX_JOIN_FITTED);
    candidate.cost += tx_cost_of_staying(costs);
    return candidate;
}

/* Unless the user has set the fade, a jump in timbre that cannot be helped gets a longer one. */
static TxStep with_fades(const TxCosts *costs, TxStep step)
{
    const TxGranularSettings *settings = costs->settings;
    if (!settings->fade_is_free)
        return step;
    const float stretch = sqrtf(tx_jump_distance(costs, step.span.start) / STRETCHED_FROM);
    const TxFrames stretched = llrintf((float)settings->fade * TX_MIN(stretch, MAX_STRETCH));
    step.fade_in = TX_MAX(TX_MIN(stretched, tx_span_length(step.span) * 2 / 3), settings->fade);
    step.brief_if_tonal = stretch <= 1;
    step.spare = llrintf((float)settings->fade * (MAX_STRETCH - 1));
    return step;
}

static void compete(Candidate candidate, TxRandom *random, Candidate *best)
{
    candidate.cost += TX_FLOW_TEMPERATURE * tx_random_gumbel(random);
    if (candidate.cost < best->cost)
        *best = candidate;
}

TxStep tx_flow_step(const TxWalk *walk, const TxGranularSettings *settings, TxRequest *request)
{
    const TxCosts costs = tx_costs_for(walk, settings, request);
    if (request->seek >= 0) {
        const TxFrames limit = bounds_at(walk, request->seek, true).end;
        return with_fades(&costs, with_best_end(&costs, request->seek, limit, TX_JOIN_PINNED).step);
    }
    const TxShortlist list = tx_shortlist(&costs, &request->random);
    Candidate best = {.cost = INFINITY};
    for (size_t i = 0; i < list.count; i++)
        compete(jump_to(&costs, list.starts[i]), &request->random, &best);
    if (walk->exit >= 0)
        compete(stay(&costs, request->previous), &request->random, &best);
    return with_fades(&costs, best.step);
}
