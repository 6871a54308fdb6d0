/* /help: the table of addresses, for programs that have only OSC. */
#include "base/common.h"
#include "base/value.h"
#include "control/address/pattern.h"
#include "control/server.h"
#include "daemon/daemon.h"
#include "daemon/osc/describe.h"

#include <stdio.h>

typedef struct {
    const TxCall *call;
    size_t answers;
    const char *curved; /* what comes before "/curve", in a pattern */
} Question;

static const TxParam params[] = {
    {.name = "help",
     TX_COMMAND,
     TX_GUARDED,
     .signature = "?s",
     .usage = "[PATTERN]",
     .help = "Answers /about ADDRESS KIND SIGNATURE USAGE DETAILS HELP for each address under the "
             "pattern"},
};

static const TxParam curve = {
    "curve", TX_LIST, .signature = "ff|ff", .usage = "SECONDS VALUE ...",
    .help = "Moves the setting along a line through these points, with times in seconds from now"};

static void answer(Question *question, const char *address, const TxParam *param)
{
    const Description description = describe(param);
    tx_server_reply(question->call->server, question->call->sender.id,
                    TX_MESSAGE("/about", tx_string(address), tx_string(description.kind),
                               tx_string(description.signature), tx_string(description.usage),
                               tx_string(description.details), tx_string(param->help)));
    question->answers++;
}

static void answer_for(void *context, const TxCall *found)
{
    answer(context, found->address, found->param);
}

static void answer_from_templates(Question *question, const char *pattern)
{
    const TxGroup *group = NULL;
    for (size_t n = 0; (group = tx_table_group(question->call->server, n)); n++) {
        for (size_t i = 0; i < group->params.count; i++) {
            char address[TX_ADDRESS_SIZE];
            tx_table_template(group, i, address);
            if (tx_pattern_covers(pattern, address))
                answer(question, address, &group->params.items[i]);
        }
    }
}

static void answer_for_curve(void *context, const TxCall *found)
{
    Question *question = context;
    if (found->param->kind != TX_CONTINUOUS ||
        (question->curved && !tx_pattern_matches(question->curved, found->address)))
        return;
    char address[TX_ADDRESS_SIZE + sizeof "/curve"];
    snprintf(address, sizeof address, "%s/curve", found->address);
    answer(question, address, &curve);
}

/* What exists comes first; failing that, what could. */
static TxStatus run(const TxCall *call, TxError *error)
{
    const char *pattern = call->count > 0 ? call->values[0].text : "/";
    TxStatus status = tx_pattern_check(pattern, error);
    if (status != TX_OK)
        return status;
    Question question = {.call = call};
    tx_table_walk(call->server, pattern, answer_for, &question);
    if (question.answers == 0)
        answer_from_templates(&question, pattern);
    char stem[TX_ADDRESS_SIZE];
    if (question.answers == 0 && tx_is_pattern(pattern) && tx_address_strip_curve(pattern, stem)) {
        question.curved = stem;
        tx_table_walk(call->server, stem, answer_for_curve, &question);
    }
    if (question.answers > 0)
        return TX_OK;
    if (tx_is_pattern(pattern))
        return tx_fail(error, TX_NOT_FOUND, "no address matches %s", pattern);
    TxCall found;
    bool is_curve = false;
    status = tx_dispatch_resolve(call->server, pattern, &found, &is_curve, error);
    if (status == TX_OK)
        (is_curve ? answer_for_curve : answer_for)(&question, &found);
    return status;
}

static TxStatus declare(void *self, Daemon *daemon, TxError *error)
{
    (void)self;
    const TxGroup group = {.address = "/", {params, TX_COUNT(params)}, .run = run};
    return tx_table_add(daemon->server, &group, error);
}

const Service help_service = {.declare = declare};
