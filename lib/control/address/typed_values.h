/* Reads the values of a message as a person meant them: "-6 10" and "3,4" may each be two values,
 * "-6" and "dB" are one, and "1:30" is 90. */
#ifndef TX_CONTROL_ADDRESS_TYPED_VALUES_H
#define TX_CONTROL_ADDRESS_TYPED_VALUES_H

#include "base/error.h"
#include "base/param.h"

/* Points `message` at the values as they were meant, with numbers in the parameter's unit. Free
 * `*block`, which holds them, with free() in any case. It is NULL if they came as plain numbers. */
TxStatus tx_typed_values_read(const TxParam *param, TxForm form, TxMessage *message,
                              TxValue **block, TxError *error);

#endif
