/* Turns a stretch of the corpus into a grain that joins the one before it. */
#include "concat/onset_guard.h"
#include "concat/phase_align.h"
#include "concat/walk.h"

#include <string.h>

/* How far a grain in step with a beat may move; less than can be heard in a rhythm. */
static const double IN_STEP_REACH_S = 0.0008;
/* Above this correlation the fade law takes over 1 dB from whatever is not correlated. That goes
 * unheard in so short a fade. */
static const float TONAL = 0.3F;
static const double TONAL_FADE_S = 0.025;
/* A file or a whole corpus as short as these is repeated to make one grain, or else its grains
 * would be too many to plan ahead. */
static const double TINY_FILE_S = 0.02;
static const double TINY_CORPUS_S = 0.05;
static const double TILED_S = 0.25;

typedef struct {
    TxWalk *walk;
    const TxRequest *request;
    const TxCorpusFile *file;
    int rate_hz;
    TxStep step;
    bool seamless; /* it goes on where the previous grain leaves off */
} Joining;

static TxFrames frames_of(const Joining *joining, double seconds)
{
    return tx_frames(seconds, joining->rate_hz);
}

/* Where the sound must be over, if it starts at `start`. */
static TxFrames limit_from(const Joining *joining, TxFrames start)
{
    const TxFrames room = tx_steering_room(joining->walk->setup.steering, start);
    return room > 0 ? TX_MIN(joining->file->span.end, start + room) : joining->file->span.end;
}

static bool may_start(const Joining *joining, TxFrames start)
{
    return start >= joining->file->span.start &&
           limit_from(joining, start) == limit_from(joining, joining->step.span.start) &&
           tx_steering_room(joining->walk->setup.steering, start) > 0;
}

static void move_start(Joining *joining, TxFrames shift)
{
    joining->step.span.start += shift;
    if (joining->step.join == TX_JOIN_SLID)
        joining->step.span.end += shift;
}

static void dodge_attack(Joining *joining)
{
    const TxFrames start = joining->step.span.start;
    const TxFrames clear = tx_before_attack(joining->walk->timbre_index, start,
                                            start - frames_of(joining, TX_DODGE_S));
    if (clear != start && may_start(joining, clear))
        move_start(joining, clear - start);
}

/* Cuts the step to its file and to the steering, and keeps its fade out off the next onset. */
static TxStep fitted(const Joining *joining)
{
    const TxAim *aim = &joining->walk->aim;
    const TxFrames start = joining->step.span.start;
    const TxFrames room = limit_from(joining, start) - start;
    TxFrames length = TX_CLAMP(tx_span_length(joining->step.span), 1, TX_MAX(aim->longest, 1));
    TxFrames fade = TX_CLAMP(joining->step.fade_out, 0, aim->longest_fade);
    if (length + fade > room) {
        fade = TX_MIN(fade, TX_MAX(room - length, room / 4));
        length = room - fade;
    }
    const TxFrames spare =
        TX_MIN(joining->step.spare, TX_MIN(room - length, aim->longest_fade) - fade);
    fade += TX_MAX(spare, 0);
    if (joining->step.join != TX_JOIN_PLAIN) {
        const TxFrames give = TX_MIN(length / 4, frames_of(joining, TX_DODGE_S));
        if (length < aim->longest && joining->step.join != TX_JOIN_SLID)
            length = tx_before_attack(joining->walk->timbre_index, start + length,
                                      start + length - give) -
                     start;
        const TxFrames fade_room = tx_fade_room(joining->walk->timbre_index, start + length);
        fade = TX_MIN(fade, fade_room);
    }
    return (TxStep){.span = {start, start + length}, .fade_out = fade, .join = joining->step.join};
}

static TxFrames fade_in_of(const Joining *joining, TxStep step)
{
    TxFrames fade = TX_MIN(joining->request->fade_in, tx_span_length(step.span));
    if (joining->step.fade_in > 0)
        fade = TX_MIN(fade, joining->step.fade_in);
    if (joining->seamless)
        return TX_MIN(fade, frames_of(joining, TX_LEAST_FADE_S));
    if (step.join == TX_JOIN_PLAIN)
        return fade;
    const TxFrames fade_room = tx_fade_room(joining->walk->timbre_index, step.span.start);
    return TX_MIN(fade, fade_room);
}

