/* Whatever a marker table or a cue sheet holds, the markers taken from it have finite times in
 * order. The same text read as a playlist has no empty entry. */
#include "io/markers/labels.h"
#include "io/markers/cue_sheet.h"
#include "io/source_search.h"
#include "tests/fuzz/fuzz.h"

#include <math.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    char *text = decoded(bytes, size);
    if (!text)
        return 0;
    char *playlist = strdup(text);
    for (char *rest = playlist, *entry = NULL; (entry = tx_playlist_next(&rest));)
        must(*entry);
    free(playlist);
    TxMarkerList marks = {0};
    TxError error = {""};
    must(tx_labels_parse(text, 48000, &marks, &error) == TX_OK || *error.text);
    must(tx_cue_sheet_parse(text, "/rain.wav", &marks, &error) == TX_OK || *error.text);
    for (size_t i = 0; i < marks.count; i++) {
        const TxMarker *mark = &marks.items[i].marker;
        must(isfinite(mark->start_s) && isfinite(mark->end_s) && mark->start_s <= mark->end_s);
    }
    free(marks.items);
    free(text);
    return 0;
}
