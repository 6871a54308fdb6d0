/* The verbs that only look. */
#include "clients/texturectl/print.h"
#include "clients/texturectl/verbs.h"

#include <stdlib.h>
#include <string.h>

enum { REMARK_SIZE = 512 };

/* The members of one JSON object, printed as they come. */
typedef struct {
    int count;
} Members;

static void begin_member(Members *members, const char *name)
{
    fputs(members->count++ ? ",\n  " : "{\n  ", stdout);
    print_json_text(name);
    fputs(": ", stdout);
}

typedef struct {
    ReplyHandler *handle;
    void *context;
    int count;
} Answers;

static void count_answer(void *context, const Reply *reply)
{
    Answers *answers = context;
    answers->count++;
    answers->handle(answers->context, reply);
}

/* Sends the question, and prints the answers in one of two ways. */
static void ask(Request *request, const char *address, ReplyHandler *as_text,
                ReplyHandler *as_member)
{
    Members members = {0};
    Answers answers =
        request->json ? (Answers){as_member, &members, 0} : (Answers){as_text, request, 0};
    connection_send_text(&request->connection, address, request->words[0]);
    connection_finish(&request->connection, count_answer, &answers, false);
    if (request->json)
        puts(members.count ? "\n}" : "{}");
    if (answers.count == 0) {
        char remark[REMARK_SIZE];
        snprintf(remark, sizeof remark, "nothing matches %s", request->words[0]);
        print_remark(remark);
    }
}

void print_line(void *context, const Reply *reply)
{
    const Request *request = context;
    if (request->json) {
        fputs("{\"address\": ", stdout);
        print_json_text(reply->address);
        fputs(", \"values\": ", stdout);
        print_json_values(reply, false);
        puts("}");
    } else {
        print_reply(reply);
    }
    if (fflush(stdout) != 0)
        give_up(EXIT_FAILURE, "cannot write to standard output");
}

static void print_value_member(void *context, const Reply *reply)
{
    begin_member(context, reply->address);
    print_json_values(reply, true);
}

void verb_get(Request *request)
{
    ask(request, "/get", print_line, print_value_member);
}

void verb_watch(Request *request)
{
    connection_send_text(&request->connection, "/subscribe", request->words[0]);
    connection_finish(&request->connection, print_line, request, false);
    connection_follow(&request->connection, print_line, request);
}

static void print_about(void *context, const Reply *reply)
{
    (void)context;
    static const char *const before[] = {[ABOUT_USAGE] = " ",
                                         [ABOUT_HELP] = "\n    ",
                                         [ABOUT_KIND] = "\n    ",
                                         [ABOUT_DETAILS] = "; "};
    static const int order[] = {ABOUT_USAGE, ABOUT_HELP, ABOUT_KIND, ABOUT_DETAILS};
    print_plain(stdout, reply_text(reply, ABOUT_ADDRESS));
    for (size_t i = 0; i < sizeof order / sizeof *order; i++) {
        const char *text = reply_text(reply, order[i]);
        fputs(*text ? before[order[i]] : "", stdout);
        print_plain(stdout, text);
    }
    putchar('\n');
}

static void print_about_member(void *context, const Reply *reply)
{
    static const char *const names[] = {"address", "kind", "signature", "usage", "details", "help"};
    begin_member(context, reply_text(reply, ABOUT_ADDRESS));
    for (int i = ABOUT_KIND; i <= ABOUT_HELP; i++) {
        printf("%s\"%s\": ", i == ABOUT_KIND ? "{" : ", ", names[i]);
        print_json_text(reply_text(reply, i));
    }
    putchar('}');
}

void verb_help(Request *request)
{
    ask(request, "/help", print_about, print_about_member);
}

static void print_address(void *context, const Reply *reply)
{
    (void)context;
    print_plain(stdout, reply_text(reply, ABOUT_ADDRESS));
    putchar('\n');
}

void verb_addresses(Request *request)
{
    ask(request, "/help", print_address, print_about_member);
}

static void print_link(void *context, const Reply *reply)
{
    (void)context;
    print_plain(stdout, reply_text(reply, 0));
    putchar('\n');
}

void verb_staff_link(Request *request)
{
    connection_send_text(&request->connection, "/access/link", NULL);
    connection_finish(&request->connection, request->json ? print_line : print_link, request,
                      false);
}
