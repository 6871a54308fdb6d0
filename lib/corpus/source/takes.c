#include "corpus/source/takes.h"

#include "dsp/layout.h"

#include <ctype.h>
#include <stdlib.h>
#include <xxhash.h>

/* An input with nothing plugged in stays below -60 dBFS, and 40 dB below the take's loudest. */
static const float EMPTY_PEAK = 0.001F;
static const float EMPTY_SHARE = 0.01F;

/* In the order of the channels. */
static const struct {
    const char *names[2];
    TxLayout speaker;
} suffixes[TX_MAX_SPLIT_FILES] = {
    {{"L", "left"}, TX_FRONT_LEFT},     {{"R", "right"}, TX_FRONT_RIGHT},
    {{"C", "center"}, TX_FRONT_CENTRE}, {{"LFE", "Lf"}, TX_LOW_FREQUENCY},
    {{"Ls", "Lsr"}, TX_BACK_LEFT},      {{"Rs", "Rsr"}, TX_BACK_RIGHT},
    {{"Lss", "SL"}, TX_SIDE_LEFT},      {{"Rss", "SR"}, TX_SIDE_RIGHT},
};

typedef struct {
    uint64_t key; /* of the path without its suffix */
    TxListedSound *candidate;
} Member;

size_t tx_path_stem_length(const char *path, bool is_split)
{
    const char *dot = strrchr(path, '.');
    size_t length = dot && !strchr(dot, '/') ? (size_t)(dot - path) : strlen(path);
    while (is_split && length > 0 && !strchr("._- /", path[--length]))
        continue;
    return length;
}

/* What lies between the stem and the extension, such as "L" or "Tr1". */
static const char *suffix_of(const char *path, size_t *length)
{
    const size_t stem = tx_path_stem_length(path, true);
    *length = path[stem] == '/' ? 0 : tx_path_stem_length(path, false) - stem - 1;
    return path + stem + 1;
}

static int channel_of(const char *path)
{
    size_t length = 0;
    const char *suffix = suffix_of(path, &length);
    for (int i = 0; i < 2 * TX_MAX_SPLIT_FILES; i++) {
        const char *name = suffixes[i / 2].names[i % 2];
        if (strlen(name) == length && strncasecmp(suffix, name, length) == 0)
            return i / 2;
    }
    return -1;
}

static bool is_channel(const TxListedSound *candidate)
{
    return candidate->recording.shape.channels == 1 && !candidate->recording.converted &&
           channel_of(candidate->recording.paths[0]) >= 0;
}

static bool is_track(const TxListedSound *candidate)
{
    size_t length = 0;
    const char *suffix = suffix_of(candidate->recording.paths[0], &length);
    return length > 2 && strncasecmp(suffix, "Tr", 2) == 0 &&
           (isdigit((unsigned char)suffix[length - 1]) || isupper((unsigned char)suffix[2]));
}

static int by_key(const void *first, const void *second)
{
    const Member *a = first;
    const Member *b = second;
    if (a->key != b->key)
        return a->key < b->key ? -1 : 1;
    return (a->candidate > b->candidate) - (a->candidate < b->candidate);
}

static bool for_each_take(const TxListedSounds *all, bool (*belongs)(const TxListedSound *),
                          void (*visit)(const TxListedSounds *, const Member *, size_t))
{
    Member *members = calloc(all->count + 1, sizeof *members);
    if (!members)
        return false;
    size_t count = 0;
    for (TxListedSound *candidate = all->items; candidate < all->items + all->count; candidate++) {
        const char *path = candidate->recording.paths[0];
        if (!path || !belongs(candidate))
            continue;
        const char *extension = path + tx_path_stem_length(path, false);
        members[count++] = (Member){XXH3_64bits_withSeed(path, tx_path_stem_length(path, true) + 1,
                                                         XXH3_64bits(extension, strlen(extension))),
                                    candidate};
    }
    qsort(members, count, sizeof *members, by_key);
    for (size_t first = 0, end = 0; first < count; first = end) {
        while (end < count && members[end].key == members[first].key)
            end++;
        visit(all, members + first, end - first);
    }
    free(members);
    return true;
}

/* Only a dot marks a split file for sure: step_L and step_R may be two feet, unless they are of
 * just the same length. */
