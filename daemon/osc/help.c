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
    TxForm form;
    const char *stem; /* what comes before the form, in a pattern */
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
    const TxAddressGroup *group = NULL;
    for (size_t n = 0; (group = tx_table_group(question->call->server, n)); n++) {
        for (size_t i = 0; i < group->params.count; i++) {
            char address[TX_ADDRESS_SIZE];
            tx_table_template(group, i, address);
            if (tx_pattern_covers(pattern, address))
                answer(question, address, &group->params.items[i]);
        }
    }
}

static void answer_for_form(void *context, const TxCall *found)
{
    Question *question = context;
    if (found->param->kind != TX_CONTINUOUS ||
        (question->stem && !tx_pattern_matches(question->stem, found->address)))
        return;
    const TxParam *form = &tx_form_params[question->form];
    char address[TX_ADDRESS_SIZE + TX_NAME_SIZE];
    snprintf(address, sizeof address, "%s/%s", found->address, form->name);
    answer(question, address, form);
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
    if (question.answers == 0 && tx_is_pattern(pattern) &&
        (question.form = tx_address_form(pattern, stem))) {
        question.stem = stem;
        tx_table_walk(call->server, stem, answer_for_form, &question);
    }
    if (question.answers > 0)
        return TX_OK;
    if (tx_is_pattern(pattern))
        return tx_fail(error, TX_NOT_FOUND, "no address matches %s", pattern);
    TxCall found;
    status = tx_dispatch_resolve(call->server, pattern, &found, &question.form, error);
    if (status == TX_OK)
        (question.form ? answer_for_form : answer_for)(&question, &found);
    return status;
}

static TxStatus declare(void *self, Daemon *daemon, TxError *error)
{
    (void)self;
    const TxAddressGroup group = {.address = "/", {params, TX_COUNT(params)}, .run = run};
    return tx_table_add(daemon->server, &group, error);
}

const Service help_service = {.declare = declare};
