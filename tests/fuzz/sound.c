/* Whatever a sound file holds, its markers are in order, and it is refused with a reason or has a
 * shape within the limits. */
#include "io/markers/embedded.h"
#include "io/sound_reader.h"
#include "tests/fuzz/fuzz.h"

#include <sys/mman.h>
#include <unistd.h>

static bool take_the_start(void *context, const float *const *channels, size_t frames)
{
    (void)context;
    must(isfinite(channels[0][frames - 1]));
    return false;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    const int descriptor = memfd_create("sound", 0);
    must(descriptor >= 0 && write(descriptor, bytes, size) == (ssize_t)size);
    TxMarkerList marks = {0};
    TxMarker loop = {0};
    TxError error = {""};
    must(tx_embedded_markers_read(descriptor, 8000, &marks, &loop, &error) == TX_OK || *error.text);
    for (size_t i = 0; i < marks.count; i++)
        must(marks.items[i].marker.start_s <= marks.items[i].marker.end_s);
    free(marks.items);

    char path[32];
    snprintf(path, sizeof path, "/dev/fd/%d", descriptor);
    TxDecoding decoding = {.paths = (const char *[]){path, NULL}};
    if (tx_sound_shape(path, &decoding.shape, NULL, &error) == TX_OK) {
        must(decoding.shape.channels <= TX_MAX_CHANNELS && decoding.shape.frames > 0);
        tx_sound_decode(&decoding, take_the_start, NULL, &error);
    } else {
        must(*error.text);
    }
    close(descriptor);
    return 0;
}
