#include "clients/texture/setting.h"

#include "base/value.h"
#include "control/table.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

/* A path needs no quotes of its own when it is all that follows the '='. */
TxStatus send_setting(TxServer *server, const char *voice, const char *setting, TxError *error)
{
    char *line = NULL;
    if ((setting[0] == '/' ? asprintf(&line, "%s", setting)
                           : asprintf(&line, "/voice/%s/%s", voice, setting)) < 0)
        return tx_no_memory(error);
    char *equals = strchr(line, '=');
    *equals = '\0';
    TxCall call;
    struct stat facts;
    const bool is_path = tx_table_resolve(server, line, &call, NULL) == TX_OK &&
                         call.param->signature && call.param->signature[0] == 'p' &&
                         stat(equals + 1, &facts) == 0;
    *equals = is_path ? '\0' : ' ';
    const TxStatus status =
        is_path ? tx_server_send(server, TX_MESSAGE(line, tx_string(equals + 1)), error)
                : tx_server_tell(server, line, error);
    free(line);
    return status == TX_OK ? TX_OK
                           : tx_fail(error, status, "--set %.200s: %s", setting, error->text);
}

TxStatus send_settings(TxServer *server, const Options *options, TxError *error)
{
    TxStatus status = TX_OK;
    for (size_t i = 0; status == TX_OK && i < options->settings.count; i++)
        status = send_setting(server, options->voice, options->settings.items[i], error);
    return status;
}
