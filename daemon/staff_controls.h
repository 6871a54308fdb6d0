/* The few addresses that the staff may use, and how far. */
#ifndef DAEMON_STAFF_CONTROLS_H
#define DAEMON_STAFF_CONTROLS_H

#include "control/address/table.h"
#include "yaml/node.h"

typedef enum { CONTROL_FADER, CONTROL_SWITCH, CONTROL_BUTTON } ControlKind;

typedef struct {
    char address[TX_ADDRESS_SIZE];
    char label[128]; /* or empty */
    ControlKind kind;
    const TxParam *param;
    double low; /* of a fader or a switch */
    double high;
} StaffControl;

typedef TX_ARRAY(StaffControl) StaffControls;

/* Appends those of the config's `controls`, which may be NULL. Fails with tx_fail_at(). */
TxStatus staff_controls_read(TxServer *server, const TxNode *node, StaffControls *controls,
                             TxError *error);
/* The one with just this address, or NULL. */
const StaffControl *staff_control_at(const StaffControls *controls, const char *address);

enum { MAX_CONTROL_VALUES = 2 };

/* Makes of what was asked a message that stays within the control's range, and may use `scratch`.
 */
TxStatus staff_control_limit(const StaffControl *control, const TxMessage *asked,
                             TxValue scratch[MAX_CONTROL_VALUES], TxMessage *limited,
                             TxError *error);

#endif
