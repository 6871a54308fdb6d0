/* Plays events, files or regions one by one, by itself or on a trigger. */
#include "engines/engine.h"
#include "engines/scatter/next_sound.h"
#include "engines/scatter/rendition.h"
#include "runtime/separation.h"

#include <stdlib.h>

enum { SOURCE, INTERVAL, IRREGULARITY, VARIATION, RARE, SPREAD, FREE_RUN, TRIGGER, COUNT };

static const char *const source_names[] = {"events", "files", "regions", NULL};

static const TxParam params[COUNT] = {
    [SOURCE] = {"source", TX_CHOICE, .choices = source_names, .help = "What counts as one sound"},
    [INTERVAL] = {"interval", TX_CONTINUOUS, TX_OPTIONAL, 0.02, 86400, 1, "s",
                  .help =
                      "The mean time from one sound to the next; until set, as in the recording"},
    [IRREGULARITY] = {"irregularity", TX_CONTINUOUS, 0, 0, 1, 1,
                      .help = "0 is a metronome; a set interval never shrinks below a third"},
    [VARIATION] = {"variation", TX_CONTINUOUS, 0, 0, 1, 0.5,
                   .help = "How much each differs from the recording; 0 plays it as recorded"},
    [RARE] =
        {"rare", TX_NUMBER, 0, 0, 1e6, 600, "s",
         .help = "The least time before a one-off that cannot be disguised returns; 0 is no limit"},
    [SPREAD] = {"spread", TX_CONTINUOUS, TX_OPTIONAL, 0, 1, 0,
                .help = "How far each strays across the voice's outputs; at 1, anywhere. Until "
                        "set, 0, or 1 for a diffuse voice"},
    [FREE_RUN] = {"free-run", TX_SWITCH, 0, 0, 1, 1, .help = "With 0, only a trigger sounds"},
    [TRIGGER] = {"trigger", TX_COMMAND, 0, 0, 1, .signature = "?f", .usage = "STRENGTH",
                 .help = "One sound, now, with a gain from 0 to 1"},
};

enum { STATES = TX_MAX_PLANNED + 2, RENDITIONS = 8 };

/* At a set interval each sound strays from a steady grid, by up to this share either way. So every
 * hour has its number, and no gap is under a third. */
static const double STRAYING = 0.3;
/* Sounds that come so many times more seldom than in the recording are its prominent ones. */
static const double SELDOM = 4;
static const double RHYTHM_S = 8;
static const double LONGEST_REST_S = 0.25; /* so that a gliding interval is followed */
static const double CUT_FADE_S = 0.05;
static const double SIBLING_CHANCE = 0.6; /* at full variation */

/* As one choice leaves it. Waits are in mean intervals. */
typedef struct {
    double wait;
    double wait_per_frame; /* that passes in an output frame */
    double strayed;        /* how far the last sound lay off the grid */
    int64_t turn;
    size_t last;
    size_t slot;
    TxFrames sought; /* where a seek has asked the next sound to be, or -1 */
    bool shut_out;   /* a hard constraint excludes the last sound */
    size_t changed;  /* the sound whose turn it took, or SIZE_MAX; and how that was before */
    TxSound before;
} State;

typedef struct {
    TxRenditionOrder order;
    TxTask *task;
} Rendition;

typedef struct {
    TxEngineSetup setup;
    TxTask *toolkit;
    TxSounds sounds;
    size_t unrationed; /* how many of them are no one-offs */
    uint64_t listed;   /* the source and the revision of the regions, plus one */
    uint64_t standing; /* choices */
    uint64_t first;    /* the first of them that was made from this list */
    State states[STATES];
    Rendition renditions[RENDITIONS]; /* the latest that were asked for */
    size_t next_rendition;
    TxError told;
} Scatter;

static TxSoundSource source_of(const TxSetting *settings)
{
    return (TxSoundSource)tx_setting_final(&settings[SOURCE]);
}

static bool plays_events(const TxSetting *settings)
{
    return source_of(settings) == TX_SOURCE_EVENTS;
}

