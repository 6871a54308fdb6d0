#include "daemon/osc/reference.h"

#include "control/server.h"
#include "daemon/osc/describe.h"

#include <stdio.h>
#include <string.h>

static const char introduction[] =
    "# OSC reference\n"
    "\n"
    "<!-- Made by `make reference` from the table of addresses. Do not edit. -->\n"
    "\n"
    "The daemon takes OSC on port 7770, by UDP, and by TCP with SLIP or with a length before each\n"
    "packet. The same addresses serve in scores, configs and `texture render --set`.\n"
    "`texturectl help ADDRESS` asks a running daemon about any of them.\n"
    "\n"
    "## Messages\n"
    "\n"
    "- A lone capital in an address stands for a name: 1 to 32 of `A-Z a-z 0-9 _ -`. A voice "
    "comes\n"
    "  into being with the first setting made on it.\n"
    "- A **setting** is silent when it is taken, and `/get` reads it. The value `default` undoes "
    "it.\n"
    "- A **command** answers `/done ADDRESS` when it has finished. One without values also fires "
    "on\n"
    "  a number other than 0, so that a button's release does nothing.\n"
    "- A **report** can only be read, with `/get` or `/subscribe`.\n"
    "- Whatever is refused changes nothing, and answers `/fail ADDRESS REASON`. A fault that does\n"
    "  not stop a command, such as one bad file in a folder, answers `/warning ADDRESS TEXT`.\n"
    "- Any of the types `i h f d T F` serves for a number. A number out of range is clamped; NaN "
    "and\n"
    "  infinity are refused. The values of an array count as if they stood alone. Replies use "
    "only\n"
    "  `i`, `f` and `s`.\n"
    "- A setting that takes `NUMBER [SECONDS]` glides there. It also has `ADDRESS/curve T V T V "
    "...`,\n"
    "  a line through those points, with times in seconds from now. `ADDRESS/wander LOW HIGH "
    "SECONDS`\n"
    "  and `ADDRESS/lfo LOW HIGH SECONDS [SHAPE]` [move it for ever](room.md#wander-and-lfo).\n"
    "- Replies go to the sender's host and port. Subscribers get each change on the setting's own\n"
    "  address, except those that they made themselves.\n"
    "- The patterns of OSC 1.0 (`*`, `?`, `[a-c]`, `{a,b}`) reach settings, but no command that\n"
    "  frees, resets or quits. For `/get`, `/subscribe` and `/help` a plain address also takes in\n"
    "  all that lies below it.\n"
    "- A bundle applies as one, at the frame that its time tag names, or at once if that has "
    "passed.\n";

/* One address of the table, with capitals for names. */
typedef struct {
    char address[TX_ADDRESS_SIZE];
    const TxParam *param;
} Row;

/* False after the last. */
static bool find_row(const TxServer *server, size_t n, Row *row)
{
    const TxAddressGroup *group = NULL;
    for (size_t g = 0; (group = tx_table_group(server, g)) && n >= group->params.count; g++)
        n -= group->params.count;
    if (!group)
        return false;
    row->param = &group->params.items[n];
    tx_table_template(group, n, row->address);
    return true;
}

/* Addresses under one first word, such as "/voice", share a section, as do those of one word. */
static size_t section_length(const Row *row)
{
    const char *slash = strchr(row->address + 1, '/');
    return slash ? (size_t)(slash - row->address) : 0;
}

static bool same_section(const Row *a, const Row *b)
{
    return section_length(a) == section_length(b) &&
           strncmp(a->address, b->address, section_length(a)) == 0;
}

static void print_cell(const char *text)
{
    putchar(' ');
    for (; *text; text++) {
        if (strchr("|*<", *text))
            putchar('\\');
        putchar(*text);
    }
    fputs(" |", stdout);
}

static void print_row(const Row *row)
{
    const Description description = describe(row->param);
    printf("| `%s` |", row->address);
    print_cell(description.kind);
    print_cell(description.usage);
    print_cell(description.details);
    print_cell(row->param->help);
    putchar('\n');
}

static bool opens_section(const TxServer *server, size_t n, const Row *row)
{
    Row earlier;
    for (size_t i = 0; i < n && find_row(server, i, &earlier); i++) {
        if (same_section(&earlier, row))
            return false;
    }
    return true;
}

void reference_print(const TxServer *server)
{
    fputs(introduction, stdout);
    Row first;
    for (size_t n = 0; find_row(server, n, &first); n++) {
        if (!opens_section(server, n, &first))
            continue;
        if (section_length(&first) == 0)
            puts("\n## General");
        else
            printf("\n## %.*s\n", (int)section_length(&first), first.address);
        puts("\n| address | kind | values | range | meaning |\n|---|---|---|---|---|");
        Row row;
        for (size_t k = n; find_row(server, k, &row); k++) {
            if (same_section(&first, &row))
                print_row(&row);
        }
    }
}
