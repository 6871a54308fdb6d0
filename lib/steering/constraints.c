#include "steering/constraints.h"

#include <stdlib.h>

void tx_constraints_clear(TxConstraints *constraints)
{
    for (size_t i = 0; i < constraints->regions.count; i++)
        tx_spans_clear(&constraints->regions.items[i].spans);
    free(constraints->regions.items);
    *constraints = (TxConstraints){0};
}

static bool lay_one(TxConstraints *constraints, const TxConstraint *constraint,
                    const TxRegions *regions, const TxCorpus *corpus)
{
    if (!tx_constraint_binds(constraint->weight))
        return true;
    TxWeightedRegion laid = {.weight = constraint->weight};
    memcpy(laid.region, constraint->region, sizeof laid.region);
    const bool found = tx_region_spans(regions, laid.region, corpus, &laid.spans);
    if (found && laid.spans.count > 0 && TX_PUSH(constraints->regions, laid))
        return true;
    const bool missing = found && laid.spans.count == 0;
    if (missing)
        memcpy(constraints->missing, laid.region, sizeof laid.region);
    tx_spans_clear(&laid.spans);
    return missing;
}

static void sort_by_age(TxWeightedRegion *regions, size_t count)
{
    for (size_t i = 1; i < count; i++) {
        const TxWeightedRegion moved = regions[i];
        size_t place = i;
        for (; place > 0 && regions[place - 1].weight->changed_at > moved.weight->changed_at;
             place--)
            regions[place] = regions[place - 1];
        regions[place] = moved;
    }
}

bool tx_constraints_lay(TxConstraints *constraints, const TxSteeringSettings *settings,
                        const TxConstraint *proposed, const TxRegions *regions,
                        const TxCorpus *corpus)
{
    tx_constraints_clear(constraints);
    constraints->corpus_frames = corpus ? corpus->frames : TX_NEVER;
    constraints->shortest = TX_MIN(tx_frames(TX_SHORTEST_STRETCH_S, tx_region_rate_hz(corpus)),
                                   constraints->corpus_frames);
    for (size_t i = 0; i < settings->constraints.count; i++) {
        const TxConstraint *constraint = &settings->constraints.items[i];
        const bool replaced = proposed && strcmp(constraint->region, proposed->region) == 0;
        if (!replaced && !lay_one(constraints, constraint, regions, corpus))
            return false;
    }
    sort_by_age(constraints->regions.items, constraints->regions.count);
    return !proposed || lay_one(constraints, proposed, regions, corpus);
}

int tx_hard_constraint_at(const TxSetting *weight, TxFrames frame)
{
    const double here = tx_setting_at(weight, frame);
    if (fabs(here) < 1)
        return 0;
    const size_t next = tx_curve_next(weight->curve, frame);
    const bool stays = next == weight->curve.count || weight->curve.points[next].value == here;
    return stays ? (int)here : 0;
}

TxFrames tx_constraints_next_hard(const TxConstraints *constraints, TxFrames frame, TxFrames limit)
{
    TxFrames first = TX_NEVER;
    for (size_t i = 0; i < constraints->regions.count; i++) {
        const TxSetting *weight = constraints->regions.items[i].weight;
        for (size_t n = tx_curve_next(weight->curve, frame); n < weight->curve.count; n++) {
            const TxPoint point = weight->curve.points[n];
            if (point.frame > limit || point.frame >= first)
                break;
            const int hard = fabs(point.value) < 1 ? 0 : tx_hard_constraint_at(weight, point.frame);
            if (hard != 0 && hard != tx_hard_constraint_at(weight, point.frame - 1))
                first = point.frame;
        }
    }
    return first;
}

static bool allow_all(const TxConstraints *constraints, TxSpans *allowed)
{
    allowed->count = 0;
    return tx_spans_add(allowed, (TxSpan){0, constraints->corpus_frames});
}

TxStatus tx_constraints_narrow(const TxConstraints *constraints, const TxSpans *spans, bool inside,
                               TxSpans *allowed)
{
    TxSpans left = {0};
    TxStatus status = TX_NO_MEMORY;
    if (tx_spans_copy(&left, allowed) &&
        (inside ? tx_spans_intersect(&left, spans) : tx_spans_subtract(&left, spans))) {
        tx_spans_drop_shorter(&left, constraints->shortest);
        status = left.count > 0 ? TX_OK : TX_INVALID;
    }
    if (status == TX_OK && !tx_spans_copy(allowed, &left))
        status = TX_NO_MEMORY;
    tx_spans_clear(&left);
    return status;
}

