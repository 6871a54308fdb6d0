#include "corpus/regions.h"

#include "base/value.h"
#include "corpus/name_index.h"

#include <stdio.h>
#include <stdlib.h>

/* Ten days: later than the end of any corpus, and early enough to count in frames. */
#define LATEST_S 864000

static const TxParam region_params[] = {
    [TX_REGION_ALONG] = {"", TX_LIST, TX_OPTIONAL | TX_TRANSIENT, 0, LATEST_S, .unit = "s",
                         .signature = "ff|ff", .usage = "START END ...",
                         .help = "Names stretches, in seconds along the corpus"},
    [TX_REGION_IN_FILES] = {"in-files", TX_LIST, TX_OPTIONAL, 0, LATEST_S, .unit = "s",
                            .signature = "sff|sff", .usage = "FILE START END ...",
                            .help =
                                "The same stretches in seconds within files, as they are saved"},
    [TX_REGION_SPOT] = {"spot", TX_COMMAND, .help = "Adds every stretch that sounds like these"},
    [TX_REGION_FREE] = {"free", TX_COMMAND, TX_GUARDED, .help = "Drops the region"},
};

static const TxParam regions_params[] = {
    [TX_SPOT_THRESHOLD] = {"spot-threshold", TX_NUMBER, 0, 0, 1, 0.3,
                           .help = "How unlike a region a find may be: 0 the same, 1 unrelated"},
};

const TxParams tx_region_params = {region_params, TX_COUNT(region_params)};
const TxParams tx_regions_params = {regions_params, TX_COUNT(regions_params)};

/* TX_REGION_IN_FILES is set for the user's regions alone, and is the truth about them; in it, a
 * file of "" stands for the whole corpus. TX_REGION_ALONG shows any region as it now lies. */
typedef struct {
    char name[TX_NAME_SIZE];
    TxSetting *settings;
} Region;

struct TxRegions {
    TX_ARRAY(Region) regions; /* in order of name */
    TxSetting *settings;
    uint64_t revision;
};

typedef TX_ARRAY(TxValue) Values;

TxRegions *tx_regions_new(void)
{
    TxRegions *regions = calloc(1, sizeof *regions);
    if (!regions)
        return NULL;
    regions->settings = tx_settings_new(tx_regions_params);
    if (regions->settings)
        return regions;
    free(regions);
    return NULL;
}

void tx_regions_free(TxRegions *regions)
{
    if (!regions)
        return;
    for (size_t i = 0; i < regions->regions.count; i++)
        tx_settings_free(regions->regions.items[i].settings, tx_region_params.count);
    tx_settings_free(regions->settings, tx_regions_params.count);
    free(regions->regions.items);
    free(regions);
}

uint64_t tx_regions_revision(const TxRegions *regions)
{
    return regions ? regions->revision : 0;
}

TxSetting *tx_regions_settings(TxRegions *regions)
{
    return regions->settings;
}

const char *tx_regions_name_at(const TxRegions *regions, size_t n)
{
    return n < regions->regions.count ? regions->regions.items[n].name : NULL;
}

static int by_name(const void *name, const void *region)
{
    return strcmp(name, ((const Region *)region)->name);
}

static Region *region_named(const TxRegions *regions, const char *name)
{
    if (!regions || regions->regions.count == 0)
        return NULL;
    return bsearch(name, regions->regions.items, regions->regions.count, sizeof(Region), by_name);
}

static bool is_users(const Region *region)
{
    return region && region->settings[TX_REGION_IN_FILES].is_set;
}

static size_t count_users(const TxRegions *regions)
{
    size_t users = 0;
    for (size_t i = 0; i < regions->regions.count; i++)
        users += is_users(&regions->regions.items[i]);
    return users;
}

static Region *find_or_add(TxRegions *regions, const char *name)
{
    Region *found = region_named(regions, name);
    if (found)
        return found;
    Region added = {.settings = tx_settings_new(tx_region_params)};
    snprintf(added.name, sizeof added.name, "%s", name);
    if (!added.settings || !TX_PUSH(regions->regions, added)) {
        free(added.settings);
        return NULL;
    }
    Region *place = &regions->regions.items[regions->regions.count - 1];
    for (; place > regions->regions.items && by_name(name, place - 1) < 0; place--)
        *place = place[-1];
    *place = added;
    return place;
}

static void remove_region(TxRegions *regions, Region *region)
{
    tx_settings_free(region->settings, tx_region_params.count);
    TX_REMOVE(regions->regions, (size_t)(region - regions->regions.items), 1);
}

TxStatus tx_region_find(TxRegions *regions, const char *name, bool create, TxSetting **settings,
                        TxError *error)
{
    const Region *region = region_named(regions, name);
    if (!region && !create)
        return tx_fail(error, TX_NOT_FOUND, "there is no region \"%s\"", name);
    if (!region && count_users(regions) >= TX_MAX_USER_REGIONS)
        return tx_fail(error, TX_LIMIT, "a corpus takes %d regions: free one first",
                       TX_MAX_USER_REGIONS);
    region = find_or_add(regions, name);
    if (!region)
        return tx_no_memory(error);
    *settings = region->settings;
    return TX_OK;
}

