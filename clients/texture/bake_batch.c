#include "clients/texture/bake_batch.h"

#include "base/value.h"
#include "clients/texture/render/set_option.h"
#include "control/server.h"
#include "control/voice/random_seed.h"

#include <stdio.h>

static const TxSetting *setting_at(TxServer *server, const char *address)
{
    TxCall call;
    return tx_table_resolve(server, address, &call, NULL) == TX_OK ? tx_call_setting(&call) : NULL;
}

static TxStatus ask(TxServer *server, const Options *options, TxRiBatch *batch, TxError *error)
{
    TxStatus status =
        tx_server_send(server, TX_MESSAGE("/random-seed", tx_int(options->random_seed)), error);
    if (status == TX_OK)
        status = send_settings(server, options, error);
    /* This brings the voice into being, if nothing else has. */
    if (status == TX_OK)
        status = send_setting(server, options->voice, "engine=ri", error);
    if (status != TX_OK)
        return status;

    char first[TX_ADDRESS_SIZE];
    snprintf(first, sizeof first, "/voice/%s/ri/%s", options->voice, tx_ri_params[0].name);
    batch->settings = tx_ri_settings(setting_at(server, first));
    batch->seed = tx_stream_seed((int64_t)tx_setting_final(setting_at(server, "/random-seed")),
                                 options->voice, 0);
    return TX_OK;
}

TxStatus batch_as_played(const Options *options, TxRiBatch *batch, TxError *error)
{
    TxServer *server = tx_server_new(&(TxOptions){.size = sizeof(TxOptions)}, error);
    const TxStatus status = server ? ask(server, options, batch, error) : TX_NO_MEMORY;
    tx_server_free(server);
    return status;
}
