#include "steering/input_guide.h"

#include "analysis/hop_analyser.h"

#include <stdlib.h>

enum { BLOCK_FRAMES = 512 };

/* How much of a change each hop takes on. A level must rise at once, to keep the delay short. */
static const float RISING = 0.8F;
static const float FALLING = 0.7F;
static const float OTHERWISE = 0.35F;
/* The ends of the range creep towards the present value over about half a minute. */
static const float FORGETTING = 1.0F / (30 * TX_HOPS_PER_SECOND);
static const float MARGIN = 2; /* the loudest and the softest may be yet to come */
/* What lies further below the top is a pause, however deep. */
static const float WIDEST_DB = 45;
static const float LEAST_TOP_DB = -50; /* so that the hiss of a pause never counts as loud */
static const double LONGEST_LAG_S = 0.25;

struct TxInputGuide {
    TxAnalyser *analyser;
    int rate_hz;
    TxFrames heard; /* of the history's frames */
    TxGuideFrame moment;
    TxRange ranges[TX_DIMENSIONS];
    bool known[TX_DIMENSIONS];
};

static void add_value(TxInputGuide *input_guide, size_t dimension, float value)
{
    float *smooth = &input_guide->moment.values[dimension];
    TxRange *range = &input_guide->ranges[dimension];
    if (!input_guide->known[dimension]) {
        input_guide->known[dimension] = true;
        *smooth = value;
        *range = (TxRange){value, value};
    }
    const bool level = tx_dimension_is_level(dimension);
    const float towards_level = value > *smooth ? RISING : FALLING;
    *smooth += (level ? towards_level : OTHERWISE) * (value - *smooth);
    range->high = fmaxf(*smooth, range->high + FORGETTING * (*smooth - range->high));
    range->low = fminf(*smooth, range->low + FORGETTING * (*smooth - range->low));
    if (level)
        range->low = fmaxf(range->low, range->high - WIDEST_DB);
    input_guide->moment.places[dimension] =
        tx_range_place(tx_range_widen(*range, dimension, MARGIN), *smooth);
}

static void hear_hop(void *context, size_t hop, const TxFeatures *features)
{
    TxInputGuide *input_guide = context;
    /* The first frames are partly the silence before the stream. */
    if (hop < 2)
        return;
    float values[TX_DIMENSIONS];
    tx_dimensions_flatten(features, values);
    const bool sounding = tx_guide_activity(values[TX_ENERGY], input_guide->moment.top_db) >= 0.5F;
    for (size_t dimension = 0; dimension < TX_DIMENSIONS; dimension++)
        if (sounding || tx_dimension_is_level(dimension))
            add_value(input_guide, dimension, values[dimension]);
    const TxRange levels = tx_range_widen(input_guide->ranges[TX_ENERGY], TX_ENERGY, MARGIN);
    input_guide->moment.top_db = fmaxf(levels.high, LEAST_TOP_DB);
}

static void hear_silence(TxInputGuide *input_guide)
{
    for (size_t dimension = 0; dimension < TX_DIMENSIONS; dimension++) {
        input_guide->moment.values[dimension] =
            tx_dimension_is_level(dimension) ? (float)tx_power_to_db(0) : 0;
        input_guide->moment.places[dimension] = 0;
    }
}

TxInputGuide *tx_input_guide_new(int rate_hz)
{
    TxInputGuide *input_guide = calloc(1, sizeof *input_guide);
    if (!input_guide)
        return NULL;
    input_guide->rate_hz = rate_hz;
    input_guide->moment.top_db = LEAST_TOP_DB;
    hear_silence(input_guide);
    input_guide->analyser = tx_analyser_new(1, rate_hz, hear_hop, input_guide);
    if (input_guide->analyser)
        return input_guide;
    free(input_guide);
    return NULL;
}

void tx_input_guide_free(TxInputGuide *input_guide)
{
    if (input_guide)
        tx_analyser_free(input_guide->analyser);
    free(input_guide);
}

void tx_input_guide_listen(TxInputGuide *input_guide, const TxInputHistory *inputs, int channel)
{
    if (!inputs || channel >= inputs->channels) {
        hear_silence(input_guide);
        return;
    }
    const TxFrames oldest = inputs->heard - tx_frames(LONGEST_LAG_S, input_guide->rate_hz);
    input_guide->heard = TX_CLAMP(input_guide->heard, oldest, inputs->heard);
    while (input_guide->heard < inputs->heard) {
        const TxSpan block = {input_guide->heard,
                              TX_MIN(input_guide->heard + BLOCK_FRAMES, inputs->heard)};
        float samples[BLOCK_FRAMES];
        tx_input_history_read(inputs, channel, block, samples);
        tx_analyser_feed(input_guide->analyser, (const float *[]){samples},
                         (size_t)tx_span_length(block));
        input_guide->heard = block.end;
    }
}

const TxGuideFrame *tx_input_guide_frame(const TxInputGuide *input_guide)
{
    return &input_guide->moment;
}