/* The paper's condition 5 would keep the clips inside a region of weight -1, not drop them. */
static TxStatus hard(const TxConstraints *constraints, size_t index, TxFrames frame,
                     TxSpans *allowed)
{
    const TxWeightedRegion *region = &constraints->regions.items[index];
    const int sign = tx_hard_constraint_at(region->weight, frame);
    return sign == 0 ? TX_OK
                     : tx_constraints_narrow(constraints, &region->spans, sign > 0, allowed);
}

bool tx_constraints_allow(const TxConstraints *constraints, TxFrames frame, TxSpans *allowed)
{
    bool ok = allow_all(constraints, allowed);
    for (size_t i = 0; ok && i < constraints->regions.count; i++)
        ok = hard(constraints, i, frame, allowed) != TX_NO_MEMORY;
    return ok;
}

static const char *word_for(const TxWeightedRegion *region, TxFrames frame)
{
    return tx_hard_constraint_at(region->weight, frame) > 0 ? "only" : "never";
}

/* Names the hard constraint that left nothing, with the one that it clashes with, or else with all.
 */
static void name_clash(const TxConstraints *constraints, size_t last, TxFrames frame,
                       TxSpans *scratch, TxError *error)
{
    TxSpan others = {0, (TxFrames)last};
    for (size_t i = 0; i < last; i++)
        if (tx_hard_constraint_at(constraints->regions.items[i].weight, frame) &&
            allow_all(constraints, scratch) && hard(constraints, i, frame, scratch) == TX_OK &&
            hard(constraints, last, frame, scratch) == TX_INVALID)
            others = (TxSpan){(TxFrames)i, (TxFrames)i + 1};

    const TxWeightedRegion *region = &constraints->regions.items[last];
    tx_error_set(error, "\"%s %s\"", word_for(region, frame), region->region);
    for (TxFrames i = others.start; i < others.end; i++) {
        region = &constraints->regions.items[i];
        if (tx_hard_constraint_at(region->weight, frame))
            tx_error_set(error, "%s and \"%s %s\"", error->text, word_for(region, frame),
                         region->region);
    }
}

static TxStatus check_at(const TxConstraints *constraints, TxFrames frame, TxSpans *scratch,
                         TxError *clash)
{
    TxStatus status = allow_all(constraints, scratch) ? TX_OK : TX_NO_MEMORY;
    for (size_t i = 0; status == TX_OK && i < constraints->regions.count; i++) {
        status = hard(constraints, i, frame, scratch);
        if (status == TX_INVALID)
            name_clash(constraints, i, frame, scratch, clash);
    }
    return status;
}

/* Long curves repeat a few combinations of hard constraints, and each needs checking once. The
 * bounds keep the control thread from being held up; beyond them, too, the later one yields. */
enum { MOST_COMBINATIONS = 256, MOST_BEGINNINGS = 8192 };

typedef struct {
    uint64_t hashes[MOST_COMBINATIONS];
    size_t count;
} Combinations;

static bool is_new(Combinations *seen, const TxConstraints *constraints, TxFrames frame)
{
    uint64_t hash = 0;
    for (size_t i = 0; i < constraints->regions.count; i++)
        hash = tx_seed_branch(
            hash, (uint64_t)tx_hard_constraint_at(constraints->regions.items[i].weight, frame));
    for (size_t i = 0; i < seen->count; i++)
        if (seen->hashes[i] == hash)
            return false;
    seen->hashes[seen->count++] = hash;
    return true;
}

TxStatus tx_constraints_check(const TxConstraints *constraints, TxFrames now, int rate_hz,
                              TxError *error)
{
    TxSpans scratch = {0};
    TxError clash = {""};
    TxFrames frame = now;
    TxStatus status = TX_OK;
    Combinations seen = {.count = 0};
    for (int n = 0; frame < TX_NEVER && n < MOST_BEGINNINGS && seen.count < MOST_COMBINATIONS;
         n++) {
        if (is_new(&seen, constraints, frame) &&
            (status = check_at(constraints, frame, &scratch, &clash)) != TX_OK)
            break;
        frame = tx_constraints_next_hard(constraints, frame, TX_NEVER);
    }
    tx_spans_clear(&scratch);
    if (status != TX_INVALID)
        return status == TX_OK ? TX_OK : tx_no_memory(error);
    if (frame > now)
        tx_error_set(&clash, "%g s from now, %s", tx_seconds(frame - now, rate_hz), clash.text);
    return tx_fail(error, TX_INVALID,
                   "%.400s would leave nothing to play: a weight between -1 and 1 can give way",
                   clash.text);
}

double tx_constraints_change(const TxConstraints *constraints, TxFrames from, TxFrames to)
{
    double most = 0;
    for (size_t i = 0; i < constraints->regions.count; i++) {
        const TxSetting *weight = constraints->regions.items[i].weight;
        most = fmax(most, fabs(tx_setting_at(weight, to) - tx_setting_at(weight, from)));
    }
    return most;
}