static void join(const TxListedSounds *all, const Member *members, size_t count)
{
    TxListedSound *channels[TX_MAX_SPLIT_FILES] = {0};
    TxListedSound *first = members[0].candidate;
    const char *path = first->recording.paths[0];
    const bool is_sure = path[tx_path_stem_length(path, true)] == '.';
    TxRecording joined = {.shape = {.rate_hz = first->recording.shape.rate_hz}};
    bool fits = true;
    for (size_t i = 0; i < count; i++) {
        const TxRecording *recording = &members[i].candidate->recording;
        TxListedSound **channel = &channels[channel_of(recording->paths[0])];
        *channel = *channel ? *channel : members[i].candidate;
        fits &= recording->shape.rate_hz == joined.shape.rate_hz &&
                (is_sure || recording->shape.frames == first->recording.shape.frames);
    }
    if (!channels[0] || !channels[1] || (!fits && !is_sure))
        return;
    TxError text;
    if (!fits) {
        tx_error_set(&text, "%s and its other channels differ in rate, so each plays by itself",
                     path);
        all->warned(all->context, text.text);
        return;
    }
    for (int i = 0; i < TX_MAX_SPLIT_FILES; i++) {
        if (!channels[i])
            continue;
        joined.paths[joined.shape.channels++] = channels[i]->recording.paths[0];
        joined.shape.frames = TX_MAX(joined.shape.frames, channels[i]->recording.shape.frames);
        joined.shape.layout |= suffixes[i].speaker;
        channels[i]->recording = (TxRecording){0};
        channels[i]->is_joined = channels[i] != first;
    }
    joined.shape.layout = joined.shape.channels > 2 ? joined.shape.layout : 0;
    first->recording = joined;
    tx_error_set(&text, "%s and %s are taken as one sound, as they have the same length",
                 joined.paths[0], strrchr(joined.paths[1], '/') + 1);
    if (!is_sure)
        all->warned(all->context, text.text);
}

bool tx_takes_join(const TxListedSounds *candidates)
{
    return for_each_take(candidates, is_channel, join);
}

static void leave_out(const TxListedSounds *all, TxListedSound *candidate)
{
    TxError reason;
    tx_error_set(&reason, "%s: this track is empty", candidate->file.path);
    all->skipped(all->context, reason.text);
    tx_corpus_file_clear(&candidate->file);
    tx_recording_clear(&candidate->recording);
}

static void review_take(const TxListedSounds *all, const Member *members, size_t count)
{
    float loudest = 0;
    for (size_t i = 0; i < count; i++)
        loudest = fmaxf(loudest, members[i].candidate->rms);
    const char *monos[2] = {0};
    for (size_t i = 0; i < count; i++) {
        TxListedSound *track = members[i].candidate;
        if (track->peak < EMPTY_PEAK && track->rms < EMPTY_SHARE * loudest)
            leave_out(all, track);
        else if (track->file.channels == 1 && !monos[1])
            monos[monos[0] != NULL] = track->file.path;
    }
    if (!monos[1])
        return;
    TxError text;
    tx_error_set(&text,
                 "%s and %s are taken as separate mono sounds; if they are a stereo pair, "
                 "name them NAME.L.wav and NAME.R.wav",
                 monos[0], strrchr(monos[1], '/') + 1);
    all->warned(all->context, text.text);
}

/* Silence that the user named is kept, and so is silence that is all there is. */
bool tx_takes_review(const TxListedSounds *candidates)
{
    TxListedSound *const end = candidates->items + candidates->count;
    bool any_sounds = false;
    for (const TxListedSound *candidate = candidates->items; candidate < end; candidate++)
        any_sounds |= candidate->rms > 0;
    for (TxListedSound *candidate = candidates->items; candidate < end; candidate++) {
        if (!candidate->file.path || candidate->rms > 0)
            continue;
        TxError text;
        tx_error_set(&text, "%s: it holds only silence", candidate->file.path);
        if (any_sounds && (candidate->in_collection || is_track(candidate)))
            leave_out(candidates, candidate);
        else
            candidates->warned(candidates->context, text.text);
    }
    return for_each_take(candidates, is_track, review_take);
}
