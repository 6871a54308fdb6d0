#include "control/score/score.h"

#include "base/quantity.h"
#include "base/text.h"
#include "base/value.h"
#include "control/address/arguments.h"
#include "control/address/dispatch.h"
#include "control/score/rows.h"
#include "io/source_search.h"
#include "os/file.h"
#include "os/path.h"

#include <libgen.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

static const double LONGEST_SCORE_S = 1e8;

void tx_score_clear(TxScore *score)
{
    for (size_t i = 0; i < score->cues.count; i++) {
        free(score->cues.items[i].message);
        free(score->cues.items[i].beside);
    }
    free(score->cues.items);
    *score = (TxScore){0};
}

static TxStatus check_version(const TxWords *words, TxError *error)
{
    if (words->count != 2 || words->items[1].type != 'i' || words->items[1].number < 1)
        return tx_fail(error, TX_INVALID, "write the version as: version %d", TX_SCORE_VERSION);
    if (words->items[1].number > TX_SCORE_VERSION)
        return tx_fail(error, TX_INVALID,
                       "this score is of version %.0f, and this program reads up to version %d",
                       words->items[1].number, TX_SCORE_VERSION);
    return TX_OK;
}

static TxStatus read_time(TxWords *words, double *time_s, TxError *error)
{
    char time[64];
    const bool unit_apart = words->count > 1 && tx_is_unit(words->items[1].text);
    snprintf(time, sizeof time, "%s%s", words->items[0].text,
             unit_apart ? words->items[1].text : "");
    TX_REMOVE(*words, 0, 1U + unit_apart);
    if (tx_number_is_ambiguous(time))
        return tx_fail(error, TX_INVALID,
                       "\"%s\" could mean two times: write a decimal point, or no comma", time);
    if (tx_quantity_read(time, "s", time_s, NULL) != TX_OK || *time_s < 0 ||
        *time_s > LONGEST_SCORE_S)
        return tx_fail(error, TX_INVALID,
                       "\"%s\" is not a time, such as 90, 1:30 or 200ms; a line is TIME ADDRESS "
                       "VALUE...",
                       time);
    return TX_OK;
}

static TxStatus add_line(TxScore *score, TxWords *words, size_t line, TxError *error)
{
    if (strcasecmp(words->items[0].text, "version") == 0)
        return check_version(words, error);
    double time_s = 0;
    if (read_time(words, &time_s, error) != TX_OK)
        return TX_INVALID;
    score->length_s = fmax(score->length_s, time_s);
    if (words->count == 0)
        return TX_OK;
    if (score->cues.count >= TX_MAX_SCORE_LINES)
        return tx_fail(error, TX_LIMIT, "a score has at most %d messages", TX_MAX_SCORE_LINES);
    const TxMessage message = {words->items[0].text, words->items + 1, words->count - 1};
    const TxCue cue = {time_s, line, tx_messages_copy(&message, 1), NULL};
    if (cue.message && TX_PUSH(score->cues, cue))
        return TX_OK;
    free(cue.message);
    return tx_no_memory(error);
}

static int compare_cues(const void *first, const void *second)
{
    const TxCue *a = first;
    const TxCue *b = second;
    if (a->time_s != b->time_s)
        return a->time_s < b->time_s ? -1 : 1;
    return (a->line > b->line) - (a->line < b->line);
}

TxStatus tx_score_parse(char *text, const char *name, TxScore *score, TxError *error)
{
    TxWords words = {0};
    TxError cause;
    TxScoreRows rows;
    TxStatus status = tx_score_rows_begin(&rows, text, &cause);
    size_t line = 0;
    while (text && status == TX_OK) {
        line++;
        status = tx_score_row_split(&rows, strsep(&text, "\n"), line, &words, &cause);
        if (status == TX_OK && words.count > 0)
            status = add_line(score, &words, line, &cause);
    }
    free(words.items);
    free(rows.cells.items);
    if (status != TX_OK)
        return tx_fail(error, status, "%s:%zu: %s", name, line, cause.text);
    if (score->cues.count == 0)
        return tx_fail(error, TX_INVALID, "%s: the score has no messages", name);
    qsort(score->cues.items, score->cues.count, sizeof(TxCue), compare_cues);
    return TX_OK;
}

/* Only the table knows which words are paths, and only a worker may look at the disk. So every word
 * is looked for now, and tx_score_check() takes those that it needs. */
static void look_beside(TxCue *cue, const char *folder)
{
    for (size_t i = 0; i < cue->message->count; i++) {
        const TxValue *values = cue->beside ? cue->beside : cue->message->values;
        char path[PATH_MAX];
        if (values[i].type != 's' ||
            tx_path_absolute(folder, values[i].text, path, NULL) != TX_OK ||
            !tx_source_exists(path))
            continue;
        TxValue *draft = tx_values_copy(values, cue->message->count);
        if (!draft)
            return;
        draft[i].text = path;
        free(cue->beside);
        cue->beside = tx_values_copy(draft, cue->message->count);
        free(draft);
    }
}

TxStatus tx_score_read(const char *path, TxScore *score, TxError *error)
{
    char *text = NULL;
    char absolute[PATH_MAX];
    TxStatus status = tx_path_absolute(NULL, path, absolute, error);
    if (status == TX_OK)
        status = tx_text_read(path, &text, error);
    if (status != TX_OK)
        return status;
    status = tx_score_parse(text, path, score, error);
    free(text);
    const char *folder = dirname(absolute);
    for (size_t i = 0; status == TX_OK && i < score->cues.count; i++)
        look_beside(&score->cues.items[i], folder);
    return status;
}

TxStatus tx_score_check(TxScore *score, TxServer *server, const char *name, TxError *error)
{
    for (size_t i = 0; i < score->cues.count; i++) {
        const TxCue *cue = &score->cues.items[i];
        TxCall call;
        TxError cause;
        const TxStatus status = tx_server_check(server, cue->message, &call, &cause);
        if (status != TX_OK)
            return tx_fail(error, TX_INVALID, "%s:%zu: %.100s: %s", name, cue->line,
                           cue->message->address, cause.text);
        for (size_t v = 0; call.param && cue->beside && v < cue->message->count; v++)
            if (tx_signature_letter(call.param->signature, v) == 'p')
                ((TxValue *)cue->message->values)[v] = cue->beside[v];
    }
    return TX_OK;
}
