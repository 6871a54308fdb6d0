#include "concat/timbre_index_build.h"

#include "concat/beat_envelope.h"
#include "concat/neighbour_index.h"
#include "concat/onset_guard.h"

#include <stdlib.h>
#include <string.h>

enum {
    HOPS_PER_PLACE = TX_HOPS_PER_SECOND / TX_PLACES_PER_SECOND,
    LEVELS = UINT8_MAX + 1,
    LOWEST_DB = -120,
    /* What lies this far below its band's mean, or below the loudest band's, is not heard. */
    BAND_DEPTH_DB = 30,
    SPECTRUM_DEPTH_DB = 70,
    EVENT_REACH = 64, /* places: what rises and falls within twice this is an event */
    WAY_IN_PLACES = 4,
    DECAY_PLACES = 4, /* after an onset */
};

/* A join costs 1 where the sound stands this far above its usual background, or just after an onset
 * that is this much more than barely heard. */
static const float EVENT_SCALE_DB = 4;
static const float DECAY_SCALE_DB = 8;

static size_t first_place(const TxTimbreIndex *timbre_index, TxFrames position)
{
    return TX_MIN((size_t)((position + timbre_index->step - 1) / timbre_index->step),
                  timbre_index->count);
}

static uint8_t to_byte(float value)
{
    return (uint8_t)(TX_CLAMP(value, 0.0F, (float)UINT8_MAX - 0.5F) + 0.5F);
}

static uint8_t to_level(float db)
{
    return to_byte((db - LOWEST_DB) * TX_TIMBRE_STEPS_PER_DB);
}

/* The power of each level. */
typedef struct {
    float of[LEVELS];
} Powers;

static void list_powers(Powers *powers)
{
    const double ratio = pow(10, 0.1 / TX_TIMBRE_STEPS_PER_DB);
    double power = pow(10, 0.1 * LOWEST_DB);
    for (int level = 0; level < LEVELS; level++, power *= ratio)
        powers->of[level] = (float)power;
}

/* The mean power from a hop to the next place. */
static void read_place(const TxAnalysis *analysis, size_t hop, const Powers *powers,
                       float power[TX_BAND_COUNT])
{
    memset(power, 0, TX_BAND_COUNT * sizeof *power);
    for (size_t i = 0; i < HOPS_PER_PLACE; i++) {
        float bands[TX_BAND_COUNT];
        uint8_t levels[TX_BAND_COUNT];
        tx_analysis_bands(analysis, hop + i, bands);
#pragma omp simd
        for (int band = 0; band < TX_BAND_COUNT; band++)
            levels[band] = to_level(bands[band]);
        for (int band = 0; band < TX_BAND_COUNT; band++)
            power[band] += powers->of[levels[band]] * (1.0F / HOPS_PER_PLACE);
    }
}

/* Replaces each timbre by the mean of those around it. */
static void smooth(TxTimbre *timbres, size_t count)
{
    enum { HALF = TX_TIMBRE_PLACES / 2 };
    TxTimbre window[TX_TIMBRE_PLACES];
    for (size_t i = 0; i < TX_TIMBRE_PLACES; i++)
        window[i] = timbres[0];
    for (size_t i = 0; i + 1 < HALF; i++)
        window[i] = timbres[TX_MIN(i, count - 1)];
    for (size_t place = 0; place < count; place++) {
        window[(place + HALF - 1) % TX_TIMBRE_PLACES] =
            timbres[TX_MIN(place + HALF - 1, count - 1)];
        uint16_t sums[TX_TIMBRE_SIZE] = {0};
        for (int i = 0; i < TX_TIMBRE_PLACES; i++)
            for (int band = 0; band < TX_TIMBRE_SIZE; band++)
                sums[band] += window[i].levels[band];
        for (int band = 0; band < TX_TIMBRE_SIZE; band++)
            timbres[place].levels[band] =
                (uint8_t)((uint16_t)(sums[band] + HALF) / TX_TIMBRE_PLACES);
    }
}

/* Sets each place's mass, and lifts what cannot be heard to a floor, so that it tells nothing. */
static void weigh(TxTimbreIndex *timbre_index, size_t first, size_t end, const Powers *powers,
                  const double means[TX_BAND_COUNT])
{
    double loudest = 0;
    double total = 0;
    for (int band = 0; band < TX_BAND_COUNT; band++) {
        loudest = fmax(loudest, means[band]);
        total += means[band];
    }
    const double least = loudest * pow(10, -0.1 * (SPECTRUM_DEPTH_DB - BAND_DEPTH_DB));
    float inverses[TX_BAND_COUNT];
    uint8_t floors[TX_BAND_COUNT];
    for (int band = 0; band < TX_BAND_COUNT; band++) {
        inverses[band] = (float)(1 / fmax(means[band], 0.01 * least));
        floors[band] = to_level((float)tx_power_to_db(fmax(means[band], least)) - BAND_DEPTH_DB);
    }
    for (size_t place = first; place < end; place++) {
        uint8_t *levels = timbre_index->timbres[place].levels;
        float sum = 0;
        float power = 0;
        for (int band = 0; band < TX_BAND_COUNT; band++) {
            const float ratio = powers->of[levels[band]] * inverses[band];
            power += powers->of[levels[band]];
            sum += ratio * ratio;
            levels[band] = TX_MAX(levels[band], floors[band]);
        }
        const float mass = TX_MAX(sqrtf(sum / TX_BAND_COUNT), power / (float)total);
        timbre_index->places[place].mass = to_byte(TX_MASS_STEPS * mass);
    }
}

