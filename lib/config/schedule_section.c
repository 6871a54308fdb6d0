#include "config/schedule_section.h"

#include "control/address/listeners.h"
#include "control/scene/scenes.h"
#include "control/schedule/schedule.h"

#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

enum { SHORTEST_DAY_NAME = 3 };

#define EXAMPLE "{at: \"09:00\", days: tue-sun, recall: day}"

bool tx_parse_time_of_day(const char *text, int *second)
{
    static const struct {
        int seconds;
        int limit;
    } fields[] = {{3600, 24}, {60, 60}, {1, 60}};
    *second = 0;
    for (size_t i = 0; i < TX_COUNT(fields); i++, text++) {
        const size_t digits = strspn(text, "0123456789");
        const long number = strtol(text, NULL, 10);
        if ((digits != 2 && (i > 0 || digits != 1)) || number >= fields[i].limit)
            return false;
        *second += (int)number * fields[i].seconds;
        text += digits;
        if (*text != ':')
            return !*text && i > 0;
    }
    return false;
}

/* Moves past a day's name. Returns -1 if there is none. */
static int take_day(const char **text)
{
    *text += strspn(*text, " ");
    const char *name = *text;
    const size_t length = strcspn(name, " ,-");
    *text += length + strspn(name + length, " ");
    for (int day = 0; length >= SHORTEST_DAY_NAME && day < TX_WEEK_DAYS; day++)
        if (strncasecmp(name, tx_weekday_names[day], length) == 0)
            return day;
    return -1;
}

/* Days and ranges of them, apart by commas or spaces. A range may run through the weekend. */
static bool add_days(const char *text, unsigned *days)
{
    do {
        const int first = take_day(&text);
        const bool is_range = *text == '-';
        text += is_range;
        const int last = is_range ? take_day(&text) : first;
        if (first < 0 || last < 0)
            return false;
        for (int day = first; day != last; day = (day + 1) % TX_WEEK_DAYS)
            *days |= 1U << day;
        *days |= 1U << last;
        text += *text == ',';
    } while (*text);
    return true;
}

static TxStatus read_days(const TxNode *node, unsigned *days, TxError *error)
{
    *days = node ? 0 : TX_EVERY_DAY;
    if (!node)
        return TX_OK;
    TxNodes words = {0};
    const TxStatus status = tx_node_words(node, &words, error);
    bool understood = words.count > 0;
    for (size_t i = 0; i < words.count; i++)
        understood &= add_days(words.items[i]->text, days);
    free(words.items);
    if (status != TX_OK || understood)
        return status;
    return tx_fail_at(error, node->place,
                      "days are English, such as sat, tue-sun or [mon, wed-fri]");
}

static TxStatus read_entry(const TxNode *node, TxScheduleEntry *entry, TxError *error)
{
    static const char *const keys[] = {"at", "days", "recall", NULL};
    const TxStatus status =
        node->kind == TX_NODE_MAP ? tx_node_check_map(node, keys, error) : TX_OK;
    if (status != TX_OK)
        return status;
    const TxNode *at = node->kind == TX_NODE_MAP ? tx_node_find(node, "at") : NULL;
    const TxNode *scene = at ? tx_node_find(node, "recall") : NULL;
    if (!scene || at->kind != TX_NODE_WORD || scene->kind != TX_NODE_WORD)
        return tx_fail_at(error, node->place, "an entry has a time and a scene, as in " EXAMPLE);
    if (!tx_parse_time_of_day(at->text, &entry->at.second))
        return tx_fail_at(error, at->place, "\"%.40s\" is not a time from 00:00 to 23:59:59",
                          at->text);
    TxError cause;
    if (tx_name_check(scene->text, &cause) != TX_OK)
        return tx_fail_at(error, scene->place, "%s", cause.text);
    snprintf(entry->scene, sizeof entry->scene, "%s", scene->text);
    return read_days(tx_node_find(node, "days"), &entry->at.days, error);
}

static TxStatus read_plan(const TxNode *section, TxSchedulePlan *plan, TxError *error)
{
    plan->count = 0;
    if (!section || section->kind == TX_NODE_EMPTY)
        return TX_OK;
    if (section->kind != TX_NODE_LIST)
        return tx_fail_at(error, section->place,
                          "a schedule is a list of lines such as - " EXAMPLE);
    if (section->children.count > TX_MAX_SCHEDULE_ENTRIES)
        return tx_fail_at(error, section->place, "a schedule has at most %d entries",
                          TX_MAX_SCHEDULE_ENTRIES);
    TxStatus status = TX_OK;
    for (; status == TX_OK && plan->count < section->children.count; plan->count++)
        status =
            read_entry(section->children.items[plan->count], &plan->entries[plan->count], error);
    return status;
}

static TxStatus check_scenes(const TxServer *server, const TxNode *section, TxError *error)
{
    for (size_t i = 0; section && i < section->children.count; i++) {
        const TxNode *name = tx_node_find(section->children.items[i], "recall");
        const TxScene *scene = NULL;
        TxError cause;
        if (tx_scene_find(server, name->text, &scene, &cause) != TX_OK)
            return tx_fail_at(error, name->place, "%s", cause.text);
    }
    return TX_OK;
}

TxStatus tx_schedule_check_scenes(const TxServer *server, const TxConfig *config, TxError *error)
{
    return check_scenes(server, tx_node_find(config->root, TX_SCHEDULE_KEY), error);
}

static TxStatus check(void *context, const TxNode *section, TxError *error)
{
    (void)context;
    TxSchedulePlan plan;
    return read_plan(section, &plan, error);
}

/* A scene that is missing may yet be stored before its hour. */
static void apply(void *context, const TxNode *section)
{
    TxServer *server = context;
    TxSchedulePlan plan = {.count = 0};
    TxError error;
    if (read_plan(section, &plan, &error) == TX_OK)
        tx_schedule_set(server, &plan);
    if (tx_server_runtime(server)->live && check_scenes(server, section, &error) != TX_OK)
        tx_server_notice(server, "the config's schedule, at %s", error.text);
}

TxSection tx_schedule_section(TxServer *server)
{
    return (TxSection){TX_SCHEDULE_KEY, server, check, apply};
}
