#include "engines/statistical/performer.h"

/* Live, a block is ordered this long before it is due. One that would be made from a glance waits
 * for the whole model for as long as it safely can. */
static const double LEAD_S = 7;
static const double PROVISIONAL_LEAD_S = 3;

enum {
    MOST_LIVE_ORDERS = 4,
    BLOCKS_TO_REPLAY = 3,
    BYTES_A_WORKER = 48 << 20, /* for a long block in stereo at 48 kHz */
};

/* A corpus that cannot be morphed to is an error offline. Live, the voice plays on without it. */
static TxStatus follow_morph(TxPerformer *performer, TxFrames now, TxError *error)
{
    const TxRuntime *runtime = performer->setup.runtime;
    const TxSetting *settings = performer->setup.settings;
    const char *name = tx_setting_text(&settings[TX_STATISTICAL_MORPH_TO]);
    TxCorpus *corpus = *name && runtime->find_corpus ? runtime->find_corpus(runtime, name) : NULL;
    TxError cause = {"no such corpus is loaded yet"};
    const TxStatus status = tx_subject_follow(&performer->to, runtime, corpus,
                                              tx_course_top_hz(&performer->course), &cause);
    const bool usable = corpus && (status == TX_OK || status == TX_PENDING);
    performer->course.morph_hash = usable ? corpus->content_hash | 1 : 0;
    if (usable || !*name || (!corpus && tx_setting_at(&settings[TX_STATISTICAL_MORPH], now) == 0))
        return status;
    TxError notice;
    tx_error_set(&notice, "cannot morph to %s: %s", name, cause.text);
    if (corpus && !runtime->live)
        return tx_fail(error, status, "%s", notice.text);
    tx_runtime_notice(runtime, &notice, &performer->told);
    return TX_OK;
}

static TxStatus follow_subjects(TxPerformer *performer, TxFrames now, TxError *error)
{
    const TxStatus from =
        tx_subject_follow(&performer->from, performer->setup.runtime, performer->setup.corpus,
                          tx_course_top_hz(&performer->course), error);
    if (from != TX_OK && from != TX_PENDING)
        return from;
    const TxStatus to = follow_morph(performer, now, error);
    performer->provisional = from == TX_PENDING || to == TX_PENDING;
    return to == TX_PENDING ? TX_OK : to;
}

/* True only at the first poll after a change, however often polls come. */
static bool notice_change(TxPerformer *performer)
{
    TxOutlook outlook = {0};
    for (int which = 0; which < TX_STATISTICAL_PARAMS; which++)
        outlook.changed_at =
            TX_MAX(outlook.changed_at, performer->setup.settings[which].changed_at);
    outlook.steady_until = tx_course_steady_until(&performer->course, outlook.changed_at);
    outlook.aim = tx_course_aim(&performer->course, outlook.changed_at);
    outlook.morph_hash = performer->course.morph_hash;
    const TxOutlook old = performer->outlook;
    performer->outlook = outlook;
    return outlook.changed_at != old.changed_at || outlook.steady_until != old.steady_until ||
           outlook.morph_hash != old.morph_hash || tx_bearing_distance(&outlook.aim, &old.aim) != 0;
}

TxWorkpiece *tx_performer_want(TxPerformer *performer, const TxLeg *leg)
{
    TxTask *from = tx_subject_study(&performer->from);
    TxTask *to = leg->aim.morph_hash ? tx_subject_study(&performer->to) : NULL;
    if (!tx_workshop_find(&performer->workshop, leg) && from && (to || !leg->aim.morph_hash)) {
        TxBlockOrder order = tx_leg_order(leg, performer->course.rate_hz, performer->setup.seed);
        order.mono = performer->setup.runtime->outputs == 1;
        tx_workshop_order(&performer->workshop, performer->setup.runtime->pool, leg, &order, from,
                          to);
    }
    TxWorkpiece *piece = tx_workshop_find(&performer->workshop, leg);
    if (piece)
        piece->wanted = true;
    return piece;
}

