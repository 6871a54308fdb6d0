#include "clients/texture/render/warnings.h"

#include "clients/texture/command.h"
#include "control/engine/engine_list.h"
#include "control/server.h"
#include "mix/mixer.h"

#include <stdio.h>

static void note_engine(void *engine, const TxCall *call)
{
    TxValue values[TX_MAX_REPORT_VALUES];
    if (call->group->report(call, values) > 0)
        *(const TxEngineClass **)engine = tx_engine_named(values[0].text);
}

static bool is_part_of(TxServer *server, const TxEngineClass *part, const TxEngineClass *whole)
{
    char address[TX_ADDRESS_SIZE];
    snprintf(address, sizeof address, "/voice/main/%s/%s", whole->name,
             whole->params.items[0].name);
    TxCall call;
    TxSetting *settings = NULL;
    if (!whole->parts || tx_table_resolve(server, address, &call, NULL) != TX_OK ||
        tx_call_settings(&call, false, &settings, NULL) != TX_OK)
        return false;
    TxPart parts[TX_MAX_PARTS];
    for (size_t i = whole->parts(settings, parts); i-- > 0;)
        if (strcmp(parts[i].engine, part->name) == 0)
            return true;
    return false;
}

void tell_idle_settings(TxServer *server, const Options *options)
{
    const TxEngineClass *playing = NULL;
    tx_table_walk(server, "/voice/main/playing", note_engine, (void *)&playing);
    /* A score may have played other engines before. */
    if (!playing || options->score || options->config)
        return;
    for (size_t i = 0; i < options->settings.count; i++) {
        const char *setting = options->settings.items[i];
        char name[TX_NAME_SIZE];
        snprintf(name, sizeof name, "%.*s", (int)strcspn(setting, "/"), setting);
        const TxEngineClass *meant = tx_engine_named(name);
        if (meant && meant != playing && !is_part_of(server, meant, playing))
            say("--set %.200s did nothing, since the engine was %s; add -e %s", setting,
                playing->name, meant->name);
    }
}

void tell_limiting(TxServer *server)
{
    static const double HEAVY_DB = 3;
    const double limiting_db = tx_mixer_most_limiting_db(tx_server_mixer(server));
    if (limiting_db >= HEAVY_DB)
        say("the limiter turned the sound down by up to %.0f dB; lower the gain, or even out the "
            "sources with --set /corpus/main/normalize=-23",
            limiting_db);
}

static void tell_status(void *voices, const TxCall *call)
{
    TxValue values[TX_MAX_REPORT_VALUES];
    if (call->group->report(call, values) > 0)
        say("voice %s: %s", call->names[0], values[0].text);
    ++*(size_t *)voices;
}

void tell_silence(TxServer *server, const Options *options)
{
    say("%s is silent", options->output);
    size_t voices = 0;
    tx_table_walk(server, "/voice/*/status", tell_status, &voices);
    if (voices == 0)
        say("there was no voice to play; name a source, or set /voice/NAME/play to 1");
}
