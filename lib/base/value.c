#include "base/value.h"

#include "base/text.h"

#include <stdlib.h>
#include <string.h>

TxValue tx_word(const char *word)
{
    double number = 0;
    if (!tx_parse_number(word, &number))
        return tx_string(word);
    return (TxValue){.type = strpbrk(word, ".,eE") ? 'f' : 'i', .number = number, .text = word};
}

static size_t text_size(const TxValue *values, size_t count)
{
    size_t size = 0;
    for (size_t i = 0; i < count; i++)
        size += values[i].text ? strlen(values[i].text) + 1 : 0;
    return size;
}

static const char *place_text(const char *text, char **next)
{
    if (!text)
        return NULL;
    char *copy = *next;
    *next = stpcpy(copy, text) + 1;
    return copy;
}

static void place_values(TxValue *copy, const TxValue *values, size_t count, char **next_text)
{
    for (size_t i = 0; i < count; i++) {
        copy[i] = values[i];
        copy[i].text = place_text(values[i].text, next_text);
    }
}

TxValue *tx_values_copy(const TxValue *values, size_t count)
{
    TxValue *copy = malloc(count * sizeof *copy + text_size(values, count) + 1);
    if (!copy)
        return NULL;
    char *text = (char *)(copy + count);
    place_values(copy, values, count, &text);
    return copy;
}

/* Values hold doubles, which a 32-bit machine aligns more strictly than messages. */
static size_t header_size(size_t message_count)
{
    return (message_count * sizeof(TxMessage) / sizeof(double) + 1) * sizeof(double);
}

size_t tx_messages_size(const TxMessage *messages, size_t count)
{
    size_t size = header_size(count);
    for (size_t i = 0; i < count; i++)
        size += strlen(messages[i].address) + 1 + messages[i].count * sizeof(TxValue) +
                text_size(messages[i].values, messages[i].count);
    return size;
}

TxMessage *tx_messages_copy(const TxMessage *messages, size_t count)
{
    TxMessage *copy = malloc(tx_messages_size(messages, count));
    if (!copy)
        return NULL;
    size_t value_count = 0;
    for (size_t i = 0; i < count; i++)
        value_count += messages[i].count;
    TxValue *values = (TxValue *)((char *)copy + header_size(count));
    char *text = (char *)(values + value_count);
    for (size_t i = 0; i < count; i++) {
        copy[i] = (TxMessage){place_text(messages[i].address, &text), values, messages[i].count};
        place_values(values, messages[i].values, messages[i].count, &text);
        values += messages[i].count;
    }
    return copy;
}

bool tx_values_equal(const TxValue *a, size_t a_count, const TxValue *b, size_t b_count)
{
    if (a_count != b_count)
        return false;
    for (size_t i = 0; i < a_count; i++) {
        if ((a[i].type == 's') != (b[i].type == 's'))
            return false;
        if (a[i].type == 's' ? strcmp(a[i].text, b[i].text) != 0 : a[i].number != b[i].number)
            return false;
    }
    return true;
}
