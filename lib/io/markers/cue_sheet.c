#include "io/markers/cue_sheet.h"

#include "base/text.h"
#include "io/markers/table.h"
#include "os/path.h"

#include <stdlib.h>

enum { CD_FRAMES_PER_SECOND = 75 };

typedef struct {
    const char *title;
    double start_s; /* NaN until its INDEX 01 */
} Track;

/* What follows the keyword, or NULL if the line begins with another. */
static char *after(char *line, const char *keyword)
{
    const size_t length = strlen(keyword);
    return strncasecmp(line, keyword, length) == 0 && tx_space_length(line + length)
               ? tx_text_trim(line + length)
               : NULL;
}

static bool names(const char *file_line, const char *sound_path)
{
    const char *name = tx_path_name(sound_path);
    const size_t length = strrchr(name, '.') ? (size_t)(strrchr(name, '.') - name) : strlen(name);
    for (const char *at = file_line; *at; at++)
        if ((at == file_line || strchr("\"/\\", at[-1])) && strncasecmp(at, name, length) == 0 &&
            at[length] == '.')
            return true;
    return false;
}

/* "01 MM:SS:FF". The other indexes mark gaps and parts of a track. */
static TxStatus read_index(char *rest, Track *track, TxError *error)
{
    if (strtol(rest, &rest, 10) != 1)
        return TX_OK;
    char *time = tx_text_trim(rest);
    char *colon = strrchr(time, ':');
    double frames = 0;
    if (colon && colon != strchr(time, ':') && tx_parse_number(colon + 1, &frames))
        *colon = '\0';
    double seconds = 0;
    const TxStatus status = tx_marker_time(time, &seconds, error);
    track->start_s = status == TX_OK ? seconds + frames / CD_FRAMES_PER_SECOND : NAN;
    return status;
}

static TxStatus end_track(Track *track, TxMarkerList *marks, TxError *error)
{
    const Track ended = *track;
    *track = (Track){"", NAN};
    return isnan(ended.start_s) ? TX_OK
                                : tx_marker_list_add(marks, ended.title, strlen(ended.title),
                                                     ended.start_s, ended.start_s, error);
}

TxStatus tx_cue_sheet_parse(char *text, const char *sound_path, TxMarkerList *marks, TxError *error)
{
    size_t files = 0;
    for (const char *line = text; line; line = strchr(line, '\n')) {
        line += strspn(line, " \t\n");
        files += strncasecmp(line, "FILE", 4) == 0;
    }
    const size_t count_before = marks->count;
    Track track = {"", NAN};
    bool is_ours = true;
    TxStatus status = TX_OK;
    for (size_t number = 1; text && status == TX_OK; number++) {
        char *line = tx_text_trim(strsep(&text, "\n"));
        char *rest = NULL;
        TxError cause;
        if ((rest = after(line, "FILE"))) {
            is_ours = files == 1 || names(rest, sound_path);
        } else if (after(line, "TRACK")) {
            status = end_track(&track, marks, &cause);
        } else if ((rest = after(line, "TITLE"))) {
            tx_text_unquote(rest);
            track.title = rest;
        } else if (is_ours && (rest = after(line, "INDEX"))) {
            status = read_index(rest, &track, &cause);
        }
        if (status != TX_OK)
            tx_error_set(error, "line %zu: %s", number, cause.text);
    }
    if (status == TX_OK)
        status = end_track(&track, marks, error);
    if (status == TX_OK && marks->count == count_before)
        return tx_fail(error, TX_INVALID,
                       "this cue sheet has no track with an INDEX 01 for the sound");
    return status;
}
