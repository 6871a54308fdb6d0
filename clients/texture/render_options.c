#include "clients/texture/render_options.h"

#include "base/buffer.h"

#include <stdlib.h>

const char render_options_help[] =
    "  -o, --output OUT        .wav, .flac, .aiff, .ogg, .opus, .mp3, .w64 or .caf\n"
    "  -d, --duration SECONDS  default: as long as the guide, or else the score, or else 60\n"
    "  -e, --engine ENGINE     auto (default), granular, loop, markov, statistical or ri\n"
    "  --set ADDRESS=VALUES    sends a message first; without a leading slash, to /voice/main/\n"
    "  --score FILE            plays timed messages: SECONDS ADDRESS VALUE...\n"
    "  --config FILE           starts from the daemon's config\n"
    "  --rate HZ               default: the first source's, or else 48000\n"
    "  --channels N            default: the sources', or else 2\n"
    "  --random-seed N         default: 0\n"
    "  --trace FILE.csv        lists each grain: time,voice,file,position,duration\n"
    "  --jobs N                threads; default: one a core. The sound does not depend on it\n"
    "  --memory MB             larger sources play from the cache; default: half the machine's\n"
    "  --cache-dir DIR         where analysis and baked blocks are kept\n";

enum { SET = 256, SCORE, CONFIG, RATE, CHANNELS, SEED, TRACE, JOBS, MEMORY, CACHE };

static const struct option known[] = {
    {"output", required_argument, NULL, 'o'},       {"duration", required_argument, NULL, 'd'},
    {"engine", required_argument, NULL, 'e'},       {"set", required_argument, NULL, SET},
    {"score", required_argument, NULL, SCORE},      {"config", required_argument, NULL, CONFIG},
    {"rate", required_argument, NULL, RATE},        {"channels", required_argument, NULL, CHANNELS},
    {"random-seed", required_argument, NULL, SEED}, {"trace", required_argument, NULL, TRACE},
    {"jobs", required_argument, NULL, JOBS},        {"memory", required_argument, NULL, MEMORY},
    {"cache-dir", required_argument, NULL, CACHE},  {0},
};

static void take_option(RenderOptions *options, int option, const char *value)
{
    switch (option) {
    case 'o':
        options->output = value;
        break;
    case 'd':
        options->duration_s = number_option("-d", value, 0.001, 1e8);
        break;
    case 'e':
        options->engine = value;
        break;
    case SET:
        if (!strchr(value, '='))
            exit(fail_usage("--set takes ADDRESS=VALUES, such as gain=-6, not \"%s\"", value));
        if (!TX_PUSH(options->settings, value))
            exit(fail_usage("out of memory"));
        break;
    case SCORE:
        options->score = value;
        break;
    case CONFIG:
        options->config = value;
        break;
    case RATE:
        options->rate_hz = (int)integer_option("--rate", value, 8000, 384000);
        break;
    case CHANNELS:
        options->channels = (int)integer_option("--channels", value, 1, TX_MAX_CHANNELS);
        break;
    case SEED:
        integer_option("--random-seed", value, INT32_MIN, INT32_MAX);
        options->random_seed = value;
        break;
    case TRACE:
        options->trace = value;
        break;
    case JOBS:
        options->jobs = (int)integer_option("--jobs", value, 1, 1024);
        break;
    case MEMORY:
        options->memory_bytes = (size_t)integer_option("--memory", value, 1, SIZE_MAX >> 21) << 20;
        break;
    default:
        options->cache = cache_in(value);
    }
}

void read_render_options(int argc, char **argv, RenderOptions *options)
{
    *options = (RenderOptions){.cache = cache_in(NULL)};
    for (int option = 0; (option = next_option(argc, argv, "o:d:e:", known)) != -1;)
        take_option(options, option, optarg);
    options->sources = argv + optind;
    options->source_count = (size_t)(argc - optind);
    if (!options->output)
        exit(fail_usage("name the file to write, as in: -o out.wav"));
    if (!options->source_count && !options->score && !options->config && !options->settings.count)
        exit(fail_usage("name a sound file or a folder, or give a --score or a --config"));
}
