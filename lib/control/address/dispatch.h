/* Takes messages to their addresses, at the server's `now`. */
#ifndef TX_CONTROL_ADDRESS_DISPATCH_H
#define TX_CONTROL_ADDRESS_DISPATCH_H

#include "control/address/table.h"

/* As tx_server_send(), for any sender. A refusal is also answered with /fail. Messages sent between
 * two updates reach the audio thread together. */
TxStatus tx_server_ask(TxServer *server, TxSender sender, const TxMessage *message, TxError *error);
/* The same, but a refusal is the caller's to answer. */
TxStatus tx_dispatch(TxServer *server, TxSender sender, const TxMessage *message, TxError *error);
/* As tx_call_unset(), for an address. */
TxStatus tx_server_unset(TxServer *server, TxSender sender, const char *address, double glide_s,
                         TxError *error);

/* As tx_server_ask(), for an address that has been found already. */
TxStatus tx_call_send(TxCall call, const TxValue *values, size_t count, TxForm form,
                      TxError *error);
/* Returns a setting to its default, as the value "default" does, with a glide if it can. */
TxStatus tx_call_unset(TxCall call, double glide_s, TxError *error);
/* The same at once, for the group that has these parameters and no names, but for TX_GUARDED ones.
 */
void tx_group_unset(TxServer *server, TxSender sender, const TxParam *params);
/* Runs /free of the corpus, voice or scene that an address lies under, if that exists. */
void tx_free_owner(TxServer *server, TxSender sender, const char *address);

/* As tx_table_resolve(), but it also finds the setting of which the address is a form. */
TxStatus tx_dispatch_resolve(TxServer *server, const char *address, TxCall *call, TxForm *form,
                             TxError *error);
/* Checks a message against the table alone. For a plain address it fills in `call`, if that is not
 * NULL, as tx_table_resolve() does; for a pattern `call->param` is NULL. Any thread. */
TxStatus tx_server_check(TxServer *server, const TxMessage *message, TxCall *call, TxError *error);

#endif
