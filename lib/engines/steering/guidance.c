#include "engines/steering/guidance.h"

#include "engines/steering/guide.h"

#include <stdlib.h>

/* A live input that has moved this far in rank ends the sounding grain, or the plan after it. */
static const float CUT_DRIFT = 0.18F;
static const float REVISE_DRIFT = 0.06F;
static const float FOLLOW_DB_A_RANK = 20; /* so that following cuts in at 3.6 dB */
static const double LEAST_CUT_GAP_S = 0.03;
/* A cut often catches the input half way. For this long, a small drift more may cut once again. */
static const double SETTLING_S = 0.1;

/* Following may lift a soft grain by this much, and takes silence to be this far down. */
static const float MOST_BOOST_DB = 24;
static const float DEEPEST_DB = 70;
static const double LEAST_CONTOUR_STEP_S = 0.01;
/* The grain's own level is evened out this far to each side; what is quicker is its texture. */
static const double LEVEL_REACH_S = 0.05;

void tx_guidance_release(TxGuidance *guidance)
{
    tx_ear_free(guidance->ear);
    guidance->ear = NULL;
}

static double setting_at(const TxGuidance *guidance, size_t index, TxFrames frame)
{
    return tx_setting_at(&guidance->wishes->guide[index], frame);
}

static bool is_mapped(const TxGuidance *guidance)
{
    return setting_at(guidance, TX_GUIDE_RANGE, TX_NEVER) == TX_RANGE_MAPPED;
}

static void read_weights(const TxGuidance *guidance, float weights[TX_FEATURE_COUNT])
{
    memset(weights, 0, TX_FEATURE_COUNT * sizeof *weights);
    tx_guide_features(&guidance->wishes->guide[TX_GUIDE_FEATURES], weights, NULL);
}

void tx_guidance_needs(const TxGuidance *guidance, bool needed[TX_TRACK_KINDS])
{
    if (!guidance->wishes->file_guide && !tx_wishes_listening(guidance->wishes))
        return;
    float weights[TX_FEATURE_COUNT];
    read_weights(guidance, weights);
    needed[TX_TRACK_SCALARS] = true;
    for (TxFeature feature = 0; feature < TX_FEATURE_COUNT; feature++)
        if (weights[feature] > 0)
            needed[tx_lanes_of(feature).kind] = true;
}

static double seconds_into_file(const TxGuidance *guidance, TxFrames frame)
{
    const TxFrames began = guidance->wishes->guide[TX_GUIDE_FILE].changed_at;
    const double seconds = tx_seconds(frame - began, guidance->host->rate_hz);
    const bool loops = setting_at(guidance, TX_GUIDE_LOOP, frame) != 0;
    return loops ? fmod(seconds, tx_guide_seconds(guidance->wishes->file_guide)) : seconds;
}

bool tx_guidance_holds(const TxGuidance *guidance, TxFrames frame)
{
    if (!guidance->ranks[TX_TRACK_SCALARS])
        return false;
    if (tx_wishes_listening(guidance->wishes))
        return guidance->ear != NULL;
    const TxGuide *file = guidance->wishes->file_guide;
    return file && seconds_into_file(guidance, frame) < tx_guide_seconds(file);
}

/* A live input is taken to stay as it is. */
static void moment_at(const TxGuidance *guidance, TxFrames frame, TxMoment *moment)
{
    if (tx_wishes_listening(guidance->wishes))
        *moment = *tx_ear_moment(guidance->ear);
    else
        tx_guide_moment(guidance->wishes->file_guide, seconds_into_file(guidance, frame), moment);
}

/* Makes a term of each lane that counts, and notes which lane of a moment it reads. */
static void choose_terms(const TxGuidance *guidance, TxPull *pull, size_t lanes[TX_LANE_COUNT])
{
    float weights[TX_FEATURE_COUNT];
    read_weights(guidance, weights);
    pull->grid = guidance->ranks[TX_TRACK_SCALARS];
    pull->term_count = 0;
    for (TxFeature feature = 0; feature < TX_FEATURE_COUNT; feature++) {
        const TxLanes own = tx_lanes_of(feature);
        const TxRanks *ranks = guidance->ranks[own.kind];
        for (size_t i = 0; ranks && weights[feature] > 0 && i < own.count; i++) {
            lanes[pull->term_count] = own.first + i;
            TxPullTerm *term = &pull->terms[pull->term_count++];
            term->lane = &ranks->lanes[own.first_in_kind + i];
            term->weight = weights[feature] / (float)own.count;
        }
    }
}

