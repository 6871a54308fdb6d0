#include "engines/statistical/statistical.h"

#include "blocks/replay.h"
#include "engines/statistical/stream/scheduler.h"

#include <stdlib.h>

/* A replay is this share of its block. */
static const double LEAST_REPLAY = 0.25;
static const double MOST_REPLAY = 0.5;

static const char *const bands[] = {[TX_BAND_FULL] = "full", [TX_BAND_PAPER] = "paper", NULL};

#define IMPOSE(which, name, what)                                                       \
    [TX_STATISTICAL_IMPOSE + (which)] = {"impose/" name,         TX_SWITCH, 0, 0, 1, 1, \
                                         .help = "Imposes " what}

static const TxParam params[TX_STATISTICAL_PARAMS] = {
    [TX_STATISTICAL_BAND] = {"band", TX_CHOICE, .choices = bands,
                             .help =
                                 "Up to the output's bandwidth; or the paper's model, to 10 kHz"},
    [TX_STATISTICAL_DRIFT] = {"drift", TX_CONTINUOUS, 0, 0, 1, 0.7,
                              .help = "How far the sound wanders from the source's average "
                                      "towards its segments"},
    [TX_STATISTICAL_MORPH_TO] = {"morph-to", TX_LIST, .signature = "n", .usage = "CORPUS",
                                 .help = "The corpus at the far end of the morph"},
    [TX_STATISTICAL_MORPH] = {"morph", TX_CONTINUOUS, 0, 0, 1, 0,
                              .help = "From the voice's own corpus to the one that morph-to names"},
    [TX_STATISTICAL_RATE] = {"rate", TX_CONTINUOUS, 0, 0.125, 8, 1,
                             .help = "A factor on the speed of the modulations; pitch stays"},
    [TX_STATISTICAL_DENSITY] = {"density", TX_CONTINUOUS, 0, -1, 1, 0,
                                .help = "From sparser than the source to steady noise"},
    IMPOSE(TX_STAT_MEAN, "mean", "the mean of each band's envelope"),
    IMPOSE(TX_STAT_VARIANCE, "variance", "how much each envelope varies"),
    IMPOSE(TX_STAT_SKEW, "skew", "each envelope's skew: bursts, or dips"),
    IMPOSE(TX_STAT_KURTOSIS, "kurtosis", "each envelope's kurtosis: how rare its extremes are"),
    IMPOSE(TX_STAT_C, "c", "the correlations between the bands' envelopes"),
    IMPOSE(TX_STAT_MODPOWER, "modpower", "each envelope's modulation spectrum"),
    IMPOSE(TX_STAT_C1, "c1", "the correlations between bands at each rate of modulation"),
    IMPOSE(TX_STAT_C2, "c2", "the phases between rates of modulation: sharp onsets or ends"),
    [TX_STATISTICAL_ADD +
        TX_ADD_CLICKS] = {"clicks", TX_SWITCH, 0, 0, 1, 1,
                          .help = "Makes clicks like the source's: drops, crackles, claps"},
    [TX_STATISTICAL_ADD +
        TX_ADD_PARTIALS] = {"partials", TX_SWITCH, 0, 0, 1, 1,
                            .help =
                                "Makes short pitched fragments like the source's: voices, calls"},
    [TX_STATISTICAL_ADD +
        TX_ADD_CONTOUR] = {"contour", TX_SWITCH, 0, 0, 1, 1,
                           .help = "Lets drift follow the source's slow changes of level"},
};

static TxStatus accepts(const TxRuntime *runtime, const TxCorpus *corpus, const TxSetting *settings,
                        TxError *error)
{
    (void)runtime;
    (void)settings;
    return tx_corpus_model_check(corpus, error);
}

static TxStatus check_model(const char *text, TxError *error)
{
    TxModel *model = malloc(sizeof *model);
    const TxStatus status = model ? tx_model_read(text, model, error) : tx_no_memory(error);
    free(model);
    return status;
}

static void *create(const TxEngineSetup *setup)
{
    TxStatScheduler *scheduler = calloc(1, sizeof *scheduler);
    if (!scheduler)
        return NULL;
    scheduler->setup = *setup;
    scheduler->schedule = (TxStatSchedule){setup->settings, setup->runtime->rate_hz, .pace = 1};
    return scheduler;
}

static void destroy(void *engine)
{
    TxStatScheduler *scheduler = engine;
    tx_block_pool_close(&scheduler->pool);
    tx_corpus_model_follow(&scheduler->from, scheduler->setup.runtime, NULL, 0, NULL);
    tx_corpus_model_follow(&scheduler->to, scheduler->setup.runtime, NULL, 0, NULL);
    free(scheduler);
}

/* More of the block that has just played, with a join that cannot be heard. */
static void play_on(const TxStatScheduler *scheduler, const TxRequest *request, TxBlockSlot *slot,
                    TxChoice *choice)
{
    const TxChoice *previous = request->previous;
    choice->buffer = previous->buffer;
    choice->offset = previous->offset + previous->length;
    choice->correlation = 1;
    const TxFrames period = choice->buffer->frames - tx_block_join(scheduler->schedule.rate_hz);
    slot->length = TX_CLAMP(period - choice->offset, 1, slot->length);
}

