#include "base/random.h"
#include "dsp/kdtree.h"
#include "tests/unit/support/support.h"

enum { MOST_WANTED = 128 };

typedef struct {
    float *points;
    size_t count;
    int dimensions;
} Cloud;

/* Whole numbers make many ties, and distances without rounding. */
static Cloud make_cloud(size_t count, int dimensions, double spread, TxRandom *random)
{
    const Cloud cloud = {calloc(count * (size_t)dimensions + 1, sizeof(float)), count, dimensions};
    require(cloud.points);
    for (size_t i = 0; i < count * (size_t)dimensions; i++)
        cloud.points[i] =
            (float)round(spread * tx_random_normal(random) / (double)(1 + i % (size_t)dimensions));
    return cloud;
}

static int compare_neighbours(const void *a, const void *b)
{
    const TxNeighbour *first = a;
    const TxNeighbour *second = b;
    if (first->distance != second->distance)
        return first->distance < second->distance ? -1 : 1;
    return first->index < second->index ? -1 : 1;
}

/* Free the result with free(). */
static TxNeighbour *brute_force(Cloud cloud, const TxKdQuery *query, size_t *count)
{
    TxNeighbour *all = calloc(cloud.count + 1, sizeof *all);
    require(all);
    *count = 0;
    for (size_t index = 0; index < cloud.count; index++) {
        double distance = 0;
        for (int i = 0; i < cloud.dimensions; i++)
            distance +=
                (query->weights ? query->weights[i] : 1) *
                pow(cloud.points[index * (size_t)cloud.dimensions + (size_t)i] - query->point[i],
                    2);
        if (!query->excludes || !query->excludes(query->context, index))
            all[(*count)++] = (TxNeighbour){index, (float)distance};
    }
    qsort(all, *count, sizeof *all, compare_neighbours);
    return all;
}

static bool is_not_a_multiple(void *divisor, size_t index)
{
    return index % *(size_t *)divisor != 0;
}

static void check_against_brute_force(Cloud cloud, const TxKdTree *tree, TxRandom *random)
{
    float point[TX_KD_MAX_DIMENSIONS] = {0};
    float weights[TX_KD_MAX_DIMENSIONS] = {0};
    const double reach = tx_random_below(random, 2) ? 5 : 100;
    for (int i = 0; i < cloud.dimensions; i++) {
        point[i] = (float)round(tx_random_between(random, -reach, reach));
        weights[i] = (float)tx_random_below(random, 4);
    }
    size_t divisor = 1 + tx_random_below(random, 2) * tx_random_below(random, 50);
    const TxKdQuery query = {point, tx_random_below(random, 4) ? weights : NULL, is_not_a_multiple,
                             &divisor, 0};
    const size_t wanted = 1 + tx_random_below(random, tx_random_below(random, 2) ? 5 : MOST_WANTED);
    TxNeighbour found[MOST_WANTED];
    size_t allowed = 0;
    TxNeighbour *expected = brute_force(cloud, &query, &allowed);
    const size_t count = tx_kdtree_nearest(tree, &query, found, wanted);
    require(count == TX_MIN(wanted, allowed));
    for (size_t i = 0; i < count; i++) {
        assert_int_equal(found[i].index, expected[i].index);
        assert_near(found[i].distance, expected[i].distance, 0);
    }
    free(expected);
}

static void the_tree_agrees_with_brute_force_on_every_vector_path(void **state)
{
    (void)state;
    const size_t counts[] = {0, 1, 31, 32, 33, 100, 1000, 3000, 40000};
    TxRandom random = {1};
    for (size_t trial = 0; trial < TX_COUNT(counts) * TX_VECTOR_PATHS; trial++) {
        use_vector_path(trial % TX_VECTOR_PATHS);
        const Cloud cloud =
            make_cloud(counts[trial / TX_VECTOR_PATHS], 1 + (int)tx_random_below(&random, 24),
                       trial % 3 ? 30 : 0.4, &random);
        TxKdTree *tree = tx_kdtree_new(cloud.points, cloud.count, cloud.dimensions);
        require(tree);
        for (int query = 0; query < (cloud.count > 3000 ? 3 : 20); query++)
            check_against_brute_force(cloud, tree, &random);
        tx_kdtree_free(tree);
        free(cloud.points);
    }
}

static bool count_questions(void *asked, size_t index)
{
    (void)index;
    ++*(size_t *)asked;
    return false;
}

static void a_bounded_search_stops_early_and_mostly_finds_the_nearest(void **state)
{
    (void)state;
    TxRandom random = {2};
    const Cloud cloud = make_cloud(20000, 12, 100, &random);
    const Cloud queries = make_cloud(100, 12, 100, &random);
    TxKdTree *tree = tx_kdtree_new(cloud.points, cloud.count, cloud.dimensions);
    require(tree);
    int hits = 0;
    for (size_t i = 0; i < queries.count; i++) {
        size_t asked = 0;
        TxKdQuery query = {queries.points + 12 * i, NULL, count_questions, &asked, 1};
        TxNeighbour found[MOST_WANTED];
        TxNeighbour nearest;
        assert_int_equal(tx_kdtree_nearest(tree, &query, found, MOST_WANTED), MOST_WANTED);
        assert_int_equal(asked, MOST_WANTED);
        query.most_leaves = 32;
        tx_kdtree_nearest(tree, &query, found, 1);
        query.most_leaves = 0;
        tx_kdtree_nearest(tree, &query, &nearest, 1);
        hits += found[0].index == nearest.index;
    }
    assert_between(hits, 85, 100);
    tx_kdtree_free(tree);
    free(cloud.points);
    free(queries.points);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_tree_agrees_with_brute_force_on_every_vector_path),
        cmocka_unit_test(a_bounded_search_stops_early_and_mostly_finds_the_nearest),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
