#include "control/address/table.h"

#include "base/text.h"
#include "base/value.h"
#include "control/address/pattern.h"
#include "control/address/server_state.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

enum { MAX_GROUPS = 64 };

/* Entries never move, so that a worker may look up addresses while a group is added. */
struct TxTableEntry {
    TxAddressGroup group;
    char address[64];
};

TxStatus tx_table_add(TxServer *server, const TxAddressGroup *group, TxError *error)
{
    if (!server->groups)
        server->groups = calloc(MAX_GROUPS, sizeof *server->groups);
    TxSetting *settings = group->find ? NULL : tx_settings_new(group->params);
    if (!server->groups || server->group_count == MAX_GROUPS || !(settings || group->find)) {
        free(settings);
        if (group->destroy)
            group->destroy(group->context);
        return tx_no_memory(error);
    }
    struct TxTableEntry *entry = &server->groups[server->group_count];
    snprintf(entry->address, sizeof entry->address, "%s", group->address);
    entry->group = *group;
    entry->group.address = entry->address;
    entry->group.settings = settings;
    server->group_count++;
    return TX_OK;
}

void tx_table_close(TxServer *server)
{
    for (size_t n = server->group_count; n-- > 0;) {
        const TxAddressGroup *group = &server->groups[n].group;
        if (group->destroy)
            group->destroy(group->context);
        tx_settings_free(group->settings, group->params.count);
    }
}

const TxAddressGroup *tx_table_group(const TxServer *server, size_t n)
{
    return n < server->group_count ? &server->groups[n].group : NULL;
}

const TxAddressGroup *tx_table_group_with(const TxServer *server, const TxParam *params)
{
    size_t n = 0;
    while (server->groups[n].group.params.items != params)
        n++;
    return &server->groups[n].group;
}

void *tx_table_context(const TxServer *server, const TxParam *params)
{
    return tx_table_group_with(server, params)->context;
}

TxSetting *tx_table_settings(const TxServer *server, const TxParam *params)
{
    return tx_table_group_with(server, params)->settings;
}

const char *tx_table_stem(const TxAddressGroup *group)
{
    return strcmp(group->address, "/") != 0 ? group->address : "";
}

void tx_table_template(const TxAddressGroup *group, size_t index, char address[TX_ADDRESS_SIZE])
{
    const char *name = group->params.items[index].name;
    char *end = stpcpy(address, tx_table_stem(group));
    if (name[0])
        stpcpy(stpcpy(end, "/"), name);
}

void tx_address_stem(const char *address, int parts, char stem[TX_ADDRESS_SIZE])
{
    const char *end = address;
    for (; parts > 0 && *end; parts--)
        end = strchrnul(end + 1, '/');
    snprintf(stem, TX_ADDRESS_SIZE, "%.*s", (int)(end - address), address);
}

bool tx_address_is_under(const char *address, const char *stem)
{
    const size_t length = strlen(stem);
    return strncmp(address, stem, length) == 0 && address[length] == '/';
}

TxForm tx_address_form(const char *address, char stem[TX_ADDRESS_SIZE])
{
    const char *last = strrchr(address, '/');
    if (!last || last == address || last - address >= TX_ADDRESS_SIZE)
        return TX_FORM_PLAIN;
    TxForm form = TX_FORMS - 1;
    while (form != TX_FORM_PLAIN && strcasecmp(last + 1, tx_form_params[form].name) != 0)
        form--;
    *(char *)mempcpy(stem, address, (size_t)(last - address)) = '\0';
    return form;
}

/* The functions below point at the slash before a part of an address. */

static const char *next_part(const char *part)
{
    return strchrnul(part + 1, '/');
}

bool tx_stands_for_name(const char *part)
{
    return part[1] >= 'A' && part[1] <= 'Z' && (part[2] == '/' || !part[2]);
}

/* What the address has after the template, whatever the letter case; NULL if it begins otherwise.
 */
static const char *rest_after(const char *template, const char *address)
{
    while (*template) {
        if (*template == '/' && *address == '/' && tx_stands_for_name(template)) {
            template = next_part(template);
            address = next_part(address);
        } else if (*template ++ != tolower((unsigned char)*address++)) {
            return NULL;
        }
    }
    return !*address || *address == '/' ? address : NULL;
}

/* Writes the template with the names that `typed` has in the same places, and lists those. */
static void fill_template(const char *template, const char *typed, char filled[TX_ADDRESS_SIZE],
                          char names[TX_MAX_NAMES][TX_NAME_SIZE + 1])
{
    for (int count = 0; *template; template = next_part(template)) {
        const bool is_name = tx_stands_for_name(template) && *typed;
        const char *part = is_name ? typed : template;
        const size_t length = TX_MIN((size_t)(next_part(part) - part), TX_NAME_SIZE + 1);
        if (is_name)
            *(char *)mempcpy(names[count++], part + 1, length - 1) = '\0';
        filled = mempcpy(filled, part, length);
        typed = *typed ? next_part(typed) : typed;
    }
    *filled = '\0';
}

