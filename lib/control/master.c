#include "control/master.h"

#include "control/address/dispatch.h"

#include <stdlib.h>

enum { GAIN, MUTE, CEILING, COUNT };

static const TxParam params[COUNT] = {
    [GAIN] = {"gain", TX_CONTINUOUS, 0, TX_SILENT_DB, 24, 0, "dB",
              .help =
                  "The gain, or volume, of all outputs, before the limiter; the lowest is silence"},
    [MUTE] = {"mute", TX_SWITCH, .maximum = 1, .help = "Silences all outputs"},
    [CEILING] = {"ceiling", TX_CONTINUOUS, TX_TRUSTED | TX_GUARDED, -60, 0, 0, "dBFS",
                 .help = "Where the limiter holds the peaks; no pattern or /reset changes it"},
};

void tx_master_post(TxServer *server)
{
    const TxFrames *held_until = tx_table_context(server, params);
    const TxSetting *settings = tx_table_settings(server, params);
    const bool muted = tx_setting_final(&settings[MUTE]) != 0;
    const TxFrames now = tx_time_now(server);
    TxPoint level = {0, muted ? TX_SILENT_DB : 0};
    tx_mixer_set(tx_server_mixer(server), TX_MASTER, TX_MIX_GAIN, TX_MAX(now, *held_until),
                 muted || !settings[GAIN].curve.count ? (TxCurve){&level, 1}
                                                      : settings[GAIN].curve);
    tx_mixer_set(tx_server_mixer(server), TX_MASTER, TX_MIX_CEILING, TX_MAX(now, *held_until),
                 settings[CEILING].curve);
}

static void changed(const TxCall *call)
{
    tx_master_post(call->server);
}

void tx_master_reset(TxServer *server, TxSender sender, double hold_s)
{
    TxFrames *held_until = tx_table_context(server, params);
    if (hold_s > 0)
        *held_until = tx_time_now(server) + tx_server_frames(server, hold_s);
    tx_group_unset(server, sender, params);
}

TxStatus tx_master_add_addresses(TxServer *server, TxError *error)
{
    const TxAddressGroup group = {
        "/master",          {params, COUNT},     calloc(1, sizeof(TxFrames)),
        .changed = changed, .extended = changed, .destroy = free};
    return group.context ? tx_table_add(server, &group, error) : tx_no_memory(error);
}
