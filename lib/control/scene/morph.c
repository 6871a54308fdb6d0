#include "control/scene/morph.h"

#include "base/value.h"
#include "control/address/dispatch.h"
#include "control/address/listeners.h"
#include "control/scene/blend.h"
#include "control/scene/transition.h"

#include <stdlib.h>

/* Settings glide from step to step, which also smooths the steps of a fader. */
static const double STEP_S = 0.05;
/* Choices switch this far past the middle, so that a fader resting there does not flip them. */
static const double HYSTERESIS = 0.02;

enum { SCENES, POSITION, COUNT };

static const TxParam params[COUNT] = {
    [SCENES] = {"scenes", TX_LIST, TX_OPTIONAL, .signature = "nn", .usage = "SCENE SCENE",
                .help = "The scenes at the two ends; nothing changes until the position is set"},
    [POSITION] = {"position", TX_CONTINUOUS, 0, 0, 1, 0,
                  .help = "Sets the voices this far from the first scene towards the second"},
};

typedef struct {
    TxServer *server;
    TxSetting *settings;
    TxSnapshot baseline; /* all settings before the first move */
    bool has_baseline;
    int nearer;
    TxFrames due;
} Morph;

static TxStatus find_ends(const TxServer *server, const TxSetting *names, const TxScene *ends[2],
                          TxError *error)
{
    if (!names->is_set)
        return tx_fail(error, TX_INVALID, "choose two scenes first: /morph/scenes SCENE SCENE");
    const TxStatus status = tx_scene_find(server, names->values[0].text, &ends[0], error);
    return status == TX_OK ? tx_scene_find(server, names->values[1].text, &ends[1], error) : status;
}

static bool blend_at(const Morph *morph, TxFrames frame, TxBlend *blend)
{
    *blend = (TxBlend){.baseline = &morph->baseline,
                       .position = tx_setting_at(&morph->settings[POSITION], frame)};
    const bool undecided = fabs(blend->position - 0.5) < HYSTERESIS;
    blend->nearer = undecided ? morph->nearer : blend->position > 0.5;
    return find_ends(morph->server, &morph->settings[SCENES], blend->scenes, NULL) == TX_OK;
}

static void follow_position(Morph *morph, uint64_t sender)
{
    TxServer *server = morph->server;
    const TxFrames next = tx_time_now(server) + tx_server_frames(server, STEP_S);
    const TxSetting *position = &morph->settings[POSITION];
    TxBlend blend;
    morph->due = TX_NEVER;
    if (!position->is_set || !blend_at(morph, next, &blend))
        return;
    if (tx_curve_end(position->curve).frame > next)
        morph->due = next;
    if (!morph->has_baseline)
        tx_snapshot_take(&morph->baseline, server, "/");
    morph->has_baseline = true;
    morph->nearer = blend.nearer;
    TxSnapshot target = {0};
    if (tx_blend_settings(server, &blend, &target))
        tx_transition_make(&(TxTransition){server, sender, STEP_S, .fade_s = -1}, &target);
    tx_snapshot_clear(&target);
}

void tx_morph_halt(TxServer *server)
{
    Morph *morph = tx_table_context(server, params);
    TxCurve *curve = &morph->settings[POSITION].curve;
    if (morph->due == TX_NEVER)
        return;
    morph->due = TX_NEVER;
    curve->points[0] = (TxPoint){tx_time_now(server), tx_curve_at(*curve, tx_time_now(server))};
    curve->count = 1;
    morph->settings[POSITION].modulator = (TxModulator){0};
    tx_server_publish(server, "/morph/position");
}

void tx_morph_reset(TxServer *server, TxSender sender)
{
    const TxCall any = {server, tx_table_group_with(server, params), .sender = sender};
    tx_call_unset(tx_call_sibling(&any, SCENES), 0, NULL);
}

bool tx_morph_final_settings(TxServer *server, TxSnapshot *settings)
{
    const Morph *morph = tx_table_context(server, params);
    TxBlend blend;
    return morph->due == TX_NEVER || !blend_at(morph, TX_NEVER, &blend) ||
           tx_blend_settings(server, &blend, settings);
}

static TxFrames due(const void *context)
{
    return ((const Morph *)context)->due;
}

/* As with a score's, the steps are not worth saving one by one. */
static void step(void *context)
{
    follow_position(context, TX_SCORE_SENDER);
}

static TxStatus check(const TxCall *call, const TxSetting *proposed, TxError *error)
{
    const Morph *morph = call->group->context;
    const TxScene *ends[2];
    if (call->sender.patient || !proposed->is_set)
        return TX_OK;
    return find_ends(call->server, call->index == SCENES ? proposed : &morph->settings[SCENES],
                     ends, error);
}

static void changed(const TxCall *call)
{
    Morph *morph = call->group->context;
    if (call->index == POSITION) {
        follow_position(morph, call->sender.id);
        return;
    }
    tx_morph_halt(call->server);
    tx_snapshot_clear(&morph->baseline);
    morph->has_baseline = false;
}

static void destroy(void *context)
{
    Morph *morph = context;
    tx_snapshot_clear(&morph->baseline);
    free(morph);
}

TxStatus tx_morph_add_addresses(TxServer *server, TxError *error)
{
    Morph *morph = malloc(sizeof *morph);
    if (!morph)
        return tx_no_memory(error);
    *morph = (Morph){server, .due = TX_NEVER};
    const TxAddressGroup group = {"/morph",       {params, COUNT},    morph,
                                  .check = check, .changed = changed, .destroy = destroy};
    const TxStatus status = tx_table_add(server, &group, error);
    if (status != TX_OK)
        return status;
    morph->settings = tx_table_settings(server, params);
    return tx_timer_add(server, (TxTimer){morph, due, step}, error);
}
