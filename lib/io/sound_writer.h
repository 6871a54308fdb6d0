/* Streams samples to a sound file. The same samples always give the same bytes.
 *
 * The extension chooses the format: .wav (RF64 beyond 4 GB), .w64 and .caf hold 32-bit floats,
 * .flac and .aiff 24-bit integers, clipped at full scale; .ogg, .opus and .mp3 are lossy. */
#ifndef TX_IO_SOUND_WRITER_H
#define TX_IO_SOUND_WRITER_H

#include "base/buffer.h"
#include "base/error.h"

typedef struct TxWriter TxWriter;

/* Whether a file of that name can hold such sound. Does not look at the disk. */
TxStatus tx_writer_check(const char *path, int channels, int rate_hz, TxError *error);
bool tx_writer_is_lossy(const char *path);
/* The lowest rate from `rate_hz` up that such a file can have, or else its highest. */
int tx_writer_rate_for(const char *path, int rate_hz);

/* Writes under a hidden name, and replaces `path` only in tx_writer_finish(). */
TxStatus tx_writer_open(const char *path, int channels, int rate_hz, TxWriter **writer,
                        TxError *error);
/* Writes straight to an empty regular file, which the caller closes after freeing the writer.
 * `path` gives the format, and the name in errors. The header is kept up to date every second,
 * so that the file plays after a crash or on a full disk. */
TxStatus tx_writer_attach(int descriptor, const char *path, int channels, int rate_hz,
                          TxWriter **writer, TxError *error);

/* Refuses a length that the format cannot hold, so that it need not be written to find out. */
TxStatus tx_writer_check_length(const TxWriter *writer, TxFrames frames, TxError *error);
/* Says what three or more channels are for, before any is written to an opened file. Returns what
 * the format will get wrong about them, or NULL. */
const char *tx_writer_set_layout(TxWriter *writer, TxLayout layout);

/* One array for each channel. Samples that are not finite are written as silence. */
TxStatus tx_writer_write(TxWriter *writer, const float *const *channels, size_t frames,
                         TxError *error);
TxStatus tx_writer_write_interleaved(TxWriter *writer, const float *samples, size_t frames,
                                     TxError *error);

/* Completes the file. Nothing but tx_writer_free() may follow. */
TxStatus tx_writer_finish(TxWriter *writer, TxError *error);
/* Unless finished, an opened file is removed and an attached one is left playable. Accepts NULL. */
void tx_writer_free(TxWriter *writer);

/* The whole life of a writer in one call. `caveat`, unless NULL, is tx_writer_set_layout()'s. */
TxStatus tx_sound_write(const char *path, const TxBuffer *sound, const char **caveat,
                        TxError *error);

#endif
