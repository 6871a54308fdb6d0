#include "config/names.h"

#include "base/text.h"
#include "control/corpus/corpora.h"
#include "control/server.h"

#include <stdio.h>
#include <strings.h>

/* Offers the name of each corpus or voice of the config. */
static void offer_owners(const TxConfig *config, const char *kind, TxNearest *nearest)
{
    const TxSnapshot all = tx_snapshot_under(&config->entries, kind);
    for (size_t i = 0; i < all.count;) {
        char owner[TX_ADDRESS_SIZE];
        tx_address_stem(all.items[i].message->address, 2, owner);
        tx_nearest_offer(nearest, strrchr(owner, '/') + 1);
        i += TX_MAX(tx_snapshot_under(&all, owner).count, 1);
    }
}

static bool has_owner(const TxConfig *config, const char *kind, const char *name)
{
    char owner[TX_ADDRESS_SIZE];
    snprintf(owner, sizeof owner, "%s/%s", kind, name);
    return tx_snapshot_under(&config->entries, owner).count > 0;
}

static TxStatus check_case(const TxConfig *config, const char *kind, TxTextPlace place,
                           TxNearest *nearest, TxError *error)
{
    offer_owners(config, kind, nearest);
    if (strcasecmp(nearest->best, nearest->word) != 0)
        return TX_OK;
    return tx_fail_at(error, place, "letter case counts in names: the %s is \"%s\", not \"%s\"",
                      kind + 1, nearest->best, nearest->word);
}

static TxStatus check_corpus(const TxConfig *config, TxServer *server, const TxEntry *entry,
                             TxError *error)
{
    const char *name = entry->message->values[0].text;
    if (has_owner(config, "/corpus", name) || tx_corpora_named(server, name) ||
        strcmp(name, "main") == 0)
        return TX_OK;
    TxNearest nearest = {.word = name};
    const TxStatus status = check_case(config, "/corpus", entry->place, &nearest, error);
    if (status == TX_OK)
        tx_server_notice(server,
                         "%s:%d:%d: the config has no corpus \"%s\", so the voice will wait%s%s",
                         config->path, entry->place.line, entry->place.column, name,
                         *nearest.best ? "; the nearest is " : "", nearest.best);
    return status;
}

TxStatus tx_config_check_names(const TxConfig *config, const TxSchema *schema, TxError *error)
{
    TxStatus status = TX_OK;
    char checked[TX_ADDRESS_SIZE] = "";
    for (size_t i = 0; status == TX_OK && i < config->entries.count; i++) {
        const TxEntry *entry = &config->entries.items[i];
        const char *within = tx_address_in_scene(entry->message->address);
        const char *address = within ? within : entry->message->address;
        if (!tx_address_is_under(address, "/voice"))
            continue;
        char voice[TX_ADDRESS_SIZE];
        tx_address_stem(address, 2, voice);
        const char *name = strrchr(voice, '/') + 1;
        if (schema->yield)
            schema->yield(schema->server);
        if (strcmp(voice, checked) != 0 && !has_owner(config, "/voice", name))
            status = check_case(config, "/voice", entry->place, &(TxNearest){.word = name}, error);
        memcpy(checked, voice, strlen(voice) + 1);
        if (status == TX_OK && strcmp(address + strlen(voice), "/corpus") == 0)
            status = check_corpus(config, schema->server, entry, error);
    }
    return status;
}
