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
} Take;

static TxFrames frames_of(const Take *take, double seconds)
{
    return tx_frames(seconds, take->rate_hz);
}

/* Where the sound must be over, if it starts at `start`. */
static TxFrames limit_from(const Take *take, TxFrames start)
{
    const TxFrames room = tx_steering_room(take->walk->setup.steering, start);
    return room > 0 ? TX_MIN(take->file->span.end, start + room) : take->file->span.end;
}

static bool may_start(const Take *take, TxFrames start)
{
    return start >= take->file->span.start &&
           limit_from(take, start) == limit_from(take, take->step.span.start) &&
           tx_steering_room(take->walk->setup.steering, start) > 0;
}

static void move_start(Take *take, TxFrames shift)
{
    take->step.span.start += shift;
    if (take->step.join == TX_JOIN_SLID)
        take->step.span.end += shift;
}

static void dodge_attack(Take *take)
{
    const TxFrames start = take->step.span.start;
    const TxFrames clear =
        tx_before_attack(take->walk->timbre_index, start, start - frames_of(take, TX_DODGE_S));
    if (clear != start && may_start(take, clear))
        move_start(take, clear - start);
}

/* Cuts the step to its file and to the steering, and keeps its fade out off the next onset. */
static TxStep fitted(const Take *take)
{
    const TxAim *aim = &take->walk->aim;
    const TxFrames start = take->step.span.start;
    const TxFrames room = limit_from(take, start) - start;
    TxFrames length = TX_CLAMP(tx_span_length(take->step.span), 1, TX_MAX(aim->longest, 1));
    TxFrames fade = TX_CLAMP(take->step.fade_out, 0, aim->longest_fade);
    if (length + fade > room) {
        fade = TX_MIN(fade, TX_MAX(room - length, room / 4));
        length = room - fade;
    }
    const TxFrames spare =
        TX_MIN(take->step.spare, TX_MIN(room - length, aim->longest_fade) - fade);
    fade += TX_MAX(spare, 0);
    if (take->step.join != TX_JOIN_PLAIN) {
        const TxFrames give = TX_MIN(length / 4, frames_of(take, TX_DODGE_S));
        if (length < aim->longest && take->step.join != TX_JOIN_SLID)
            length =
                tx_before_attack(take->walk->timbre_index, start + length, start + length - give) -
                start;
        const TxFrames fade_room = tx_fade_room(take->walk->timbre_index, start + length);
        fade = TX_MIN(fade, fade_room);
    }
    return (TxStep){.span = {start, start + length}, .fade_out = fade, .join = take->step.join};
}

static TxFrames fade_in_of(const Take *take, TxStep step)
{
    TxFrames fade = TX_MIN(take->request->fade_in, tx_span_length(step.span));
    if (take->step.fade_in > 0)
        fade = TX_MIN(fade, take->step.fade_in);
    if (take->seamless)
        return TX_MIN(fade, frames_of(take, TX_LEAST_FADE_S));
    if (step.join == TX_JOIN_PLAIN)
        return fade;
    const TxFrames fade_room = tx_fade_room(take->walk->timbre_index, step.span.start);
    return TX_MIN(fade, fade_room);
}

/* The shifts of its start that the step allows, as a span that includes its end. */
static TxSpan shifts_of(const Take *take, TxStep step)
{
    if (take->seamless || step.join == TX_JOIN_PINNED || step.join == TX_JOIN_PLAIN)
        return (TxSpan){0, 0};
    const double reach_s = step.join == TX_JOIN_IN_STEP ? IN_STEP_REACH_S : TX_ALIGN_REACH_S;
    const TxFrames reach = TX_MIN(frames_of(take, reach_s), tx_span_length(step.span) / 4);
    const TxTimbreIndex *timbre_index = take->walk->timbre_index;
    const TxFrames earlier = step.span.start - reach;
    const bool may_go_back =
        may_start(take, earlier) &&
        tx_before_attack(timbre_index, earlier, earlier - frames_of(take, TX_DODGE_S)) == earlier;
    const TxFrames clear =
        tx_fade_room(timbre_index, step.span.start) - frames_of(take, TX_LEAST_FADE_S);
    return (TxSpan){may_go_back ? -reach : 0, TX_MIN(may_go_back ? reach : 2 * reach, clear)};
}

static TxAlignment align(const Take *take, const TxExcerpt *excerpt, TxStep step, double speed)
{
    const TxChoice *previous = take->request->previous;
    if (take->seamless)
        return (TxAlignment){0, 1};
    if (!previous || !previous->buffer || step.join == TX_JOIN_PLAIN || previous->speed != speed ||
        previous->buffer->rate_hz != take->rate_hz)
        return (TxAlignment){0};
    const TxSpan shifts = shifts_of(take, step);
    const TxFrames fade_in = fade_in_of(take, step);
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
    return tx_align(&overlap, take->walk->timbre_index->path);
}