bool tx_param_destroys(const TxParam *param)
{
    return param->kind == TX_COMMAND &&
           ((param->flags & TX_GUARDED && !param->signature) || strcmp(param->name, "clear") == 0 ||
            strcmp(param->name, "unlearn") == 0);
}

const char *tx_own_word(const char *word)
{
    static const char *const words[][2] = {
        {"volume", "gain"},    {"vol", "gain"},        {"amp", "gain"},
        {"amplitude", "gain"}, {"loudness", "gain"},   {"speed", "pitch"},
        {"rate", "pitch"},     {"transpose", "pitch"}, {"balance", "pan"},
        {"start", "play"},     {"stop", "play"},       {"pause", "play"},
        {"restore", "recall"}, {"seek", "seed/time"},  {"freeze", "cloud/scan"},
    };
    for (size_t i = 0; i < TX_COUNT(words); i++)
        if (strcasecmp(word, words[i][0]) == 0)
            return words[i][1];
    return word;
}

static TxStatus fail_with_nearest(const TxServer *server, const char *address, TxError *error)
{
    const char *leaf = strrchr(address, '/') + 1;
    char meant[TX_ADDRESS_SIZE];
    snprintf(meant, sizeof meant, "%.*s%s", (int)(leaf - address), address, tx_own_word(leaf));
    TxNearest nearest = {.word = address};
    for (size_t g = 0; error && g < server->group_count; g++) {
        const TxAddressGroup *group = &server->groups[g].group;
        for (size_t i = 0; i < group->params.count; i++) {
            char template[TX_ADDRESS_SIZE];
            char filled[TX_ADDRESS_SIZE];
            char names[TX_MAX_NAMES][TX_NAME_SIZE + 1];
            tx_table_template(group, i, template);
            fill_template(template, address, filled, names);
            if (strcmp(filled, meant) == 0)
                return tx_fail(error, TX_NOT_FOUND, "no such address; the nearest is %s", meant);
            if (!tx_param_destroys(&group->params.items[i]))
                tx_nearest_offer(&nearest, filled);
        }
    }
    return tx_fail(error, TX_NOT_FOUND, "no such address; the nearest is %s", nearest.best);
}

static TxCall new_call(TxServer *server, const TxAddressGroup *group, size_t index)
{
    return (TxCall){.server = server,
                    .group = group,
                    .index = index,
                    .param = &group->params.items[index],
                    .sender = {.id = TX_NOBODY},
                    .now = tx_time_now(server)};
}

static TxStatus take_names(const char *template, const char *address, TxCall *call, TxError *error)
{
    char names[TX_MAX_NAMES][TX_NAME_SIZE + 1];
    fill_template(template, address, call->address, names);
    int count = 0;
    for (const char *part = template; *part; part = next_part(part)) {
        if (!tx_stands_for_name(part))
            continue;
        const TxStatus status = tx_name_check(names[count], error);
        if (status != TX_OK)
            return status;
        memcpy(call->names[count], names[count], strlen(names[count]) + 1);
        count++;
    }
    return TX_OK;
}

TxStatus tx_table_resolve(TxServer *server, const char *address, TxCall *call, TxError *error)
{
    const TxStatus status = tx_pattern_check(address, error);
    if (status != TX_OK)
        return status;
    for (size_t g = 0; g < server->group_count; g++) {
        const TxAddressGroup *group = &server->groups[g].group;
        const char *rest = rest_after(tx_table_stem(group), address);
        for (size_t i = 0; rest && i < group->params.count; i++) {
            const char *name = group->params.items[i].name;
            if (*name ? !*rest || strcasecmp(name, rest + 1) != 0 : *rest)
                continue;
            char template[TX_ADDRESS_SIZE];
            tx_table_template(group, i, template);
            *call = new_call(server, group, i);
            return take_names(template, address, call, error);
        }
    }
    return fail_with_nearest(server, address, error);
}

static void write_address(TxCall *call, const char *template)
{
    char *end = call->address;
    int count = 0;
    for (const char *part = template; *part; part = next_part(part))
        end = tx_stands_for_name(part) ? stpcpy(stpcpy(end, "/"), call->names[count++])
                                       : mempcpy(end, part, (size_t)(next_part(part) - part));
    *end = '\0';
}

