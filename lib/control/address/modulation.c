#include "control/address/modulation.h"

#include "control/address/server_state.h"

#include <stdlib.h>

void tx_modulation_note(TxServer *server)
{
    const TxFrames next = tx_time_now(server) + tx_server_frames(server, TX_MODULATOR_INTERVAL_S);
    server->extend_at = TX_MIN(server->extend_at, next);
}

/* Without memory the old curve stays, and lasts until the next try. */
static void extend(void *context, const TxCall *call)
{
    TxServer *server = context;
    TxSetting *setting = call->param->kind == TX_CONTINUOUS ? tx_call_setting(call) : NULL;
    if (!setting || !setting->modulator.form)
        return;
    tx_modulation_note(server);
    const TxCurve curve =
        tx_modulator_curve(&setting->modulator, call->now, server->runtime.rate_hz);
    if (!curve.points)
        return;
    free(setting->curve.points);
    setting->curve = curve;
    if (call->group->extended)
        call->group->extended(call);
}

void tx_modulation_extend(TxServer *server)
{
    server->extend_at = TX_NEVER;
    tx_table_walk(server, "/", extend, server);
}

static TxFrames due(const void *context)
{
    return ((const TxServer *)context)->extend_at;
}

static void step(void *context)
{
    tx_modulation_extend(context);
}

TxStatus tx_modulation_open(TxServer *server, TxError *error)
{
    server->extend_at = TX_NEVER;
    return tx_timer_add(server, (TxTimer){server, due, step}, error);
}
