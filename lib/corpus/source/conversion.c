#include "corpus/source/conversion.h"

#include "io/sound_reader.h"
#include "os/child.h"
#include "os/file.h"
#include "os/system.h"

#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

const TxCacheKind tx_converted_sounds = {"converted", 1};
const TxCacheKind tx_conversion_records = {"conversions", 1};

static const double STALL_S = 30;
static const double LIMIT_S = 3600;

/* Only formats that hold their sound themselves: none that names other files or addresses. */
static const char formats[] =
    "aac,ac3,aiff,amr,amrnb,amrwb,ape,asf,au,avi,caf,dsf,dss,dts,dtshd,dv,eac3,flac,flv,iff,loas,"
    "matroska,mlp,mov,mp3,mpc,mpc8,mpeg,mpegts,mxf,nut,ogg,oma,qcp,rm,shn,sox,tak,truehd,tta,voc,"
    "w64,wav,wtv,wv,xwma";

/* A converted sound is too large to be an entry with a checksum, so this one holds that. */
typedef struct {
    uint64_t hash;
    TxError remark;
} Record;

static TxStatus store(void *context, const void *bytes, size_t size, TxError *error)
{
    TxAtomicFile *file = context;
    TxDiskSpace disk;
    if (tx_disk_space(file->temporary_path, &disk) && disk.free_bytes < TX_SPARED_DISK_BYTES)
        return tx_fail(error, TX_IO, "the cache's disk is full");
    return tx_atomic_file_write(file, bytes, size, error);
}

/* ffmpeg marks its own errors. Any other line is from a library, and matters only to a failure. */
static void keep_first_error(TxError *complaint, const char *input, TxStatus status)
{
    const char *marked = strstr(complaint->text, "[error] ");
    if (!marked)
        marked = strstr(complaint->text, "[fatal] ");
    const char *said = marked ? strchr(marked, ' ') + 1 : status == TX_OK ? "" : complaint->text;
    if (strncmp(said, input, strlen(input)) == 0)
        said += strlen(input) + strspn(said + strlen(input), ": ");
    tx_error_set(complaint, "%.*s", (int)strcspn(said, "\r\n"), said);
}

static TxStatus run_ffmpeg(const char *path, const TxTask *task, TxAtomicFile *file,
                           TxError *complaint, TxError *error)
{
    char input[PATH_MAX + sizeof "file:"];
    snprintf(input, sizeof input, "file:%s", path);
    const char *const arguments[] = {"ffmpeg",
                                     "-nostdin",
                                     "-loglevel",
                                     "level+error",
                                     "-max_alloc",
                                     "268435456",
                                     "-threads",
                                     "1",
                                     "-protocol_whitelist",
                                     "file",
                                     "-format_whitelist",
                                     formats,
                                     "-guess_layout_max",
                                     "0",
                                     "-i",
                                     input,
                                     "-map",
                                     "0:a:0",
                                     "-map_metadata",
                                     "-1",
                                     "-codec:a",
                                     "pcm_f32le",
                                     "-f",
                                     "wav",
                                     "-flush_packets",
                                     "0",
                                     "pipe:1",
                                     NULL};
    const TxChild child = {arguments, STALL_S, LIMIT_S, task, store, file};
    const TxStatus status = tx_child_run(&child, complaint, error);
    keep_first_error(complaint, input, status);
    return status;
}

static TxStatus explain(const char *path, TxStatus status, const TxError *cause,
                        const TxError *complaint, TxError *error)
{
    if (status == TX_CANCELLED)
        return tx_cancelled(error);
    if (status == TX_NOT_FOUND)
        return tx_fail(
            error, TX_INVALID,
            "%s; to read more formats, install ffmpeg (on Debian: sudo apt install ffmpeg)",
            error->text);
    if (strstr(complaint->text, "matches no streams"))
        return tx_fail(error, TX_INVALID, "%s: the file has no audio track", path);
    return tx_fail(error, status, "%s; %s%s%s", error->text, cause->text,
                   complaint->text[0] ? ": " : "", complaint->text);
}

static bool recall(const TxCache *cache, const char *key, const TxTask *task,
                   TxConversion *conversion)
{
    size_t size = 0;
    uint64_t hash = 0;
    Record *record = tx_cache_get(cache, tx_conversion_records, key, &size);
    const bool found = record && size == sizeof *record &&
                       tx_cache_path(cache, tx_converted_sounds, key, conversion->path) &&
                       tx_sound_hash(conversion->path, task, &hash, NULL) == TX_OK &&
                       hash == record->hash;
    if (found) {
        conversion->remark = record->remark;
        utimensat(AT_FDCWD, conversion->path, NULL, 0);
    }
    free(record);
    return found;
}

static TxStatus open_output(const TxCache *cache, const char *key, TxConversion *conversion,
                            TxAtomicFile *file, TxError *error)
{
    if (tx_cache_prepare(cache, tx_converted_sounds, key, conversion->path, NULL) == TX_OK &&
        tx_atomic_file_open(file, conversion->path, NULL) == TX_OK)
        return TX_OK;
    conversion->is_temporary = true;
    snprintf(conversion->path, PATH_MAX, "%s/textured-%s-%08" PRIx32,
             getenv("TMPDIR") ? getenv("TMPDIR") : "/tmp", key, (uint32_t)tx_entropy());
    return tx_atomic_file_open(file, conversion->path, error) == TX_OK ? TX_OK : TX_IO;
}

TxStatus tx_convert(const char *path, const TxCache *cache, const TxTask *task,
                    TxConversion *conversion, TxError *error)
{
    *conversion = (TxConversion){0};
    Record record = {0};
    TxStatus status = tx_sound_hash(path, task, &record.hash, error);
    const TxCacheKey key = tx_cache_key_of(record.hash);
    if (status != TX_OK || recall(cache, key.text, task, conversion))
        return status;
    TxAtomicFile file;
    TxError cause;
    TxError complaint = {""};
    status = open_output(cache, key.text, conversion, &file, &cause);
    if (status == TX_OK)
        status = run_ffmpeg(path, task, &file, &complaint, &cause);
    if (status == TX_OK && tx_atomic_file_commit(&file, false, &cause) != TX_OK)
        status = TX_IO;
    tx_atomic_file_abandon(&file);
    if (status != TX_OK)
        return explain(path, status, &cause, &complaint, error);
    if (complaint.text[0])
        tx_error_set(&record.remark,
                     "it is damaged, and some of it may be missing (ffmpeg says: %s)",
                     complaint.text);
    conversion->remark = record.remark;
    if (!conversion->is_temporary &&
        tx_sound_hash(conversion->path, task, &record.hash, NULL) == TX_OK)
        tx_cache_store(cache, tx_conversion_records, key.text, &record, sizeof record, NULL);
    return TX_OK;
}
