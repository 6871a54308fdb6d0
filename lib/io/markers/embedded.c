/* libsndfile drops the lengths, so the chunks are read here, as the RIFF specification of IBM and
 * Microsoft (1991) and those of AIFF, CAF and FLAC lay them out. */
#include "io/markers/embedded.h"

#include "io/chunks.h"
#include "io/markers/cue_sheet.h"
#include "io/markers/table.h"

#include <endian.h>
#include <stdlib.h>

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
static Cue read_cue(const TxChunks *riff, TxChunk chunk, size_t index)
{
    const int64_t at = WORD + (int64_t)index * CUE_BYTES;
    const uint64_t offset = tx_chunk_number(riff, chunk, at + CUE_OFFSET_AT, WORD);
    return (Cue){
        .id = tx_chunk_number(riff, chunk, at, WORD),
        .frame = offset ? offset : tx_chunk_number(riff, chunk, at + CUE_POSITION_AT, WORD),
    };
}

static void read_notes(TxChunks list, Cue *cues, size_t count)
{
    TxChunk note;
    for (int notes = 0; notes < MOST_NOTES && tx_chunks_next(&list, &note); notes++) {
        const uint64_t id = tx_chunk_number(&list, note, 0, WORD);
        Cue *cue = cues;
        while (cue < cues + count && cue->id != id)
            cue++;
        if (cue == cues + count || note.size < WORD)
            continue;
        if (strcmp(note.id, "ltxt") == 0)
            cue->length_frames = tx_chunk_number(&list, note, WORD, WORD);
        if (strcmp(note.id, "labl") == 0)
            tx_chunk_text(&list, note, WORD, cue->label, LABEL_SIZE);
    }
}

static TxStatus read_wav(TxChunks lists, int rate_hz, TxMarkerList *marks, TxError *error)
{
    TxChunk chunk;
    TxChunks riff = lists;
    if (!tx_chunks_find(riff, "cue ", &chunk) || chunk.size < WORD)
        return TX_OK;
    /* One too many is read, to be refused. */
    const uint64_t claimed = tx_chunk_number(&riff, chunk, 0, WORD);
    const uint64_t held = TX_MIN(claimed, (uint64_t)(chunk.size - WORD) / CUE_BYTES);
    const size_t count = (size_t)TX_MIN(held, TX_MAX_MARKERS + 1);
    Cue *cues = calloc(count + 1, sizeof *cues);
    if (!cues)
        return tx_no_memory(error);
    for (size_t i = 0; i < count; i++)
        cues[i] = read_cue(&riff, chunk, i);
    while (tx_chunks_next(&lists, &chunk))
        if (strcmp(chunk.id, "LIST") == 0 && tx_chunk_number(&lists, chunk, 0, WORD) == ADTL)
            read_notes(tx_chunks_inside(&lists, chunk), cues, count);
    TxStatus status = TX_OK;
    for (const Cue *cue = cues; status == TX_OK && cue < cues + count; cue++)
        status =
            tx_marker_list_add(marks, cue->label, strlen(cue->label), (double)cue->frame / rate_hz,
                               (double)(cue->frame + cue->length_frames) / rate_hz, error);
    free(cues);
    return status;
}

/* The first loop of the "smpl" chunk, whose last frame is a part of it. */
static void read_loop(TxChunks chunks, int rate_hz, TxMarker *loop)
{
    enum { COUNT_AT = 28, START_AT = 44, END_AT = 48 };
    TxChunk chunk;
    if (!tx_chunks_find(chunks, "smpl", &chunk) || !tx_chunk_number(&chunks, chunk, COUNT_AT, WORD))
        return;
    loop->start_s = (double)tx_chunk_number(&chunks, chunk, START_AT, WORD) / rate_hz;
    loop->end_s = (double)(tx_chunk_number(&chunks, chunk, END_AT, WORD) + 1) / rate_hz;
}

static TxStatus add_point(TxMarkerList *marks, const char *label, double seconds, TxError *error)
{
    return tx_marker_list_add(marks, label, strlen(label), seconds, seconds, error);
}

