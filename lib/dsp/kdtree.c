/* The tree is implicit: a node is a range of leaves, split at its middle. A leaf holds its points
 * dimension by dimension, so that all their distances are taken at once. Cells are visited in
 * order of distance, as in Arya and Mount (1993), so that a search cut short loses little. */
#include "dsp/kdtree.h"

#include "base/common.h"
#include "base/random.h"
#include "dsp/vector.h"

#include <stdlib.h>
#include <string.h>

enum {
    LEAF = TX_KD_LEAF_POINTS,
    QUEUE_SIZE = 512,
    SPREAD_SAMPLES = 128, /* points that are enough to tell which dimension spreads most */
};

/* Rounding in a cell's distance must not hide a point that ties. */
static const float ROUNDING_SLACK = 0.9999f;

/* The split just before one leaf. */
typedef struct {
    int dimension;
    float value;
    float low; /* the ends of the cell that it splits, in that dimension */
    float high;
} Split;

struct TxKdTree {
    TxVectorPath path;
    int dimensions;
    size_t count;
    uint32_t leaf_count;
    Split *splits;
    uint32_t *indices;
    float *coordinates;
    float low[TX_KD_MAX_DIMENSIONS]; /* the box round all points */
    float high[TX_KD_MAX_DIMENSIONS];
};

typedef struct {
    float key;
    uint32_t index;
} Item;

typedef struct {
    TxKdTree *tree;
    const float *points;
    Item *items;
} Builder;

static const float *point_of(const Builder *builder, size_t item)
{
    return builder->points + (size_t)builder->items[item].index * (size_t)builder->tree->dimensions;
}

static int widest_dimension(const Builder *builder, size_t first, size_t end)
{
    const int dimensions = builder->tree->dimensions;
    const float *origin = point_of(builder, first);
    float sums[TX_KD_MAX_DIMENSIONS] = {0};
    float squares[TX_KD_MAX_DIMENSIONS] = {0};
    float taken = 0;
    for (size_t item = first; item < end; item += (end - first) / SPREAD_SAMPLES + 1) {
        const float *point = point_of(builder, item);
#pragma omp simd
        for (int i = 0; i < dimensions; i++) {
            sums[i] += point[i] - origin[i];
            squares[i] += (point[i] - origin[i]) * (point[i] - origin[i]);
        }
        taken++;
    }
    int widest = 0;
    for (int i = 0; i < dimensions; i++) {
        squares[i] -= sums[i] * sums[i] / taken;
        widest = squares[i] > squares[widest] ? i : widest;
    }
    return widest;
}

/* Hoare's selection: no key before `rank` is left above the one there, and none after it below. */
static void select_rank(Item *items, ptrdiff_t first, ptrdiff_t last, ptrdiff_t rank)
{
    TxRandom random = {(uint64_t)rank};
    while (first < last) {
        const float pivot =
            items[first + (ptrdiff_t)tx_random_below(&random, (size_t)(last - first + 1))].key;
        ptrdiff_t up = first;
        ptrdiff_t down = last;
        while (up <= down) {
            while (items[up].key < pivot)
                up++;
            while (items[down].key > pivot)
                down--;
            if (up <= down) {
                const Item moved = items[up];
                items[up++] = items[down];
                items[down--] = moved;
            }
        }
        first = down < rank ? up : first;
        last = rank < up ? down : last;
    }
}

static void fill_leaf(const Builder *builder, size_t leaf)
{
    TxKdTree *tree = builder->tree;
    float *coordinates = tree->coordinates + leaf * LEAF * (size_t)tree->dimensions;
    for (size_t item = leaf * LEAF; item < TX_MIN((leaf + 1) * LEAF, tree->count); item++) {
        tree->indices[item] = builder->items[item].index;
        for (int i = 0; i < tree->dimensions; i++)
            coordinates[(size_t)i * LEAF + item % LEAF] = point_of(builder, item)[i];
    }
}

