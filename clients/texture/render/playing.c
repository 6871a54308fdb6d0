#include "clients/texture/render/playing.h"

#include "base/value.h"
#include "clients/texture/command.h"
#include "control/corpus/corpora.h"
#include "control/server.h"

TxStatus open_server(const Options *options, int rate_hz, int channels, const TxStrings *media,
                     TxServer **server, TxError *error)
{
    *server = tx_server_new(&(TxOptions){.size = sizeof(TxOptions),
                                         .rate_hz = rate_hz,
                                         .outputs = channels,
                                         .jobs = options->jobs,
                                         .cache_dir = options->cache.directory},
                            error);
    if (!*server)
        return TX_INVALID;
    const TxServerLimits limits = {.media = media ? (const char *const *)media->items : NULL,
                                   .media_count = media ? media->count : 0,
                                   .memory_bytes = options->memory_bytes};
    const TxStatus status = tx_server_configure(*server, &limits, error);
    return status == TX_OK ? tx_server_listen(*server, &(TxListener){.notice = say_notice}, error)
                           : status;
}

TxStatus play_corpus(TxServer *server, TxCorpus *corpus, TxError *error)
{
    TxStatus status = TX_OK;
    if (corpus->target_lufs != 0)
        status = tx_server_send(
            server, TX_MESSAGE("/corpus/main/normalize", tx_float(corpus->target_lufs)), error);
    if (status == TX_OK)
        status = tx_corpora_adopt(server, "main", corpus, error);
    if (status == TX_OK)
        status = tx_server_tell(server, "/voice/main/corpus main", error);
    return status == TX_OK ? tx_server_tell(server, "/voice/main/play 1", error) : status;
}

TxStatus wait_for(TxServer *server, TxFrames frames, TxError *error)
{
    TxStatus status = TX_PENDING;
    while (status == TX_PENDING)
        status = interrupted() ? tx_fail(error, TX_CANCELLED, "interrupted; nothing was written")
                               : tx_server_prepare(server, (size_t)frames, 0.1, error);
    return status;
}

TxStatus render_block(TxServer *server, TxBuffer *sound, TxFrames at, TxFrames frames,
                      TxError *error)
{
    float *channels[TX_MAX_CHANNELS];
    tx_buffer_outputs(sound, at, channels);
    const TxStatus status = wait_for(server, frames, error);
    return status == TX_OK ? tx_server_render(server, channels, (size_t)frames, error) : status;
}

TxStatus new_sound(const Options *options, int channels, TxFrames frames, int rate_hz,
                   TxBuffer **sound, TxError *error)
{
    const double bytes = (double)frames * channels * sizeof(float);
    if (bytes > (double)options->memory_bytes)
        return tx_fail(error, TX_LIMIT,
                       "this is made in memory, and needs %.0f MB; shorten it, or raise --memory",
                       ceil(bytes / (1 << 20)));
    *sound = tx_buffer_new(channels, frames, rate_hz);
    return *sound ? TX_OK : tx_no_memory(error);
}
