/* What the libFuzzer targets share. Each feeds one parser, and checks what must hold of any result.
 * scripts/fuzz builds and runs them. */
#ifndef TESTS_FUZZ_H
#define TESTS_FUZZ_H

#include "base/text.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

#define must(condition)                                                                           \
    ((condition) ? (void)0                                                                        \
                 : (fprintf(stderr, "%s:%d: %s does not hold\n", __FILE__, __LINE__, #condition), \
                    abort()))

/* The bytes as every reader of text files gets them, or NULL if they are no text. */
static inline char *decoded(const uint8_t *bytes, size_t size)
{
    char *text = NULL;
    return tx_text_decode(bytes, size, &text, NULL) == TX_OK ? text : NULL;
}

#endif
