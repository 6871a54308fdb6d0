#include "engines/statistical/performer.h"

/* A replay is this share of its block. */
static const double LEAST_REPLAY = 0.25;
static const double MOST_REPLAY = 0.5;

static void play_piece(const TxRequest *request, TxWorkpiece *piece, TxChoice *choice)
{
    piece->chosen = true;
    piece->serial = request->serial;
    choice->buffer = piece->block;
}

/* More of the block that has just played, with a join that cannot be heard. */
static void play_on(const TxPerformer *performer, const TxRequest *request, TxLeg *leg,
                    TxChoice *choice)
{
    const TxChoice *previous = request->previous;
    choice->buffer = previous->buffer;
    choice->offset = previous->offset + previous->length;
    choice->correlation = 1;
    const TxFrames period = choice->buffer->frames - tx_block_join(performer->course.rate_hz);
    leg->length = TX_CLAMP(period - choice->offset, 1, leg->length);
}

/* Any of the longest blocks lately played at the same settings. */
static TxBuffer *block_to_replay(const TxPerformer *performer, TxRequest *request,
                                 const TxLeg *before)
{
    TxBuffer *block = request->previous->buffer;
    size_t candidates = 0;
    for (size_t i = 0; i < performer->workshop.count; i++) {
        const TxWorkpiece *piece = &performer->workshop.items[i];
        if (piece->chosen && piece->block->frames >= request->previous->buffer->frames &&
            tx_bearing_distance(&piece->leg.aim, &before->aim) == 0 &&
            tx_random_below(&request->random, ++candidates) == 0)
            block = piece->block;
    }
    return block;
}

static void replay(const TxPerformer *performer, TxRequest *request, TxLeg *leg, TxChoice *choice)
{
    choice->buffer = block_to_replay(performer, request, leg);
    choice->replayed = true;
    const TxFrames join = tx_block_join(performer->course.rate_hz);
    const TxFrames room = choice->buffer->frames - 3 * join;
    leg->length = llround(room * tx_random_between(&request->random, LEAST_REPLAY, MOST_REPLAY));
    /* It never starts near where the last one ends, which would colour the join. */
    const TxFrames places = room - leg->length;
    const TxFrames taken = request->previous->offset + request->previous->length;
    const TxFrames away = join + (TxFrames)tx_random_below(&request->random, places - 2 * join);
    choice->offset = join + (taken - join + places + away) % places;
}

/* Live, the block that the course asks for is late. Returns false if there is nothing to play. */
static bool make_shift(TxPerformer *performer, TxRequest *request, TxLeg *leg, TxChoice *choice)
{
    const TxLeg *before = tx_performer_leg_before(performer, request->serial);
    TxWorkpiece *nearest = tx_performer_nearest(performer, &leg->aim, before, request->serial);
    if (nearest) {
        leg->aim = nearest->leg.aim;
        tx_leg_set_kind(leg, TX_LEG_HEAD, performer->course.rate_hz, performer->pace);
        play_piece(request, nearest, choice);
    } else if (!before || !request->previous) {
        return false;
    } else {
        *leg = *before;
        leg->start = request->frame;
        if (before->kind == TX_LEG_HEAD) {
            tx_leg_set_kind(leg, TX_LEG_TAIL, performer->course.rate_hz, performer->pace);
            play_on(performer, request, leg, choice);
        } else {
            replay(performer, request, leg, choice);
        }
    }
    leg->makeshift = true;
    return true;
}

static double pace_of(const TxPerformer *performer, const TxRequest *request)
{
    const TxCorpus *corpus = performer->setup.corpus;
    if (corpus->model || corpus->rate_hz == performer->course.rate_hz)
        return request->pace;
    return request->pace * performer->course.rate_hz / corpus->rate_hz;
}

TxStatus tx_performer_choose(void *engine, TxRequest *request, TxChoice *choice, TxError *error)
{
    (void)error;
    TxPerformer *performer = engine;
    performer->pace = pace_of(performer, request);
    performer->next_start = request->frame;
    const TxLeg *before = tx_performer_leg_before(performer, request->serial);
    TxLeg leg = tx_course_next(&performer->course, before, request->frame, performer->pace);
    const bool resumes =
        request->interrupted && before && tx_bearing_distance(&before->aim, &leg.aim) == 0;
    if (resumes)
        leg = tx_course_rest(&performer->course, before, request->frame, performer->pace);
    const bool plays_on = request->previous && (resumes || leg.kind == TX_LEG_TAIL);
    const bool live = performer->setup.runtime->live;
    TxWorkpiece *piece = live || plays_on ? tx_workshop_find(&performer->workshop, &leg)
                                          : tx_performer_want(performer, &leg);
    if (plays_on)
        play_on(performer, request, &leg, choice);
    else if (piece && piece->block)
        play_piece(request, piece, choice);
    else if (!live || (request->previous && !request->urgent) ||
             !make_shift(performer, request, &leg, choice))
        return TX_PENDING;

    const TxFrames join = tx_block_join(performer->course.rate_hz);
    tx_buffer_ref(choice->buffer);
    choice->length = leg.length;
    choice->fade_in = TX_MIN(TX_MIN(request->fade_in, join), leg.length);
    choice->fade_out = TX_MIN(join, choice->buffer->frames - choice->offset - leg.length);
    choice->position = -1;
    choice->index = (int64_t)leg.number;

    leg.end = performer->next_start = leg.start + llround(leg.length / performer->pace);
    performer->legs[request->serial % TX_KEPT_LEGS] = leg;
    performer->standing = request->serial + 1;
    return TX_OK;
}

void tx_performer_retract(void *engine)
{
    TxPerformer *performer = engine;
    const TxLeg *leg = tx_performer_leg_before(performer, performer->standing--);
    performer->next_start = TX_MIN(performer->next_start, leg->start);
    for (size_t i = 0; i < performer->workshop.count; i++)
        performer->workshop.items[i].chosen &=
            performer->workshop.items[i].serial < performer->standing;
}
