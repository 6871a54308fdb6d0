/* texture generate: makes an artificial texture. */
#include "clients/texture/command.h"
#include "generate/recipes.h"

#include <stdlib.h>
#include <string.h>

#define KINDS "bursts, periodic, helicopter, rain, wind, fire, birds or thunder"

enum { DEFAULT_DURATION_S = 20, DEFAULT_RATE_HZ = 48000 };

static bool goes_on(double done)
{
    show_progress("generating", done);
    return !interrupted();
}

static TxGeneration order_of(const TxRecipe *recipe, const Options *options)
{
    return (TxGeneration){
        .recipe = recipe,
        .output = options->output,
        .seconds = options->duration_s > 0 ? options->duration_s : DEFAULT_DURATION_S,
        .rate_hz = options->rate_hz ? options->rate_hz : DEFAULT_RATE_HZ,
        .channels = options->channels ? options->channels : recipe->channels,
        .timing.density = isnan(options->density) ? recipe->timing.density : options->density,
        .timing.periodicity =
            isnan(options->periodicity) ? recipe->timing.periodicity : options->periodicity,
        .seed = (uint64_t)options->random_seed,
        .goes_on = goes_on,
    };
}

static int run(const Options *options)
{
    if (options->word_count != 1)
        return fail_usage("name one kind of texture: " KINDS);
    const TxRecipe *recipe = tx_recipe_named(options->words[0]);
    if (!recipe)
        return fail_usage("cannot generate \"%s\"; choose " KINDS, options->words[0]);
    if (!options->output)
        return fail_usage("name the file to write, as in: -o %s.flac", recipe->name);
    if (!recipe->paint_event && !(isnan(options->density) && isnan(options->periodicity)))
        return fail_usage("%s has no events, and so no density or periodicity", recipe->name);

    const TxGeneration order = order_of(recipe, options);
    TxError error;
    catch_interrupts();
    const TxStatus status = tx_generate(&order, &error);
    show_progress("generating", 1);
    return status == TX_OK ? EXIT_SUCCESS : fail_with(&error);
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
