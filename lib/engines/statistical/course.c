#include "engines/statistical/course.h"

#include "base/random.h"

/* A head is this share of a quick block, 0.32 s, which is how finely a glide is followed. */
enum { HEADS_A_BLOCK = 4 };

double tx_course_top_hz(const TxCourse *course)
{
    const bool paper = tx_setting_final(&course->settings[TX_STATISTICAL_BAND]) == TX_BAND_PAPER;
    return fmin(course->rate_hz / 2.0, paper ? TX_PAPER_TOP_HZ : TX_FULL_TOP_HZ);
}

TxBearing tx_course_aim(const TxCourse *course, TxFrames frame)
{
    const TxSetting *settings = course->settings;
    const double morph =
        course->morph_hash ? tx_setting_at(&settings[TX_STATISTICAL_MORPH], frame) : 0;
    TxBearing aim = {
        .controls = {.top_hz = tx_course_top_hz(course),
                     .drift = tx_setting_at(&settings[TX_STATISTICAL_DRIFT], frame),
                     .morph = morph,
                     .rate = tx_setting_at(&settings[TX_STATISTICAL_RATE], frame),
                     .density = tx_setting_at(&settings[TX_STATISTICAL_DENSITY], frame)},
        .morph_hash = morph > 0 ? course->morph_hash : 0,
    };
    for (int which = 0; which < TX_STAT_CLASSES; which++)
        if (tx_setting_final(&settings[TX_STATISTICAL_IMPOSE + which]) != 0)
            aim.controls.classes |= 1U << which;
    return aim;
}

static TxFrames level_until(TxCurve curve, TxFrames frame)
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

TxFrames tx_course_steady_until(const TxCourse *course, TxFrames frame)
{
    TxFrames until = TX_NEVER;
    for (int which = 0; which < TX_STATISTICAL_IMPOSE; which++) {
        const TxFrames own = level_until(course->settings[which].curve, frame);
        if (which != TX_STATISTICAL_MORPH || course->morph_hash)
            until = TX_MIN(until, own);
    }
    return until;
}

static TxBlockSize block_size_of(const TxLeg *leg)
{
    return leg->kind == TX_LEG_LONG     ? TX_BLOCK_LONG
           : leg->kind == TX_LEG_MEDIUM ? TX_BLOCK_MEDIUM
                                        : TX_BLOCK_QUICK;
}

static void set_length(TxLeg *leg, TxFrames length, double pace)
{
    leg->length = length;
    leg->end = leg->start + llround(length / pace);
}

void tx_leg_set_kind(TxLeg *leg, TxLegKind kind, int rate_hz, double pace)
{
    leg->kind = kind;
    const TxFrames period = tx_block_period(block_size_of(leg), rate_hz);
    const TxFrames head = period / HEADS_A_BLOCK;
    set_length(leg,
               kind == TX_LEG_HEAD   ? head
               : kind == TX_LEG_TAIL ? period - head
                                     : period,
               pace);
}

/* A head stays one, unless its aim outlasts it. It then becomes of `kind`, while the aim holds. */
static void lengthen(const TxCourse *course, TxLeg *head, TxLegKind kind, double pace)
{
    const TxFrames steady_until = tx_course_steady_until(course, head->start);
    if (steady_until < head->end)
        return;
    tx_leg_set_kind(head, kind, course->rate_hz, pace);
    if (steady_until < head->end) {
        const TxFrames length = (TxFrames)ceil((steady_until - head->start) * pace);
        set_length(head, TX_MIN(length, head->length), pace);
    }
}

TxLeg tx_course_rest(const TxCourse *course, const TxLeg *before, TxFrames start, double pace)
{
    TxLeg leg = *before;
    leg.start = start;
    leg.makeshift = false;
    tx_leg_set_kind(&leg, TX_LEG_HEAD, course->rate_hz, pace);
    lengthen(course, &leg, before->kind, pace);
    return leg;
}

TxLeg tx_course_next(const TxCourse *course, const TxLeg *before, TxFrames start, double pace)
{
    TxLeg leg = {.aim = tx_course_aim(course, start), .start = start};
    tx_leg_set_kind(&leg, TX_LEG_HEAD, course->rate_hz, pace);
    if (!before || tx_bearing_distance(&before->aim, &leg.aim) == 0)
        lengthen(course, &leg, before ? TX_MIN(before->kind + 1, TX_LEG_LONG) : TX_LEG_LONG, pace);
    if (before) {
        leg.follows_step = before->kind == TX_LEG_LONG && leg.kind == TX_LEG_LONG;
        leg.number = before->number + (leg.kind != TX_LEG_TAIL);
        leg.step = before->step + leg.follows_step;
    }
    return leg;
}

double tx_bearing_distance(const TxBearing *a, const TxBearing *b)
{
    const TxControls *x = &a->controls;
    const TxControls *y = &b->controls;
    const bool other_corpus = a->morph_hash && b->morph_hash && a->morph_hash != b->morph_hash;
    return (x->top_hz != y->top_hz) + (x->classes != y->classes) + other_corpus +
           fabs(x->drift - y->drift) + fabs(x->morph - y->morph) + fabs(log2(x->rate / y->rate)) +
           fabs(x->density - y->density);
}

bool tx_legs_share_block(const TxLeg *a, const TxLeg *b)
{
    return block_size_of(a) == block_size_of(b) && a->number == b->number && a->step == b->step &&
           a->follows_step == b->follows_step && tx_bearing_distance(&a->aim, &b->aim) == 0;
}

/* Live, two blocks of one number may both be heard, so the controls go into the seed as well. */
TxBlockOrder tx_leg_order(const TxLeg *leg, int rate_hz, uint64_t seed)
{
    const TxControls *controls = &leg->aim.controls;
    const double values[] = {controls->drift, controls->morph, controls->rate, controls->density};
    uint64_t own = tx_seed_branch(tx_seed_branch(seed, leg->number), block_size_of(leg));
    for (size_t i = 0; i < TX_COUNT(values); i++)
        own = tx_seed_branch(own, (uint64_t)llround(values[i] * 1e9));
    return (TxBlockOrder){.controls = *controls,
                          .size = block_size_of(leg),
                          .rate_hz = rate_hz,
                          .seed = own,
                          .path_seed = tx_seed_named(seed, "drift"),
                          .step = leg->step,
                          .follows_step = leg->follows_step};
}
