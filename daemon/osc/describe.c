#include "daemon/osc/describe.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

/* Puts `separator` first, unless the text is empty so far. */
__attribute__((format(printf, 3, 4))) static void
append(char text[DESCRIPTION_SIZE], const char *separator, const char *format, ...)
{
    size_t length = strlen(text);
    snprintf(text + length, DESCRIPTION_SIZE - length, "%s", length ? separator : "");
    length = strlen(text);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text + length, DESCRIPTION_SIZE - length, format, arguments);
    va_end(arguments);
}

static const char *signature_of(const TxParam *param)
{
    static const char *const of_kind[TX_REPORT + 1] = {
        [TX_CONTINUOUS] = "f?f", [TX_NUMBER] = "f", [TX_INTEGER] = "i",
        [TX_SWITCH] = "i",       [TX_CHOICE] = "c",
    };
    if (of_kind[param->kind])
        return of_kind[param->kind];
    return param->signature ? param->signature : "";
}

static void spell_signature(char usage[DESCRIPTION_SIZE], const char *signature)
{
    static const char letters[] = "fisnpca";
    static const char *const words[] = {"NUMBER", "INTEGER", "TEXT", "NAME",
                                        "PATH",   "CHOICE",  "VALUE"};
    const char *closing = "";
    const char *opening = "";
    for (const char *letter = signature; *letter; letter++) {
        const char *known = strchr(letters, *letter);
        if (known)
            append(usage, " ", "%s%s", opening, words[known - letters]);
        else
            closing = *letter == '|' ? "]..." : "]";
        opening = known ? "" : "[";
    }
    append(usage, "", "%s", closing);
}

static void add_range(char details[DESCRIPTION_SIZE], const TxParam *param)
{
    for (size_t i = 0; param->choices && param->choices[i]; i++)
        append(details, param->choices[i + 1] ? ", " : " or ", "%s", param->choices[i]);
    if (!param->choices && param->kind != TX_SWITCH && (param->minimum != 0 || param->maximum != 0))
        append(details, "", "%.10g to %.10g", param->minimum, param->maximum);
    if (param->unit)
        append(details, " ", "%s", param->unit);
}

static void add_default(char details[DESCRIPTION_SIZE], const TxParam *param)
{
    if (param->kind >= TX_LIST)
        return;
    if (param->flags & TX_OPTIONAL)
        append(details, "; ", "unset by default");
    else if (param->kind == TX_CHOICE && param->choices)
        append(details, "; ", "default %s", param->choices[(size_t)param->initial]);
    else
        append(details, "; ", "default %.10g", param->initial);
}

Description describe(const TxParam *param)
{
    Description description = {.kind = "setting", .signature = signature_of(param)};
    if (param->kind == TX_COMMAND || param->kind == TX_REPORT)
        description.kind = param->kind == TX_COMMAND ? "command" : "report";

    if (param->usage)
        append(description.usage, "", "%s", param->usage);
    else if (param->kind == TX_CONTINUOUS || param->kind == TX_SWITCH)
        append(description.usage, "", param->kind == TX_SWITCH ? "0 or 1" : "NUMBER [SECONDS]");
    else
        spell_signature(description.usage, description.signature);

    add_range(description.details, param);
    add_default(description.details, param);
    if (param->flags & TX_TRANSIENT)
        append(description.details, "; ", "not saved");
    if (param->flags & TX_TRUSTED)
        append(description.details, "; ", "refused to other hosts");
    return description;
}
