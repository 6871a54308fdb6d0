/* The steps of playing a server offline. */
#ifndef TEXTURE_RENDER_PLAYING_H
#define TEXTURE_RENDER_PLAYING_H

#include "clients/texture/options.h"
#include "corpus/corpus.h"

enum { RENDER_FRAMES = 8192 };

/* Under --jobs, --memory and --cache-dir. It prints its notices. `media` may be NULL. Free the
 * server even on failure. */
TxStatus open_server(const Options *options, int rate_hz, int channels, const TxStrings *media,
                     TxServer **server, TxError *error);
/* Has the voice "main" play it, as the corpus "main". */
TxStatus play_corpus(TxServer *server, TxCorpus *corpus, TxError *error);

/* Until so many more frames can be rendered, or interrupted(). */
TxStatus wait_for(TxServer *server, TxFrames frames, TxError *error);
/* Waits, and renders so many frames into `sound` from `at` on. */
TxStatus render_block(TxServer *server, TxBuffer *sound, TxFrames at, TxFrames frames,
                      TxError *error);
/* Silence, if --memory allows for it. */
TxStatus new_sound(const Options *options, int channels, TxFrames frames, int rate_hz,
                   TxBuffer **sound, TxError *error);

#endif
