#include "corpus/source/recording.h"

#include "base/random.h"
#include "corpus/source/conversion.h"

#include <stdlib.h>
#include <unistd.h>

static TxStatus convert(TxRecording *recording, const TxCache *cache, const TxTask *task,
                        TxError *error)
{
    TxConversion conversion;
    TxStatus status = tx_convert(recording->paths[0], cache, task, &conversion, error);
    if (status != TX_OK)
        return status;
    recording->converted = strdup(conversion.path);
    recording->is_temporary = conversion.is_temporary;
    recording->remark = strdup(conversion.remark.text);
    if (!recording->converted || !recording->remark)
        return tx_no_memory(error);
    status = tx_sound_shape(conversion.path, &recording->shape, NULL, error);
    if (status != TX_OK && strncmp(error->text, conversion.path, strlen(conversion.path)) == 0)
        tx_error_set(error, "%s%s", recording->paths[0], error->text + strlen(conversion.path));
    return status;
}

TxStatus tx_recording_open(TxRecording *recording, const TxCache *cache, const TxTask *task,
                           TxError *error)
{
    if (recording->paths[1])
        return TX_OK;
    bool is_foreign = false;
    TxError cause;
    TxSoundShape *shape = &recording->shape;
    TxStatus status = tx_sound_shape(recording->paths[0], shape, &is_foreign, &cause);
    if (is_foreign)
        status = convert(recording, cache, task, &cause);
    if (status != TX_OK)
        return tx_fail(error, status, "%s", cause.text);
    const TxLayout declared = tx_layout_declared(recording->paths[0], shape->channels);
    shape->layout = declared ? declared : shape->channels > 2 ? shape->layout : 0;
    return TX_OK;
}

bool tx_recording_copy(TxRecording *copy, const TxRecording *original)
{
    *copy = (TxRecording){.shape = original->shape};
    for (size_t i = 0; original->paths[i]; i++)
        if (!(copy->paths[i] = strdup(original->paths[i])))
            return false;
    return true;
}

void tx_recording_clear(TxRecording *recording)
{
    if (recording->is_temporary && recording->converted)
        unlink(recording->converted);
    for (char **path = recording->paths; *path; path++)
        free(*path);
    free(recording->converted);
    free(recording->remark);
    *recording = (TxRecording){0};
}

TxStatus tx_recording_hash(const TxRecording *recording, const TxTask *task, uint64_t *hash,
                           TxError *error)
{
    TxStatus status = tx_sound_hash(recording->paths[0], task, hash, error);
    for (char *const *path = recording->paths + 1; status == TX_OK && *path; path++) {
        uint64_t other = 0;
        status = tx_sound_hash(*path, task, &other, error);
        *hash = tx_seed_branch(*hash, other);
    }
    return status;
}

TxStatus tx_recording_decode(const TxRecording *recording, TxDecoding decoding, TxSoundSink *sink,
                             void *context, TxError *error)
{
    const char *const converted[] = {recording->converted, NULL};
    decoding.paths = recording->converted ? converted : (const char *const *)recording->paths;
    return tx_sound_decode(&decoding, sink, context, error);
}
