#include "yaml/text.h"

#include "base/text.h"

#include <stdio.h>
#include <stdlib.h>
#include <yaml.h>

/* Returns NULL when out of memory. */
static char *encode_bytes(const char *text)
{
    char *coded = malloc(3 * strlen(text) + 1);
    if (!coded)
        return NULL;
    char *out = coded;
    for (const unsigned char *in = (const unsigned char *)text; *in; in++) {
        if (*in < ' ' || *in > '~' || *in == '%')
            out += snprintf(out, sizeof "%FF", "%%%02X", *in);
        else
            *out++ = (char)*in;
    }
    *out = '\0';
    return coded;
}

static bool emit_scalar(yaml_emitter_t *emitter, const char *tag, const char *text, bool quoted)
{
    yaml_event_t event;
    return yaml_scalar_event_initialize(
               &event, NULL, (const yaml_char_t *)tag, (const yaml_char_t *)text, -1, !tag, !tag,
               quoted ? YAML_DOUBLE_QUOTED_SCALAR_STYLE : YAML_ANY_SCALAR_STYLE) &&
           yaml_emitter_emit(emitter, &event);
}

static bool emit_word(yaml_emitter_t *emitter, const char *text, bool quoted)
{
    char *plain = strdup(text);
    if (!plain)
        return false;
    tx_text_make_plain(plain);
    const bool is_plain = strcmp(plain, text) == 0 && !strstr(text, "\xC2\xA0");
    free(plain);
    if (is_plain)
        return emit_scalar(emitter, NULL, text, quoted || tx_yaml_is_null(text));
    char *coded = encode_bytes(text);
    const bool emitted = coded && emit_scalar(emitter, TX_YAML_BYTES_TAG, coded, true);
    free(coded);
    return emitted;
}

static bool emit_node(yaml_emitter_t *emitter, const TxNode *node)
{
    if (node->kind == TX_NODE_EMPTY)
        return emit_scalar(emitter, NULL, "~", false);
    if (node->kind == TX_NODE_WORD)
        return emit_word(emitter, node->text, node->quoted);

    const bool is_map = node->kind == TX_NODE_MAP;
    yaml_event_t event;
    if (is_map)
        yaml_mapping_start_event_initialize(&event, NULL, NULL, true, YAML_ANY_MAPPING_STYLE);
    else
        yaml_sequence_start_event_initialize(&event, NULL, NULL, true, YAML_FLOW_SEQUENCE_STYLE);
    bool emitted = yaml_emitter_emit(emitter, &event);
    for (size_t i = 0; emitted && i < node->children.count; i++) {
        const TxNode *child = node->children.items[i];
        emitted = (!is_map || emit_word(emitter, child->key, false)) && emit_node(emitter, child);
    }
    if (is_map)
        yaml_mapping_end_event_initialize(&event);
    else
        yaml_sequence_end_event_initialize(&event);
    return emitted && yaml_emitter_emit(emitter, &event);
}

static bool emit_stream(yaml_emitter_t *emitter, const TxNode *root)
{
    yaml_event_t event;
    return yaml_stream_start_event_initialize(&event, YAML_UTF8_ENCODING) &&
           yaml_emitter_emit(emitter, &event) &&
           yaml_document_start_event_initialize(&event, NULL, NULL, NULL, true) &&
           yaml_emitter_emit(emitter, &event) && emit_node(emitter, root) &&
           yaml_document_end_event_initialize(&event, false) &&
           yaml_emitter_emit(emitter, &event) && yaml_stream_end_event_initialize(&event) &&
           yaml_emitter_emit(emitter, &event);
}

static size_t count_nodes(const TxNode *node)
{
    size_t count = node->key ? 2 : 1;
    for (size_t i = 0; i < node->children.count; i++)
        count += count_nodes(node->children.items[i]);
    return count;
}

TxStatus tx_yaml_write(const TxNode *root, char **text, TxError *error)
{
    *text = NULL;
    yaml_emitter_t emitter;
    if (!tx_node_is_complete(root) || !yaml_emitter_initialize(&emitter))
        return tx_no_memory(error);
    size_t size = 0;
    FILE *stream = open_memstream(text, &size);
    bool written = stream != NULL;
    if (stream) {
        yaml_emitter_set_output_file(&emitter, stream);
        yaml_emitter_set_unicode(&emitter, true);
        yaml_emitter_set_width(&emitter, -1);
        written = emit_stream(&emitter, root);
        written &= fclose(stream) == 0;
    }
    yaml_emitter_delete(&emitter);
    if (written && size <= TX_MAX_TEXT_BYTES && count_nodes(root) <= TX_MAX_YAML_NODES)
        return TX_OK;
    free(*text);
    *text = NULL;
    return written ? tx_fail(error, TX_LIMIT, "it is too large to be read again")
                   : tx_no_memory(error);
}
