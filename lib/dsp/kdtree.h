/* Finds the points nearest to a query (Friedman, Bentley and Finkel 1977). Once built, a tree
 * never changes, and any number of threads may search it. A search allocates nothing. */
#ifndef TX_DSP_KDTREE_H
#define TX_DSP_KDTREE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { TX_KD_MAX_DIMENSIONS = 64, TX_KD_LEAF_POINTS = 32 };

typedef struct TxKdTree TxKdTree;

/* Copies `count` rows of `dimensions` finite numbers, and holds about as much memory as they do.
 * The tree is split where the points spread most, so scale each dimension as searches will
 * usually weigh it. Returns NULL when out of memory. */
TxKdTree *tx_kdtree_new(const float *points, size_t count, int dimensions);
void tx_kdtree_free(TxKdTree *tree);

typedef struct {
    const float *point;
    /* The distance is the sum of weight * difference^2. No weight is negative; NULL is all 1. */
    const float *weights;
    /* Asked only about a point that is near enough to be found. May be NULL. */
    bool (*excludes)(void *context, size_t index);
    void *context;
    /* 0 finds the true nearest. Otherwise the search looks at the most promising leaves first,
     * and stops after this many, or as soon after as it has found all that were wanted. */
    size_t most_leaves;
} TxKdQuery;

typedef struct {
    size_t index;   /* the point's row */
    float distance; /* squared */
} TxNeighbour;

/* Finds up to `wanted` points, the nearest first and at a tie the lower index. Returns how many. */
size_t tx_kdtree_nearest(const TxKdTree *tree, const TxKdQuery *query, TxNeighbour *found,
                         size_t wanted);

#endif
