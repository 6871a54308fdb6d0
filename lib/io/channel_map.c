#include "io/channel_map.h"

#include "io/chunks.h"
#include "os/path.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    TAG_BYTES = 1 << 15,
    OPUS_HEAD_AT = 28,
    OPUS_FAMILY_AT = OPUS_HEAD_AT + 18,
    /* Core Audio's layout tags, without the number of channels in their low half. */
    CORE_AUDIO_MASK = 1,
    CORE_AUDIO_FUMA = 107,
    CORE_AUDIO_AMBIX = 190,
};

/* In the order of a layout's bits. */
static const int sndfile_speakers[TX_SPEAKER_COUNT] = {
    SF_CHANNEL_MAP_LEFT,
    SF_CHANNEL_MAP_RIGHT,
    SF_CHANNEL_MAP_CENTER,
    SF_CHANNEL_MAP_LFE,
    SF_CHANNEL_MAP_REAR_LEFT,
    SF_CHANNEL_MAP_REAR_RIGHT,
    SF_CHANNEL_MAP_FRONT_LEFT_OF_CENTER,
    SF_CHANNEL_MAP_FRONT_RIGHT_OF_CENTER,
    SF_CHANNEL_MAP_REAR_CENTER,
    SF_CHANNEL_MAP_SIDE_LEFT,
    SF_CHANNEL_MAP_SIDE_RIGHT,
    SF_CHANNEL_MAP_TOP_CENTER,
    SF_CHANNEL_MAP_TOP_FRONT_LEFT,
    SF_CHANNEL_MAP_TOP_FRONT_CENTER,
    SF_CHANNEL_MAP_TOP_FRONT_RIGHT,
    SF_CHANNEL_MAP_TOP_REAR_LEFT,
    SF_CHANNEL_MAP_TOP_REAR_CENTER,
    SF_CHANNEL_MAP_TOP_REAR_RIGHT,
};

static TxChannelMap in_order(TxLayout layout)
{
    TxChannelMap map = {.layout = layout};
    for (int channel = 0; channel < TX_MAX_CHANNELS; channel++)
        map.places[channel] = (uint8_t)channel;
    return map;
}

TxChannelMap tx_channel_map_usual(const SF_INFO *info)
{
    /* The Vorbis I specification, section 4.3.9, which Opus follows. */
    static const uint8_t ogg_places[][8] = {
        [3] = {0, 2, 1},          [4] = {0, 1, 2, 3},          [5] = {0, 2, 1, 3, 4},
        [6] = {0, 2, 1, 5, 3, 4}, [7] = {0, 2, 1, 6, 5, 3, 4}, [8] = {0, 2, 1, 7, 5, 6, 3, 4},
    };
    const int container = info->format & SF_FORMAT_TYPEMASK;
    const bool is_implied = container == SF_FORMAT_OGG || container == SF_FORMAT_FLAC;
    TxChannelMap map = in_order(is_implied ? tx_usual_layout(info->channels) : 0);
    if (map.layout && container == SF_FORMAT_OGG)
        memcpy(map.places, ogg_places[info->channels], (size_t)info->channels);
    return map;
}

/* A mask that leaves a channel out says nothing that could be relied on. */
static TxChannelMap from_mask(uint64_t mask, int channels)
{
    const bool fits = mask >> TX_SPEAKER_COUNT == 0 && __builtin_popcountll(mask) == channels;
    return in_order(fits ? (TxLayout)mask : 0);
}

static TxChannelMap from_speakers(const int *speakers, int channels)
{
    TxChannelMap map = {0};
    int count = 0;
    for (int bit = 0; bit < TX_SPEAKER_COUNT; bit++) {
        for (int place = 0; place < channels && !(map.layout >> bit & 1); place++) {
            if (speakers[place] == sndfile_speakers[bit] ||
                (bit < 3 && speakers[place] == SF_CHANNEL_MAP_FRONT_LEFT + bit)) {
                map.layout |= 1U << bit;
                map.places[count++] = (uint8_t)place;
            }
        }
    }
    return count == channels ? map : in_order(0);
}

static bool has_word(const char *text, const char *word)
{
    for (const char *at = text; (at = strcasestr(at, word)); at++)
        if ((at == text || !isalpha((unsigned char)at[-1])) &&
            !isalpha((unsigned char)at[strlen(word)]))
            return true;
    return false;
}

/* By name, or by the names that a recorder gives its tracks. */
static TxLayout b_format_in(const char *text, int channels)
{
    if (channels != 4 && channels != 9 && channels != 16)
        return 0;
    const char *x = strstr(text, "<NAME>X</NAME>");
    const char *y = strstr(text, "<NAME>Y</NAME>");
    if (x && y && strstr(text, "<NAME>W</NAME>"))
        return x < y ? TX_FUMA : TX_AMBIX;
    if (strstr(text, "TRK1=W") && (strstr(text, "TRK2=X") || strstr(text, "TRK2=Y")))
        return strstr(text, "TRK2=X") ? TX_FUMA : TX_AMBIX;
    return has_word(text, "AmbiX") ? TX_AMBIX : has_word(text, "FuMa") ? TX_FUMA : 0;
}

