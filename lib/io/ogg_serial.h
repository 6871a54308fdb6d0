/* libsndfile numbers an Ogg stream by the time of day, so no two files would be the same. */
#ifndef TX_IO_OGG_SERIAL_H
#define TX_IO_OGG_SERIAL_H

#include <stdbool.h>

/* Renumbers a file of one stream after its content. On failure, errno says why. */
bool tx_ogg_settle_serial(int descriptor);

#endif