TxWorkpiece *tx_performer_nearest(const TxPerformer *performer, const TxBearing *aim,
                                  const TxLeg *before, uint64_t serial)
{
    TxWorkpiece *nearest = NULL;
    double least = before ? tx_bearing_distance(&before->aim, aim) : INFINITY;
    for (size_t i = 0; i < performer->workshop.count; i++) {
        TxWorkpiece *piece = &performer->workshop.items[i];
        if (!piece->block || piece->leg.kind != TX_LEG_HEAD ||
            (piece->chosen && piece->serial < serial))
            continue;
        const double distance = tx_bearing_distance(&piece->leg.aim, aim);
        nearest = distance < least ? piece : nearest;
        least = fmin(distance, least);
    }
    return nearest;
}

/* A fader moves on before any block is done. So the quick block in hand is finished all the same,
 * and nothing else is begun until it is. Returns whether there is such a block. */
static bool follow_fader(TxPerformer *performer, const TxLeg *leg, uint64_t serial)
{
    TxWorkpiece *nearest = tx_performer_nearest(performer, &leg->aim,
                                                tx_performer_leg_before(performer, serial), serial);
    if (nearest)
        nearest->wanted = true;
    if (leg->kind != TX_LEG_HEAD || tx_workshop_find(&performer->workshop, leg))
        return false;
    for (size_t i = 0; i < performer->workshop.count; i++) {
        TxWorkpiece *piece = &performer->workshop.items[i];
        if (!piece->block && piece->leg.kind == TX_LEG_HEAD)
            return piece->wanted = true;
    }
    return false;
}

static int most_orders(const TxRuntime *runtime)
{
    if (runtime->live)
        return MOST_LIVE_ORDERS;
    const size_t threads = tx_worker_pool_threads(runtime->pool);
    return (int)TX_CLAMP(runtime->memory_bytes / BYTES_A_WORKER, 1, threads);
}

static bool is_due(const TxPerformer *performer, const TxLeg *leg, TxFrames now)
{
    const bool may_wait = performer->provisional && !tx_workshop_find(&performer->workshop, leg);
    return !performer->setup.runtime->live ||
           tx_seconds(leg->start - now, performer->course.rate_hz) <
               (may_wait ? PROVISIONAL_LEAD_S : LEAD_S);
}

/* Orders the blocks of the course from the choice of that serial number on. */
static void order_ahead(TxPerformer *performer, uint64_t serial, TxFrames start, TxFrames now)
{
    const bool live = performer->setup.runtime->live;
    TxLeg leg = tx_course_next(&performer->course, tx_performer_leg_before(performer, serial),
                               start, performer->pace);
    if (live && follow_fader(performer, &leg, serial))
        return;
    for (int orders = most_orders(performer->setup.runtime);
         orders > 0 && is_due(performer, &leg, now);) {
        const TxWorkpiece *piece =
            leg.kind == TX_LEG_TAIL ? NULL : tx_performer_want(performer, &leg);
        orders -= leg.kind != TX_LEG_TAIL;
        /* The cores are left to the sound that is waited for. */
        if (live && leg.kind == TX_LEG_HEAD && leg.start <= now && !(piece && piece->block))
            break;
        leg = tx_course_next(&performer->course, &leg, leg.end, performer->pace);
    }
}

/* Live, a quick block lets the sound start at once. On standby there is time for a long one too. */
static TxEngineState prepare_first(TxPerformer *performer, TxFrames now, bool playing)
{
    const bool live = performer->setup.runtime->live;
    TxLeg leg = tx_course_next(&performer->course, NULL, now, performer->pace);
    if (!live && playing)
        order_ahead(performer, 0, now, now);
    const bool needed = !live || (!playing && !performer->provisional);
    TxWorkpiece *piece =
        needed ? tx_performer_want(performer, &leg) : tx_workshop_find(&performer->workshop, &leg);
    if (piece && piece->block) {
        piece->wanted = true;
        return TX_ENGINE_READY;
    }
    if (!live)
        return TX_ENGINE_PREPARING;
    tx_leg_set_kind(&leg, TX_LEG_HEAD, performer->course.rate_hz, performer->pace);
    if (!follow_fader(performer, &leg, 0))
        tx_performer_want(performer, &leg);
    return tx_performer_nearest(performer, &leg.aim, NULL, 0) ? TX_ENGINE_CATCHING_UP
                                                              : TX_ENGINE_PREPARING;
}