TxLayout tx_layout_declared(const char *path, int channels)
{
    const TxLayout named = b_format_in(tx_path_name(path), channels);
    return !named && channels > 2 && strcasecmp(tx_path_extension(path), "amb") == 0 ? TX_FUMA
                                                                                     : named;
}

/* Tags lie among binary fields, whose zeros would end a search. */
static const char *as_text(char *bytes, int64_t size)
{
    for (int64_t i = 0; i < size; i++)
        bytes[i] = bytes[i] ? bytes[i] : ' ';
    bytes[TX_MAX(size, 0)] = '\0';
    return bytes;
}

static void read_chunks(TxChunks chunks, int channels, TxChannelMap *map)
{
    char bytes[TAG_BYTES];
    TxChunk chunk;
    while (!tx_layout_is_ambisonic(map->layout) && tx_chunks_next(&chunks, &chunk)) {
        const uint64_t tag = tx_chunk_number(&chunks, chunk, 0, 2);
        const bool is_layout = strcasecmp(chunk.id, "chan") == 0;
        TxLayout b_format = 0;
        if (is_layout && tag == CORE_AUDIO_MASK)
            *map = from_mask(tx_chunk_number(&chunks, chunk, 4, 4), channels);
        else if (is_layout)
            b_format = tag == CORE_AUDIO_FUMA ? TX_FUMA : tag == CORE_AUDIO_AMBIX ? TX_AMBIX : 0;
        else if (chunks.style == TX_CHUNKS_W64 && strcmp(chunk.id, "fmt ") == 0)
            *map = from_mask(tx_chunk_number(&chunks, chunk, 20, 4), channels);
        else if (strcmp(chunk.id, "data") != 0 && strcmp(chunk.id, "SSND") != 0)
            b_format = b_format_in(
                as_text(bytes, tx_chunk_text(&chunks, chunk, 0, bytes, TAG_BYTES)), channels);
        if (b_format)
            *map = in_order(b_format);
    }
}

/* FLAC and Ogg have their tags near the start. */
static void read_tags(int descriptor, int64_t start, int channels, TxChannelMap *map)
{
    static const char mask_tag[] = "WAVEFORMATEXTENSIBLE_CHANNEL_MASK=";
    char bytes[TAG_BYTES] = "";
    const ssize_t size = pread(descriptor, bytes, TAG_BYTES - 1, start);
    if (memcmp(bytes + OPUS_HEAD_AT, "OpusHead", 8) == 0 && bytes[OPUS_FAMILY_AT] != 1)
        *map = in_order(bytes[OPUS_FAMILY_AT] == 2 ? TX_AMBIX : 0);
    const char *text = as_text(bytes, size);
    const char *mask = strcasestr(text, mask_tag);
    const TxLayout b_format = b_format_in(text, channels);
    if (b_format)
        *map = in_order(b_format);
    else if (mask && strncmp(text, "OggS", 4) != 0)
        *map = from_mask(strtoull(mask + strlen(mask_tag), NULL, 16), channels);
}

TxChannelMap tx_channel_map_read(SNDFILE *file, const SF_INFO *info, int descriptor, int64_t start)
{
    const int channels = info->channels;
    TxChannelMap map = tx_channel_map_usual(info);
    if (channels <= 2)
        return map;
    int speakers[TX_MAX_CHANNELS];
    if (sf_command(file, SFC_WAVEX_GET_AMBISONIC, NULL, 0) == SF_AMBISONIC_B_FORMAT)
        return in_order(TX_FUMA);
    if (sf_command(file, SFC_GET_CHANNEL_MAP_INFO, speakers, channels * (int)sizeof(int)) ==
        SF_TRUE)
        map = from_speakers(speakers, channels);
    TxChunks chunks;
    if (tx_chunks_begin(descriptor, start, &chunks))
        read_chunks(chunks, channels, &map);
    else
        read_tags(descriptor, start, channels, &map);
    return map;
}

void tx_layout_mark(SNDFILE *file, int channels, TxLayout layout)
{
    if (layout == TX_FUMA)
        sf_command(file, SFC_WAVEX_SET_AMBISONIC, NULL, SF_AMBISONIC_B_FORMAT);
    if (tx_layout_is_ambisonic(layout)) {
        sf_set_string(file, SF_STR_COMMENT,
                      layout == TX_FUMA ? "B-format, FuMa" : "B-format, AmbiX");
    } else if (layout) {
        /* Core Audio's layouts have one pair of surrounds, wherever it stands. */
        const bool lone_sides = (layout & TX_SURROUNDS) == (TX_SIDE_LEFT | TX_SIDE_RIGHT);
        int speakers[TX_MAX_CHANNELS];
        for (int channel = 0; channel < channels; channel++) {
            const TxLayout speaker = tx_layout_speaker(layout, channel);
            const bool moves = lone_sides && speaker & TX_SURROUNDS;
            speakers[channel] = sndfile_speakers[__builtin_ctz(
                moves ? speaker / (TX_SIDE_LEFT / TX_BACK_LEFT) : speaker)];
        }
        sf_command(file, SFC_SET_CHANNEL_MAP_INFO, speakers, channels * (int)sizeof(int));
    }
}