/* The tree's box narrows to each cell on the way down, and is restored on the way up. */
static void build(const Builder *builder, uint32_t first_leaf, uint32_t end_leaf)
{
    TxKdTree *tree = builder->tree;
    if (end_leaf - first_leaf == 1) {
        fill_leaf(builder, first_leaf);
        return;
    }
    const uint32_t middle = (first_leaf + end_leaf) / 2;
    const size_t first = (size_t)first_leaf * LEAF;
    const size_t end = TX_MIN((size_t)end_leaf * LEAF, tree->count);
    const int dimension = widest_dimension(builder, first, end);
    for (size_t item = first; item < end; item++)
        builder->items[item].key = point_of(builder, item)[dimension];
    select_rank(builder->items, (ptrdiff_t)first, (ptrdiff_t)end - 1, (ptrdiff_t)middle * LEAF);
    const Split split = {dimension, builder->items[(size_t)middle * LEAF].key, tree->low[dimension],
                         tree->high[dimension]};
    tree->splits[middle] = split;
    tree->high[dimension] = split.value;
    build(builder, first_leaf, middle);
    tree->high[dimension] = split.high;
    tree->low[dimension] = split.value;
    build(builder, middle, end_leaf);
    tree->low[dimension] = split.low;
}

static void find_box(TxKdTree *tree, const float *points)
{
    for (size_t row = 0; row < tree->count; row++) {
        const float *point = points + row * (size_t)tree->dimensions;
        for (int i = 0; i < tree->dimensions; i++) {
            tree->low[i] = row ? TX_MIN(tree->low[i], point[i]) : point[i];
            tree->high[i] = row ? TX_MAX(tree->high[i], point[i]) : point[i];
        }
    }
}

TxKdTree *tx_kdtree_new(const float *points, size_t count, int dimensions)
{
    if (dimensions < 1 || dimensions > TX_KD_MAX_DIMENSIONS || count > INT32_MAX)
        return NULL;
    TxKdTree *tree = malloc(sizeof *tree);
    if (!tree)
        return NULL;
    const size_t leaves = count ? (count + LEAF - 1) / LEAF : 1;
    *tree = (TxKdTree){
        .path = tx_vector_path(),
        .dimensions = dimensions,
        .count = count,
        .leaf_count = (uint32_t)leaves,
        .splits = calloc(leaves, sizeof(Split)),
        .indices = calloc(leaves, LEAF * sizeof(uint32_t)),
        .coordinates = calloc(leaves, LEAF * (size_t)dimensions * sizeof(float)),
    };
    const Builder builder = {tree, points, calloc(leaves, LEAF * sizeof(Item))};
    if (tree->splits && tree->indices && tree->coordinates && builder.items) {
        for (size_t i = 0; i < count; i++)
            builder.items[i].index = (uint32_t)i;
        find_box(tree, points);
        build(&builder, 0, tree->leaf_count);
    } else {
        tx_kdtree_free(tree);
        tree = NULL;
    }
    free(builder.items);
    return tree;
}

void tx_kdtree_free(TxKdTree *tree)
{
    if (!tree)
        return;
    free(tree->splits);
    free(tree->indices);
    free(tree->coordinates);
    free(tree);
}

typedef struct {
    float distance; /* no point inside is nearer */
    uint32_t first_leaf;
    uint32_t end_leaf;
} Cell;

typedef struct {
    const TxKdTree *tree;
    const TxKdQuery *query;
    const float *weights;
    TxNeighbour *found;
    size_t wanted;
    size_t count;
    float reach; /* the distance of the last one found, once there are enough */
    size_t leaves;
    size_t queued;
    Cell *queue; /* a heap, the nearest first */
} Search;

static void enqueue(Search *search, Cell cell)
{
    size_t at = search->queued++;
    for (; at > 0 && search->queue[(at - 1) / 2].distance > cell.distance; at = (at - 1) / 2)
        search->queue[at] = search->queue[(at - 1) / 2];
    search->queue[at] = cell;
}

static Cell dequeue(Search *search)
{
    Cell *queue = search->queue;
    const Cell nearest = queue[0];
    const Cell moved = queue[--search->queued];
    size_t at = 0;
    for (size_t child = 1; child < search->queued; child = 2 * at + 1) {
        child += child + 1 < search->queued && queue[child + 1].distance < queue[child].distance;
        if (queue[child].distance >= moved.distance)
            break;
        queue[at] = queue[child];
        at = child;
    }
    queue[at] = moved;
    return nearest;
}

