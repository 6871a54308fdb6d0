/* Whatever a label file holds, the labels taken from it have finite times in order. */
#include "io/audacity_labels.h"
#include "tests/fuzz/fuzz.h"

#include <math.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    char *text = decoded(bytes, size);
    if (!text)
        return 0;
    TxMarkerList marks = {0};
    TxError error = {""};
    must(tx_labels_parse(text, &marks, &error) == TX_OK || *error.text);
    for (size_t i = 0; i < marks.count; i++) {
        const TxMarker *mark = &marks.items[i].marker;
        must(isfinite(mark->start_s) && isfinite(mark->end_s) && mark->start_s <= mark->end_s);
    }
    free(marks.items);
    free(text);
    return 0;
}