TxCall tx_call_sibling(const TxCall *call, size_t index)
{
    TxCall sibling = new_call(call->server, call->group, index);
    char template[TX_ADDRESS_SIZE];
    tx_table_template(call->group, index, template);
    memcpy(sibling.names, call->names, sizeof sibling.names);
    write_address(&sibling, template);
    sibling.sender = call->sender;
    return sibling;
}

typedef struct {
    TxCall call;
    const char *template;
    const char *name_patterns[TX_MAX_NAMES]; /* NULL where any name will do */
    int name_count;
    TxVisit *visit;
    void *context;
} Walk;

/* Matches the fixed parts of the template, and notes what the names must match. */
static bool may_cover(Walk *walk, const char *pattern)
{
    const bool open = tx_pattern_is_open(pattern);
    for (const char *part = walk->template; *part; part = next_part(part)) {
        const bool used_up = !*pattern || (open && !pattern[1]);
        if (used_up && !open)
            return false;
        if (tx_stands_for_name(part))
            walk->name_patterns[walk->name_count++] = used_up ? NULL : pattern + 1;
        else if (!used_up && !tx_pattern_part_matches(pattern + 1, part + 1))
            return false;
        pattern = used_up ? pattern : next_part(pattern);
    }
    return !*pattern || strcmp(pattern, "/") == 0;
}

static void walk_names(Walk *walk, int depth)
{
    if (depth == walk->name_count) {
        write_address(&walk->call, walk->template);
        walk->visit(walk->context, &walk->call);
        return;
    }
    const char *name = NULL;
    for (size_t n = 0; (name = walk->call.group->name_at(&walk->call, depth, n)); n++) {
        const char *pattern = walk->name_patterns[depth];
        if (pattern && !tx_pattern_part_matches(pattern, name))
            continue;
        snprintf(walk->call.names[depth], TX_NAME_SIZE, "%s", name);
        walk_names(walk, depth + 1);
    }
}

void tx_table_walk(TxServer *server, const char *pattern, TxVisit *visit, void *context)
{
    for (size_t g = 0; g < server->group_count; g++) {
        const TxAddressGroup *group = &server->groups[g].group;
        for (size_t i = 0; i < group->params.count; i++) {
            char template[TX_ADDRESS_SIZE];
            tx_table_template(group, i, template);
            Walk walk = {new_call(server, group, i), template, .visit = visit, .context = context};
            if (may_cover(&walk, pattern))
                walk_names(&walk, 0);
        }
    }
}

bool tx_table_has_branch(const TxServer *server, const char *address)
{
    for (size_t g = 0; g < server->group_count; g++) {
        for (size_t i = 0; i < server->groups[g].group.params.count; i++) {
            char template[TX_ADDRESS_SIZE];
            tx_table_template(&server->groups[g].group, i, template);
            Walk walk = {.template = template};
            if (!rest_after(template, address) && may_cover(&walk, address))
                return true;
        }
    }
    return false;
}

TxStatus tx_call_settings(const TxCall *call, bool create, TxSetting **settings, TxError *error)
{
    *settings = call->group->settings;
    return call->group->find ? call->group->find(call, create, settings, error) : TX_OK;
}

TxSetting *tx_call_setting(const TxCall *call)
{
    const TxParam *param = call->param;
    const bool kept = param->kind == TX_COMMAND ? param->flags & TX_KEPT : param->kind != TX_REPORT;
    TxSetting *settings = NULL;
    if (!kept || tx_call_settings(call, false, &settings, NULL) != TX_OK)
        return NULL;
    return &settings[call->index];
}

TxValue tx_param_value(const TxParam *param, double number)
{
    if (param->kind == TX_CHOICE)
        return tx_string(param->choices[(size_t)number]);
    if (param->kind == TX_INTEGER || param->kind == TX_SWITCH)
        return tx_int((int64_t)number);
    return tx_float(number);
}

bool tx_call_read(const TxCall *call, bool final, TxValue scratch[TX_MAX_REPORT_VALUES],
                  TxMessage *message)
{
    const TxParam *param = call->param;
    const TxSetting *setting = tx_call_setting(call);
    *message = (TxMessage){call->address, scratch, 0};
    if (param->kind == TX_REPORT || (setting && !setting->is_set && param->flags & TX_OPTIONAL)) {
        message->count = call->group->report ? call->group->report(call, scratch) : 0;
    } else if (setting && (param->kind == TX_LIST || param->kind == TX_COMMAND)) {
        *message = (TxMessage){call->address, setting->values, setting->count};
    } else if (setting) {
        scratch[message->count++] =
            tx_param_value(param, tx_setting_at(setting, final ? TX_NEVER : call->now));
    }
    return message->count > 0;
}