static void *create(const TxEngineSetup *setup)
{
    Scatter *scatter = calloc(1, sizeof *scatter);
    if (scatter)
        scatter->setup = *setup;
    return scatter;
}

static void destroy(void *engine)
{
    Scatter *scatter = engine;
    for (size_t i = 0; i < RENDITIONS; i++)
        tx_task_release(scatter->renditions[i].task);
    tx_task_release(scatter->toolkit);
    free(scatter->sounds.items);
    free(scatter);
}

static void tell_of_no_sounds(Scatter *scatter, TxSoundSource source)
{
    TxError notice;
    tx_error_set(&notice, "%s",
                 source == TX_SOURCE_REGIONS
                     ? "scatter has nothing to play: the corpus has no regions or markers"
                 : tx_corpus_is_silent(scatter->setup.corpus)
                     ? "the corpus is silent, so it has no events"
                     : "nothing stands out in the corpus, so it has no events, only background; "
                       "lower its event-threshold, or for one-shots set scatter/source to files");
    tx_runtime_notice(scatter->setup.runtime, &notice, &scatter->told);
}

static TxEngineState poll_scatter(void *engine, TxFrames now, bool playing, TxError *error)
{
    (void)now;
    (void)playing;
    Scatter *scatter = engine;
    const TxEngineSetup *setup = &scatter->setup;
    if (!scatter->toolkit)
        scatter->toolkit = tx_toolkit_start(setup);
    const TxStatus status =
        scatter->toolkit ? tx_task_status(scatter->toolkit, error) : tx_no_memory(error);
    if (status != TX_OK)
        return status == TX_PENDING ? TX_ENGINE_PREPARING : TX_ENGINE_FAILED;

    /* To or from events, the voice changes to another stream, and this one only fades out. */
    const TxSoundSource source = setup->separation ? TX_SOURCE_EVENTS : source_of(setup->settings);
    const uint64_t wanted =
        1 + source + (source == TX_SOURCE_REGIONS ? tx_regions_revision(setup->regions) : 0);
    if (wanted == scatter->listed || (source == TX_SOURCE_EVENTS && !setup->separation))
        return TX_ENGINE_READY;
    if (!tx_sounds_list(&scatter->sounds, source, setup->corpus,
                        setup->separation ? tx_separation_layers(setup->separation) : NULL,
                        setup->regions)) {
        tx_no_memory(error);
        return TX_ENGINE_FAILED;
    }
    if (scatter->sounds.count == 0 && !setup->automatic)
        tell_of_no_sounds(scatter, source);
    scatter->unrationed = 0;
    for (size_t i = 0; i < scatter->sounds.count; i++)
        scatter->unrationed +=
            !scatter->sounds.items[i].event || !scatter->sounds.items[i].event->one_off;
    scatter->listed = wanted;
    scatter->first = scatter->standing;
    return scatter->standing > 0 ? TX_ENGINE_REVISED : TX_ENGINE_READY;
}

/* The first round is in random order, and starts anywhere in a wait. */
static State first_state(const Scatter *scatter)
{
    const size_t count = scatter->sounds.count;
    TxRandom random = {scatter->setup.seed};
    for (size_t i = 0; i < count; i++) {
        TxSound *sound = &scatter->sounds.items[i];
        sound->due = (int64_t)tx_random_below(&random, count);
        sound->last_turn = -(int64_t)count;
        sound->played_at = -TX_NEVER;
    }
    const double wait = tx_random_unit(&random);
    const size_t last = tx_random_below(&random, count);
    return (State){wait, .last = last, last, .sought = -1};
}

/* In frames of the corpus. */
static double own_interval(const Scatter *scatter)
{
    return (double)scatter->setup.corpus->frames / (double)scatter->sounds.count;
}

