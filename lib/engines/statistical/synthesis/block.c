#include "engines/statistical/synthesis/block.h"

#include "engines/statistical/model/passages.h"
#include "engines/statistical/model/transform.h"
#include "engines/statistical/synthesis/stereo.h"
#include "engines/statistical/synthesis/waveform.h"

#include <stdlib.h>
#include <string.h>

enum { QUICK_LENGTH = 512, TRIES = 3 }; /* envelope samples: 1.28 s */

static const TxEffort EFFORTS[] = {
    [TX_BLOCK_QUICK] = {.envelope_rounds = {11, 5}, .all_bands = 5},
    [TX_BLOCK_MEDIUM] = {.envelope_rounds = {11, 7}, .all_bands = 7, .paper_bands = 6, .side = 5},
    [TX_BLOCK_LONG] = {.envelope_rounds = {12, 8}, .all_bands = 8, .paper_bands = 9, .side = 7},
};

/* With the additions the start is nearer, and the slow changes, the hardest to meet, are gone. */
static const TxEffort EFFORTS_WITH_ADDITIONS[] = {
    [TX_BLOCK_QUICK] = {.envelope_rounds = {11, 5}, .all_bands = 5},
    [TX_BLOCK_MEDIUM] = {.envelope_rounds = {9, 5}, .all_bands = 4, .paper_bands = 5, .side = 4},
    [TX_BLOCK_LONG] = {.envelope_rounds = {9, 5}, .all_bands = 4, .paper_bands = 9, .side = 3},
};

static const double JOIN_S = 0.03;
/* The most by which a band is turned up or down to meet the next block: 12 dB. */
static const float MOST_MEETING_GAIN = 4;
/* A contour starts up to this much faster or slower than it was measured. */
static const double MOST_WARP = 0.6;
/* The share of the details that the lowest density leaves out. */
static const double THINNING = 0.7;

enum { LAST_POINT = TX_PASSAGE_POINTS - 1 };

typedef struct {
    const TxModel *models[2]; /* the second only between the ends of a morph */
    double rhythm_ratio;      /* of the second to the first */
    const TxBlockSpec *spec;
    TxTexture texture;
    TxTexture other;
    TxEvents events;
    TxWaveform waveform;
} Builder;

TxFrames tx_block_period(TxBlockSize size, int rate_hz)
{
    return tx_frames((double)(QUICK_LENGTH << size) / TX_ENVELOPE_RATE_HZ, rate_hz);
}

TxFrames tx_block_join(int rate_hz)
{
    return tx_frames(JOIN_S, rate_hz);
}

static bool adds(const Builder *builder, TxAddition addition)
{
    return builder->spec->controls.additions >> addition & 1;
}

static bool follows_passages(const Builder *builder, const TxModel *model)
{
    return model && adds(builder, TX_ADD_CONTOUR) && builder->spec->controls.drift > 0 &&
           model->passage_count > 0;
}

/* Each round visits every segment or passage once, from a new start. Segments come in the source's
 * order or against it; a contour, backwards, would be another sound. */
static int place_at(const Builder *builder, const TxModel *model, uint64_t step)
{
    const bool passages = follows_passages(builder, model);
    const uint64_t count = passages ? model->passage_count : TX_MAX(model->segment_count, 1);
    TxRandom random = {tx_seed_branch(builder->spec->path_seed, step / count)};
    const uint64_t place = (tx_random_below(&random, count) + step) % count;
    return (int)(passages || tx_random_below(&random, 2) ? place : count - 1 - place);
}

static void drift(const Builder *builder, const TxModel *model, uint64_t step, TxTexture *texture)
{
    const TxControls *controls = &builder->spec->controls;
    if (follows_passages(builder, model))
        tx_texture_follow(model, place_at(builder, model, step), controls->drift, texture);
    else
        tx_texture_drift(model, place_at(builder, model, step), controls->drift, texture);
    tx_texture_limit(texture, controls->top_hz);
}

static void set_texture(Builder *builder, uint64_t step)
{
    const double morph = builder->spec->controls.morph;
    drift(builder, builder->models[0], step, &builder->texture);
    if (!builder->models[1])
        return;
    drift(builder, builder->models[1], step, &builder->other);
    builder->rhythm_ratio = tx_rhythm_ratio(&builder->texture, &builder->other);
    tx_texture_morph(&builder->texture, &builder->other, morph, &builder->events);
}

/* How much of the sound is of one end of the morph. */
static double weight_of(const Builder *builder, int end)
{
    const double morph = builder->models[1] ? builder->spec->controls.morph : 0;
    return end ? morph : 1 - morph;
}

/* A band's gains along the block at a step, with a mean power of 1. The contour is hurried and held
 * back at random, so that it differs from round to round. */
