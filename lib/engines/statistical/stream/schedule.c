#include "engines/statistical/stream/schedule.h"

#include "base/random.h"

/* A head is this share of a quick block, 0.32 s, which is how finely a glide is followed. */
enum { HEADS_A_BLOCK = 4 };

static bool is_paper(const TxStatSchedule *schedule)
{
    return tx_setting_final(&schedule->settings[TX_STATISTICAL_BAND]) == TX_BAND_PAPER;
}

double tx_stat_schedule_top_hz(const TxStatSchedule *schedule)
{
    return fmin(schedule->rate_hz / 2.0, is_paper(schedule) ? TX_PAPER_TOP_HZ : TX_FULL_TOP_HZ);
}

TxSlotTarget tx_stat_schedule_target(const TxStatSchedule *schedule, TxFrames frame)
{
    const TxSetting *settings = schedule->settings;
    const double morph =
        schedule->morph_hash ? tx_setting_at(&settings[TX_STATISTICAL_MORPH], frame) : 0;
    TxSlotTarget target = {
        .controls = {.top_hz = tx_stat_schedule_top_hz(schedule),
                     .drift = tx_setting_at(&settings[TX_STATISTICAL_DRIFT], frame),
                     .morph = morph,
                     .rate = tx_setting_at(&settings[TX_STATISTICAL_RATE], frame),
                     .density = tx_setting_at(&settings[TX_STATISTICAL_DENSITY], frame)},
        .morph_hash = morph > 0 ? schedule->morph_hash : 0,
    };
    for (int which = 0; which < TX_STAT_CLASSES; which++)
        if (tx_setting_final(&settings[TX_STATISTICAL_IMPOSE + which]) != 0)
            target.controls.classes |= 1U << which;
    for (int which = 0; which < TX_ADDITIONS && !is_paper(schedule); which++)
        if (tx_setting_final(&settings[TX_STATISTICAL_ADD + which]) != 0)
            target.controls.additions |= 1U << which;
    return target;
}

static TxFrames constant_until(TxCurve curve, TxFrames frame)
{
    if (curve.count == 0)
        return TX_NEVER;
    const double value = tx_curve_at(curve, frame);
    for (size_t i = tx_curve_next(curve, frame); i < curve.count; i++) {
        if (curve.points[i].value != value)
            return frame;
        frame = curve.points[i].frame;
    }
    return TX_NEVER;
}

TxFrames tx_stat_schedule_steady_until(const TxStatSchedule *schedule, TxFrames frame)
{
    TxFrames until = TX_NEVER;
    for (int which = 0; which < TX_STATISTICAL_IMPOSE; which++) {
        const TxFrames own = constant_until(schedule->settings[which].curve, frame);
        if (which != TX_STATISTICAL_MORPH || schedule->morph_hash)
            until = TX_MIN(until, own);
    }
    return until;
}

static TxBlockSize block_size_of(const TxBlockSlot *slot)
{
    return slot->kind == TX_SLOT_LONG     ? TX_BLOCK_LONG
           : slot->kind == TX_SLOT_MEDIUM ? TX_BLOCK_MEDIUM
                                          : TX_BLOCK_QUICK;
}

static void set_length(TxBlockSlot *slot, TxFrames length, double pace)
{
    slot->length = length;
    slot->end = slot->start + llround(length / pace);
}

void tx_slot_set_kind(TxBlockSlot *slot, TxSlotKind kind, const TxStatSchedule *schedule)
{
    slot->kind = kind;
    const TxFrames period = tx_block_period(block_size_of(slot), schedule->rate_hz);
    const TxFrames head = period / HEADS_A_BLOCK;
    set_length(slot,
               kind == TX_SLOT_HEAD   ? head
               : kind == TX_SLOT_TAIL ? period - head
                                      : period,
               schedule->pace);
}

/* A head stays one, unless its target outlasts it. It then becomes of `kind`, while the target
 * holds. */
static void lengthen(const TxStatSchedule *schedule, TxBlockSlot *head, TxSlotKind kind)
{
    const TxFrames steady_until = tx_stat_schedule_steady_until(schedule, head->start);
    if (steady_until < head->end)
        return;
    tx_slot_set_kind(head, kind, schedule);
    if (steady_until < head->end) {
        const TxFrames length = (TxFrames)ceil((steady_until - head->start) * schedule->pace);
        set_length(head, TX_MIN(length, head->length), schedule->pace);
    }
}

TxBlockSlot tx_stat_schedule_rest(const TxStatSchedule *schedule, const TxBlockSlot *before,
                                  TxFrames start)
{
    TxBlockSlot slot = *before;
    slot.start = start;
    tx_slot_set_kind(&slot, TX_SLOT_HEAD, schedule);
    lengthen(schedule, &slot, before->kind);
    return slot;
}

TxBlockSlot tx_stat_schedule_next(const TxStatSchedule *schedule, const TxBlockSlot *before,
                                  TxFrames start)
{
    TxBlockSlot slot = {.target = tx_stat_schedule_target(schedule, start), .start = start};
    tx_slot_set_kind(&slot, TX_SLOT_HEAD, schedule);
    if (!before || tx_slot_target_distance(&before->target, &slot.target) == 0)
        lengthen(schedule, &slot, before ? TX_MIN(before->kind + 1, TX_SLOT_LONG) : TX_SLOT_LONG);
    if (before) {
        slot.follows_step = before->kind == TX_SLOT_LONG && slot.kind == TX_SLOT_LONG;
        slot.number = before->number + (slot.kind != TX_SLOT_TAIL);
        slot.step = before->step + slot.follows_step;
    }
    return slot;
}

double tx_slot_target_distance(const TxSlotTarget *a, const TxSlotTarget *b)
{
    const TxControls *x = &a->controls;
    const TxControls *y = &b->controls;
    const bool other_corpus = a->morph_hash && b->morph_hash && a->morph_hash != b->morph_hash;
    return (x->top_hz != y->top_hz) + (x->classes != y->classes) + (x->additions != y->additions) +
           other_corpus + fabs(x->drift - y->drift) + fabs(x->morph - y->morph) +
           fabs(log2(x->rate / y->rate)) + fabs(x->density - y->density);
}

bool tx_slots_share_block(const TxBlockSlot *a, const TxBlockSlot *b)
{
    return block_size_of(a) == block_size_of(b) && a->number == b->number && a->step == b->step &&
           a->follows_step == b->follows_step &&
           tx_slot_target_distance(&a->target, &b->target) == 0;
}

/* Live, two blocks of one number may both be heard, so the controls go into the seed as well. */
TxBlockSpec tx_slot_spec(const TxBlockSlot *slot, int rate_hz, uint64_t seed)
{
    const TxControls *controls = &slot->target.controls;
    const double values[] = {controls->drift, controls->morph, controls->rate, controls->density};
    uint64_t own = tx_seed_branch(tx_seed_branch(seed, slot->number), block_size_of(slot));
    for (size_t i = 0; i < TX_COUNT(values); i++)
        own = tx_seed_branch(own, (uint64_t)llround(values[i] * 1e9));
    return (TxBlockSpec){.controls = *controls,
                         .size = block_size_of(slot),
                         .rate_hz = rate_hz,
                         .seed = own,
                         .path_seed = tx_seed_named(seed, "drift"),
                         .step = slot->step,
                         .follows_step = slot->follows_step};
}