static TxDraw draw_for(const Scatter *scatter, const State *state, const TxRequest *request)
{
    const TxEngineSetup *setup = &scatter->setup;
    const TxSetting *settings = setup->settings;
    const double rare_s = tx_setting_final(&settings[RARE]);
    const bool on_demand = request->trigger > 0 || settings[INTERVAL].is_set;
    const bool seldom =
        settings[INTERVAL].is_set
            ? tx_setting_at(&settings[INTERVAL], request->frame) * setup->corpus->rate_hz >
                  SELDOM * own_interval(scatter)
            : on_demand;
    return (TxDraw){&scatter->sounds,
                    setup->steering,
                    tx_steering_aim(setup->steering, request),
                    setup->corpus->rate_hz,
                    state->turn,
                    state->last,
                    state->slot,
                    .only_prominent = seldom,
                    .rationed_since =
                        rare_s > 0 ? request->frame - tx_frames(rare_s, setup->runtime->rate_hz)
                                   : TX_NEVER,
                    .skips_rationed = on_demand};
}

static TxTask *rendition_of(Scatter *scatter, const TxDraw *draw, TxNextSound next, TxFrames frame,
                            TxRandom *random)
{
    const TxSound *sounds = scatter->sounds.items;
    TxRenditionOrder order = {next.span, sounds[next.index].event,
                              .variation =
                                  (float)tx_setting_at(&scatter->setup.settings[VARIATION], frame),
                              tx_random_bits(random)};
    const size_t sibling = tx_random_unit(random) < SIBLING_CHANCE * order.variation
                               ? tx_sibling_of(draw, next.index, random)
                               : SIZE_MAX;
    if (sibling != SIZE_MAX) {
        order.sibling_span = sounds[sibling].span;
        order.sibling = sounds[sibling].event;
    }
    for (size_t i = 0; i < RENDITIONS; i++)
        if (scatter->renditions[i].task && tx_orders_equal(&scatter->renditions[i].order, &order))
            return scatter->renditions[i].task;
    Rendition *rendition = &scatter->renditions[scatter->next_rendition++ % RENDITIONS];
    tx_task_release(rendition->task);
    *rendition = (Rendition){order, tx_rendition_start(&scatter->setup, scatter->toolkit, &order)};
    return rendition->task;
}

/* A turn draws the same numbers whenever it comes, so that its sound can be made ahead. */
static TxRandom random_for(const Scatter *scatter, const State *state)
{
    return (TxRandom){
        tx_seed_branch(tx_seed_named(scatter->setup.seed, "turn"), (uint64_t)state->turn)};
}

/* A trigger is answered even if that takes a one-off before its time. */
static TxNextSound draw_sound(TxDraw *draw, const TxRequest *request, TxRandom *random)
{
    const TxNextSound next = tx_next_sound(draw, random);
    if (next.index != SIZE_MAX || request->trigger == 0)
        return next;
    draw->rationed_since = TX_NEVER;
    return tx_next_sound(draw, random);
}

/* Has the sound ready that a trigger would get. */
static void prepare_for_trigger(Scatter *scatter, const State *state, TxRequest request)
{
    request.trigger = 1;
    TxRandom random = random_for(scatter, state);
    TxDraw draw = draw_for(scatter, state, &request);
    const TxNextSound next = draw_sound(&draw, &request, &random);
    if (next.index != SIZE_MAX)
        rendition_of(scatter, &draw, next, request.frame, &random);
}

static void take_turn(Scatter *scatter, TxNextSound next, TxFrames frame, State *state)
{
    TxSound *sound = &scatter->sounds.items[next.index];
    const int64_t round = (int64_t)scatter->sounds.count;
    state->changed = next.index;
    state->before = *sound;
    sound->due = TX_CLAMP(sound->due, state->turn - round, state->turn + round) + round;
    sound->last_turn = state->turn++;
    sound->played_at = next.silent ? sound->played_at : frame;
    /* A silent turn must not let a sound come twice running, unless it is the only one. */
    state->last = next.silent && scatter->unrationed > 1 ? state->last : next.index;
}

/* A sound brings its own gap with it. But under a beat it only stands in for the one that was next
 * in the recording, whose rhythm goes on for some bars. */