/* How many choices have begun before `frame`. */
static uint64_t count_begun(const TxPerformer *performer, TxFrames frame)
{
    uint64_t begun = performer->standing;
    while (begun > 0 && performer->standing - begun < TX_MAX_PLANNED &&
           tx_performer_leg_before(performer, begun)->start >= frame)
        begun--;
    return begun;
}

/* A head is so short that it is never cut. */
static bool is_outdated(const TxPerformer *performer, const TxLeg *leg, TxFrames now)
{
    const TxBearing aim = tx_course_aim(&performer->course, now);
    return leg && leg->kind != TX_LEG_HEAD && tx_bearing_distance(&leg->aim, &aim) != 0;
}

/* A glide or a curve lies ahead. The leg is then cut, and chosen anew to end where that begins. */
static bool may_outlast_aim(const TxPerformer *performer, const TxLeg *leg, TxFrames now)
{
    return leg && leg->kind != TX_LEG_HEAD &&
           tx_course_steady_until(&performer->course, now) < TX_NEVER;
}

static TxEngineState cut_in(TxPerformer *performer, TxFrames now)
{
    performer->next_start = now;
    return TX_ENGINE_CUT_IN;
}

/* Offline, the sound is cut at the very frame of a change, and time waits for the new block. */
static TxEngineState look_ahead_offline(TxPerformer *performer, TxFrames now, bool changed)
{
    const TxLeg *sounding = tx_performer_leg_before(performer, count_begun(performer, now));
    if (!changed) {
        order_ahead(performer, performer->standing, performer->next_start, now);
        return TX_ENGINE_READY;
    }
    if (is_outdated(performer, sounding, now) || may_outlast_aim(performer, sounding, now))
        return cut_in(performer, now);
    return TX_ENGINE_REVISED;
}

/* Live, the old sound goes on until a block has come that is nearer to the settings. */
static TxEngineState look_ahead_live(TxPerformer *performer, TxFrames now, bool changed,
                                     bool arrived)
{
    uint64_t serial = count_begun(performer, now + 1);
    const TxLeg *sounding = tx_performer_leg_before(performer, serial);
    if (is_outdated(performer, sounding, now)) {
        const TxBearing aim = tx_course_aim(&performer->course, now);
        if (tx_performer_nearest(performer, &aim, sounding, serial))
            return cut_in(performer, now);
        order_ahead(performer, serial, now, now);
        return TX_ENGINE_CATCHING_UP;
    }
    if (changed && may_outlast_aim(performer, sounding, now))
        return cut_in(performer, now);
    if (changed && serial < performer->standing)
        return TX_ENGINE_REVISED;
    while (serial < performer->standing &&
           !tx_performer_leg_before(performer, serial + 1)->makeshift)
        serial++;
    const bool makeshift = serial < performer->standing;
    if (arrived && makeshift)
        return TX_ENGINE_REVISED;
    order_ahead(performer, serial,
                makeshift ? tx_performer_leg_before(performer, serial + 1)->start
                          : performer->next_start,
                now);
    return TX_ENGINE_READY;
}

TxEngineState tx_performer_poll(void *engine, TxFrames now, bool playing, TxError *error)
{
    TxPerformer *performer = engine;
    const bool live = performer->setup.runtime->live;
    if (follow_subjects(performer, now, error) != TX_OK)
        return TX_ENGINE_FAILED;
    const TxStatus collected = tx_workshop_collect(&performer->workshop, error);
    if (collected != TX_OK && collected != TX_PENDING && (!live || performer->standing == 0))
        return TX_ENGINE_FAILED;

    const bool changed = notice_change(performer);
    const TxEngineState state = performer->standing == 0 ? prepare_first(performer, now, playing)
                                : live
                                    ? look_ahead_live(performer, now, changed, collected == TX_OK)
                                    : look_ahead_offline(performer, now, changed);
    if (state != TX_ENGINE_REVISED && state != TX_ENGINE_CUT_IN)
        tx_workshop_sweep(&performer->workshop, count_begun(performer, now),
                          live ? BLOCKS_TO_REPLAY : 0);
    return state;
}
