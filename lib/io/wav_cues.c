/* libsndfile drops the lengths, so the chunks are read here, as the RIFF specification of IBM and
 * Microsoft (1991) lays them out. */
#include "io/wav_cues.h"

#include "io/riff.h"

#include <stdlib.h>
#include <unistd.h>

enum {
    WORD = 4,
    CUE_BYTES = 24,
    CUE_POSITION_AT = 4,
    CUE_OFFSET_AT = 20,
    ADTL = 0x6C746461,
    LABEL_SIZE = 128,
    MOST_NOTES = 4 * TX_MAX_MARKERS,
};

typedef struct {
    uint64_t id;
    uint64_t frame;
    uint64_t length_frames;
    char label[LABEL_SIZE];
} Cue;

/* Some programs fill in only one of the two places. */
static Cue read_cue(const TxRiff *riff, TxChunk chunk, size_t index)
{
    const int64_t at = WORD + (int64_t)index * CUE_BYTES;
    const uint64_t offset = tx_riff_number(riff, chunk, at + CUE_OFFSET_AT, WORD);
    return (Cue){
        .id = tx_riff_number(riff, chunk, at, WORD),
        .frame = offset ? offset : tx_riff_number(riff, chunk, at + CUE_POSITION_AT, WORD),
    };
}

static void read_notes(TxRiff list, Cue *cues, size_t count)
{
    TxChunk note;
    for (int notes = 0; notes < MOST_NOTES && tx_riff_next(&list, &note); notes++) {
        const uint64_t id = tx_riff_number(&list, note, 0, WORD);
        Cue *cue = cues;
        while (cue < cues + count && cue->id != id)
            cue++;
        if (cue == cues + count || note.size < WORD)
            continue;
        if (strcmp(note.id, "ltxt") == 0)
            cue->length_frames = tx_riff_number(&list, note, WORD, WORD);
        if (strcmp(note.id, "labl") == 0) {
            const size_t length = (size_t)TX_MIN(note.size - WORD, LABEL_SIZE - 1);
            const ssize_t got = pread(list.descriptor, cue->label, length, note.start + WORD);
            cue->label[TX_MAX(got, 0)] = '\0';
        }
    }
}

TxStatus tx_cues_read(int descriptor, int rate_hz, TxMarkerList *marks, TxError *error)
{
    TxRiff lists;
    TxChunk chunk;
    if (!tx_riff_begin(descriptor, &lists))
        return TX_OK;
    TxRiff riff = lists;
    if (!tx_riff_find(&riff, "cue ", &chunk) || chunk.size < WORD)
        return TX_OK;
    /* One too many is read, to be refused. */
    const uint64_t claimed = tx_riff_number(&riff, chunk, 0, WORD);
    const uint64_t held = TX_MIN(claimed, (uint64_t)(chunk.size - WORD) / CUE_BYTES);
    const size_t count = (size_t)TX_MIN(held, TX_MAX_MARKERS + 1);
    Cue *cues = calloc(count + 1, sizeof *cues);
    if (!cues)
        return tx_no_memory(error);
    for (size_t i = 0; i < count; i++)
        cues[i] = read_cue(&riff, chunk, i);
    while (tx_riff_find(&lists, "LIST", &chunk))
        if (tx_riff_number(&lists, chunk, 0, WORD) == ADTL)
            read_notes(tx_riff_inside(&lists, chunk), cues, count);
    TxStatus status = TX_OK;
    for (const Cue *cue = cues; status == TX_OK && cue < cues + count; cue++)
        status =
            tx_marker_list_add(marks, cue->label, strlen(cue->label), (double)cue->frame / rate_hz,
                               (double)(cue->frame + cue->length_frames) / rate_hz, error);
    free(cues);
    return status;
}