static float wanted_rank(const TxGuidance *guidance, const TxPullTerm *term, size_t lane,
                         const TxMoment *moment)
{
    return is_mapped(guidance) ? moment->places[lane]
                               : tx_quantiles_rank(&term->lane->quantiles, moment->values[lane]);
}

void tx_guidance_pull(const TxGuidance *guidance, TxFrames frame, double pace, TxPull *pull)
{
    enum { PRESENCE_STEPS = 4 };
    size_t lanes[TX_LANE_COUNT];
    choose_terms(guidance, pull, lanes);
    float presence = 0;
    for (size_t step = 0; step < TX_PULL_STEPS; step++) {
        TxMoment moment;
        moment_at(guidance, frame + llround((double)step * pull->grid->cell_frames / pace),
                  &moment);
        for (size_t i = 0; i < pull->term_count; i++)
            pull->terms[i].wanted[step] = wanted_rank(guidance, &pull->terms[i], lanes[i], &moment);
        if (step < PRESENCE_STEPS)
            presence += tx_presence(moment.values[TX_ENERGY], moment.top_db) / PRESENCE_STEPS;
    }
    /* The pitch or brightness of a pause is no guide. */
    for (size_t i = 0; i < pull->term_count; i++)
        pull->terms[i].weight *= tx_lane_is_level(lanes[i]) ? 1 : fmaxf(presence, 1e-3F);
}

static float wanted_level_db(const TxGuidance *guidance, const TxMoment *moment)
{
    const float level_db = fmaxf(moment->values[TX_ENERGY], moment->top_db - DEEPEST_DB);
    if (!is_mapped(guidance))
        return level_db;
    const TxQuantiles *levels = &guidance->ranks[TX_TRACK_SCALARS]->lanes[TX_ENERGY].quantiles;
    const float below_top_db =
        tx_presence(moment->top_db, moment->top_db) > 0 ? moment->top_db - level_db : DEEPEST_DB;
    return tx_quantiles_value(levels, TX_LOUD_RANK) - below_top_db;
}

/* How far apart two moments of the input are, in ranks. */
static float drift(const TxGuidance *guidance, const TxMoment *from, const TxMoment *to,
                   TxFrames now)
{
    TxPull pull;
    size_t lanes[TX_LANE_COUNT];
    choose_terms(guidance, &pull, lanes);
    float sum = 0;
    for (size_t i = 0; i < pull.term_count; i++) {
        const TxPullTerm *term = &pull.terms[i];
        const float change =
            wanted_rank(guidance, term, lanes[i], to) - wanted_rank(guidance, term, lanes[i], from);
        sum += term->weight * change * change;
    }
    const float change_db = wanted_level_db(guidance, to) - wanted_level_db(guidance, from);
    return (float)fmax(sqrtf(sum) * setting_at(guidance, TX_GUIDE_STRENGTH, now),
                       fabsf(change_db) / FOLLOW_DB_A_RANK *
                           setting_at(guidance, TX_GUIDE_FOLLOW, now));
}

