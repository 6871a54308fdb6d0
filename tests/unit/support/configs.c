#include "tests/unit/support/configs.h"

static TxStatus read_config(Rig *rig, const char *text, TxConfig *config, TxError *error)
{
    const TxSchema schema = {rig->server, {&(TxSection){.key = "server"}, 1, 0}, tx_server_keep_up};
    char *copy = strdup(text);
    require(copy);
    const TxStatus status = tx_config_parse(copy, "/home/c.yaml", config, error);
    free(copy);
    return status == TX_OK ? tx_config_interpret(config, &schema, 0, error) : status;
}

TxConfig config_of(Rig *rig, const char *text)
{
    TxConfig config = {0};
    TxError error;
    if (read_config(rig, text, &config, &error) != TX_OK)
        fail_msg("%s\n%s", error.text, text);
    return config;
}

const char *config_refusal(Rig *rig, const char *text)
{
    static TxError error;
    TxConfig config = {0};
    if (read_config(rig, text, &config, &error) == TX_OK)
        fail_msg("accepted: %.200s", text);
    tx_config_clear(&config);
    return error.text;
}

void config_edit(Rig *rig, const char *before, const char *after)
{
    TxConfig old = config_of(rig, before);
    TxConfig edited = config_of(rig, after);
    TxError error;
    if (tx_config_apply(&(TxSchema){.server = rig->server}, 0, &old, &edited, &error) != TX_OK)
        fail_msg("%s", error.text);
    tx_config_clear(&old);
    tx_config_clear(&edited);
}
