#include "engines/steering/ear.h"

#include "analysis/analyser.h"

#include <stdlib.h>

enum { BLOCK_FRAMES = 512 };

/* How much of a change each hop takes on. A level must rise at once, to keep the delay short. */
static const float RISING = 0.8F;
static const float FALLING = 0.7F;
static const float OTHERWISE = 0.35F;
/* The ends of the range creep towards the present value over about half a minute. */
static const float FORGETTING = 1.0F / (30 * TX_HOPS_PER_SECOND);
static const float CAUTION = 2; /* the loudest and the softest may be yet to come */
/* What lies further below the top is a pause, however deep. */
static const float WIDEST_DB = 45;
static const float LEAST_TOP_DB = -50; /* so that the hiss of a pause never counts as loud */
static const double LONGEST_BACKLOG_S = 0.25;

struct TxEar {
    TxAnalyser *analyser;
    int rate_hz;
    TxFrames heard; /* of the history's frames */
    TxMoment moment;
    TxRange ranges[TX_LANE_COUNT];
    bool known[TX_LANE_COUNT];
};

static void hear_lane(TxEar *ear, size_t lane, float value)
{
    float *smooth = &ear->moment.values[lane];
    TxRange *range = &ear->ranges[lane];
    if (!ear->known[lane]) {
        ear->known[lane] = true;
        *smooth = value;
        *range = (TxRange){value, value};
    }
    const bool level = tx_lane_is_level(lane);
    const float towards_level = value > *smooth ? RISING : FALLING;
    *smooth += (level ? towards_level : OTHERWISE) * (value - *smooth);
    range->high = fmaxf(*smooth, range->high + FORGETTING * (*smooth - range->high));
    range->low = fminf(*smooth, range->low + FORGETTING * (*smooth - range->low));
    if (level)
        range->low = fmaxf(range->low, range->high - WIDEST_DB);
    ear->moment.places[lane] = tx_range_place(tx_range_widen(*range, lane, CAUTION), *smooth);
}

static void hear_hop(void *context, size_t hop, const TxFeatures *features)
{
    TxEar *ear = context;
    /* The first frames are partly the silence before the stream. */
    if (hop < 2)
        return;
    float values[TX_LANE_COUNT];
    tx_lanes_flatten(features, values);
    const bool sounding = tx_presence(values[TX_ENERGY], ear->moment.top_db) >= 0.5F;
    for (size_t lane = 0; lane < TX_LANE_COUNT; lane++)
        if (sounding || tx_lane_is_level(lane))
            hear_lane(ear, lane, values[lane]);
    const TxRange levels = tx_range_widen(ear->ranges[TX_ENERGY], TX_ENERGY, CAUTION);
    ear->moment.top_db = fmaxf(levels.high, LEAST_TOP_DB);
}

static void hear_silence(TxEar *ear)
{
    for (size_t lane = 0; lane < TX_LANE_COUNT; lane++) {
        ear->moment.values[lane] = tx_lane_is_level(lane) ? (float)tx_power_to_db(0) : 0;
        ear->moment.places[lane] = 0;
    }
}

TxEar *tx_ear_new(int rate_hz)
{
    TxEar *ear = calloc(1, sizeof *ear);
    if (!ear)
        return NULL;
    ear->rate_hz = rate_hz;
    ear->moment.top_db = LEAST_TOP_DB;
    hear_silence(ear);
    ear->analyser = tx_analyser_new(1, rate_hz, hear_hop, ear);
    if (ear->analyser)
        return ear;
    free(ear);
    return NULL;
}

void tx_ear_free(TxEar *ear)
{
    if (ear)
        tx_analyser_free(ear->analyser);
    free(ear);
}

void tx_ear_listen(TxEar *ear, const TxHistory *inputs, int channel)
{
    if (!inputs || channel >= inputs->channels) {
        hear_silence(ear);
        return;
    }
    const TxFrames oldest = inputs->heard - tx_frames(LONGEST_BACKLOG_S, ear->rate_hz);
    ear->heard = TX_CLAMP(ear->heard, oldest, inputs->heard);
    while (ear->heard < inputs->heard) {
        const TxSpan block = {ear->heard, TX_MIN(ear->heard + BLOCK_FRAMES, inputs->heard)};
        float samples[BLOCK_FRAMES];
        tx_history_read(inputs, channel, block, samples);
        tx_analyser_feed(ear->analyser, (const float *[]){samples}, (size_t)tx_span_length(block));
        ear->heard = block.end;
    }
}

const TxMoment *tx_ear_moment(const TxEar *ear)
{
    return &ear->moment;
}
