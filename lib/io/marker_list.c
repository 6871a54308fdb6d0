#include "io/marker_list.h"

#include "io/transliterate.h"

#include <xxhash.h>

TxStatus tx_marker_list_add(TxMarkerList *marks, const char *label, size_t length, double start_s,
                            double end_s, TxError *error)
{
    if (marks->count == TX_MAX_MARKERS)
        return tx_fail(error, TX_LIMIT, "a sound can have at most %d markers", TX_MAX_MARKERS);
    if (!isfinite(end_s - start_s))
        return tx_fail(error, TX_INVALID, "a marker's time is out of all range");
    if (end_s < start_s)
        return tx_fail(error, TX_INVALID, "the label ends at %g s, before it starts", end_s);
    TxParsedMarker mark = {
        {.start_s = start_s, .end_s = end_s}, XXH3_64bits(label, length), .number = 1};
    tx_name_from_text(label, length, "marker", mark.marker.name);
    mark.name_hash = XXH3_64bits(mark.marker.name, strlen(mark.marker.name));
    for (size_t i = 0; i < marks->count; i++) {
        const TxParsedMarker *earlier = &marks->items[i];
        if (length > 0 && earlier->text_hash == mark.text_hash) {
            mark.number = earlier->number;
            break;
        }
        if (earlier->name_hash == mark.name_hash)
            mark.number = TX_MAX(mark.number, earlier->number + 1);
    }
    if (mark.number > 1)
        tx_name_number(mark.marker.name, mark.number);
    return TX_PUSH(*marks, mark) ? TX_OK : tx_no_memory(error);
}