static TxFrames gap_after(const Scatter *scatter, const TxDraw *draw, TxNextSound next,
                          TxRandom *random, State *state)
{
    const TxCorpus *corpus = scatter->setup.corpus;
    const size_t sequel = (state->slot + 1) % scatter->sounds.count;
    const TxSound *sound = &scatter->sounds.items[sequel];
    const bool in_rhythm =
        sound->event && !draw->aim.active &&
        tx_corpus_file_at(corpus, sound->span.start)->analysis->beat_s > 0 &&
        tx_random_unit(random) * RHYTHM_S > tx_seconds(sound->gap, corpus->rate_hz);
    state->slot = in_rhythm ? sequel : next.index;
    return in_rhythm ? sound->gap : next.gap;
}

static double wait_after(const Scatter *scatter, TxNextSound next, TxFrames frame, TxRandom *random,
                         State *state)
{
    const double irregularity = tx_setting_at(&scatter->setup.settings[IRREGULARITY], frame);
    if (!scatter->setup.settings[INTERVAL].is_set)
        return 1 + irregularity * ((double)next.gap / own_interval(scatter) - 1);
    const double before = state->strayed;
    state->strayed = irregularity * tx_random_between(random, -STRAYING, STRAYING);
    return 1 + state->strayed - before;
}

/* A sound that would run into a hard constraint which excludes it ends there. */
static void finish_choice(const Scatter *scatter, const TxRequest *request, TxNextSound next,
                          TxRandom *random, TxChoice *choice)
{
    const TxEngineSetup *setup = &scatter->setup;
    choice->position = next.span.start;
    choice->index = (int64_t)next.index;
    choice->gain *= request->trigger > 0 ? request->trigger : 1;
    choice->spread =
        (float)tx_setting_or(&setup->settings[SPREAD], request->frame, setup->diffuse_outputs > 0);
    choice->place = (float)tx_random_between(random, -1, 1);
    TxChoice recorded = *choice;
    recorded.length = TX_MIN(choice->length, tx_span_length(next.span) - choice->fade_out);
    const TxFrames cut =
        tx_steering_cut(setup->steering, &recorded, request->frame, request->pace, request->frame);
    if (cut > request->frame && cut < TX_NEVER) {
        const TxFrames whole = choice->length + choice->fade_out;
        choice->length = TX_CLAMP(llround((double)(cut - request->frame) * request->pace),
                                  choice->fade_in, choice->length);
        choice->fade_out =
            TX_MIN(tx_frames(CUT_FADE_S, setup->corpus->rate_hz), whole - choice->length);
    }
    tx_steering_finish(setup->steering, choice);
}

static TxStatus sound_next(Scatter *scatter, const TxRequest *request, bool entering, State *state,
                           TxChoice *choice, TxError *error)
{
    TxRandom random = random_for(scatter, state);
    TxDraw draw = draw_for(scatter, state, request);
    draw.entering = entering;
    TxNextSound next = state->sought >= 0 && request->trigger == 0
                           ? tx_sound_from(&draw, state->sought)
                           : draw_sound(&draw, request, &random);
    if (state->sought >= 0)
        state->slot = (next.index + scatter->sounds.count - 1) % scatter->sounds.count;
    state->sought = -1;
    if (next.index == SIZE_MAX) {
        state->wait = request->trigger > 0 ? state->wait : 1;
        return TX_OK;
    }
    if (!next.silent) {
        const TxTask *task = rendition_of(scatter, &draw, next, request->frame, &random);
        const TxStatus status = task ? tx_task_status(task, error) : tx_no_memory(error);
        if (status != TX_OK)
            return status;
        tx_rendition_choose(task, choice);
        finish_choice(scatter, request, next, &random, choice);
    }
    take_turn(scatter, next, request->frame, state);
    next.gap = gap_after(scatter, &draw, next, &random, state);
    if (request->trigger == 0)
        state->wait += wait_after(scatter, next, request->frame, &random, state);
    return TX_OK;
}

/* Lets the time since the last choice pass. At the recording's own rate, a seek or a jump of the
 * steering starts the wait anew; returns whether a hard constraint has shut out the last sound. */
