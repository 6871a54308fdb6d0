/* What the machine and the process have, where asking takes a call that only Linux offers. */
#ifndef TX_OS_SYSTEM_H
#define TX_OS_SYSTEM_H

#include <stddef.h>
#include <stdint.h>

/* In bytes. */
size_t tx_physical_memory(void);
/* What is resident and not shared, as JACK's 107 MB segment is. Never waits on a disk. */
double tx_private_megabytes(void);
/* A number that differs from run to run, and may be negative. Never waits. */
int32_t tx_entropy(void);

#endif
