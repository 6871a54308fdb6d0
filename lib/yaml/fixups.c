#include "yaml/fixups.h"

#include <stdio.h>
#include <stdlib.h>

static const char no_break_space[] = "\xC2\xA0";

/* As pasted from a web page: in indentation, after a colon, comma or dash, or at a line's end. */
static void mend_spaces(char *text)
{
    char *out = text;
    for (const char *in = text; *in; in++) {
        const bool is_space =
            strncmp(in, no_break_space, 2) == 0 &&
            (out == text || strchr("\n\t :,-[{", out[-1]) || strchr("\n#", in[2]));
        *out++ = is_space ? ' ' : *in;
        in += is_space;
    }
    *out = '\0';
}

TxStatus tx_yaml_mend_indentation(char *text, TxError *error)
{
    mend_spaces(text);
    /* Under the present top key, the first line that begins with a space, and with a tab. */
    int first_with[2] = {0};
    for (int line = 1; *text; line++) {
        const size_t indent = strspn(text, " \t");
        const bool counts = indent > 0 && !strchr("#\n", text[indent]);
        if (indent == 0 && !strchr("#\n", *text))
            first_with[0] = first_with[1] = 0;
        const bool tabbed = *text == '\t';
        if (counts && first_with[!tabbed])
            return tx_fail_at(
                error, (TxTextPlace){line, 1},
                "this line is indented with %s, but line %d with %s; use spaces for all",
                tabbed ? "a tab" : "spaces", first_with[!tabbed], tabbed ? "spaces" : "a tab");
        if (counts && !first_with[tabbed])
            first_with[tabbed] = line;
        const bool tab_after_dash = strncmp(text + indent, "-\t", 2) == 0;
        memset(text, ' ', indent);
        if (tab_after_dash)
            text[indent + 1] = ' ';
        text = strchrnul(text, '\n');
        text += *text != '\0';
    }
    return TX_OK;
}

static bool is_digits(const char *text)
{
    return *text && !text[strspn(text, "0123456789")];
}

static bool is_whole_number(const TxNode *node)
{
    return node->kind == TX_NODE_WORD && !node->quoted &&
           is_digits(node->text + (*node->text == '-' || *node->text == '+'));
}

/* Whether nothing but a comma lies between a word and what begins at `next`. */
static bool touches(const TxNode *word, TxTextPlace next)
{
    return word->kind == TX_NODE_WORD && next.line == word->place.line &&
           (size_t)(next.column - word->place.column) == strlen(word->text) + 1;
}

static TxStatus join_in_map(TxNode *map, TxError *error)
{
    size_t kept = 0;
    const TxNode *joined_last = NULL;
    TxStatus status = TX_OK;
    for (size_t i = 0; i < map->children.count; i++) {
        TxNode *child = map->children.items[i];
        TxNode *before = kept > 0 ? map->children.items[kept - 1] : NULL;
        if (!before || !(is_whole_number(before) || before == joined_last) ||
            !touches(before, child->key_place) || child->kind != TX_NODE_EMPTY ||
            !is_digits(child->key)) {
            map->children.items[kept++] = child;
            continue;
        }
        char *joined = NULL;
        if (asprintf(&joined, "%s,%s", before->text, child->key) < 0) {
            status = tx_no_memory(error);
        } else {
            free(before->text);
            before->text = joined;
            joined_last = before;
        }
        tx_node_free(child);
    }
    map->children.count = kept;
    return status;
}

static TxStatus check_list(const TxNode *list, TxError *error)
{
    TxNode *const *split = NULL;
    bool spaced = false;
    for (size_t i = 0; i < list->children.count; i++) {
        TxNode *const *pair = &list->children.items[i];
        if (pair[0]->kind == TX_NODE_WORD && strchr(pair[0]->text, '.') &&
            tx_node_value(pair[0]).type != 's')
            return TX_OK;
        if (i + 1 == list->children.count)
            break;
        const bool tight = touches(pair[0], pair[1]->place);
        spaced |= !tight;
        if (!split && tight && is_whole_number(pair[0]) && is_whole_number(pair[1]) &&
            is_digits(pair[1]->text))
            split = pair;
    }
    if (!split || !spaced)
        return TX_OK;
    return tx_fail_at(error, split[0]->place,
                      "%.20s,%.20s could be one number with a decimal comma, or two; write a "
                      "decimal point, or a space after the comma",
                      split[0]->text, split[1]->text);
}

TxStatus tx_yaml_mend_decimal_commas(TxNode *collection, TxError *error)
{
    return collection->kind == TX_NODE_MAP ? join_in_map(collection, error)
                                           : check_list(collection, error);
}

const char *tx_yaml_hint(const char *problem)
{
    static const char *const hints[][2] = {
        {"mapping values are not allowed",
         "; check the indentation, and the colon and space on the line before"},
        {"expected key", "; check the indentation"},
        {"expected ':'", "; a key needs a colon and a space after it"},
        {"escape", "; in double quotes a backslash begins an escape, so use single quotes"},
        {"expected ','", "; a comma or a closing bracket is missing"},
        {"cannot start any token", "; if it belongs to a value, put that in quotes"},
    };
    for (size_t i = 0; i < TX_COUNT(hints); i++)
        if (strstr(problem, hints[i][0]))
            return hints[i][1];
    return "";
}
