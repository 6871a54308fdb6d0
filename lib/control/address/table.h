/* The one table of addresses. Each part of the product declares a group of them beside its code,
 * and everything that speaks of addresses reads them from here. */
#ifndef TX_CONTROL_ADDRESS_TABLE_H
#define TX_CONTROL_ADDRESS_TABLE_H

#include "base/name.h"
#include "base/param.h"
#include "control/address/timebase.h"

enum {
    TX_MAX_NAMES = 3, /* in one address */
    TX_MAX_REPORT_VALUES = 8,
};

/* Who asks. Replies go back under the same id; the embedding program is 0. */
typedef struct {
    uint64_t id;
    bool confined; /* another host: it reads only the media directories, and nothing TX_TRUSTED */
    bool patient;  /* a config, scene or saved state: a missing file is kept and tried again */
} TxSender;

/* Two senders that get no replies. What is refused to them becomes a notice. */
#define TX_NOBODY UINT64_MAX
#define TX_SCORE_SENDER (UINT64_MAX - 1)

typedef struct TxAddressGroup TxAddressGroup;

/* One address of the table, with names filled in, and the message that reached it. */
typedef struct {
    TxServer *server;
    const TxAddressGroup *group;
    size_t index; /* of the parameter in its group */
    const TxParam *param;
    char address[TX_ADDRESS_SIZE];
    char names[TX_MAX_NAMES][TX_NAME_SIZE];
    TxSender sender;
    TxFrames now;
    /* Already checked against the signature: numbers are finite and clamped, an 's', 'n' or 'p'
     * has `text`, and a 'c' has both its `text` and its index as `number`. */
    const TxValue *values;
    size_t count;
    double glide_s; /* for a wander or LFO to reach its range */
} TxCall;

/* Functions that a group does not need are NULL. */
struct TxAddressGroup {
    const char *address; /* such as "/voice/V/granular"; a lone capital stands for a name */
    TxParams params;
    void *context;
    TxSetting *settings; /* made by the table, for a group without `find` */

    /* The nth existing name at place `depth` of the address, or NULL after the last. The call
     * holds the names before that place. */
    const char *(*name_at)(const TxCall *call, int depth, size_t n);
    /* The settings of the owner that the call names, one for each parameter. With `create` it
     * makes an owner that is missing, if it can; otherwise that is TX_NOT_FOUND. */
    TxStatus (*find)(const TxCall *call, bool create, TxSetting **settings, TxError *error);
    /* May refuse a setting before anything is changed or created. */
    TxStatus (*check)(const TxCall *call, const TxSetting *proposed, TxError *error);
    /* A setting has changed, or gone back to its default. */
    void (*changed)(const TxCall *call);
    /* The curve of a wander or LFO reaches further, and is otherwise the same: for a group that
     * hands out copies. */
    void (*extended)(const TxCall *call);
    /* Runs a command. TX_PENDING means that it will be answered later: see async_commands.h. */
    TxStatus (*run)(const TxCall *call, TxError *error);
    /* Fills in a report and returns the number of values, 0 if there is nothing to tell. It is
     * also asked for the value in force of an optional setting that is not set. */
    size_t (*report)(const TxCall *call, TxValue values[TX_MAX_REPORT_VALUES]);
    /* For a report that takes work, when /get names it alone: a reference to the task that it waits
     * for, or NULL. */
    TxTask *(*work_out)(const TxCall *call);
    /* Frees `context`, when the server is freed. */
    void (*destroy)(void *context);
};

/* Adds a copy of the group and its address, for the life of the server. The group's `destroy` is
 * called even if this fails. */
TxStatus tx_table_add(TxServer *server, const TxAddressGroup *group, TxError *error);
/* Destroys the groups' contexts, the latest first. The caller frees `groups` of the server. */
void tx_table_close(TxServer *server);

/* The groups in order, and then NULL. */
const TxAddressGroup *tx_table_group(const TxServer *server, size_t n);
/* The group with these parameters, which must have been added; its context; and its settings. */
const TxAddressGroup *tx_table_group_with(const TxServer *server, const TxParam *params);
void *tx_table_context(const TxServer *server, const TxParam *params);
TxSetting *tx_table_settings(const TxServer *server, const TxParam *params);
/* What all the group's addresses begin with, which for "/" is nothing. */
const char *tx_table_stem(const TxAddressGroup *group);
/* A parameter's address with capitals for names, such as "/voice/V/gain". */
void tx_table_template(const TxAddressGroup *group, size_t index, char address[TX_ADDRESS_SIZE]);

/* Whether the part of such an address that begins at this slash is a capital. */
bool tx_stands_for_name(const char *part);

/* Copies the first `parts` parts of an address: 2 gives "/voice/bed" of "/voice/bed/gain". */
void tx_address_stem(const char *address, int parts, char stem[TX_ADDRESS_SIZE]);
/* Whether the address begins with `stem` and a slash. */
bool tx_address_is_under(const char *address, const char *stem);
/* The form that the address ends in, such as "/curve". For any but the plain one, `stem` is the
 * rest. */
TxForm tx_address_form(const char *address, char stem[TX_ADDRESS_SIZE]);

/* Whether a command throws something away, and so must never be offered for a mistyped word. */
bool tx_param_destroys(const TxParam *param);
/* Our word for one that other programs use, such as "gain" for "volume"; or else the word. */
const char *tx_own_word(const char *word);

/* Finds a plain address, whether or not its owner exists yet, and fills in all of `call` but the
 * sender and values. A failure names the nearest address. Any thread. */
TxStatus tx_table_resolve(TxServer *server, const char *address, TxCall *call, TxError *error);

/* The call for another parameter of the same group and owner, without values. */
TxCall tx_call_sibling(const TxCall *call, size_t index);

/* Whether some address, with any names, lies below this one. */
bool tx_table_has_branch(const TxServer *server, const char *address);

typedef void TxVisit(void *context, const TxCall *call);

/* Visits each address of each existing owner that `pattern` covers; see tx_pattern_covers().
 * A visit must not remove an owner. */
void tx_table_walk(TxServer *server, const char *pattern, TxVisit *visit, void *context);

/* As the group's `find`. */
TxStatus tx_call_settings(const TxCall *call, bool create, TxSetting **settings, TxError *error);
/* The setting at the call's address, or NULL if it has none or its owner does not exist. */
TxSetting *tx_call_setting(const TxCall *call);
/* The values at the call's address as /get gives them, which may use `scratch`; or false if there
 * are none. They last until the next change. With `final`, a glide reads as its end. */
bool tx_call_read(const TxCall *call, bool final, TxValue scratch[TX_MAX_REPORT_VALUES],
                  TxMessage *message);
/* A setting's number as it is sent: a choice as its word, a switch as a whole number. */
TxValue tx_param_value(const TxParam *param, double number);

#endif
