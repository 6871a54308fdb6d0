#include "steering/guide_follower.h"

#include "steering/file_guide.h"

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

void tx_guide_follower_release(TxGuideFollower *follower)
{
    tx_input_guide_free(follower->input_guide);
    follower->input_guide = NULL;
}

static double setting_at(const TxGuideFollower *follower, size_t index, TxFrames frame)
{
    return tx_setting_at(&follower->settings->guide[index], frame);
}

static bool is_mapped(const TxGuideFollower *follower)
{
    return setting_at(follower, TX_GUIDE_RANGE, TX_NEVER) == TX_RANGE_MAPPED;
}

static void read_weights(const TxGuideFollower *follower, float weights[TX_FEATURE_COUNT])
{
    memset(weights, 0, TX_FEATURE_COUNT * sizeof *weights);
    tx_guide_features(&follower->settings->guide[TX_GUIDE_FEATURES], weights, NULL);
}

void tx_guide_follower_needs(const TxGuideFollower *follower, bool needed[TX_TRACK_KINDS])
{
    if (!tx_steering_settings_guided(follower->settings))
        return;
    float weights[TX_FEATURE_COUNT];
    read_weights(follower, weights);
    needed[TX_TRACK_SCALARS] = true;
    for (TxFeature feature = 0; feature < TX_FEATURE_COUNT; feature++)
        if (weights[feature] > 0)
            needed[tx_dimensions_of(feature).kind] = true;
}

static double seconds_into_file(const TxGuideFollower *follower, TxFrames frame)
{
    const TxFrames began = follower->settings->guide[TX_GUIDE_FILE].changed_at;
    const double seconds = tx_seconds(frame - began, follower->runtime->rate_hz);
    const bool loops = setting_at(follower, TX_GUIDE_LOOP, frame) != 0;
    return loops ? fmod(seconds, tx_guide_seconds(follower->settings->file_guide)) : seconds;
}

bool tx_guide_follower_holds(const TxGuideFollower *follower, TxFrames frame)
{
    if (!follower->ranks[TX_TRACK_SCALARS])
        return false;
    if (tx_steering_settings_listening(follower->settings))
        return follower->input_guide != NULL;
    const TxGuide *file = follower->settings->file_guide;
    return file && seconds_into_file(follower, frame) < tx_guide_seconds(file);
}

/* A live input is taken to stay as it is. */
static void moment_at(const TxGuideFollower *follower, TxFrames frame, TxGuideFrame *moment)
{
    if (tx_steering_settings_listening(follower->settings))
        *moment = *tx_input_guide_frame(follower->input_guide);
    else
        tx_guide_frame(follower->settings->file_guide, seconds_into_file(follower, frame), moment);
}

/* Makes a term of each dimension that counts, and notes which dimension of a moment it reads. */
static void choose_terms(const TxGuideFollower *follower, TxTargetCost *cost,
                         size_t dimensions[TX_DIMENSIONS])
{
    float weights[TX_FEATURE_COUNT];
    read_weights(follower, weights);
    cost->grid = follower->ranks[TX_TRACK_SCALARS];
    cost->term_count = 0;
    for (TxFeature feature = 0; feature < TX_FEATURE_COUNT; feature++) {
        const TxDimensions own = tx_dimensions_of(feature);
        const TxRanks *ranks = follower->ranks[own.kind];
        for (size_t i = 0; ranks && weights[feature] > 0 && i < own.count; i++) {
            dimensions[cost->term_count] = own.first + i;
            TxTargetTerm *term = &cost->terms[cost->term_count++];
            term->dimension = &ranks->dimensions[own.first_in_kind + i];
            term->weight = weights[feature] / (float)own.count;
        }
    }
}

static float wanted_rank(const TxGuideFollower *follower, const TxTargetTerm *term,
                         size_t dimension, const TxGuideFrame *moment)
{
    return is_mapped(follower)
               ? moment->places[dimension]
               : tx_quantiles_rank(&term->dimension->quantiles, moment->values[dimension]);
}

void tx_guide_follower_target(const TxGuideFollower *follower, TxFrames frame, double pace,
                              TxTargetCost *cost)
{
    enum { ACTIVITY_STEPS = 4 };
    size_t dimensions[TX_DIMENSIONS];
    choose_terms(follower, cost, dimensions);
    float activity = 0;
    for (size_t step = 0; step < TX_TARGET_STEPS; step++) {
        TxGuideFrame moment;
        moment_at(follower, frame + llround((double)step * cost->grid->cell_frames / pace),
                  &moment);
        for (size_t i = 0; i < cost->term_count; i++)
            cost->terms[i].wanted[step] =
                wanted_rank(follower, &cost->terms[i], dimensions[i], &moment);
        if (step < ACTIVITY_STEPS)
            activity += tx_guide_activity(moment.values[TX_ENERGY], moment.top_db) / ACTIVITY_STEPS;
    }
    /* The pitch or brightness of a pause is no guide. */
    for (size_t i = 0; i < cost->term_count; i++)
        cost->terms[i].weight *= tx_dimension_is_level(dimensions[i]) ? 1 : fmaxf(activity, 1e-3F);
}