/* The longest blocks lately played at the same settings. */
typedef struct {
    const TxSlotTarget *target;
    TxFrames frames;
} Replayable;

static bool is_replayable(const TxBlock *block, const void *context)
{
    const Replayable *like = context;
    return block->serial != TX_UNPLAYED && block->sound->frames >= like->frames &&
           tx_slot_target_distance(&tx_slot_of(block)->target, like->target) == 0;
}

static void replay(const TxStatScheduler *scheduler, TxRequest *request, TxBlockSlot *slot,
                   TxChoice *choice)
{
    const int rate_hz = scheduler->schedule.rate_hz;
    const Replayable like = {&slot->target, request->previous->buffer->frames};
    const double join_s = tx_seconds(tx_block_join(rate_hz), rate_hz);
    const double room_s = tx_seconds(like.frames, rate_hz) - 3 * join_s;
    const TxReplayRule rule = {
        LEAST_REPLAY * room_s, MOST_REPLAY * room_s, join_s, join_s, is_replayable, &like};
    tx_replay_choose(&scheduler->pool, &rule, request, choice);
    choice->replayed = true;
    slot->length = choice->length;
}

/* Live, the block that the schedule asks for is late. Sets `*started` to another block, or else
 * fills in the choice. Returns false if there is nothing to play. */
static bool substitute(TxStatScheduler *scheduler, TxRequest *request, TxBlockSlot *slot,
                       TxBlock **started, TxChoice *choice)
{
    const TxBlockSlot *before = tx_slot_before(scheduler, request->serial);
    *started = tx_stat_scheduler_nearest(scheduler, &slot->target, before, request->serial);
    if (*started) {
        slot->target = tx_slot_of(*started)->target;
        tx_slot_set_kind(slot, TX_SLOT_HEAD, &scheduler->schedule);
    } else if (!before || !request->previous) {
        return false;
    } else {
        *slot = *before;
        slot->start = request->frame;
        if (before->kind == TX_SLOT_HEAD) {
            tx_slot_set_kind(slot, TX_SLOT_TAIL, &scheduler->schedule);
            play_on(scheduler, request, slot, choice);
        } else {
            replay(scheduler, request, slot, choice);
        }
    }
    return true;
}

static double pace_of(const TxStatScheduler *scheduler, const TxRequest *request)
{
    const TxCorpus *corpus = scheduler->setup.corpus;
    if (corpus->model || corpus->rate_hz == scheduler->schedule.rate_hz)
        return request->pace;
    return request->pace * scheduler->schedule.rate_hz / corpus->rate_hz;
}

static TxStatus choose(void *engine, TxRequest *request, TxChoice *choice, TxError *error)
{
    (void)error;
    TxStatScheduler *scheduler = engine;
    scheduler->schedule.pace = pace_of(scheduler, request);
    scheduler->next_start = request->frame;
    const TxBlockSlot *before = tx_slot_before(scheduler, request->serial);
    TxBlockSlot slot = tx_stat_schedule_next(&scheduler->schedule, before, request->frame);
    const bool resumes = request->interrupted && before &&
                         tx_slot_target_distance(&before->target, &slot.target) == 0;
    if (resumes)
        slot = tx_stat_schedule_rest(&scheduler->schedule, before, request->frame);
    const bool plays_on = request->previous && (resumes || slot.kind == TX_SLOT_TAIL);
    const bool live = scheduler->setup.runtime->live;
    TxBlock *block = plays_on ? NULL
                     : live   ? tx_stat_scheduler_find(scheduler, &slot)
                              : tx_stat_scheduler_order(scheduler, &slot);
    const bool late = !plays_on && !(block && block->sound);
    if (plays_on)
        play_on(scheduler, request, &slot, choice);
    if (late && (!live || (request->previous && !request->urgent) ||
                 !substitute(scheduler, request, &slot, &block, choice)))
        return TX_PENDING;

    if (block)
        choice->buffer = block->sound;
    choice->length = slot.length;
    choice->index = (int64_t)slot.number;

    slot.end = scheduler->next_start = slot.start + llround(slot.length / scheduler->schedule.pace);
    scheduler->slots[request->serial % TX_KEPT_CHOICES] = slot;
    tx_block_pool_play(&scheduler->pool, block, late, tx_block_join(scheduler->schedule.rate_hz),
                       request, choice);
    return TX_OK;
}

static void retract(void *engine)
{
    TxStatScheduler *scheduler = engine;
    const TxBlockSlot *slot = tx_slot_before(scheduler, scheduler->pool.standing);
    scheduler->next_start = TX_MIN(scheduler->next_start, slot->start);
    tx_block_pool_retract(&scheduler->pool);
}

const TxEngineClass tx_statistical_engine = {
    .name = "statistical",
    .params = {params, TX_STATISTICAL_PARAMS},
    .accepts = accepts,
    .plays_models = true,
    .check_model = check_model,
    .create = create,
    .destroy = destroy,
    .poll = tx_stat_scheduler_poll,
    .choose = choose,
    .retract = retract,
};
