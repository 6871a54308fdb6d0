/* Making, copying and comparing the values of messages. */
#ifndef TX_BASE_VALUE_H
#define TX_BASE_VALUE_H

#include "textured.h"

static inline TxValue tx_int(int64_t number)
{
    return (TxValue){.type = 'i', .number = (double)number};
}

static inline TxValue tx_float(double number)
{
    return (TxValue){.type = 'f', .number = number};
}

static inline TxValue tx_string(const char *text)
{
    return (TxValue){.type = 's', .text = text};
}

/* A message with the values that follow: TX_MESSAGE("/voice/main/gain", tx_float(-6)). */
#define TX_MESSAGE(address, ...)                     \
    (&(TxMessage){address, (TxValue[]){__VA_ARGS__}, \
                  sizeof((TxValue[]){__VA_ARGS__}) / sizeof(TxValue)})

/* A word that a person wrote: a number if it is spelled as one, and otherwise text. Either way
 * the value points at `word`, so that "007" can still serve as a name. */
TxValue tx_word(const char *word);

/* Deep copies in one block, to be freed with free(). NULL means out of memory. */
TxValue *tx_values_copy(const TxValue *values, size_t count);
TxMessage *tx_messages_copy(const TxMessage *messages, size_t count);
/* The size of the block that tx_messages_copy() makes. */
size_t tx_messages_size(const TxMessage *messages, size_t count);

bool tx_values_equal(const TxValue *a, size_t a_count, const TxValue *b, size_t b_count);

#endif