static void trace_contour(const Builder *builder, uint64_t step, int band, double *gains)
{
    const TxControls *controls = &builder->spec->controls;
    TxRandom random = {tx_seed_branch(~builder->spec->path_seed, step)};
    const double warp = tx_random_between(&random, -MOST_WARP, MOST_WARP);
    const double depth = (1 - fmax(controls->density, 0)) / TX_COMPRESSION;
    double power = 0;
    for (int point = 0; point <= LAST_POINT; point++) {
        const double even = (double)point / LAST_POINT;
        gains[point] = 1;
        for (int end = 0; end < 2; end++) {
            const TxModel *model = builder->models[end];
            if (follows_passages(builder, model))
                gains[point] *=
                    pow(tx_passage_contour(model, place_at(builder, model, step), controls->drift,
                                           band, even + warp * even * (1 - even)),
                        depth * weight_of(builder, end));
        }
        power += (point % LAST_POINT ? 1 : 0.5) * gains[point] * gains[point] / LAST_POINT;
    }
    for (int point = 0; point <= LAST_POINT; point++)
        gains[point] /= sqrt(power);
}

/* Bends each half of the contour so that it ends halfway, in decibels, to where its neighbour's
 * does. With no block of the step before, it starts at the level of the shorter ones. */
static void find_contour(Builder *builder)
{
    const TxBlockSpec *spec = builder->spec;
    TxWaveform *waveform = &builder->waveform;
    waveform->has_contour = true;
    for (int band = 0; band < tx_band_count(spec->controls.top_hz); band++) {
        double own[TX_PASSAGE_POINTS];
        double before[TX_PASSAGE_POINTS];
        double after[TX_PASSAGE_POINTS];
        trace_contour(builder, spec->step, band, own);
        trace_contour(builder, spec->step - 1, band, before);
        trace_contour(builder, spec->step + 1, band, after);
        const double bends[2] = {
            spec->follows_step
                ? waveform->meeting_gains[0][band] * sqrt(before[LAST_POINT] / own[0])
                : 1 / own[0],
            waveform->meeting_gains[1][band] * sqrt(after[0] / own[LAST_POINT])};
        for (int point = 0; point <= LAST_POINT; point++) {
            const double outward = 2.0 * point / LAST_POINT - 1;
            waveform->contour[point][band] = own[point] * pow(bends[outward > 0], fabs(outward));
        }
    }
}

/* The gains that take this block's bands halfway, in decibels, to those at another step. */
static void find_meeting(Builder *builder, uint64_t other_step, float *gains)
{
    set_texture(builder, other_step);
    const TxStatistics other = builder->texture.statistics;
    set_texture(builder, builder->spec->step);
    for (int band = 0; band < other.bands; band++) {
        const float gain = pow(other.band[band].mean / builder->texture.statistics.band[band].mean,
                               0.5 / TX_COMPRESSION);
        gains[band] = TX_CLAMP(gain, 1 / MOST_MEETING_GAIN, MOST_MEETING_GAIN);
    }
}

static void find_meetings(Builder *builder)
{
    const TxBlockSpec *spec = builder->spec;
    TxWaveform *waveform = &builder->waveform;
    if (spec->controls.drift <= 0 || spec->size != TX_BLOCK_LONG)
        return;
    waveform->meets[0] = spec->follows_step;
    waveform->meets[1] = true;
    if (spec->follows_step)
        find_meeting(builder, spec->step - 1, waveform->meeting_gains[0]);
    find_meeting(builder, spec->step + 1, waveform->meeting_gains[1]);
    if (follows_passages(builder, builder->models[0]) ||
        follows_passages(builder, builder->models[1]))
        find_contour(builder);
}

/* Details come from the passage whose statistics the block has. Those statistics must be whole:
 * details would bring back what a class that is switched off should lack. */
static TxDetailSource details_of(const Builder *builder, int end, TxRandom *random)
{
    const TxControls *controls = &builder->spec->controls;
    const TxModel *model = builder->models[end];
    const bool whole = (controls->classes | 1 << TX_STAT_POWER) == TX_STAT_ALL;
    if (!model || !whole || model->click_count + model->partial_count == 0 ||
        !(adds(builder, TX_ADD_CLICKS) || adds(builder, TX_ADD_PARTIALS)))
        return (TxDetailSource){0};
    const double kept = 1 + THINNING * fmin(controls->density, 0);
    TxDetailSource source = {
        .model = model,
        .start_s = model->start_s,
        .length_s = model->seconds,
        .speed = controls->rate * pow(builder->rhythm_ratio, weight_of(builder, 1) - end),
        .share = weight_of(builder, end) * kept,
        .gain = pow(1 - fmax(controls->density, 0), 1 / TX_COMPRESSION) / kept,
        .clicks = adds(builder, TX_ADD_CLICKS),
        .partials = adds(builder, TX_ADD_PARTIALS),
    };
    if (follows_passages(builder, model) &&
        tx_random_unit(random) < tx_passage_share(controls->drift)) {
        source.length_s /= model->passage_count;
        source.start_s += source.length_s * place_at(builder, model, builder->spec->step);
    }
    return source;
}

