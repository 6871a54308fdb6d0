/* Bursts, periodic bursts and the helicopter follow appendix 1 of Saulnier (2013). Rain, wind and
 * fire are put together from the parts that Farnell (2010) names. */
#include "generate/recipes.h"

#include "io/sound_writer.h"

#include <strings.h>

static const double LOWEST_HZ = 20.0;
static const double HIGHEST_HZ = 16000.0;
static const float KNEE = 0.8f;

static double between(TxCanvas *canvas, double low, double high)
{
    return tx_random_between(&canvas->random, low, high);
}

/* Even in octaves. */
static double octaves_between(TxCanvas *canvas, double low, double high)
{
    return low * pow(high / low, tx_random_unit(&canvas->random));
}

/* Of things scattered over the ground, few are near and most are far. */
static TxPlacement scattered(TxCanvas *canvas, double time_s, double nearest_db, double range_db)
{
    const double area = between(canvas, pow(10, -range_db / 10), 1);
    const double pan = between(canvas, 0, 1);
    return (TxPlacement){time_s, nearest_db - range_db - 10 * log10(area), pan};
}

static double uniform_gap(TxCanvas *canvas, double time_s)
{
    (void)time_s;
    return between(canvas, 0, 2);
}

/* Independent events, a little more frequent as the weather rises. */
static double poisson_gap(TxCanvas *canvas, double time_s)
{
    return -log(tx_random_unit(&canvas->random)) * (1 - 0.4 * tx_canvas_weather(canvas, time_s));
}

static void random_burst(TxCanvas *canvas, double time_s)
{
    const double highest_hz = fmin(HIGHEST_HZ, canvas->mix->rate_hz / 2.0);
    const double width_hz = between(canvas, 200, fmin(10000, highest_hz - LOWEST_HZ));
    const double low_hz = between(canvas, LOWEST_HZ, highest_hz - width_hz);
    const TxPlacement event = {time_s, 20 * log10(between(canvas, 0.05, 0.18)), TX_EVERYWHERE};
    tx_paint_burst(canvas, event, low_hz, low_hz + width_hz, between(canvas, 0.02, 0.05));
}

static void broadband_burst(TxCanvas *canvas, double time_s)
{
    tx_paint_burst(canvas, (TxPlacement){time_s, -16, TX_EVERYWHERE}, LOWEST_HZ, HIGHEST_HZ, 0.02);
}

/* The paper shapes this noise after a recording. Ours is the rumble of an engine, the rush of
 * air and the whine of a turbine. */
static const TxBed helicopter_beds[] = {
    {.hz = 90, .q = 0.6, .level_db = -29},
    {.hz = 500, .q = 0.4, .level_db = -33},
    {.hz = 3000, .q = 0.4, .level_db = -43},
    {.hz = 5200, .q = 40, .level_db = -52},
};

static void rotor_blade(TxCanvas *canvas, double time_s)
{
    tx_paint_burst(canvas, (TxPlacement){time_s, -16, TX_EVERYWHERE}, 30, 300, 0.045);
    tx_paint_burst(canvas, (TxPlacement){time_s + 0.01, -23, TX_EVERYWHERE}, 300, 1200, 0.025);
}

/* The drops too far away to be heard one by one. */
static const TxBed rain_beds[] = {
    {.hz = 160, .q = 0.4, .level_db = -39, .weather_db = 1},
    {.hz = 900, .q = 0.4, .level_db = -34, .weather_db = 1.5},
    {.hz = 4200, .q = 0.4, .level_db = -35, .weather_db = 2, .weather_octaves = 0.1},
};

static void raindrop(TxCanvas *canvas, double time_s)
{
    TxPlacement event = scattered(canvas, time_s, -7, 28);
    const double hz = octaves_between(canvas, 900, 9000);
    const double q = between(canvas, 0.5, 2.5);
    tx_paint_crack(canvas, event, hz, q, octaves_between(canvas, 0.0005, 0.003));
    if (between(canvas, 0, 1) < 0.06) {
        event.time_s += between(canvas, 0.005, 0.03);
        tx_paint_bubble(canvas, event, octaves_between(canvas, 900, 4500));
    }
}

/* Buffeting, the rush of air, leaves, and the whistles of three edges, whose pitch rises with the
 * speed of the air. */