static bool add_stretch(TxSpans *spans, TxSpan within, double start_s, double end_s, int rate_hz)
{
    const TxFrames shortest = tx_frames(TX_SHORTEST_STRETCH_S, rate_hz);
    TxSpan span = {within.start + tx_frames(fmax(start_s, 0), rate_hz),
                   within.start + tx_frames(fmin(end_s, LATEST_S), rate_hz)};
    if (span.start >= within.end)
        return true;
    span.end = TX_MIN(TX_MAX(span.end, span.start + shortest), within.end);
    span.start = TX_MAX(TX_MIN(span.start, span.end - shortest), within.start);
    return tx_spans_add(spans, span);
}

/* `stretch` is a file, a start and an end. */
static bool add_users_stretch(TxSpans *spans, const TxCorpus *corpus, const TxValue *stretch)
{
    TxSpan within = {0, corpus ? corpus->frames : TX_NEVER};
    if (*stretch[0].text) {
        const TxCorpusFile *file = tx_corpus_file_for(corpus, stretch[0].text);
        if (!file)
            return true;
        within = file->span;
    }
    return add_stretch(spans, within, stretch[1].number, stretch[2].number,
                       tx_region_rate_hz(corpus));
}

static bool add_from_files(TxSpans *spans, const TxCorpus *corpus, const char *name)
{
    const TxLabels labels = tx_corpus_labels_named(corpus, name);
    bool ok = true;
    for (size_t i = 0; ok && i < labels.count; i++) {
        const TxCorpusFile *file = labels.items[i].file;
        const TxMarker *marker = labels.items[i].marker;
        /* A marker "thunder" in thunder.wav means the marker. */
        if (marker)
            ok = add_stretch(spans, file->span, marker->start_s, marker->end_s, corpus->rate_hz);
        else if (i == 0 || labels.items[i - 1].file != file)
            ok = tx_spans_add(spans, file->span);
    }
    return ok;
}

bool tx_region_spans(const TxRegions *regions, const char *name, const TxCorpus *corpus,
                     TxSpans *spans)
{
    spans->count = 0;
    const Region *region = region_named(regions, name);
    if (!is_users(region))
        return add_from_files(spans, corpus, name);
    const TxSetting *stretches = &region->settings[TX_REGION_IN_FILES];
    for (size_t i = 0; i + 2 < stretches->count; i += 3)
        if (!add_users_stretch(spans, corpus, &stretches->values[i]))
            return false;
    return true;
}

TxStatus tx_region_check(const TxCorpus *corpus, size_t index, const TxSetting *proposed,
                         TxError *error)
{
    const size_t width = index == TX_REGION_IN_FILES ? 3 : 2;
    if (proposed->count / width > TX_MAX_STRETCHES)
        return tx_fail(error, TX_LIMIT, "a region takes %d stretches", TX_MAX_STRETCHES);
    for (size_t i = width; i <= proposed->count; i += width) {
        const double start_s = proposed->values[i - 2].number;
        const double end_s = proposed->values[i - 1].number;
        if (end_s <= start_s)
            return tx_fail(error, TX_INVALID,
                           "the stretch from %g to %g s must end after it starts", start_s, end_s);
        const char *path = index == TX_REGION_IN_FILES ? proposed->values[i - 3].text : "";
        if (*path && corpus && !tx_corpus_file_for(corpus, path))
            return tx_fail(error, TX_NOT_FOUND, "the corpus has no file %.300s", path);
        if (index == TX_REGION_ALONG && corpus &&
            tx_frames(start_s, corpus->rate_hz) >= corpus->frames)
            return tx_fail(error, TX_INVALID,
                           "a stretch starts at %g s, but the corpus ends at %g s", start_s,
                           tx_seconds(corpus->frames, corpus->rate_hz));
    }
    return TX_OK;
}

static bool push_stretch(Values *values, const char *path, double start_s, double end_s)
{
    return TX_PUSH(*values, tx_string(path)) && TX_PUSH(*values, tx_float(start_s)) &&
           TX_PUSH(*values, tx_float(end_s));
}

/* Adds a stretch along the corpus as one for each file that it touches. */
static bool push_tied(Values *values, const TxCorpus *corpus, double start_s, double end_s)
{
    const int rate_hz = tx_region_rate_hz(corpus);
    const TxSpan span = {tx_frames(start_s, rate_hz), tx_frames(end_s, rate_hz)};
    if (!corpus || span.start >= corpus->frames)
        return push_stretch(values, "", start_s, end_s);
    const TxCorpusFile *last = tx_corpus_file_at(corpus, TX_MAX(span.end - 1, span.start));
    for (const TxCorpusFile *file = tx_corpus_file_at(corpus, span.start); file <= last; file++) {
        const double from_s = tx_seconds(file->span.start, rate_hz);
        const double length_s = tx_seconds(tx_span_length(file->span), rate_hz);
        if (!push_stretch(values, file->path, fmax(start_s - from_s, 0),
                          fmin(end_s - from_s, length_s)))
            return false;
    }
    return true;
}