/* Returns the power that it had. */
static double normalise(TxTexture *texture)
{
    const double power = tx_statistics_power(&texture->statistics);
    tx_statistics_amplify(&texture->statistics, 1 / power);
    for (int cell = 0; cell < TX_SPECTRUM_CELLS; cell++)
        texture->spectrum[cell] /= power;
    for (int i = 0; i < texture->tone_count; i++)
        texture->tones[i].power /= power;
    return power;
}

/* Only where the other statistics are whole, and will be well met, does a band's power follow from
 * them. Otherwise it is set at the end, which is surer but shifts the quiet between events. */
static unsigned classes_of(const TxBlockSpec *spec)
{
    const unsigned classes = spec->controls.classes | 1 << TX_STAT_POWER;
    const bool whole =
        classes == TX_STAT_ALL && spec->controls.density == 0 && spec->size != TX_BLOCK_QUICK;
    return whole ? classes : spec->controls.classes;
}

static TxStatus try_block(Builder *builder, TxSynthesis *synthesis, int attempt, TxBuffer **block)
{
    const TxBlockSpec *spec = builder->spec;
    set_texture(builder, spec->step);
    if (spec->controls.rate != 1)
        tx_texture_scale_rate(&builder->texture, spec->controls.rate, &builder->events);
    builder->waveform.gain = sqrt(normalise(&builder->texture));
    synthesis->classes = classes_of(spec);
    synthesis->random = (TxRandom){tx_seed_branch(spec->seed, attempt)};
    for (int end = 0; end < TX_DETAIL_SOURCES; end++)
        synthesis->details[end] =
            attempt ? (TxDetailSource){0} : details_of(builder, end, &synthesis->random);
    const bool helped = synthesis->details[0].model || builder->waveform.has_contour;
    const TxEffort *efforts = helped ? EFFORTS_WITH_ADDITIONS : EFFORTS;
    synthesis->effort = attempt + 1 < TRIES ? efforts[spec->size] : (TxEffort){0};
    float complex *side = synthesis->side;
    synthesis->side = builder->texture.stereo && !spec->mono ? side : NULL;
    synthesis->channel = tx_fit_channel_new(synthesis->bank);
    TxStatus status = synthesis->channel ? tx_synthesise(synthesis) : TX_NO_MEMORY;
    if (status == TX_OK && synthesis->side)
        status = tx_synthesise_side(synthesis);
    tx_fit_channel_free(synthesis->channel);
    if (status == TX_OK)
        status = tx_waveform_make(&builder->waveform, synthesis, block);
    synthesis->side = side;
    return status;
}

static TxStatus make(Builder *builder, const TxFilterBank *bank, const TxTask *task,
                     TxBuffer **block)
{
    TxSynthesis synthesis = {
        .bank = bank,
        .texture = &builder->texture,
        .density = builder->spec->controls.density,
        .mid = calloc(bank->bins, sizeof(float complex)),
        .side = calloc(bank->bins, sizeof(float complex)),
        .deviations = calloc(bank->bins, sizeof(float)),
        .scratch = calloc(bank->bins, sizeof(float)),
        .events = &builder->events,
    };
    const bool ready = tx_descender_open(&synthesis.descender, bank, task) && synthesis.mid &&
                       synthesis.side && synthesis.deviations && synthesis.scratch;
    TxStatus status = ready ? TX_INVALID : TX_NO_MEMORY;
    find_meetings(builder);
    for (int attempt = 0; attempt < TRIES && status == TX_INVALID; attempt++)
        status = try_block(builder, &synthesis, attempt, block);
    tx_descender_close(&synthesis.descender);
    free(synthesis.mid);
    free(synthesis.side);
    free(synthesis.deviations);
    free(synthesis.scratch);
    return status;
}

TxStatus tx_block_make(const TxModel *from, const TxModel *to, const TxBlockSpec *spec,
                       const TxTask *task, TxBuffer **block, TxError *error)
{
    Builder *builder = calloc(1, sizeof *builder);
    TxFilterBank *bank =
        tx_filter_bank_new((size_t)QUICK_LENGTH << spec->size, spec->controls.top_hz);
    TxStatus status = TX_NO_MEMORY;
    if (builder && bank) {
        const double morph = to ? spec->controls.morph : 0;
        builder->models[0] = morph >= 1 ? to : from;
        builder->models[1] = morph > 0 && morph < 1 ? to : NULL;
        builder->rhythm_ratio = 1;
        builder->spec = spec;
        builder->waveform = (TxWaveform){.rate_hz = spec->rate_hz,
                                         .period = tx_block_period(spec->size, spec->rate_hz),
                                         .join = tx_block_join(spec->rate_hz)};
        status = make(builder, bank, task, block);
    }
    free(builder);
    tx_filter_bank_free(bank);
    if (status == TX_INVALID)
        return tx_fail(error, status, "no sound can be made from these statistics");
    if (status == TX_CANCELLED)
        return tx_cancelled(error);
    return status == TX_OK ? TX_OK : tx_no_memory(error);
}
