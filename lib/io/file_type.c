#include "io/file_type.h"

#include "base/common.h"
#include "base/text.h"
#include "os/path.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { HEAD_BYTES = 128, MOST_BOXES = 1000 };

typedef struct {
    size_t offset;
    const char *bytes;
    const char *name;
} Signature;

static const Signature readable_formats[] = {
    {8, "WAVE", "WAV"}, {8, "AIF", "AIFF"}, {0, "fLaC", "FLAC"},
    {0, "OggS", "Ogg"}, {0, "caff", "CAF"}, {0, "ID3", "MP3"},
};

static const Signature foreign_formats[] = {
    {28, "\177FLAC", "FLAC in an Ogg container"},
    {28, "Speex", "Speex"},
    {0, "\x1a\x45\xdf\xa3", "a Matroska or WebM container"},
    {0, "\x30\x26\xb2\x75", "Windows Media (WMA)"},
    {0, "FLV", "a Flash film"},
    {0, "wvpk", "WavPack"},
    {0, "MAC ", "Monkey's Audio"},
    {0, "#!AMR", "AMR"},
    {0, "DSD ", "DSD"},
    {8, "AVI ", "an AVI film"},
    {0, "\x0b\x77", "Dolby AC-3"},
    {0, "\xff\xf1", "AAC"},
    {0, "\xff\xf9", "AAC"},
};

static const Signature mp4_codecs[] = {
    {0, "mp4a", "AAC in an M4A (MP4) container"},
    {0, "alac", "Apple Lossless (ALAC) in an M4A (MP4) container"},
    {0, "ac-3", "Dolby AC-3 in an MP4 container"},
    {0, "ec-3", "Dolby E-AC-3 in an MP4 container"},
    {0, "Opus", "Opus in an MP4 container"},
    {0, "fLaC", "FLAC in an MP4 container"},
};

/* The first bytes of a file, and zeros where it has none. */
typedef struct {
    unsigned char bytes[HEAD_BYTES];
    size_t size;
} Head;

static Head read_head(int descriptor, int64_t offset)
{
    Head head = {{0}, 0};
    const ssize_t got = pread(descriptor, head.bytes, HEAD_BYTES, offset);
    head.size = got > 0 ? (size_t)got : 0;
    return head;
}

static bool holds(const Head *head, size_t offset, const char *bytes)
{
    return memcmp(head->bytes + offset, bytes, strlen(bytes)) == 0;
}

static const char *recognise(const Head *head, const Signature *signatures, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (holds(head, signatures[i].offset, signatures[i].bytes))
            return signatures[i].name;
    return NULL;
}

static int64_t big_endian(const unsigned char *bytes, int count, int bits_each)
{
    uint64_t number = 0;
    for (int i = 0; i < count; i++)
        number = number << bits_each | bytes[i];
    return (int64_t)(number & INT64_MAX / 2);
}

/* Steps into the boxes that lead to each track's description (ISO 14496-12), and over the rest. */
static const char *mp4_codec(int descriptor)
{
    int64_t offset = 0;
    for (int boxes = 0; boxes < MOST_BOXES; boxes++) {
        const Head box = read_head(descriptor, offset);
        int64_t size = big_endian(box.bytes, 4, 8);
        if (size == 1)
            size = big_endian(box.bytes + 8, 8, 8);
        if (size < 8)
            break;
        if (holds(&box, 4, "stsd")) {
            const Head entry = read_head(descriptor, offset + 20);
            const char *codec = recognise(&entry, mp4_codecs, TX_COUNT(mp4_codecs));
            if (codec)
                return codec;
        }
        const bool leads_there = holds(&box, 4, "moov") || holds(&box, 4, "trak") ||
                                 holds(&box, 4, "mdia") || holds(&box, 4, "minf") ||
                                 holds(&box, 4, "stbl");
        offset += leads_there ? 8 : size;
    }
    return "an M4A, MP4 or QuickTime container";
}

/* Names the format if it is one that ffmpeg reads and libsndfile does not. */
static const char *foreign_format(int descriptor, const Head *head, char *room, size_t size)
{
    if (holds(head, 4, "ftyp"))
        return mp4_codec(descriptor);
    const int flac_bits = ((head->bytes[20] & 1) << 4 | head->bytes[21] >> 4) + 1;
    if (holds(head, 0, "fLaC") && head->size == HEAD_BYTES && flac_bits != 8 && flac_bits != 16 &&
        flac_bits != 24) {
        snprintf(room, size, "FLAC with %d-bit samples", flac_bits);
        return room;
    }
    return recognise(head, foreign_formats, TX_COUNT(foreign_formats));
}

/* Where the file goes on after an ID3v2 tag at its start. */
static int64_t after_tag(const Head *head)
{
    return holds(head, 0, "ID3") ? 10 + big_endian(head->bytes + 6, 4, 7) : 0;
}

TxStatus tx_explain_unreadable(const char *path, int descriptor, const char *complaint,
                               TxError *error)
{
    const Head head = read_head(descriptor, 0);
    if (head.size == 0)
        return tx_fail(error, TX_INVALID, "%s: the file is empty", path);
    if (tx_looks_like_model(descriptor))
        return tx_fail(error, TX_INVALID, "%s: this is a model, which must be the only source",
                       path);
    const Head content = read_head(descriptor, after_tag(&head));
    char room[64];
    const char *format = foreign_format(descriptor, &content, room, sizeof room);
    if (format)
        return tx_fail(error, TX_INVALID, "%s: this is %s", path, format);
    format = recognise(&content, readable_formats, TX_COUNT(readable_formats));
    if (format)
        return tx_fail(error, TX_INVALID,
                       "%s: this %s file is damaged, or uses a codec that cannot be read "
                       "(%s)",
                       path, format, complaint);
    if (after_tag(&head) > 0)
        return tx_fail(error, TX_INVALID, "%s: the file holds ID3 tags but no audio", path);
    return tx_fail(error, TX_INVALID,
                   "%s: this is not a sound file of a known kind, such as WAV, AIFF, FLAC, Ogg, "
                   "Opus or MP3",
                   path);
}

bool tx_looks_like_sound(int descriptor, int64_t offset)
{
    const Head head = read_head(descriptor, offset);
    return recognise(&head, readable_formats, TX_COUNT(readable_formats)) ||
           holds(&head, 0, "riff") || holds(&head, 4, "ftypM4A");
}

/* MPEG has no signature, and its first frame may come after padding or the rest of a cut one. */
bool tx_looks_like_mpeg(const char *path, int descriptor)
{
    const Head head = read_head(descriptor, 0);
    const Head content = read_head(descriptor, after_tag(&head));
    const unsigned char *bytes = content.bytes;
    if (bytes[0] == 0xFF && bytes[1] >= 0xE0 && bytes[1] & 6 && bytes[2] < 0xF0)
        return !tx_looks_like_model(descriptor);

    char room[64];
    const bool is_other = foreign_format(descriptor, &content, room, sizeof room) ||
                          (!holds(&content, 0, "ID3") &&
                           recognise(&content, readable_formats, TX_COUNT(readable_formats)));
    return !is_other && (after_tag(&head) > 0 || strcasecmp(tx_path_extension(path), "mp3") == 0);
}

bool tx_looks_like_model(int descriptor)
{
    static const char word[] = "textured-model";
    Head head = read_head(descriptor, 0);
    char *text = NULL;
    if (tx_text_decode(head.bytes, head.size, &text, NULL) != TX_OK)
        return false;
    const bool found = strncasecmp(text + strspn(text, " \t\n"), word, strlen(word)) == 0;
    free(text);
    return found;
}