static const TxBed wind_beds[] = {
    {55, 0.7, -29, 9, 0.3, 5.3, 4, 0.2},     {330, 0.7, -26, 10, 0.9, 2.3, 1.5, 0.1},
    {1100, 0.6, -38, 15, 0.7, 3.1, 2, 0.1},  {4500, 0.5, -52, 18, 0.3, 7.7, 3, 0.1},
    {430, 14, -34, 14, 0.7, 0.8, 6, 0.06},   {760, 22, -39, 18, 0.6, 0.6, 7, 0.05},
    {1350, 28, -49, 22, 0.55, 1.1, 7, 0.04},
};

/* The roar, the lapping of flames, and the hiss of escaping gas. */
static const TxBed fire_beds[] = {
    {60, 0.7, -30, 3, 0.1, 6.1, 4, 0.2},
    {220, 0.6, -37, 4, 0.4, 8.3, 5, 0.4},
    {1200, 0.4, -52, 3, 0.2, 3.7, 2, 0.1},
    {6000, 0.6, -55, 3, 0.1, 1.7, 3, 0.2},
};

/* Most are ticks. Some splinter into a quick run, and a few pop with the ring of the log. */
static void crackle(TxCanvas *canvas, double time_s)
{
    TxPlacement event = scattered(canvas, time_s, -6, 21);
    if (between(canvas, 0, 1) < 0.07) {
        event.level_db = between(canvas, -24, -13);
        const double hz = octaves_between(canvas, 400, 1500);
        tx_paint_crack(canvas, event, hz, 3, between(canvas, 0.004, 0.012));
    }
    do {
        const double hz = octaves_between(canvas, 1500, 8000);
        const double q = between(canvas, 0.4, 1.5);
        tx_paint_crack(canvas, event, hz, q, octaves_between(canvas, 0.0004, 0.004));
        event.time_s += octaves_between(canvas, 0.003, 0.04);
        event.level_db -= between(canvas, 0, 6);
    } while (between(canvas, 0, 1) < 0.45);
}

enum { LONGEST_CALL_S = 2, LONGEST_ROLL_S = 12 };

/* One or two syllables, repeated while their pitch and pace drift. */
static void bird_call(TxCanvas *canvas, double time_s)
{
    const double end_s = time_s + between(canvas, 0.4, 0.75 * LONGEST_CALL_S);
    const double step = octaves_between(canvas, 0.96, 1.03);
    const double haste = octaves_between(canvas, 0.93, 1.05);
    const double other = between(canvas, 0, 1) < 0.5 ? 1 : octaves_between(canvas, 0.7, 0.9);
    const double sweep = octaves_between(canvas, 0.55, 1.6);
    double hz = octaves_between(canvas, 2200, 4800);
    double syllable_s = octaves_between(canvas, 0.04, 0.18);
    TxPlacement event = {time_s, -20, between(canvas, 0, 1)};
    for (int n = 0; event.time_s < end_s; n++) {
        const double from_hz = hz * (n % 2 ? other : 1);
        tx_paint_chirp(canvas, event, from_hz, from_hz * sweep, syllable_s);
        event.time_s += syllable_s * between(canvas, 1.3, 1.6);
        event.level_db = between(canvas, -21, -15);
        syllable_s = TX_CLAMP(syllable_s * haste, 0.03, 0.25);
        hz *= step;
    }
}

/* Each bend of the lightning's channel sends a clap. Those from further off come later, softer and
 * duller, and in bunches. */
static void thunder_roll(TxCanvas *canvas, double time_s)
{
    const double length_s = between(canvas, 0.5, 0.75) * LONGEST_ROLL_S;
    const double first_hz = octaves_between(canvas, 250, 1200);
    const double pan = between(canvas, 0, 1);
    for (int clap = 0; clap < 200; clap++) {
        const double share = pow(between(canvas, 0, 1), 1.4);
        const double at_s = time_s + 0.02 + share * length_s;
        const double level_db = -25 - 28 * share + 7 * tx_canvas_drift(canvas, 0, 1.3, at_s);
        const double top_hz = 90 + first_hz * exp(-5 * share);
        const double hz = octaves_between(canvas, 35, top_hz);
        tx_paint_crack(canvas, (TxPlacement){at_s, level_db, pan}, hz, 0.6, fmin(25 / hz, 0.4));
    }
}

