/* Configs from text, for tests. The text counts as the file /home/c.yaml. */
#ifndef TESTS_CONFIGS_H
#define TESTS_CONFIGS_H

#include "config/config.h"
#include "tests/unit/support/server_rig.h"

/* It must be accepted. Clear it afterwards. */
TxConfig config_of(Rig *rig, const char *text);
/* It must be refused. The reason lasts until the next call. */
const char *config_refusal(Rig *rig, const char *text);
/* Goes from one config to another, as a reload does. */
void config_edit(Rig *rig, const char *before, const char *after);

#endif
