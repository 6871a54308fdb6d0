/* Who may do what: --allow, the config's `access`, and the staff's key. Every transport asks here.
 */
#ifndef DAEMON_ACCESS_H
#define DAEMON_ACCESS_H

#include "daemon/daemon.h"
#include "daemon/osc/network.h"
#include "daemon/staff_controls.h"

/* Each has all that those before it have. */
typedef enum {
    RIGHTS_NONE,
    RIGHTS_STAFF,  /* the staff's controls, within their ranges */
    RIGHTS_REMOTE, /* another host that is trusted, as all are without `access`; it is confined */
    RIGHTS_LOCAL,  /* this machine */
} Rights;

/* Stands for the key that someone has shown, or is NO_KEY. */
typedef uint64_t KeyId;
enum { NO_KEY };

#define STAFF_PAGE "/staff"
#define NOT_TRUSTED "this host is not among the config's access: trusted; the staff need their link"
#define STAFF_ONLY "the staff's key opens the staff's controls, and nothing else"

extern const Service access_service;

/* Ask anew each time, since a reload can take rights away. Whoever has shown a key is of the staff,
 * even on this machine, and has no rights once the key has been replaced. */
Rights access_rights(const Daemon *daemon, const NetAddress *host, KeyId key);
/* TX_DENIED for a wrong key. After a few of those from a host it is TX_LIMIT for a while, whatever
 * the key. The error never quotes it. */
TxStatus access_try_key(Daemon *daemon, const NetAddress *host, const char *text, KeyId *key,
                        TxError *error);

/* They last until the next reload. */
const StaffControls *access_controls(const Daemon *daemon);
/* Whether a reply or a change may be sent to someone with these rights. */
bool access_may_hear(const Daemon *daemon, Rights rights, const char *address);

#endif
