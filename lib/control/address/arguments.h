/* Checks the values of a message against a parameter's declaration. */
#ifndef TX_CONTROL_ADDRESS_ARGUMENTS_H
#define TX_CONTROL_ADDRESS_ARGUMENTS_H

#include "base/error.h"
#include "base/param.h"

/* The signature's letter for the value at `index`, or 0 beyond the last. */
char tx_signature_letter(const char *signature, size_t index);

/* Yields the values of a list or a command as TxCall describes them. Free them with free(). */
TxStatus tx_arguments_check(const TxParam *param, const TxValue *values, size_t count,
                            TxValue **checked, TxError *error);

/* What a message asks of a setting. */
typedef struct {
    const TxValue *values;
    size_t count;
    TxForm form;
    TxFrames now;
    int rate_hz;
    uint64_t seed;  /* of a wander */
    double glide_s; /* as in TxCall */
} TxSettingRequest;

/* Fills in what `current` would become. Clear `proposed` with tx_setting_clear() in any case. */
TxStatus tx_setting_propose(const TxSetting *current, const TxSettingRequest *request,
                            TxSetting *proposed, TxError *error);

#endif
