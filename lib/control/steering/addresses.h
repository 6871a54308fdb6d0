/* The addresses by which a user steers: regions, targets, constraints and guides. */
#ifndef TX_CONTROL_STEERING_ADDRESSES_H
#define TX_CONTROL_STEERING_ADDRESSES_H

#include "control/corpus/corpora.h"
#include "steering/settings.h"

TxStatus tx_steering_add_addresses(TxServer *server, TxError *error);

/* The rest is for the files that make up those groups. */

TxStatus tx_regions_add_addresses(TxServer *server, TxError *error);
TxStatus tx_target_add_addresses(TxServer *server, TxError *error);
TxStatus tx_constraints_add_addresses(TxServer *server, TxError *error);
TxStatus tx_guide_add_addresses(TxServer *server, TxError *error);

/* What is loaded under the name; NULL if nothing is, or if it may be about to change. */
const TxCorpus *tx_settled_corpus(const TxServer *server, const TxNamedCorpus *named);
/* Fails, and names the nearest region that the corpus has. */
TxStatus tx_fail_no_region(const TxNamedCorpus *named, const char *region, TxError *error);

/* The corpus of the voice that the call names, or NULL. */
const TxNamedCorpus *tx_call_voices_corpus(const TxCall *call);
/* The steering settings of the voice that the call names. With `create` the voice is made if need
 * be. */
TxStatus tx_call_steering(const TxCall *call, bool create, TxSteeringSettings **steering,
                          TxError *error);
/* The `find` of its target, its guide and its anticipation. */
TxStatus tx_steering_find(const TxCall *call, bool create, TxSetting **settings, TxError *error);
/* Has that voice heed them. */
void tx_call_steering_changed(const TxCall *call);

/* Sets another parameter of the call's group and owner, and tells everyone, the sender too. Without
 * values it returns the parameter to its default. */
void tx_call_set_sibling(const TxCall *call, size_t index, const TxValue *values, size_t count);

#endif