static TxStatus read_aiff(TxChunks chunks, int rate_hz, TxMarkerList *marks, TxError *error)
{
    enum { FRAME_AT = 2, LENGTH_AT = 6, NAME_AT = 7 };
    TxChunk chunk;
    uint64_t left =
        tx_chunks_find(chunks, "MARK", &chunk) ? tx_chunk_number(&chunks, chunk, 0, 2) : 0;
    TxStatus status = TX_OK;
    for (int64_t at = 2; status == TX_OK && left > 0 && at + NAME_AT <= chunk.size; left--) {
        char label[UINT8_MAX + 1];
        const int64_t length = (int64_t)tx_chunk_number(&chunks, chunk, at + LENGTH_AT, 1);
        tx_chunk_text(&chunks, chunk, at + NAME_AT, label, length + 1);
        const double frame = (double)tx_chunk_number(&chunks, chunk, at + FRAME_AT, WORD);
        status = add_point(marks, label, frame / rate_hz, error);
        at += NAME_AT + length + (length + 1) % 2;
    }
    return status;
}

static void find_caf_string(TxChunks chunks, TxChunk strings, uint64_t id, char label[LABEL_SIZE])
{
    enum { ENTRY_BYTES = 12 };
    const int64_t count = (int64_t)tx_chunk_number(&chunks, strings, 0, WORD);
    label[0] = '\0';
    for (int64_t i = 0; i < TX_MIN(count, TX_MAX_MARKERS) && i * ENTRY_BYTES < strings.size; i++) {
        if (tx_chunk_number(&chunks, strings, WORD + i * ENTRY_BYTES, WORD) != id)
            continue;
        const uint32_t offset =
            (uint32_t)tx_chunk_number(&chunks, strings, 2 * (int64_t)WORD + i * ENTRY_BYTES, 8);
        tx_chunk_text(&chunks, strings, WORD + count * ENTRY_BYTES + offset, label, LABEL_SIZE);
        return;
    }
}

/* A region of the "regn" chunk runs from its first marker to its last. */
static TxStatus read_caf(TxChunks chunks, const char *id, int rate_hz, TxMarkerList *marks,
                         TxError *error)
{
    enum { FRAME_AT = 4, ID_AT = 12, MARKER_BYTES = 28, REGION_COUNT_AT = 8, REGION_BYTES = 12 };
    const bool are_regions = strcmp(id, "regn") == 0;
    TxChunk chunk;
    TxChunk strings;
    if (!tx_chunks_find(chunks, "strg", &strings))
        strings.size = 0;
    uint64_t left =
        tx_chunks_find(chunks, id, &chunk) ? tx_chunk_number(&chunks, chunk, WORD, WORD) : 0;
    TxStatus status = TX_OK;
    for (int64_t at = 2 * (int64_t)WORD;
         status == TX_OK && left > 0 && at + MARKER_BYTES <= chunk.size; left--) {
        const int64_t count =
            are_regions ? (int64_t)tx_chunk_number(&chunks, chunk, at + REGION_COUNT_AT, WORD) : 1;
        const int64_t first = at + (are_regions ? REGION_BYTES : 0);
        at = first + count * MARKER_BYTES;
        if (count == 0)
            continue;
        const uint64_t bits[2] = {tx_chunk_number(&chunks, chunk, first + FRAME_AT, 8),
                                  tx_chunk_number(&chunks, chunk, at - MARKER_BYTES + FRAME_AT, 8)};
        double frames[2];
        memcpy(frames, bits, sizeof frames);
        char label[LABEL_SIZE];
        find_caf_string(chunks, strings, tx_chunk_number(&chunks, chunk, first + ID_AT, WORD),
                        label);
        status = tx_marker_list_add(marks, label, strlen(label), frames[0] / rate_hz,
                                    frames[1] / rate_hz, error);
    }
    return status;
}

static TxStatus read_flac_tracks(const TxChunks *file, TxChunk block, int rate_hz,
                                 TxMarkerList *marks, TxError *error)
{
    enum { FIRST_AT = 396, COUNT_AT = 35, TRACK_BYTES = 36, INDEX_BYTES = 12, NUMBER_AT = 8 };
    TxStatus status = TX_OK;
    for (int64_t at = FIRST_AT; status == TX_OK && at + TRACK_BYTES <= block.size;) {
        const double track_frame = (double)tx_chunk_number(file, block, at, 8);
        uint64_t left = tx_chunk_number(file, block, at + COUNT_AT, 1);
        for (at += TRACK_BYTES; status == TX_OK && left > 0; left--, at += INDEX_BYTES)
            if (tx_chunk_number(file, block, at + NUMBER_AT, 1) == 1)
                status = add_point(
                    marks, "",
                    (track_frame + (double)tx_chunk_number(file, block, at, 8)) / rate_hz, error);
    }
    return status;
}

