#include "corpus/file_markers.h"

#include "base/text.h"
#include "corpus/source/takes.h"
#include "io/markers/cue_sheet.h"
#include "io/markers/embedded.h"
#include "io/markers/labels.h"
#include "os/file.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum { CASES = 3 };

static const char *const extensions[][CASES] = {
    {"txt", "TXT", "Txt"}, {"csv", "CSV", "Csv"}, {"tsv", "TSV", "Tsv"}, {"cue", "CUE", "Cue"}};

/* rain.wav has its markers in rain.wav.txt or rain.txt, and so may rain.L.wav if it is split. */
static bool find_sidecar(const char *sound, bool is_split, const char *const spellings[CASES],
                         const TxAccess *access, char path[PATH_MAX])
{
    const size_t lengths[] = {strlen(sound), tx_path_stem_length(sound, false),
                              tx_path_stem_length(sound, is_split)};
    for (size_t i = 0; i < (TX_COUNT(lengths) - !is_split) * CASES; i++)
        if (snprintf(path, PATH_MAX, "%.*s.%s", (int)lengths[i / CASES], sound,
                     spellings[i % CASES]) < PATH_MAX &&
            strcmp(path, sound) != 0 && eaccess(path, F_OK) == 0 && tx_access_allows(access, path))
            return true;
    return false;
}

static TxStatus read_sidecar(const TxCorpusFile *file, const char *const spellings[CASES],
                             const TxAccess *access, TxMarkerList *marks, TxError *error)
{
    char path[PATH_MAX];
    bool found = find_sidecar(file->path, file->other_paths[0], spellings, access, path);
    for (char *const *other = file->other_paths; !found && *other; other++)
        found = find_sidecar(*other, false, spellings, access, path);
    char *text = NULL;
    TxStatus status = found ? tx_text_read(path, &text, error) : TX_OK;
    if (!found || status != TX_OK)
        return status;
    TxError cause;
    status = strcmp(spellings[0], "cue") == 0
                 ? tx_cue_sheet_parse(text, file->path, marks, &cause)
                 : tx_labels_parse(text, file->file_rate_hz, marks, &cause);
    free(text);
    return status == TX_OK ? TX_OK : tx_fail(error, status, "%s: %s", path, cause.text);
}

static TxStatus read_cues(TxCorpusFile *file, TxMarkerList *marks, TxError *error)
{
    int descriptor = -1;
    TxStatus status = tx_file_open(file->path, &descriptor, error);
    if (status != TX_OK)
        return status;
    TxError cause;
    status = tx_embedded_markers_read(descriptor, file->file_rate_hz, marks, &file->loop, &cause);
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
        else if ((!is_point || marker.start_s > seconds + 1) && status == TX_OK)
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
    for (size_t i = 0; i < TX_COUNT(extensions); i++) {
        const TxStatus read =
            read_sidecar(file, extensions[i], access, &marks, status == TX_OK ? error : NULL);
        status = status == TX_OK ? read : status;
    }
    const TxStatus fitted = fit(file, &marks, status == TX_OK ? error : NULL);
    free(marks.items);
    return status == TX_OK ? fitted : status;
}
