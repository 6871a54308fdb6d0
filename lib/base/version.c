#include "textured.h"

const char *tx_version(void)
{
    return PACKAGE_VERSION;
}