/* The shifts of its start that the step allows, as a span that includes its end. */
static TxSpan shifts_of(const Joining *joining, TxStep step)
{
    if (joining->seamless || step.join == TX_JOIN_PINNED || step.join == TX_JOIN_PLAIN)
        return (TxSpan){0, 0};
    const double reach_s = step.join == TX_JOIN_IN_STEP ? IN_STEP_REACH_S : TX_ALIGN_REACH_S;
    const TxFrames reach = TX_MIN(frames_of(joining, reach_s), tx_span_length(step.span) / 4);
    const TxTimbreIndex *timbre_index = joining->walk->timbre_index;
    const TxFrames earlier = step.span.start - reach;
    const bool may_go_back = may_start(joining, earlier) &&
                             tx_before_attack(timbre_index, earlier,
                                              earlier - frames_of(joining, TX_DODGE_S)) == earlier;
    const TxFrames clear =
        tx_fade_room(timbre_index, step.span.start) - frames_of(joining, TX_LEAST_FADE_S);
    return (TxSpan){may_go_back ? -reach : 0, TX_MIN(may_go_back ? reach : 2 * reach, clear)};
}

static TxAlignment align(const Joining *joining, const TxExcerpt *excerpt, TxStep step,
                         double speed)
{
    const TxChoice *previous = joining->request->previous;
    if (joining->seamless)
        return (TxAlignment){0, 1};
    if (!previous || !previous->buffer || step.join == TX_JOIN_PLAIN || previous->speed != speed ||
        previous->buffer->rate_hz != joining->rate_hz)
        return (TxAlignment){0};
    const TxSpan shifts = shifts_of(joining, step);
    const TxFrames fade_in = fade_in_of(joining, step);
    const TxFrames held = step.span.end + step.fade_out - step.span.start - shifts.end;
    const TxOverlap overlap = {
        .leaving = previous->buffer,
        .leaving_offset = previous->offset + previous->length,
        .entering = excerpt->buffer,
        .entering_offset = step.span.start - excerpt->start,
        .length = TX_MIN(fade_in, held),
        .earliest = shifts.start,
        .latest = shifts.end,
    };
    return tx_align(&overlap, joining->walk->timbre_index->path);
}

static void fill(const Joining *joining, TxExcerpt excerpt, TxStep step, TxChoice *choice)
{
    choice->buffer = excerpt.buffer;
    choice->offset = step.span.start - excerpt.start;
    choice->length = tx_span_length(step.span);
    choice->fade_in = fade_in_of(joining, step);
    choice->fade_out = step.fade_out;
    choice->position = step.span.start;
    choice->index = (int64_t)tx_corpus_grain_at(joining->walk->setup.corpus, step.span.start);
}

static TxStatus take_tiled(const Joining *joining, TxChoice *choice, TxError *error)
{
    const TxSpan span = joining->file->span;
    TxExcerpt excerpt;
    const TxStatus status =
        tx_corpus_fetch(joining->walk->setup.corpus, &joining->walk->reader, span, &excerpt, error);
    if (status != TX_OK)
        return status;
    const TxFrames file_frames = tx_span_length(span);
    const TxFrames length = (frames_of(joining, TILED_S) / file_frames + 1) * file_frames;
    const TxFrames fade = frames_of(joining, TX_LEAST_FADE_S);
    TxBuffer *tiled = tx_buffer_new(excerpt.buffer->channels, length + fade, joining->rate_hz);
    if (tiled)
        tiled->layout = excerpt.buffer->layout;
    for (int channel = 0; tiled && channel < tiled->channels; channel++) {
        const float *from = tx_buffer_channel(excerpt.buffer, channel) + span.start - excerpt.start;
        for (TxFrames at = 0; at < tiled->frames; at += file_frames)
            memcpy(tx_buffer_channel(tiled, channel) + at, from,
                   (size_t)TX_MIN(file_frames, tiled->frames - at) * sizeof *from);
    }
    tx_buffer_unref(excerpt.buffer);
    if (!tiled)
        return tx_no_memory(error);
    const TxAim *aim = &joining->walk->aim;
    const TxStep step = {.span = {span.start, span.start + TX_CLAMP(aim->longest, 1, length)},
                         .fade_out = TX_MIN(fade, aim->longest_fade),
                         .join = TX_JOIN_PLAIN};
    const TxChoice *previous = joining->request->previous;
    fill(joining, (TxExcerpt){tiled, span.start}, step, choice);
    choice->correlation = previous && previous->position == span.start ? 1 : 0;
    return TX_OK;
}

