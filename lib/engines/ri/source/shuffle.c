#include "engines/ri/source/shuffle.h"

enum { TRIES_PER_PART = 60 };

static const double FORBIDDEN_DB = 1e6;

static double join_cost_db(const TxRiPart *from, const TxRiPart *to)
{
    if (from->span.end == to->span.start || from->span.start == to->span.start)
        return FORBIDDEN_DB;
    return tx_ri_distance_db(&from->tail, &to->head);
}

/* Of the joins around two places, where `first` is less than `second`. */
static double cost_around_db(const TxRiPart **order, size_t first, size_t second)
{
    return join_cost_db(order[first - 1], order[first]) +
           join_cost_db(order[second], order[second + 1]) +
           join_cost_db(order[first], order[first + 1]) +
           (second > first + 1 ? join_cost_db(order[second - 1], order[second]) : 0);
}

static void swap(const TxRiPart **order, size_t first, size_t second)
{
    const TxRiPart *part = order[first];
    order[first] = order[second];
    order[second] = part;
}

/* Anneals (Kirkpatrick, Gelatt and Vecchi 1983), from an order that has forgotten the first one. */
void tx_ri_shuffle(const TxRiPart **order, size_t count, double tolerance_db, TxRandom *random)
{
    const size_t tries = count < 4 ? 0 : TRIES_PER_PART * count;
    for (size_t i = 1; i <= tries; i++) {
        const size_t one = 1 + tx_random_below(random, count - 2);
        const size_t other = 1 + tx_random_below(random, count - 2);
        const size_t first = TX_MIN(one, other);
        const size_t second = TX_MAX(one, other);
        if (first == second)
            continue;
        const double heat = (double)tries / (double)i;
        const double before_db = cost_around_db(order, first, second);
        swap(order, first, second);
        if (cost_around_db(order, first, second) - before_db >
            -tolerance_db * heat * log(tx_random_unit(random)))
            swap(order, first, second);
    }
}