TxEngineState tx_guidance_listen(TxGuidance *guidance, TxFrames now, TxError *error)
{
    if (!tx_wishes_listening(guidance->wishes)) {
        tx_guidance_release(guidance);
        return TX_ENGINE_READY;
    }
    const TxHost *host = guidance->host;
    if (!guidance->ear) {
        guidance->ear = tx_ear_new(host->rate_hz);
        if (!guidance->ear) {
            tx_no_memory(error);
            return TX_ENGINE_FAILED;
        }
        guidance->at_cut = guidance->at_revision = *tx_ear_moment(guidance->ear);
        guidance->cut_frame = -TX_NEVER;
    }
    tx_ear_listen(guidance->ear, host->inputs, (int)setting_at(guidance, TX_GUIDE_INPUT, now) - 1);
    if (!tx_guidance_holds(guidance, now))
        return TX_ENGINE_READY;

    const TxMoment *heard = tx_ear_moment(guidance->ear);
    const double since_cut_s = tx_seconds(now - guidance->cut_frame, host->rate_hz);
    const bool settling = guidance->settling && since_cut_s < SETTLING_S;
    const float moved = drift(guidance, &guidance->at_cut, heard, now);
    if (since_cut_s >= LEAST_CUT_GAP_S && moved > (settling ? REVISE_DRIFT : CUT_DRIFT)) {
        guidance->settling = moved > CUT_DRIFT;
        guidance->at_cut = guidance->at_revision = *heard;
        guidance->cut_frame = now;
        return TX_ENGINE_CUT_IN;
    }
    if (drift(guidance, &guidance->at_revision, heard, now) <= REVISE_DRIFT)
        return TX_ENGINE_READY;
    guidance->at_revision = *heard;
    return TX_ENGINE_REVISED;
}

/* The mean power of `count` frames from `first` on, as far as the buffer has them. */
static float power_of(const TxBuffer *buffer, TxFrames first, TxFrames count)
{
    const TxFrames start = TX_CLAMP(first, 0, buffer->frames - 1);
    const TxFrames end = TX_CLAMP(first + count, start + 1, buffer->frames);
    float sum = 0;
    for (int channel = 0; channel < buffer->channels; channel++) {
        const float *samples = tx_buffer_channel(buffer, channel);
#pragma omp simd reduction(+ : sum)
        for (TxFrames i = start; i < end; i++)
            sum += samples[i] * samples[i];
    }
    return sum / (float)((end - start) * buffer->channels);
}

/* The grain's own level at each point of its contour, under a triangular window. */
static void measure_levels(const TxChoice *choice, double pace, float *levels_db)
{
    const TxContour *contour = &choice->contour;
    const double step = (double)contour->step * pace;
    const int reach = (int)lround(LEVEL_REACH_S * choice->buffer->rate_hz / step);
    float powers[TX_CONTOUR_POINTS] = {0};
    for (int i = 0; i < contour->count; i++)
        powers[i] =
            power_of(choice->buffer, choice->offset + llround((i - 0.5) * step), llround(step));
    for (int i = 0; i < contour->count; i++) {
        float sum = 0;
        float total = 0;
        for (int n = TX_MAX(i - reach, 0); n <= TX_MIN(i + reach, contour->count - 1); n++) {
            const float weight = (float)(reach + 1 - abs(n - i));
            sum += weight * powers[n];
            total += weight;
        }
        levels_db[i] = (float)tx_power_to_db(sum / total);
    }
}

void tx_guidance_shape(const TxGuidance *guidance, TxFrames frame, double pace, TxChoice *choice)
{
    const double frames = (double)(choice->length + choice->fade_out) / pace;
    const TxFrames end = frame + llround(frames);
    if (setting_at(guidance, TX_GUIDE_FOLLOW, frame) == 0 &&
        setting_at(guidance, TX_GUIDE_FOLLOW, end) == 0)
        return;
    TxContour *contour = &choice->contour;
    contour->step = TX_MAX(tx_frames(LEAST_CONTOUR_STEP_S, guidance->host->rate_hz),
                           (TxFrames)ceil(frames / (TX_CONTOUR_POINTS - 1)));
    contour->count = (int)fmin(ceil(frames / (double)contour->step) + 1, TX_CONTOUR_POINTS);
    float own_db[TX_CONTOUR_POINTS];
    measure_levels(choice, pace, own_db);
    for (int i = 0; i < contour->count; i++) {
        const TxFrames elapsed = i * contour->step;
        TxMoment moment;
        moment_at(guidance, frame + elapsed, &moment);

        const float gain_db = fminf(wanted_level_db(guidance, &moment) - own_db[i], MOST_BOOST_DB);
        contour->gains[i] =
            (float)tx_db_to_gain(gain_db * setting_at(guidance, TX_GUIDE_FOLLOW, frame + elapsed));
    }
}
