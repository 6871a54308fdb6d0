#include "base/option.h"

#include "base/common.h"
#include "base/quantity.h"
#include "base/text.h"

#include <stdlib.h>

TxStatus tx_option_number(const TxOption *option, const char *word, double *number, TxError *error)
{
    const char *unit = option->unit || !option->argument || !tx_is_unit(option->argument)
                           ? option->unit
                           : option->argument;
    TxError problem;
    if (tx_quantity_read(word, unit, number, &problem) != TX_OK)
        return tx_fail(error, TX_INVALID, "not \"%s\", which %s", word, problem.text);
    if (*number < option->minimum || *number > option->maximum ||
        (option->type == TX_OPTION_INTEGER && *number != floor(*number)))
        return tx_fail(error, TX_INVALID, "not \"%s\"", word);
    return TX_OK;
}

static TxStatus store_switch(bool *field, const char *word, TxError *error)
{
    if (strcmp(word, "0") == 0 || strcmp(word, "1") == 0)
        word = *word == '1' ? "true" : "false";
    return tx_parse_truth(word, field)
               ? TX_OK
               : tx_fail(error, TX_INVALID, "give true or false, not \"%s\"", word);
}

static TxStatus store_text(char **field, const char *text, TxError *error)
{
    free(*field);
    *field = strdup(text);
    return *field ? TX_OK : tx_no_memory(error);
}

TxStatus tx_option_store(const TxOption *option, void *fields, const char *word, TxError *error)
{
    void *field = (char *)fields + option->offset;
    if (option->type == TX_OPTION_SWITCH)
        return store_switch(field, word, error);
    if (option->type == TX_OPTION_TEXT)
        return store_text(field, word, error);
    if (option->type == TX_OPTION_LIST)
        return tx_strings_add(field, word) ? TX_OK : tx_no_memory(error);
    const bool whole = option->type == TX_OPTION_INTEGER;
    double number = 0;
    TxError refusal;
    if (tx_option_number(option, word, &number, &refusal) != TX_OK)
        return tx_fail(error, TX_INVALID, "give a %snumber from %.15g to %.15g, %s",
                       whole ? "whole " : "", option->minimum, option->maximum, refusal.text);
    if (whole)
        *(int *)field = (int)number;
    else
        *(double *)field = number;
    return TX_OK;
}

void tx_option_free(const TxOption *option, void *fields)
{
    void *field = (char *)fields + option->offset;
    if (option->type == TX_OPTION_TEXT)
        free(*(char **)field);
    if (option->type == TX_OPTION_LIST)
        tx_strings_clear(field);
}