static float wanted_level_db(const TxGuideFollower *follower, const TxGuideFrame *moment)
{
    const float level_db = fmaxf(moment->values[TX_ENERGY], moment->top_db - DEEPEST_DB);
    if (!is_mapped(follower))
        return level_db;
    const TxQuantiles *levels = &follower->ranks[TX_TRACK_SCALARS]->dimensions[TX_ENERGY].quantiles;
    const float below_top_db = tx_guide_activity(moment->top_db, moment->top_db) > 0
                                   ? moment->top_db - level_db
                                   : DEEPEST_DB;
    return tx_quantiles_value(levels, TX_LOUD_RANK) - below_top_db;
}

/* How far apart two moments of the input are, in ranks. */
static float drift(const TxGuideFollower *follower, const TxGuideFrame *from,
                   const TxGuideFrame *to, TxFrames now)
{
    TxTargetCost cost;
    size_t dimensions[TX_DIMENSIONS];
    choose_terms(follower, &cost, dimensions);
    float sum = 0;
    for (size_t i = 0; i < cost.term_count; i++) {
        const TxTargetTerm *term = &cost.terms[i];
        const float change = wanted_rank(follower, term, dimensions[i], to) -
                             wanted_rank(follower, term, dimensions[i], from);
        sum += term->weight * change * change;
    }
    const float change_db = wanted_level_db(follower, to) - wanted_level_db(follower, from);
    return (float)fmax(sqrtf(sum) * setting_at(follower, TX_GUIDE_STRENGTH, now),
                       fabsf(change_db) / FOLLOW_DB_A_RANK *
                           setting_at(follower, TX_GUIDE_FOLLOW, now));
}

TxEngineState tx_guide_follower_listen(TxGuideFollower *follower, TxFrames now, TxError *error)
{
    if (!tx_steering_settings_listening(follower->settings)) {
        tx_guide_follower_release(follower);
        return TX_ENGINE_READY;
    }
    const TxRuntime *runtime = follower->runtime;
    if (!follower->input_guide) {
        follower->input_guide = tx_input_guide_new(runtime->rate_hz);
        if (!follower->input_guide) {
            tx_no_memory(error);
            return TX_ENGINE_FAILED;
        }
        follower->at_cut = follower->at_revision = *tx_input_guide_frame(follower->input_guide);
        follower->cut_frame = -TX_NEVER;
    }
    tx_input_guide_listen(follower->input_guide, runtime->inputs,
                          (int)setting_at(follower, TX_GUIDE_INPUT, now) - 1);
    if (!tx_guide_follower_holds(follower, now))
        return TX_ENGINE_READY;

    const TxGuideFrame *heard = tx_input_guide_frame(follower->input_guide);
    const double since_cut_s = tx_seconds(now - follower->cut_frame, runtime->rate_hz);
    const bool settling = follower->settling && since_cut_s < SETTLING_S;
    const float moved = drift(follower, &follower->at_cut, heard, now);
    if (since_cut_s >= LEAST_CUT_GAP_S && moved > (settling ? REVISE_DRIFT : CUT_DRIFT)) {
        follower->settling = moved > CUT_DRIFT;
        follower->at_cut = follower->at_revision = *heard;
        follower->cut_frame = now;
        return TX_ENGINE_CUT_IN;
    }
    if (drift(follower, &follower->at_revision, heard, now) <= REVISE_DRIFT)
        return TX_ENGINE_READY;
    follower->at_revision = *heard;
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

void tx_guide_follower_shape(const TxGuideFollower *follower, TxFrames frame, double pace,
                             TxChoice *choice)
{
    const double frames = (double)(choice->length + choice->fade_out) / pace;
    const TxFrames end = frame + llround(frames);
    if (setting_at(follower, TX_GUIDE_FOLLOW, frame) == 0 &&
        setting_at(follower, TX_GUIDE_FOLLOW, end) == 0)
        return;
    TxContour *contour = &choice->contour;
    contour->step = TX_MAX(tx_frames(LEAST_CONTOUR_STEP_S, follower->runtime->rate_hz),
                           (TxFrames)ceil(frames / (TX_CONTOUR_POINTS - 1)));
    contour->count = (int)fmin(ceil(frames / (double)contour->step) + 1, TX_CONTOUR_POINTS);
    float own_db[TX_CONTOUR_POINTS];
    measure_levels(choice, pace, own_db);
    for (int i = 0; i < contour->count; i++) {
        const TxFrames elapsed = i * contour->step;
        TxGuideFrame moment;
        moment_at(follower, frame + elapsed, &moment);

        const float gain_db = fminf(wanted_level_db(follower, &moment) - own_db[i], MOST_BOOST_DB);
        contour->gains[i] =
            (float)tx_db_to_gain(gain_db * setting_at(follower, TX_GUIDE_FOLLOW, frame + elapsed));
    }
}
