#include "control/address/typed_values.h"

#include "base/quantity.h"
#include "base/value.h"
#include "control/address/arguments.h"
#include "control/address/text_message.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>

typedef struct {
    const TxParam *param;
    TxWords values;
    TxStrings texts; /* that the values point into */
} Regrouping;

static char letter_at(const TxParam *param, size_t index)
{
    if (param->kind >= TX_LIST)
        return tx_signature_letter(param->signature, index);
    return param->kind == TX_CHOICE ? 'c' : 'f';
}

static bool is_numeric(char letter)
{
    return letter == 'f' || letter == 'i';
}

/* Takes over `text`, which may be NULL for want of memory. */
static char *keep(Regrouping *regrouping, char *text)
{
    if (text && TX_PUSH(regrouping->texts, text))
        return text;
    free(text);
    return NULL;
}

static bool join_unit(Regrouping *regrouping, const char *unit)
{
    TxValue *last = &regrouping->values.items[regrouping->values.count - 1];
    char *joined = NULL;
    const int length = last->text ? asprintf(&joined, "%s %s", last->text, unit)
                                  : asprintf(&joined, "%.9f %s", last->number, unit);
    *last = tx_string(length < 0 ? NULL : keep(regrouping, joined));
    return last->text;
}

static bool add(Regrouping *regrouping, TxValue value)
{
    const size_t count = regrouping->values.count;
    if (value.type == 's' && count > 0 && is_numeric(letter_at(regrouping->param, count - 1)) &&
        tx_is_unit(value.text))
        return join_unit(regrouping, value.text);
    return TX_PUSH(regrouping->values, value);
}

/* A comma parts two values unless it could be a decimal point, or mark thousands. A list of whole
 * numbers has no decimal points. */
static bool commas_part_values(const Regrouping *regrouping, const char *word)
{
    const TxParam *param = regrouping->param;
    const char letter = letter_at(param, regrouping->values.count);
    const char *first = strchr(word, ',');
    if (!first || !is_numeric(letter))
        return first && (letter == 'n' || letter == 'c');
    const bool is_alone = !strchr(first + 1, ',') && !strchr(word, '.');
    for (const char *comma = first; comma; comma = strchr(comma + 1, ','))
        if (strspn(comma + 1, "0123456789") == 3)
            return false;
    return !is_alone || !isdigit((unsigned char)first[1]) ||
           (first > word && isalpha((unsigned char)first[-1])) ||
           (letter == 'i' && strchr(param->signature, '|'));
}

static bool add_word(Regrouping *regrouping, TxValue word)
{
    if (!word.text || !commas_part_values(regrouping, word.text))
        return add(regrouping, word);
    char *rest = keep(regrouping, strdup(word.text));
    bool added = rest != NULL;
    while (added && rest) {
        const char *piece = strsep(&rest, ",");
        added = !*piece || add(regrouping, tx_word(piece));
    }
    return added;
}

/* A path or other text may hold spaces, so it is split only where it cannot stand alone. */
static bool may_hold_several(const Regrouping *regrouping, size_t given_count)
{
    const TxParam *param = regrouping->param;
    const size_t index = regrouping->values.count;
    const char letter = letter_at(param, index);
    if (is_numeric(letter) || param->kind < TX_LIST || !letter)
        return is_numeric(letter);
    if (letter == 'n' || letter == 'c')
        return index > 0 || letter_at(param, 1);
    return given_count == 1 && strcspn(param->signature, "?|") > 1;
}

static bool add_words(Regrouping *regrouping, TxValue value)
{
    char *line = keep(regrouping, strdup(value.text));
    TxWords words = {0};
    bool added = line != NULL;
    if (added && (tx_line_split(line, &words, NULL) != TX_OK || words.count == 0)) {
        words.count = 0;
        added = add(regrouping, value);
    }
    for (size_t i = 0; added && i < words.count; i++)
        added = add_word(regrouping, words.items[i]);
    free(words.items);
    return added;
}

static bool is_plain(const TxMessage *message)
{
    for (const TxValue *value = message->values; value < message->values + message->count; value++)
        if (value->type == 's' || (value->text && strchr(value->text, ',')))
            return false;
    return true;
}

static const char *unit_at(const TxParam *param, TxForm form, size_t index)
{
    if (param->kind != TX_CONTINUOUS)
        return param->unit;
    const bool is_time =
        form == TX_FORM_CURVE ? index % 2 == 0 : index == (tx_form_modulates(form) ? 2U : 1U);
    return is_time ? "s" : param->unit;
}

/* A word without a digit is left for the check of arguments, which knows "default" and "on". */
static TxStatus read_number(const TxParam *param, TxForm form, size_t index, TxValue *value,
                            TxError *error)
{
    const char letter = letter_at(param, index);
    if (!is_numeric(letter) || !value->text || !strpbrk(value->text, "0123456789"))
        return TX_OK;
    double number = 0;
    TxError problem;
    if (tx_quantity_read(value->text, unit_at(param, form, index), &number, &problem) != TX_OK)
        return tx_fail(error, TX_INVALID, "\"%.60s\" %s", value->text, problem.text);
    if ((letter == 'i' || param->kind == TX_INTEGER) && strchr(value->text, ',') &&
        number != floor(number))
        return tx_fail(error, TX_INVALID,
                       "\"%.60s\" could mean a fraction or two numbers; it takes one whole number",
                       value->text);
    *value = tx_float(number);
    return TX_OK;
}

TxStatus tx_typed_values_read(const TxParam *param, TxForm form, TxMessage *message,
                              TxValue **block, TxError *error)
{
    *block = NULL;
    if (message->count == 0 || is_plain(message))
        return TX_OK;
    Regrouping regrouping = {.param = param};
    bool added = true;
    for (size_t i = 0; added && i < message->count; i++) {
        const TxValue value = message->values[i];
        if (!may_hold_several(&regrouping, message->count))
            added = add(&regrouping, value);
        else
            added = (value.type == 's' ? add_words : add_word)(&regrouping, value);
    }
    if (added)
        *block = tx_values_copy(regrouping.values.items, regrouping.values.count);
    if (*block)
        *message = (TxMessage){message->address, *block, regrouping.values.count};
    tx_strings_clear(&regrouping.texts);
    free(regrouping.values.items);
    TxStatus status = *block ? TX_OK : tx_no_memory(error);
    for (size_t i = 0; status == TX_OK && i < message->count; i++)
        status = read_number(param, form, i, &(*block)[i], error);
    return status;
}
