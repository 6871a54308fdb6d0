#include "corpus/file_markers.h"

#include "base/text.h"
#include "io/audacity_labels.h"
#include "io/wav_cues.h"
#include "os/file.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

/* rain.wav has its labels in rain.txt or rain.wav.txt. */
static bool find_label_file(const char *sound, const TxAccess *access, char path[PATH_MAX])
{
    static const char *const extensions[] = {"txt", "TXT", "Txt"};
    const char *dot = strrchr(sound, '.');
    const size_t lengths[] = {strlen(sound),
                              dot && !strchr(dot, '/') ? (size_t)(dot - sound) : strlen(sound)};
    for (size_t i = 0; i < TX_COUNT(lengths) * TX_COUNT(extensions); i++) {
        const int length = (int)lengths[i / TX_COUNT(extensions)];
        const char *extension = extensions[i % TX_COUNT(extensions)];
        if (snprintf(path, PATH_MAX, "%.*s.%s", length, sound, extension) < PATH_MAX &&
            strcmp(path, sound) != 0 && eaccess(path, F_OK) == 0 && tx_access_allows(access, path))
            return true;
    }
    return false;
}

static TxStatus read_labels(const TxCorpusFile *file, const TxAccess *access, TxMarkerList *marks,
                            TxError *error)
{
    char path[PATH_MAX];
    char *text = NULL;
    if (!find_label_file(file->path, access, path))
        return TX_OK;
    TxStatus status = tx_text_read(path, &text, error);
    if (status != TX_OK)
        return status;
    TxError cause;
    status = tx_labels_parse(text, marks, &cause);
    free(text);
    return status == TX_OK ? TX_OK : tx_fail(error, status, "%s: %s", path, cause.text);
}

static TxStatus read_cues(const TxCorpusFile *file, TxMarkerList *marks, TxError *error)
{
    int descriptor = -1;
    TxStatus status = tx_file_open(file->path, &descriptor, error);
    if (status != TX_OK)
        return status;
    TxError cause;
    status = tx_cues_read(descriptor, file->file_rate_hz, marks, &cause);
    close(descriptor);
    return status == TX_OK ? TX_OK : tx_fail(error, status, "%s: %s", file->path, cause.text);
}

static double next_start(const TxMarkerList *marks, double after_s)
{
    double next_s = INFINITY;
    for (size_t i = 0; i < marks->count; i++)
        if (marks->items[i].marker.start_s > after_s)
            next_s = fmin(next_s, marks->items[i].marker.start_s);
    return next_s;
}

/* A point at the very end only closes the stretch before it. A stretch outside is a mistake. */
static TxStatus fit(TxCorpusFile *file, const TxMarkerList *marks, TxError *error)
{
    const double seconds = tx_seconds(file->analysis->frames, file->analysis->rate_hz);
    file->markers = calloc(marks->count + 1, sizeof *file->markers);
    if (!file->markers)
        return tx_no_memory(error);
    TxStatus status = TX_OK;
    for (size_t i = 0; i < marks->count; i++) {
        TxMarker marker = marks->items[i].marker;
        const bool is_point = marker.end_s == marker.start_s;
        marker.end_s = fmin(is_point ? next_start(marks, marker.start_s) : marker.end_s, seconds);
        marker.start_s = fmax(marker.start_s, 0);
        if (marker.start_s < marker.end_s)
            file->markers[file->marker_count++] = marker;
        else if (!is_point && status == TX_OK)
            status = tx_fail(error, TX_INVALID,
                             "%s: the marker \"%s\" lies outside the sound, which lasts %g s",
                             file->path, marker.name, seconds);
    }
    return status;
}

TxStatus tx_markers_load(TxCorpusFile *file, const TxAccess *access, TxError *error)
{
    TxMarkerList marks = {0};
    TxStatus status = read_cues(file, &marks, error);
    if (status == TX_OK)
        status = read_labels(file, access, &marks, error);
    const TxStatus fitted = fit(file, &marks, status == TX_OK ? error : NULL);
    free(marks.items);
    return status == TX_OK ? fitted : status;
}