TX_KERNEL(measure_leaf,
          (const float *coordinates, const float *point, const float *weights, int dimensions,
           float *distances),
          (coordinates, point, weights, dimensions, distances))
{
    float sums[LEAF] = {0};
    for (ptrdiff_t i = 0; i < dimensions; i++) {
#pragma GCC unroll 32
        for (ptrdiff_t place = 0; place < LEAF; place++) {
            const float difference = coordinates[i * LEAF + place] - point[i];
            sums[place] += weights[i] * difference * difference;
        }
    }
    memcpy(distances, sums, sizeof sums);
}

static bool comes_before(TxNeighbour a, TxNeighbour b)
{
    return a.distance < b.distance || (a.distance == b.distance && a.index < b.index);
}

static void offer(Search *search, TxNeighbour neighbour)
{
    const TxKdQuery *query = search->query;
    const bool full = search->count == search->wanted;
    if ((full && !comes_before(neighbour, search->found[search->count - 1])) ||
        (query->excludes && query->excludes(query->context, neighbour.index)))
        return;
    size_t at = full ? search->count - 1 : search->count++;
    for (; at > 0 && comes_before(neighbour, search->found[at - 1]); at--)
        search->found[at] = search->found[at - 1];
    search->found[at] = neighbour;
    if (search->count == search->wanted)
        search->reach = search->found[search->count - 1].distance;
}

static void scan_leaf(Search *search, size_t leaf)
{
    const TxKdTree *tree = search->tree;
    float distances[LEAF];
    measure_leaf[tree->path](tree->coordinates + leaf * LEAF * (size_t)tree->dimensions,
                             search->query->point, search->weights, tree->dimensions, distances);
    const size_t filled = TX_MIN((size_t)LEAF, tree->count - leaf * LEAF);
    for (size_t place = 0; place < filled; place++)
        if (distances[place] <= search->reach)
            offer(search, (TxNeighbour){tree->indices[leaf * LEAF + place], distances[place]});
    search->leaves++;
}

static bool is_worth_visiting(const Search *search, Cell cell)
{
    const size_t most_leaves = search->query->most_leaves;
    const bool spent =
        most_leaves && search->leaves >= most_leaves && search->count == search->wanted;
    return !spent && cell.distance * ROUNDING_SLACK <= search->reach;
}

static float distance_outside(float value, float low, float high)
{
    return value < low ? low - value : value > high ? value - high : 0;
}

/* Goes down to the nearest leaf. The cells passed on the way are queued, or else visited next. */
static void visit(Search *search, Cell cell)
{
    if (cell.end_leaf - cell.first_leaf == 1) {
        scan_leaf(search, cell.first_leaf);
        return;
    }
    const uint32_t middle = (cell.first_leaf + cell.end_leaf) / 2;
    const Split *split = &search->tree->splits[middle];
    const float value = search->query->point[split->dimension];
    const float before = distance_outside(value, split->low, split->high);
    const float after = value - split->value;
    const Cell lower = {cell.distance, cell.first_leaf, middle};
    const Cell upper = {cell.distance, middle, cell.end_leaf};
    Cell far = after < 0 ? upper : lower;
    far.distance += search->weights[split->dimension] * (after * after - before * before);

    const bool has_room = search->queued < QUEUE_SIZE;
    if (has_room && is_worth_visiting(search, far))
        enqueue(search, far);
    visit(search, after < 0 ? lower : upper);
    if (!has_room && is_worth_visiting(search, far))
        visit(search, far);
}

size_t tx_kdtree_nearest(const TxKdTree *tree, const TxKdQuery *query, TxNeighbour *found,
                         size_t wanted)
{
    if (wanted == 0)
        return 0;
    float weights[TX_KD_MAX_DIMENSIONS] = {0};
    Cell queue[QUEUE_SIZE];
    Cell root = {0, 0, tree->leaf_count};
    for (int i = 0; i < tree->dimensions; i++) {
        const float outside = distance_outside(query->point[i], tree->low[i], tree->high[i]);
        weights[i] = query->weights ? query->weights[i] : 1;
        root.distance += weights[i] * outside * outside;
    }
    Search search = {tree, query, weights, found, wanted, .reach = INFINITY, .queue = queue};
    visit(&search, root);
    while (search.queued > 0 && is_worth_visiting(&search, queue[0]))
        visit(&search, dequeue(&search));
    return search.count;
}