/* CHAPTER001=00:01:30.000 and CHAPTER001NAME=thunder; or a whole cue sheet. Each comment follows
 * its length. */
static TxStatus read_flac_comments(const TxChunks *file, TxChunk block, TxMarkerList *marks,
                                   TxError *error)
{
    char *bytes = malloc((size_t)block.size + 1);
    if (!bytes)
        return tx_no_memory(error);
    const char *const end = bytes + tx_chunk_text(file, block, 0, bytes, block.size + 1);
    TX_ARRAY(char *) comments = {0};
    TxStatus status = TX_OK;
    for (char *at = bytes; status == TX_OK && end - at >= WORD;) {
        uint32_t length = 0;
        memcpy(&length, at, WORD);
        /* After the writer's name comes the number of comments. */
        const int64_t size = (int64_t)le32toh(length) + (at == bytes ? WORD : 0);
        *at = '\0';
        if (at > bytes && comments.count < MOST_NOTES && !TX_PUSH(comments, at + WORD))
            status = tx_no_memory(error);
        at += WORD + TX_MIN(size, end - at - WORD);
    }
    for (size_t i = 0; status == TX_OK && i < comments.count; i++) {
        char *comment = comments.items[i];
        const size_t key_length = strcspn(comment, "=");
        double seconds = 0;
        if (strncasecmp(comment, "CUESHEET=", key_length + 1) == 0)
            status = tx_cue_sheet_parse(comment + key_length + 1, "", marks, error);
        if (strncasecmp(comment, "CHAPTER", 7) != 0 || !comment[key_length] ||
            7 + strspn(comment + 7, "0123456789") != key_length ||
            tx_marker_time(comment + key_length + 1, &seconds, NULL) != TX_OK)
            continue;
        const char *label = "";
        for (size_t k = 0; k < comments.count; k++)
            if (strncasecmp(comments.items[k], comment, key_length) == 0 &&
                strncasecmp(comments.items[k] + key_length, "NAME=", 5) == 0)
                label = comments.items[k] + key_length + 5;
        status = add_point(marks, label, seconds, error);
    }
    free(comments.items);
    free(bytes);
    return status;
}

/* The block of tracks has no names, so it serves only where the comments have no markers. */
static TxStatus read_flac(int descriptor, int rate_hz, TxMarkerList *marks, TxError *error)
{
    enum { COMMENTS = 4, TRACKS = 5, LAST = 0x80, MAGIC = 0x664C6143 };
    const TxChunks file = {.descriptor = descriptor,
                           .style = TX_CHUNKS_CAF}; /* for big-endian numbers */
    const TxChunk whole = {.size = INT64_MAX};
    TxChunk tracks = {0};
    TxStatus status = TX_OK;
    bool more = tx_chunk_number(&file, whole, 0, WORD) == MAGIC;
    for (int64_t at = WORD; more && status == TX_OK;) {
        const uint64_t head = tx_chunk_number(&file, whole, at, WORD);
        const TxChunk block = {.start = at + WORD, .size = (int64_t)(head & 0xFFFFFF)};
        const uint64_t type = head >> 24 & (LAST - 1);
        if (type == COMMENTS)
            status = read_flac_comments(&file, block, marks, error);
        tracks = type == TRACKS ? block : tracks;
        more = head != 0 && head >> 24 < LAST;
        at = block.start + block.size;
    }
    return status == TX_OK && marks->count == 0
               ? read_flac_tracks(&file, tracks, rate_hz, marks, error)
               : status;
}

TxStatus tx_embedded_markers_read(int descriptor, int rate_hz, TxMarkerList *marks, TxMarker *loop,
                                  TxError *error)
{
    TxChunks chunks;
    if (!tx_chunks_begin(descriptor, 0, &chunks))
        return read_flac(descriptor, rate_hz, marks, error);
    if (chunks.style == TX_CHUNKS_AIFF)
        return read_aiff(chunks, rate_hz, marks, error);
    if (chunks.style == TX_CHUNKS_CAF) {
        const TxStatus status = read_caf(chunks, "mark", rate_hz, marks, error);
        return status == TX_OK ? read_caf(chunks, "regn", rate_hz, marks, error) : status;
    }
    read_loop(chunks, rate_hz, loop);
    return read_wav(chunks, rate_hz, marks, error);
}
