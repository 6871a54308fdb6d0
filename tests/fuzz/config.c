/* A config is refused with its name, line and column, or else can be applied, and what it sets
 * comes back the same from a saved state. The server is never updated, so it reads no file. */
#include "config/saved_state.h"
#include "control/server.h"
#include "tests/fuzz/fuzz.h"

#include <ctype.h>

static void check_same(const TxSnapshot *a, const TxSnapshot *b)
{
    must(a->count == b->count);
    for (size_t i = 0; i < a->count; i++)
        must(strcmp(a->items[i].message->address, b->items[i].message->address) == 0 &&
             tx_entries_equal(&a->items[i], &b->items[i]));
}

static void check_saving(TxServer *server, const TxConfig *config)
{
    TxSavedState taken = {0};
    TxSavedState read = {0};
    char *text = NULL;
    must(tx_saved_state_take(server, config, &taken, NULL) == TX_OK);
    must(tx_saved_state_write(&taken, &text, NULL) == TX_OK);
    char *on_disk = decoded((const uint8_t *)text, strlen(text));
    TxError error = {""};
    if (!on_disk || tx_saved_state_parse(on_disk, "/state", &(TxSchema){.server = server}, &read,
                                         &error) != TX_OK)
        fprintf(stderr, "%s\n%s", error.text, text);
    must(on_disk && !*error.text && !read.is_newer);
    check_same(&taken.settings.entries, &read.settings.entries);
    check_same(&taken.config.entries, &read.config.entries);
    tx_saved_state_clear(&taken);
    tx_saved_state_clear(&read);
    free(on_disk);
    free(text);
}

static void check_applying(const TxConfig *config)
{
    const TxSchema schema = {.server = tx_server_new(&(TxOptions){.rate_hz = 8000}, NULL)};
    must(schema.server);
    tx_config_apply(&schema, 0, &(TxConfig){0}, config, NULL);
    check_saving(schema.server, config);
    tx_config_apply(&schema, 0, config, &(TxConfig){0}, NULL);
    tx_server_free(schema.server);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    static TxSection sections[] = {{.key = "server"}, {.key = "written-by"}, {.key = "config"}};
    static TxSchema schema = {.sections = {sections, TX_COUNT(sections), 0}};
    if (!schema.server)
        schema.server = tx_server_new(NULL, NULL);
    char *text = decoded(bytes, size);
    if (!text)
        return 0;
    TxConfig config = {0};
    TxError error = {""};
    TxStatus status = tx_config_parse(text, "/name", &config, &error);
    if (status == TX_OK)
        status = tx_config_interpret(&config, &schema, 0, &error);
    if (status == TX_OK)
        check_applying(&config);
    else
        must(strncmp(error.text, "/name:", 6) == 0 && isdigit((unsigned char)error.text[6]) &&
             error.text[6] != '0');
    tx_config_clear(&config);
    free(text);
    return 0;
}