static void fill(const Take *take, TxExcerpt excerpt, TxStep step, TxChoice *choice)
{
    choice->buffer = excerpt.buffer;
    choice->offset = step.span.start - excerpt.start;
    choice->length = tx_span_length(step.span);
    choice->fade_in = fade_in_of(take, step);
    choice->fade_out = step.fade_out;
    choice->position = step.span.start;
    choice->index = (int64_t)tx_corpus_grain_at(take->walk->setup.corpus, step.span.start);
}

static TxStatus take_tiled(const Take *take, TxChoice *choice, TxError *error)
{
    const TxSpan span = take->file->span;
    TxExcerpt excerpt;
    const TxStatus status =
        tx_corpus_fetch(take->walk->setup.corpus, &take->walk->reader, span, &excerpt, error);
    if (status != TX_OK)
        return status;
    const TxFrames beat = tx_span_length(span);
    const TxFrames length = (frames_of(take, TILED_S) / beat + 1) * beat;
    const TxFrames fade = frames_of(take, TX_LEAST_FADE_S);
    TxBuffer *tiled = tx_buffer_new(excerpt.buffer->channels, length + fade, take->rate_hz);
    for (int channel = 0; tiled && channel < tiled->channels; channel++) {
        const float *from = tx_buffer_channel(excerpt.buffer, channel) + span.start - excerpt.start;
        for (TxFrames at = 0; at < tiled->frames; at += beat)
            memcpy(tx_buffer_channel(tiled, channel) + at, from,
                   (size_t)TX_MIN(beat, tiled->frames - at) * sizeof *from);
    }
    tx_buffer_unref(excerpt.buffer);
    if (!tiled)
        return tx_no_memory(error);
    const TxAim *aim = &take->walk->aim;
    const TxStep step = {.span = {span.start, span.start + TX_CLAMP(aim->longest, 1, length)},
                         .fade_out = TX_MIN(fade, aim->longest_fade),
                         .join = TX_JOIN_PLAIN};
    const TxChoice *previous = take->request->previous;
    fill(take, (TxExcerpt){tiled, span.start}, step, choice);
    choice->correlation = previous && previous->position == span.start ? 1 : 0;
    return TX_OK;
}

static TxStatus take_step(Take *take, TxChoice *choice, TxError *error)
{
    if (!take->seamless && (take->step.join == TX_JOIN_FITTED || take->step.join == TX_JOIN_SLID))
        dodge_attack(take);
    const TxStep step = fitted(take);
    const TxSpan shifts = shifts_of(take, step);
    const TxFrames furthest = TX_MAX(take->step.span.end, step.span.end) + take->step.fade_out +
                              take->step.spare + shifts.end;
    const TxSpan needed = {step.span.start + shifts.start, TX_MIN(furthest, take->file->span.end)};
    TxExcerpt excerpt;
    const TxStatus status =
        tx_corpus_fetch(take->walk->setup.corpus, &take->walk->reader, needed, &excerpt, error);
    if (status != TX_OK)
        return status;
    TxAlignment alignment = align(take, &excerpt, step, choice->speed);
    const TxFrames brief = frames_of(take, TONAL_FADE_S);
    if (take->step.brief_if_tonal && alignment.correlation > TONAL &&
        fade_in_of(take, step) > brief) {
        take->step.fade_in = brief;
        alignment = align(take, &excerpt, step, choice->speed);
    }
    move_start(take, alignment.shift);
    fill(take, excerpt, alignment.shift ? fitted(take) : step, choice);
    choice->correlation = alignment.correlation;
    return TX_OK;
}

/* While the disk is late, plays on in the samples that the previous grain holds, or else plays
 * that grain again. */
static void stand_in(const Take *take, TxChoice *choice)
{
    const TxChoice *previous = take->request->previous;
    const TxFrames fade = take->request->fade_in;
    const TxFrames exit = previous->offset + previous->length;
    const TxCorpusFile *file = tx_corpus_file_at(take->walk->setup.corpus, previous->position);
    const TxFrames room =
        TX_MIN(previous->buffer->frames - exit, file->span.end - take->walk->exit);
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
    const TxFrames start = TX_CLAMP(step.span.start, file->span.start, file->span.end - 1);
    step.span = (TxSpan){start, start + TX_MAX(tx_span_length(step.span), 1)};
    Take take = {walk, request, file, corpus->rate_hz, step, false};
    take.seamless = start == walk->exit && previous->position >= file->span.start;

    const bool tiny = tx_span_length(file->span) < frames_of(&take, TINY_FILE_S) ||
                      corpus->frames < frames_of(&take, TINY_CORPUS_S);
    TxStatus status = tiny ? take_tiled(&take, choice, error) : take_step(&take, choice, error);
    if (status == TX_PENDING && request->urgent && walk->exit >= 0 && previous->buffer) {
        stand_in(&take, choice);
        status = TX_OK;
    }
    if (status == TX_OK)
        tx_steering_finish(walk->setup.steering, choice);
    return status;
}
