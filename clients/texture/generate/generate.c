/* texture generate: makes an artificial texture. */
#include "clients/texture/command.h"
#include "clients/texture/generate/recipes.h"
#include "io/sound_writer.h"

#include <stdlib.h>
#include <string.h>

#define KINDS "bursts, periodic, helicopter, rain, wind, fire, birds or thunder"

enum { DEFAULT_DURATION_S = 20, DEFAULT_RATE_HZ = 48000 };

typedef struct {
    const Recipe *recipe;
    const char *output;
    double seconds;
    int rate_hz;
    int channels;
    Timing timing;
    uint64_t seed;
} Order;

static TxStatus paint_all(const Order *order, Canvas *canvas, TxWriter *writer, TxError *error)
{
    const float *channels[TX_MAX_CHANNELS];
    tx_buffer_channels(canvas->mix, 0, channels);
    const TxFrames frames = tx_frames(order->seconds, order->rate_hz);
    double next_event_s = 0;
    TxStatus status = TX_OK;
    for (TxFrames done = 0; status == TX_OK && done < frames; done += order->rate_hz) {
        if (interrupted())
            return tx_fail(error, TX_CANCELLED, "interrupted");
        show_progress("generating", (double)done / (double)frames);
        paint_second(canvas, order->recipe, order->timing, &next_event_s);
        status =
            tx_writer_write(writer, channels, (size_t)TX_MIN(order->rate_hz, frames - done), error);
        canvas_advance(canvas);
    }
    return status;
}

static TxStatus generate(const Order *order, TxError *error)
{
    TxWriter *writer = NULL;
    Canvas *canvas =
        canvas_new(order->channels, order->rate_hz, order->recipe->reach_s, order->seed);
    TxStatus status =
        canvas ? tx_writer_open(order->output, order->channels, order->rate_hz, &writer, error)
               : tx_no_memory(error);
    if (status == TX_OK)
        status = tx_writer_check_length(writer, tx_frames(order->seconds, order->rate_hz), error);
    if (status == TX_OK)
        status = paint_all(order, canvas, writer, error);
    if (status == TX_OK)
        status = tx_writer_finish(writer, error);
    show_progress("generating", 1);
    tx_writer_free(writer);
    canvas_free(canvas);
    return status;
}

static Order order_of(const Recipe *recipe, const Options *options)
{
    return (Order){
        .recipe = recipe,
        .output = options->output,
        .seconds = options->duration_s > 0 ? options->duration_s : DEFAULT_DURATION_S,
        .rate_hz = options->rate_hz ? options->rate_hz : DEFAULT_RATE_HZ,
        .channels = options->channels ? options->channels : recipe->channels,
        .timing.density = isnan(options->density) ? recipe->timing.density : options->density,
        .timing.periodicity =
            isnan(options->periodicity) ? recipe->timing.periodicity : options->periodicity,
        .seed = (uint64_t)options->random_seed,
    };
}

static int run(const Options *options)
{
    if (options->word_count != 1)
        return fail_usage("name one kind of texture: " KINDS);
    const Recipe *recipe = recipes;
    while (recipe->name && strcasecmp(recipe->name, options->words[0]) != 0)
        recipe++;
    if (!recipe->name)
        return fail_usage("cannot generate \"%s\"; choose " KINDS, options->words[0]);
    if (!options->output)
        return fail_usage("name the file to write, as in: -o %s.flac", recipe->name);
    if (!recipe->paint_event && !(isnan(options->density) && isnan(options->periodicity)))
        return fail_usage("%s has no events, and so no density or periodicity", recipe->name);

    const Order order = order_of(recipe, options);
    TxError error;
    catch_interrupts();
    return generate(&order, &error) == TX_OK ? EXIT_SUCCESS : fail_with(&error);
}

static const OptionUse uses[] = {
    {OPTION_OUTPUT, NULL},
    {OPTION_DURATION, "default: 20"},
    {OPTION_DENSITY, "events a second; default: 10 for bursts and periodic,\n"
                     "12 for helicopter, 500 for rain, 9 for fire, 0.3 for birds\n"
                     "and 0.05 for thunder"},
    {OPTION_PERIODICITY, "from 0, at random, to 1, evenly spaced; default: 0.5 for bursts,\n"
                         "1 for periodic and helicopter, 0 for rain and fire,\n"
                         "and 0.7 for birds and thunder"},
    {OPTION_RATE, "default: 48000"},
    {OPTION_CHANNELS, "default: 2 for rain, wind and fire, and otherwise 1"},
    {OPTION_WIDE_RANDOM_SEED, NULL},
    {0},
};

const Command generate_command = {"generate", "KIND -o OUT [OPTION]...",
                                  "Makes an artificial texture: " KINDS ".", uses, run};
