/* texture generate: makes an artificial texture. */
#include "clients/texture/command.h"
#include "clients/texture/generate/recipes.h"
#include "corpus/writer.h"

#include <stdlib.h>
#include <string.h>

#define KINDS "bursts, periodic, helicopter, rain, wind or fire"

typedef struct {
    const Recipe *recipe;
    const char *output;
    double seconds;
    int rate_hz;
    int channels;  /* 0 takes the recipe's */
    Timing timing; /* NaN takes the recipe's */
    uint64_t seed;
} Order;

static void read_options(int argc, char **argv, Order *order)
{
    enum { RATE = 256, CHANNELS, SEED, DENSITY, PERIODICITY };
    static const struct option options[] = {
        {"output", required_argument, NULL, 'o'},
        {"duration", required_argument, NULL, 'd'},
        {"rate", required_argument, NULL, RATE},
        {"channels", required_argument, NULL, CHANNELS},
        {"random-seed", required_argument, NULL, SEED},
        {"density", required_argument, NULL, DENSITY},
        {"periodicity", required_argument, NULL, PERIODICITY},
        {0},
    };
    for (int option = 0; (option = next_option(argc, argv, "o:d:", options)) != -1;) {
        if (option == 'o')
            order->output = optarg;
        else if (option == 'd')
            order->seconds = number_option("-d", optarg, 0.001, 1e6);
        else if (option == RATE)
            order->rate_hz = (int)integer_option("--rate", optarg, 8000, 384000);
        else if (option == CHANNELS)
            order->channels = (int)integer_option("--channels", optarg, 1, TX_MAX_CHANNELS);
        else if (option == SEED)
            order->seed = (uint64_t)integer_option("--random-seed", optarg, INT32_MIN, UINT32_MAX);
        else if (option == DENSITY)
            order->timing.density = number_option("--density", optarg, 0.01, 10000);
        else if (option == PERIODICITY)
            order->timing.periodicity = number_option("--periodicity", optarg, 0, 1);
    }
}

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
    Canvas *canvas = canvas_new(order->channels, order->rate_hz, order->seed);
    TxStatus status =
        canvas ? tx_writer_open(order->output, order->channels, order->rate_hz, &writer, error)
               : tx_no_memory(error);
    if (status == TX_OK)
        status = paint_all(order, canvas, writer, error);
    if (status == TX_OK)
        status = tx_writer_finish(writer, error);
    show_progress("generating", 1);
    tx_writer_free(writer);
    canvas_free(canvas);
    return status;
}

static int run(int argc, char **argv)
{
    Order order = {.recipe = recipes, .seconds = 20, .rate_hz = 48000, .timing = {NAN, NAN}};
    read_options(argc, argv, &order);
    if (argc - optind != 1)
        return fail_usage("name one kind of texture: " KINDS);
    while (order.recipe->name && strcasecmp(order.recipe->name, argv[optind]) != 0)
        order.recipe++;
    if (!order.recipe->name)
        return fail_usage("cannot generate \"%s\"; choose " KINDS, argv[optind]);
    if (!order.output)
        return fail_usage("name the file to write with -o");
    if (!order.recipe->paint_event &&
        !(isnan(order.timing.density) && isnan(order.timing.periodicity)))
        return fail_usage("%s has no events, and so no density or periodicity", order.recipe->name);
    if (!order.channels)
        order.channels = order.recipe->channels;
    if (isnan(order.timing.density))
        order.timing.density = order.recipe->timing.density;
    if (isnan(order.timing.periodicity))
        order.timing.periodicity = order.recipe->timing.periodicity;

    TxError error;
    catch_interrupts();
    return generate(&order, &error) == TX_OK ? EXIT_SUCCESS : fail_with(&error);
}

const Command generate_command = {
    "generate",
    "KIND -o OUT [OPTION]...",
    "Makes an artificial texture.",
    "  KIND is " KINDS "\n"
    "  -o, --output OUT        the file to write; its extension chooses the format\n"
    "  -d, --duration SECONDS  how long (20)\n"
    "      --density N         events a second (bursts and periodic 10, helicopter 12,\n"
    "                          rain 500, fire 9)\n"
    "      --periodicity P     from 0, at random, to 1, evenly spaced (bursts 0.5,\n"
    "                          periodic and helicopter 1, rain and fire 0)\n"
    "      --rate HZ           the sample rate (48000)\n"
    "      --channels N        (2 for rain, wind and fire, and otherwise 1)\n"
    "      --random-seed N     the same number gives the same file (0)\n",
    run,
};