static void measure_room(TxTimbreIndex *timbre_index, const TxCorpusFile *file, size_t first,
                         size_t end)
{
    const TxSpan body = file->body;
    TxFrames onset = -1;
    for (size_t place = first; place < end; place++) {
        const TxFrames position = (TxFrames)place * timbre_index->step;
        if (onset < position)
            onset = tx_onset_after(timbre_index, position);
        timbre_index->places[place].calm =
            (uint8_t)TX_MIN((onset - position) / timbre_index->step, UINT8_MAX);
        if (position + timbre_index->step > body.start && position < body.end)
            timbre_index->places[place].room =
                (uint8_t)TX_CLAMP((body.end - position) / timbre_index->step, 1, UINT8_MAX);
    }
}

static void fill_file(TxTimbreIndex *timbre_index, const TxCorpusFile *file, TxTask *task)
{
    const size_t first = first_place(timbre_index, file->span.start);
    const size_t end = first_place(timbre_index, file->span.end);
    if (first == end)
        return;
    Powers powers;
    list_powers(&powers);
    double means[TX_BAND_COUNT] = {0};
    for (size_t place = first; place < end; place++) {
        if (tx_task_cancelled(task))
            return;
        const TxFrames frame = (TxFrames)place * timbre_index->step - file->span.start;
        float power[TX_BAND_COUNT];
        read_place(file->analysis,
                   (size_t)(frame * TX_HOPS_PER_SECOND / timbre_index->corpus->rate_hz), &powers,
                   power);
        for (int band = 0; band < TX_BAND_COUNT; band++) {
            means[band] += power[band] / (double)(end - first);
            timbre_index->timbres[place].levels[band] =
                to_level((float)(10 / M_LN10) * logf(power[band]));
        }
    }
    weigh(timbre_index, first, end, &powers, means);
    smooth(timbre_index->timbres + first, end - first);
    measure_room(timbre_index, file, first, end);
}

/* Each timbre becomes the lower, or the higher, of itself and the one `distance` places on. */
static void fold(TxTimbre *timbres, size_t count, long distance, bool higher)
{
    for (size_t i = 0; i < count; i++) {
        const long place = distance > 0 ? (long)i : (long)(count - 1 - i);
        const TxTimbre other = timbres[TX_CLAMP(place + distance, 0, (long)count - 1)];
        uint8_t *levels = timbres[place].levels;
        if (higher)
            for (int band = 0; band < TX_TIMBRE_SIZE; band++)
                levels[band] = TX_MAX(levels[band], other.levels[band]);
        else
            for (int band = 0; band < TX_TIMBRE_SIZE; band++)
                levels[band] = TX_MIN(levels[band], other.levels[band]);
    }
}

/* A morphological opening: what is left when every bump is shaved off. */
static void find_background(TxTimbre *timbres, size_t count)
{
    for (int higher = 0; higher <= 1; higher++)
        for (long distance = 1; distance < EVENT_REACH; distance *= 2) {
            fold(timbres, count, distance, higher);
            fold(timbres, count, -distance, higher);
        }
}

/* How far a timbre stands above the background, in its own steps. */
static uint8_t prominence(const TxTimbre *timbre, const TxTimbre *background)
{
    int sum = 0;
    for (int band = 0; band < TX_TIMBRE_SIZE; band++) {
        const int16_t rise = (int16_t)(timbre->levels[band] - background->levels[band]);
        sum += rise * rise;
    }
    return to_byte(2 * sqrtf((float)sum / TX_BAND_COUNT));
}

static void penalise_decays(TxTimbreIndex *timbre_index, const TxCorpusFile *file, size_t end)
{
    for (size_t i = 0; i < file->analysis->onset_count; i++) {
        const TxOnset onset = file->analysis->onsets[i];
        const size_t first =
            first_place(timbre_index,
                        file->span.start + tx_frames(onset.time_s, timbre_index->corpus->rate_hz));
        for (size_t place = first; place < TX_MIN(first + DECAY_PLACES, end); place++) {
            const float left = 1 - (float)(place - first) / DECAY_PLACES;
            const float strength = (onset.strength_db - TX_LEAST_ONSET_DB) / DECAY_SCALE_DB;
            const float harm = left * fminf(strength, 2) * TX_SEAM_STEPS;
            timbre_index->places[place].seam =
                TX_MAX(timbre_index->places[place].seam, to_byte(harm));
        }
    }
}

