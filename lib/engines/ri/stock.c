#include "engines/ri/stock.h"

#include "dsp/vector.h"
#include "engines/ri/block.h"

#include <stdlib.h>

#define UNHEARD UINT64_MAX

/* A replay is so long, or else half its block. */
static const double SHORTEST_REPLAY_S = 0.6;
static const double LONGEST_REPLAY_S = 1.6;
/* A step in level of this much at a join is as bad as repeating what has only just been heard. */
static const double BAD_STEP_DB = 40;
static const double LEVEL_S = 0.05;

enum { REPLAYS_TRIED = 16 };

void tx_ri_stock_clear(TxRiStock *stock)
{
    for (size_t i = 0; i < stock->blocks.count; i++)
        tx_buffer_unref(stock->blocks.items[i].sound);
    free(stock->blocks.items);
    memset(&stock->blocks, 0, sizeof stock->blocks);
    stock->outdated = false;
}

void tx_ri_stock_outdate(TxRiStock *stock)
{
    for (size_t i = 0; i < stock->blocks.count; i++)
        stock->blocks.items[i].number = TX_RI_BORROWED;
    stock->outdated = true;
}

bool tx_ri_stock_add(TxRiStock *stock, TxBuffer *sound, uint64_t name, int64_t number)
{
    if (stock->outdated)
        tx_ri_stock_clear(stock);
    for (size_t i = 0; i < stock->blocks.count; i++) {
        TxRiHeld *held = &stock->blocks.items[i];
        if (held->name == name) {
            held->number = TX_MAX(held->number, number);
            return true;
        }
    }
    if (!TX_PUSH(stock->blocks, (TxRiHeld){sound, name, number, UNHEARD}))
        return false;
    tx_buffer_ref(sound);
    return true;
}

void tx_ri_stock_trim(TxRiStock *stock, size_t most)
{
    for (size_t i = 0; i < stock->blocks.count && stock->blocks.count > most;) {
        const TxRiHeld *held = &stock->blocks.items[i];
        if (held->debut == UNHEARD || held->number >= stock->next) {
            i++;
            continue;
        }
        tx_buffer_unref(held->sound);
        TX_REMOVE(stock->blocks, i, 1);
    }
}

/* The own block of that number, or a borrowed one that is unheard; or NULL. */
static TxRiHeld *find(const TxRiStock *stock, int64_t number)
{
    for (size_t i = 0; i < stock->blocks.count; i++) {
        TxRiHeld *held = &stock->blocks.items[i];
        if (held->number == number && (number != TX_RI_BORROWED || held->debut == UNHEARD))
            return held;
    }
    return NULL;
}

bool tx_ri_stock_has(const TxRiStock *stock, int64_t number)
{
    return find(stock, number);
}

bool tx_ri_stock_has_borrowed_unheard(const TxRiStock *stock)
{
    return find(stock, TX_RI_BORROWED);
}

/* Just after `frame`, or as near to it as the sound allows. */
static double level_db(const TxBuffer *sound, TxFrames frame)
{
    const TxFrames count = tx_frames(LEVEL_S, sound->rate_hz);
    const float *samples = sound->samples + TX_MIN(frame, sound->frames - count);
    return tx_power_to_db(tx_dot(samples, samples, count) / (double)count);
}

/* 1 for all of what the latest choice played, and less for what was played longer ago. */
static double staleness(const TxRiStock *stock, uint64_t name, TxSpan span)
{
    double sum = 0;
    for (uint64_t age = 1; age <= TX_MIN(stock->standing, TX_MAX_PLANNED); age++) {
        const TxRiPlayed *played =
            &stock->played[(stock->standing - age) % TX_COUNT(stock->played)];
        if (played->name == name)
            sum += (double)tx_span_overlap(played->span, span) / sqrt((double)age);
    }
    return sum / (double)tx_span_length(span);
}

static TxRiHeld *choose_replay(const TxRiStock *stock, TxRequest *request, TxSpan *chosen)
{
    const TxChoice *previous = request->previous;
    const double exit_db =
        previous ? level_db(previous->buffer, previous->offset + previous->length) : 0;
    TxRiHeld *best = stock->blocks.items;
    double least_cost = INFINITY;
    for (int i = 0; i < REPLAYS_TRIED; i++) {
        TxRiHeld *held =
            &stock->blocks.items[tx_random_below(&request->random, stock->blocks.count)];
        const TxBuffer *sound = held->sound;
        const TxFrames room = tx_ri_block_advance(sound->frames, sound->rate_hz);
        const TxFrames wanted =
            tx_frames(tx_random_between(&request->random, SHORTEST_REPLAY_S, LONGEST_REPLAY_S),
                      sound->rate_hz);
        const TxFrames length = TX_MIN(wanted, room / 2);
        const TxFrames start = (TxFrames)tx_random_below(&request->random, room - length + 1);
        const TxSpan span = {start, start + length};
        const double step_db = previous ? fabs(level_db(sound, start) - exit_db) : 0;
        const double cost = staleness(stock, held->name, span) + step_db / BAD_STEP_DB;
        if (i == 0 || cost < least_cost) {
            least_cost = cost;
            best = held;
            *chosen = span;
        }
    }
    return best;
}

bool tx_ri_stock_choose(TxRiStock *stock, TxRequest *request, bool live, TxChoice *choice)
{
    TxRiHeld *held = find(stock, stock->next);
    const bool own = held;
    if (!own && (!live || stock->blocks.count == 0))
        return false;
    if (!held)
        held = find(stock, TX_RI_BORROWED);

    TxSpan span = {0};
    if (held) {
        span.end = tx_ri_block_advance(held->sound->frames, held->sound->rate_hz);
        held->debut = stock->standing;
    } else {
        held = choose_replay(stock, request, &span);
    }
    choice->buffer = tx_buffer_ref(held->sound);
    choice->offset = span.start;
    choice->length = tx_span_length(span);
    choice->fade_out = tx_frames(TX_RI_JOIN_S, held->sound->rate_hz);
    choice->fade_in = TX_MIN(request->fade_in, choice->fade_out);
    choice->position = -1;
    choice->index = held->number;

    stock->played[stock->standing++ % TX_COUNT(stock->played)] =
        (TxRiPlayed){held->name, span, own};
    stock->next += own;
    return true;
}

void tx_ri_stock_retract(TxRiStock *stock)
{
    stock->next -= stock->played[--stock->standing % TX_COUNT(stock->played)].own;
    for (size_t i = 0; i < stock->blocks.count; i++)
        if (stock->blocks.items[i].debut == stock->standing)
            stock->blocks.items[i].debut = UNHEARD;
}