static TxStatus take_step(Joining *joining, TxChoice *choice, TxError *error)
{
    if (!joining->seamless &&
        (joining->step.join == TX_JOIN_FITTED || joining->step.join == TX_JOIN_SLID))
        dodge_attack(joining);
    const TxStep step = fitted(joining);
    const TxSpan shifts = shifts_of(joining, step);
    const TxFrames furthest = TX_MAX(joining->step.span.end, step.span.end) +
                              joining->step.fade_out + joining->step.spare + shifts.end;
    const TxSpan needed = {step.span.start + shifts.start,
                           TX_MIN(furthest, joining->file->span.end)};
    TxExcerpt excerpt;
    const TxStatus status = tx_corpus_fetch(joining->walk->setup.corpus, &joining->walk->reader,
                                            needed, &excerpt, error);
    if (status != TX_OK)
        return status;
    TxAlignment alignment = align(joining, &excerpt, step, choice->speed);
    const TxFrames brief = frames_of(joining, TONAL_FADE_S);
    if (joining->step.brief_if_tonal && alignment.correlation > TONAL &&
        fade_in_of(joining, step) > brief) {
        joining->step.fade_in = brief;
        alignment = align(joining, &excerpt, step, choice->speed);
    }
    move_start(joining, alignment.shift);
    fill(joining, excerpt, alignment.shift ? fitted(joining) : step, choice);
    choice->correlation = alignment.correlation;
    return TX_OK;
}

/* While the disk is late, plays on in the samples that the previous grain holds, or else plays
 * that grain again. */
static void stand_in(const Joining *joining, TxChoice *choice)
{
    const TxChoice *previous = joining->request->previous;
    const TxFrames fade = joining->request->fade_in;
    const TxFrames exit = previous->offset + previous->length;
    const TxCorpusFile *file = tx_corpus_file_at(joining->walk->setup.corpus, previous->position);
    const TxFrames room =
        TX_MIN(previous->buffer->frames - exit, file->span.end - joining->walk->exit);
    const TxFrames length = TX_MAX(previous->length, fade);
    const TxFrames skip = room >= length + fade ? previous->length : 0;
    choice->buffer = tx_buffer_ref(previous->buffer);
    choice->offset = previous->offset + skip;
    choice->length = skip ? length : previous->length;
    choice->fade_in = TX_MIN(fade, choice->length);
    choice->fade_out = fade;
    choice->correlation = skip ? 1 : 0;
    choice->position = previous->position + skip;
    choice->index = previous->index;
    choice->replayed = true;
}

TxStatus tx_walk_take(TxWalk *walk, const TxRequest *request, TxStep step, TxChoice *choice,
                      TxError *error)
{
    const TxCorpus *corpus = walk->setup.corpus;
    const TxChoice *previous = request->previous;
    const TxCorpusFile *file = tx_corpus_file_at(corpus, step.span.start);
    TxFrames start = TX_CLAMP(step.span.start, file->span.start, file->span.end - 1);
    const TxFrames needed =
        TX_MIN(tx_span_length(step.span) + step.fade_out, tx_span_length(file->body) / 4);
    if (start != walk->exit)
        start =
            tx_walk_keep_apart(walk, start, (TxSpan){file->body.start, file->body.end - needed});
    step.span = (TxSpan){start, start + TX_MAX(tx_span_length(step.span), 1)};
    Joining joining = {walk, request, file, corpus->rate_hz, step, false};
    joining.seamless = start == walk->exit && previous->position >= file->span.start;

    const bool tiny = tx_span_length(file->span) < frames_of(&joining, TINY_FILE_S) ||
                      corpus->frames < frames_of(&joining, TINY_CORPUS_S);
    TxStatus status =
        tiny ? take_tiled(&joining, choice, error) : take_step(&joining, choice, error);
    if (status == TX_PENDING && request->urgent && walk->exit >= 0 && previous->buffer) {
        stand_in(&joining, choice);
        status = TX_OK;
    }
    if (status == TX_OK)
        tx_steering_finish(walk->setup.steering, choice);
    return status;
}