static const TxRecipe recipes[] = {
    {"bursts", 1, 1, {10, 0.5}, NULL, 0, random_burst, uniform_gap},
    {"periodic", 1, 1, {10, 1}, NULL, 0, broadband_burst, uniform_gap},
    {"helicopter",
     1,
     1,
     {12, 1},
     helicopter_beds,
     TX_COUNT(helicopter_beds),
     rotor_blade,
     uniform_gap},
    {"rain", 1, 2, {500, 0}, rain_beds, TX_COUNT(rain_beds), raindrop, poisson_gap},
    {"wind", 1, 2, {0, 0}, wind_beds, TX_COUNT(wind_beds), NULL, NULL},
    {"fire", 1, 2, {9, 0}, fire_beds, TX_COUNT(fire_beds), crackle, poisson_gap},
    {"birds", LONGEST_CALL_S, 1, {0.3, 0.7}, NULL, 0, bird_call, uniform_gap},
    {"thunder", LONGEST_ROLL_S, 1, {0.05, 0.7}, NULL, 0, thunder_roll, uniform_gap},
};

const TxRecipe *tx_recipe_named(const char *name)
{
    for (size_t i = 0; i < TX_COUNT(recipes); i++)
        if (strcasecmp(recipes[i].name, name) == 0)
            return &recipes[i];
    return NULL;
}

/* The rare peak that chance piles up is bent, so that it stays below full scale. */
static void soften_peaks(const TxBuffer *mix)
{
    for (int channel = 0; channel < mix->channels; channel++) {
        float *samples = tx_buffer_channel(mix, channel);
        for (int i = 0; i < mix->rate_hz; i++) {
            const float excess = fabsf(samples[i]) - KNEE;
            if (excess > 0)
                samples[i] = copysignf(KNEE + excess / (1 + excess / (1 - KNEE)), samples[i]);
        }
    }
}

/* `next_event_s` carries over, and starts at 0. */
static void paint_second(TxCanvas *canvas, const TxRecipe *recipe, TxEventTiming timing,
                         double *next_event_s)
{
    for (unsigned i = 0; i < recipe->bed_count; i++)
        tx_paint_bed(canvas, i, &recipe->beds[i]);
    while (recipe->paint_event && *next_event_s < canvas->start_s + 1) {
        recipe->paint_event(canvas, *next_event_s);
        const double gap = recipe->random_gap(canvas, *next_event_s);
        *next_event_s += (timing.periodicity + (1 - timing.periodicity) * gap) / timing.density;
    }
    soften_peaks(canvas->mix);
}

static TxStatus paint_all(const TxGeneration *generation, TxCanvas *canvas, TxWriter *writer,
                          TxError *error)
{
    const float *channels[TX_MAX_CHANNELS];
    tx_buffer_channels(canvas->mix, 0, channels);
    const TxFrames frames = tx_frames(generation->seconds, generation->rate_hz);
    double next_event_s = 0;
    TxStatus status = TX_OK;
    for (TxFrames done = 0; status == TX_OK && done < frames; done += generation->rate_hz) {
        if (generation->goes_on && !generation->goes_on((double)done / (double)frames))
            return tx_fail(error, TX_CANCELLED, "interrupted");
        paint_second(canvas, generation->recipe, generation->timing, &next_event_s);
        status = tx_writer_write(writer, channels,
                                 (size_t)TX_MIN(generation->rate_hz, frames - done), error);
        tx_canvas_advance(canvas);
    }
    return status;
}

TxStatus tx_generate(const TxGeneration *generation, TxError *error)
{
    TxWriter *writer = NULL;
    TxCanvas *canvas = tx_canvas_new(generation->channels, generation->rate_hz,
                                     generation->recipe->reach_s, generation->seed);
    TxStatus status = canvas ? tx_writer_open(generation->output, generation->channels,
                                              generation->rate_hz, &writer, error)
                             : tx_no_memory(error);
    if (status == TX_OK)
        status = tx_writer_check_length(writer, tx_frames(generation->seconds, generation->rate_hz),
                                        error);
    if (status == TX_OK)
        status = paint_all(generation, canvas, writer, error);
    if (status == TX_OK)
        status = tx_writer_finish(writer, error);
    tx_writer_free(writer);
    tx_canvas_free(canvas);
    return status;
}