/* Once the timbre index has its drift. Returns false when out of memory. */
static bool fill_seams(TxTimbreIndex *timbre_index, const TxCorpusFile *file)
{
    const size_t first = first_place(timbre_index, file->span.start);
    const size_t count = first_place(timbre_index, file->span.end) - first;
    if (count == 0)
        return true;
    TxTimbre *background = malloc(count * sizeof *background);
    if (!background)
        return false;
    memcpy(background, timbre_index->timbres + first, count * sizeof *background);
    find_background(background, count);

    TxPlace *places = timbre_index->places + first;
    size_t histogram[LEVELS] = {0};
    for (size_t i = 0; i < count; i++) {
        places[i].seam = prominence(&timbre_index->timbres[first + i], &background[i]);
        histogram[places[i].seam]++;
    }
    free(background);
    int median = 0;
    for (size_t below = histogram[0]; 2 * below < count; below += histogram[median])
        median++;
    for (size_t i = 0; i < count; i++) {
        const float excess_db = (float)(places[i].seam - median) / (2 * TX_TIMBRE_STEPS_PER_DB);
        const float excess = fmaxf(excess_db, 0) / EVENT_SCALE_DB;
        places[i].seam = to_byte(TX_SEAM_STEPS * excess * excess);
    }
    penalise_decays(timbre_index, file, first + count);
    /* A file that begins within an event can be entered nowhere better. */
    const size_t way_in = first_place(timbre_index, file->body.start);
    for (size_t place = way_in; place < TX_MIN(way_in + WAY_IN_PLACES, first + count); place++)
        timbre_index->places[place].seam = 0;
    return true;
}

enum { DRIFT_PROBES = 2048, LEAP_PERCENTILE = 90 };

/* In steadier sound than this, per band, no jump can be heard. */
static const float LEAST_DRIFT_DB = 0.4F;

static void measure_drift(TxTimbreIndex *timbre_index)
{
    float moves[DRIFT_PROBES];
    size_t count = 0;
    timbre_index->drift = 1;
    for (size_t place = 0; place < timbre_index->count;
         place += timbre_index->count / DRIFT_PROBES + 1)
        if (timbre_index->places[place].room > TX_DRIFT_PLACES &&
            place + TX_DRIFT_PLACES < timbre_index->count)
            moves[count++] = tx_timbre_index_distance(timbre_index, place, place + TX_DRIFT_PLACES);
    tx_sort_floats(moves, count);
    const float least = LEAST_DRIFT_DB * TX_TIMBRE_STEPS_PER_DB;
    timbre_index->drift = fmaxf(count ? moves[count / 2] : 0, TX_BAND_COUNT * least * least);
    timbre_index->leap =
        fmaxf(count ? moves[count * LEAP_PERCENTILE / 100] / timbre_index->drift : 0, 1);
}

static bool fill(TxTimbreIndex *timbre_index, TxTask *task)
{
    const TxCorpus *corpus = timbre_index->corpus;
    timbre_index->places = calloc(timbre_index->count, sizeof *timbre_index->places);
    timbre_index->timbres = aligned_alloc(sizeof(TxTimbre), timbre_index->count * sizeof(TxTimbre));
    if (!timbre_index->places || !timbre_index->timbres || !tx_onsets_list(timbre_index))
        return false;
    memset(timbre_index->timbres, 0, timbre_index->count * sizeof(TxTimbre));
    for (size_t i = 0; i < corpus->file_count; i++)
        fill_file(timbre_index, &corpus->files[i], task);
    measure_drift(timbre_index);
    for (size_t i = 0; i < corpus->file_count && !tx_task_cancelled(task); i++)
        if (!fill_seams(timbre_index, &corpus->files[i]))
            return false;
    timbre_index->neighbour_index = tx_neighbour_index_new(timbre_index);
    return timbre_index->neighbour_index && tx_beat_envelopes_make(timbre_index, task);
}

TxStatus tx_timbre_index_build(TxCorpus *corpus, TxTask *task, TxTimbreIndex **timbre_index,
                               TxError *error)
{
    TxTimbreIndex *built = calloc(1, sizeof *built);
    if (!built)
        return tx_no_memory(error);
    built->corpus = tx_corpus_ref(corpus);
    built->path = tx_vector_path();
    built->step = TX_MAX(corpus->rate_hz / TX_PLACES_PER_SECOND, 1);
    built->places_per_frame = 1 / (double)built->step;
    built->count = (size_t)((corpus->frames - 1) / built->step + 1);
    const bool filled = fill(built, task);
    if (!filled || tx_task_cancelled(task)) {
        tx_timbre_index_free(built);
        return filled ? tx_cancelled(error) : tx_no_memory(error);
    }
    *timbre_index = built;
    return TX_OK;
}

void tx_timbre_index_free(TxTimbreIndex *timbre_index)
{
    if (!timbre_index)
        return;
    tx_beat_envelopes_free(timbre_index);
    tx_neighbour_index_free(timbre_index->neighbour_index);
    free(timbre_index->onsets.items);
    free(timbre_index->timbres);
    free(timbre_index->places);
    tx_corpus_unref(timbre_index->corpus);
    free(timbre_index);
}
