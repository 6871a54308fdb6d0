#include "config/hosted.h"

#include "config/daemon_keys.h"
#include "config/saved_state.h"
#include "config/schedule_section.h"

#include <stdlib.h>

static const char *const daemon_keys[] = {TX_DAEMON_KEYS};
enum { SECTIONS = 1 + TX_COUNT(daemon_keys) };

/* The schedule comes first. */
static TxSchema host_schema(TxServer *server, TxSection sections[SECTIONS])
{
    sections[0] = tx_schedule_section(server);
    for (size_t i = 1; i < SECTIONS; i++)
        sections[i] = (TxSection){.key = daemon_keys[i - 1]};
    return (TxSchema){server, .sections = {sections, SECTIONS, 0}};
}

TxStatus tx_config_host(TxServer *server, TxConfig *config, unsigned flags, const char *left_out,
                        TxError *error)
{
    TxSection sections[SECTIONS];
    const TxSchema schema = host_schema(server, sections);
    TxStatus status = tx_config_interpret(config, &schema, flags, error);
    if (status != TX_OK)
        return status;
    if (left_out)
        tx_snapshot_drop(&config->entries, left_out);
    status = tx_config_revert(&schema, 0, config, "", error);
    sections[0].apply(sections[0].context, tx_node_find(config->root, TX_SCHEDULE_KEY));
    if (status != TX_OK)
        return status;
    return tx_config_blame(config, tx_schedule_check_scenes(server, config, error), error);
}

TxStatus tx_server_load_config(TxServer *server, const char *path, TxError *error)
{
    TxError ignored;
    error = error ? error : &ignored;
    TxConfig config = {0};
    TxStatus status = tx_config_read(path, &config, error);
    if (status == TX_OK)
        status = tx_config_host(server, &config, 0, NULL, error);
    tx_config_clear(&config);
    return status;
}

TxStatus tx_server_save(TxServer *server, char **text, TxError *error)
{
    TxSavedState state = {0};
    TxStatus status = tx_saved_state_take(server, &(TxConfig){0}, &state, error);
    if (status == TX_OK)
        status = tx_saved_state_write(&state, text, error);
    tx_saved_state_clear(&state);
    return status;
}

TxStatus tx_server_restore(TxServer *server, const char *text, TxError *error)
{
    TxError ignored;
    error = error ? error : &ignored;
    TxSection sections[SECTIONS];
    const TxSchema schema = host_schema(server, sections);
    TxSavedState state = {0};
    char *copy = strdup(text);
    TxStatus status = copy ? tx_saved_state_parse(copy, "the state", &schema, &state, error)
                           : tx_no_memory(error);
    if (status == TX_OK)
        status = tx_saved_state_revert(&schema, &state, error);
    tx_saved_state_clear(&state);
    free(copy);
    return status;
}
