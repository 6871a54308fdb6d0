#include "clients/texture/render/set_option.h"

#include "base/value.h"
#include "clients/texture/command.h"
#include "control/address/text_message.h"
#include "control/address/typed_values.h"
#include "control/server.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

static void tell_if_beyond(const TxParam *param, const char *setting, TxValue value)
{
    const double taken = TX_CLAMP(value.number, param->minimum, param->maximum);
    if (value.type != 's' && param->minimum < param->maximum && taken != value.number)
        say("--set %.200s: it runs from %g to %g%s%s, so %g counts as %g", setting, param->minimum,
            param->maximum, param->unit ? " " : "", param->unit ? param->unit : "", value.number,
            taken);
}

/* The server clamps in silence, as a fader needs. A typed number is more likely in the wrong unit.
 * `line` is a message that the server has taken, and is split in place. */
static void tell_if_clamped(TxServer *server, const char *setting, char *line)
{
    TxWords words = {0};
    TxCall call;
    TxForm form = TX_FORM_PLAIN;
    if (tx_line_split(line, &words, NULL) == TX_OK && words.count > 1 &&
        tx_dispatch_resolve(server, line, &call, &form, NULL) == TX_OK &&
        call.param->kind <= TX_INTEGER) {
        TxMessage meant = {line, words.items + 1, words.count - 1};
        TxValue *block = NULL;
        tx_typed_values_read(call.param, form, &meant, &block, NULL);
        for (size_t i = 0; i < meant.count; i++)
            if (form == TX_FORM_CURVE ? i % 2 == 1 : i == 0 || (i == 1 && form))
                tell_if_beyond(call.param, setting, meant.values[i]);
        free(block);
    }
    free(words.items);
}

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
    if (status == TX_OK && !is_path)
        tell_if_clamped(server, setting, line);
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

TxStatus send_random_seed(TxServer *server, const Options *options, TxError *error)
{
    if (!options->has_random_seed)
        return TX_OK;
    return tx_server_send(server, TX_MESSAGE("/random-seed", tx_int(options->random_seed)), error);
}