/* Frees the values, and keeps them in the setting if they are `complete`. */
static bool keep(TxSetting *setting, Values *values, bool complete)
{
    if (complete && values->count == 0)
        tx_setting_clear(setting);
    else if (complete)
        complete = tx_setting_keep(setting, values->items, values->count);
    free(values->items);
    return complete;
}

/* One that would take more stretches than a region may have stays as it is, along the corpus. */
static bool tie_to_files(Region *region, const TxCorpus *corpus)
{
    TxSetting *stretches = &region->settings[TX_REGION_IN_FILES];
    Values tied = {0};
    bool ok = true;
    for (size_t i = 0; ok && i + 2 < stretches->count; i += 3) {
        const TxValue *old = &stretches->values[i];
        ok = *old[0].text ? push_stretch(&tied, old[0].text, old[1].number, old[2].number)
                          : push_tied(&tied, corpus, old[1].number, old[2].number);
    }
    const bool too_many = tied.count / 3 > TX_MAX_STRETCHES;
    return keep(stretches, &tied, ok && !too_many) || (ok && too_many);
}

static bool show_along(const TxRegions *regions, Region *region, const TxCorpus *corpus)
{
    const int rate_hz = tx_region_rate_hz(corpus);
    TxSpans spans = {0};
    Values along = {0};
    bool ok = tx_region_spans(regions, region->name, corpus, &spans);
    for (size_t i = 0; ok && i < spans.count; i++)
        ok = TX_PUSH(along, tx_float(tx_seconds(spans.items[i].start, rate_hz))) &&
             TX_PUSH(along, tx_float(tx_seconds(spans.items[i].end, rate_hz)));
    tx_spans_clear(&spans);
    return keep(&region->settings[TX_REGION_ALONG], &along, ok);
}

/* Brings a region up to date, or removes it if nothing is left of it. */
static bool show(TxRegions *regions, Region *region, const TxCorpus *corpus)
{
    regions->revision++;
    const bool ok = show_along(regions, region, corpus);
    if (!is_users(region) && !region->settings[TX_REGION_ALONG].is_set)
        remove_region(regions, region);
    return ok;
}

static bool settle(TxRegions *regions, Region *region, const TxCorpus *corpus)
{
    const bool tied = tie_to_files(region, corpus);
    return show(regions, region, corpus) && tied;
}

static bool list_label(TxRegions *regions, const char *name, const TxCorpus *corpus)
{
    if (region_named(regions, name))
        return true;
    Region *region = find_or_add(regions, name);
    return region && show_along(regions, region, corpus);
}

bool tx_regions_bind(TxRegions *regions, const TxCorpus *corpus, bool last)
{
    bool ok = true;
    for (size_t i = regions->regions.count; i-- > 0;)
        ok = (last ? settle : show)(regions, &regions->regions.items[i], corpus) && ok;
    const TxLabels labels = tx_corpus_labels(corpus);
    for (size_t i = 0; i < labels.count && regions->regions.count < TX_MAX_LISTED_REGIONS; i++)
        ok = list_label(regions, labels.items[i].name, corpus) && ok;
    regions->revision++;
    return ok;
}

bool tx_region_changed(TxRegions *regions, const char *name, size_t index, const TxCorpus *corpus)
{
    Region *region = region_named(regions, name);
    if (!region)
        return true;
    bool ok = true;
    if (index == TX_REGION_ALONG) {
        const TxSetting *along = &region->settings[TX_REGION_ALONG];
        Values stretches = {0};
        for (size_t i = 0; ok && i + 1 < along->count; i += 2)
            ok = push_stretch(&stretches, "", along->values[i].number, along->values[i + 1].number);
        ok = keep(&region->settings[TX_REGION_IN_FILES], &stretches, ok);
    }
    return settle(regions, region, corpus) && ok;
}

TxStatus tx_region_set(TxRegions *regions, const char *name, const TxCorpus *corpus,
                       const TxSpans *spans, TxError *error)
{
    Region *region = find_or_add(regions, name);
    if (!region)
        return tx_no_memory(error);
    Values stretches = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < spans->count; i++)
        ok = push_stretch(&stretches, "", tx_seconds(spans->items[i].start, corpus->rate_hz),
                          tx_seconds(spans->items[i].end, corpus->rate_hz));
    ok = keep(&region->settings[TX_REGION_IN_FILES], &stretches, ok);
    return settle(regions, region, corpus) && ok ? TX_OK : tx_no_memory(error);
}

bool tx_region_drop(TxRegions *regions, const char *name, const TxCorpus *corpus)
{
    Region *region = region_named(regions, name);
    if (!is_users(region))
        return false;
    tx_setting_clear(&region->settings[TX_REGION_IN_FILES]);
    settle(regions, region, corpus);
    return true;
}