static bool pass_time(const Scatter *scatter, const TxRequest *request, State *state)
{
    const TxEngineSetup *setup = &scatter->setup;
    const TxSetting *interval = &setup->settings[INTERVAL];
    state->wait = fmax(state->wait - (double)request->elapsed * state->wait_per_frame,
                       -state->wait_per_frame);
    state->wait_per_frame =
        interval->is_set ? 1 / (tx_setting_at(interval, request->frame) * setup->runtime->rate_hz)
                         : request->pace / own_interval(scatter);
    state->sought = request->seek >= 0 ? request->seek : state->sought;
    if (interval->is_set) {
        state->wait = fmin(state->wait, 1 + 2 * STRAYING);
        return false;
    }
    const TxSound *sounds = scatter->sounds.items;
    if (request->seek >= 0) {
        const TxSpan span = sounds[tx_sound_at(&scatter->sounds, request->seek)].span;
        const TxFrames start = span.end > request->seek ? span.start : setup->corpus->frames;
        state->wait = fmax((double)(start - request->seek), 0) / own_interval(scatter);
        return false;
    }
    const TxSpan last = sounds[state->last].span;
    const bool shut_out = tx_steering_room(setup->steering, last.start) == 0 &&
                          tx_steering_room(setup->steering, (last.start + last.end) / 2) == 0;
    const bool entering = shut_out && !state->shut_out;
    state->shut_out = shut_out;
    state->wait = entering || request->interrupted ? 0 : state->wait;
    return entering;
}

static TxStatus choose(void *engine, TxRequest *request, TxChoice *choice, TxError *error)
{
    Scatter *scatter = engine;
    const TxEngineSetup *setup = &scatter->setup;
    /* As if for a seek, which heeds hard constraints alone. */
    TxRequest plain = *request;
    plain.seek = 0;
    const TxAim aim = tx_steering_aim(setup->steering, &plain);
    double advance =
        fmin(LONGEST_REST_S * setup->runtime->rate_hz, (double)aim.longest / request->pace);
    State state = {.changed = SIZE_MAX};
    choice->position = -1;
    if (scatter->sounds.count > 0) {
        state = request->serial > scatter->first ? scatter->states[(request->serial - 1) % STATES]
                                                 : first_state(scatter);
        state.changed = SIZE_MAX;
        const bool entering = pass_time(scatter, request, &state);
        const bool free_runs = tx_setting_at(&setup->settings[FREE_RUN], request->frame) != 0;
        if (request->trigger > 0 || (free_runs && state.wait < state.wait_per_frame / 2)) {
            const TxStatus status = sound_next(scatter, request, entering, &state, choice, error);
            if (status != TX_OK)
                return status;
        }
        if (free_runs)
            advance = fmin(advance, state.wait / state.wait_per_frame);
        if (setup->runtime->live && (!free_runs || setup->settings[INTERVAL].is_set))
            prepare_for_trigger(scatter, &state, *request);
    }
    choice->advance = llround(advance);
    scatter->states[request->serial % STATES] = state;
    scatter->standing = request->serial + 1;
    return TX_OK;
}

static void retract(void *engine)
{
    Scatter *scatter = engine;
    const State *state = &scatter->states[--scatter->standing % STATES];
    if (scatter->standing >= scatter->first && state->changed != SIZE_MAX)
        scatter->sounds.items[state->changed] = state->before;
    scatter->first = TX_MIN(scatter->first, scatter->standing);
}

static double report(const void *engine, size_t index)
{
    const Scatter *scatter = engine;
    if (index == INTERVAL && scatter->sounds.count > 0)
        return TX_CLAMP(own_interval(scatter) / scatter->setup.corpus->rate_hz,
                        params[index].minimum, params[index].maximum);
    return index == SPREAD ? scatter->setup.diffuse_outputs > 0 : params[index].initial;
}

const TxEngineClass tx_scatter_engine = {
    .name = "scatter",
    .params = {params, COUNT},
    .flags = TX_STEERABLE | TX_SEEKABLE | TX_OVERLAPPING,
    .plays_events = plays_events,
    .create = create,
    .destroy = destroy,
    .poll = poll_scatter,
    .choose = choose,
    .retract = retract,
    .report = report,
};
