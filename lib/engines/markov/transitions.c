#include "engines/markov/transitions.h"

#include "dsp/kdtree.h"

#include <stdlib.h>

enum {
    SHORTLIST = 2 * TX_MAX_TRANSITIONS, /* found by key, and then weighed in full */
    MOST_LEAVES = 16,                   /* so that a search costs the same in any corpus */
};

/* A clip is most like its neighbours, so a step back would make a short cycle. None may go back by
 * less than this, or by less than a third of a short corpus. */
static const double SHORTEST_CYCLE_S = 4;

typedef struct {
    const TxClips *clips;
    size_t next;
    TxSpan behind;
} Exclusion;

static bool excludes(void *context, size_t index)
{
    const Exclusion *exclusion = context;
    const TxFrames start = exclusion->clips->spans.items[index].start;
    return index == exclusion->next ||
           (start > exclusion->behind.start && start < exclusion->behind.end);
}

/* Keeps the links after the first in order of similarity, and drops the worst. */
static void insert(TxTransitions *links, size_t to, float similarity)
{
    size_t place = links->count;
    for (; place > 1 && links->similarity[place - 1] < similarity; place--) {
        if (place == TX_MAX_TRANSITIONS)
            continue;
        links->to[place] = links->to[place - 1];
        links->similarity[place] = links->similarity[place - 1];
    }
    if (place == TX_MAX_TRANSITIONS)
        return;
    links->to[place] = (uint32_t)to;
    links->similarity[place] = similarity;
    links->count = TX_MIN(links->count + 1, TX_MAX_TRANSITIONS);
}

static void link_clip(const TxClips *clips, const TxKdTree *starts, size_t from,
                      TxTransitions *links)
{
    const TxSpan *spans = clips->spans.items;
    const TxFrames exit = spans[from].end;
    const TxFrames cycle = TX_MIN(tx_frames(SHORTEST_CYCLE_S, clips->rate_hz),
                                  (spans[clips->spans.count - 1].end - spans[0].start) / 3);
    Exclusion exclusion = {clips,
                           (from + 1) % clips->spans.count,
                           {TX_MIN(exit - cycle, spans[from].start - 1), exit}};
    insert(links, exclusion.next, tx_clips_similarity(clips, exit, spans[exclusion.next].start));

    const TxDirection key = tx_clips_key(clips, exit);
    const TxKdQuery query = {key.x, NULL, excludes, &exclusion, MOST_LEAVES};
    TxNeighbour found[SHORTLIST];
    const size_t count = tx_kdtree_nearest(starts, &query, found, SHORTLIST);
    for (size_t i = 0; i < count; i++)
        insert(links, found[i].index,
               tx_clips_similarity(clips, exit, spans[found[i].index].start));
}

static TxKdTree *index_starts(const TxClips *clips)
{
    TxDirection *keys = calloc(clips->spans.count, sizeof *keys);
    if (!keys)
        return NULL;
    for (size_t i = 0; i < clips->spans.count; i++)
        keys[i] = tx_clips_key(clips, clips->spans.items[i].start);
    TxKdTree *tree = tx_kdtree_new((const float *)keys, clips->spans.count, TX_DIRECTION_SIZE);
    free(keys);
    return tree;
}

TxStatus tx_transitions_find(const TxClips *clips, const TxTask *task, TxTransitions **links,
                             TxError *error)
{
    TxKdTree *starts = index_starts(clips);
    *links = calloc(clips->spans.count, sizeof **links);
    TxStatus status = starts && *links ? TX_OK : tx_no_memory(error);
    for (size_t i = 0; status == TX_OK && i < clips->spans.count; i++) {
        link_clip(clips, starts, i, &(*links)[i]);
        if (tx_task_cancelled(task))
            status = tx_cancelled(error);
    }
    tx_kdtree_free(starts);
    return status;
}
