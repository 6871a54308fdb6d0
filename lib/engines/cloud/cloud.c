/* A cloud of overlapping grains: the asynchronous granular synthesis of Roads (2001). */
#include "dsp/interpolator.h"
#include "dsp/oversampling.h"
#include "engines/cloud/oversampled.h"
#include "engines/engine.h"
#include "steering/steering.h"

#include <stdlib.h>

enum {
    DENSITY,
    LENGTH,
    POSITION,
    SPRAY,
    SCAN,
    DETUNE,
    REVERSE,
    SPREAD,
    IRREGULARITY,
    SHAPE,
    COUNT
};

static const TxParam params[COUNT] = {
    [DENSITY] = {"density", TX_CONTINUOUS, 0, 0.1, 4000, 100, "Hz", .help = "Grains a second"},
    [LENGTH] = {"length", TX_CONTINUOUS, 0, 0.002, 10, 0.2, "s",
                .help = "How long each grain sounds"},
    [POSITION] = {"position", TX_CONTINUOUS, TX_OPTIONAL, 0, 1, 0,
                  .help = "Where along the corpus grains come from; until set, from anywhere, or "
                          "from the target"},
    [SPRAY] = {"spray", TX_CONTINUOUS, 0, 0, 60, 0.05, "s",
               .help = "How far each strays from that position, either way"},
    [SCAN] =
        {"scan", TX_CONTINUOUS, 0, -8, 8, 0,
         .help =
             "The speed at which the position moves on; 1 is the recording's own, and 0 freezes"},
    [DETUNE] = {"detune", TX_CONTINUOUS, 0, 0, 24, 0, "semitones",
                .help = "How far each strays in pitch, either way"},
    [REVERSE] = {"reverse", TX_CONTINUOUS, 0, 0, 1, 0,
                 .help = "The share of grains that play backwards"},
    [SPREAD] = {"spread", TX_CONTINUOUS, TX_OPTIONAL, 0, 1, 0.5,
                .help = "How far each strays across the voice's outputs; at 1, anywhere. Until "
                        "set, 0.5, or 1 for a diffuse voice"},
    [IRREGULARITY] = {"irregularity", TX_CONTINUOUS, 0, 0, 1, 0.7,
                      .help = "0 starts grains at even steps, and 1 wholly at random"},
    [SHAPE] = {"shape", TX_CONTINUOUS, 0, 0, 1, 0.5,
               .help = "Each grain's envelope, from percussive through smooth to swelling"},
};

/* What one choice hands to the next. Waits are in mean intervals. */
enum { WAIT, GRAINS_PER_FRAME, SCANNED };
enum { MOST_SOUNDING = 1024, CANDIDATES = 3 };

static const double WINDOW_POWER = 13.0 / 35; /* the mean square of a grain's envelope */
static const double SHORTEST_EDGE_S = 0.001;
static const double LONGEST_REST_S = 0.05; /* so that a gliding density is followed */
/* The user is told that it thins out only if it has not done so for this long. */
static const double NOTICE_GAP_S = 10;

typedef struct {
    TxEngineSetup setup;
    TxTask *oversampled;
    TxReader reader;
    TxFrames thinned_at; /* when it last thinned out */
} Cloud;

/* One request, with the settings as they are then. */
typedef struct {
    const Cloud *cloud;
    TxRequest *request;
    double at[COUNT];
} Moment;

static void *create(const TxEngineSetup *setup)
{
    Cloud *cloud = malloc(sizeof *cloud);
    if (cloud)
        *cloud = (Cloud){*setup, .reader.pool = setup->runtime->pool, .thinned_at = -TX_NEVER};
    return cloud;
}

static void destroy(void *engine)
{
    Cloud *cloud = engine;
    tx_task_release(cloud->reader.reading);
    tx_task_release(cloud->oversampled);
    free(cloud);
}

static TxEngineState poll_cloud(void *engine, TxFrames now, bool playing, TxError *error)
{
    (void)now;
    (void)playing;
    Cloud *cloud = engine;
    if (!cloud->oversampled)
        cloud->oversampled = tx_oversampled_start(&cloud->setup);
    const TxStatus status =
        cloud->oversampled ? tx_task_status(cloud->oversampled, error) : tx_no_memory(error);
    return status == TX_OK        ? TX_ENGINE_READY
           : status == TX_PENDING ? TX_ENGINE_PREPARING
                                  : TX_ENGINE_FAILED;
}

static double usual_spread(const Cloud *cloud)
{
    return cloud->setup.diffuse_outputs > 0 ? 1 : params[SPREAD].initial;
}

/* A grain far above its pitch needs a longer filter, and so counts as several. */
static void thin_out(Cloud *cloud, Moment *moment)
{
    const double fastest = moment->request->pace * exp2(moment->at[DETUNE] / 12);
    const double most =
        MOST_SOUNDING / (fastest > TX_FASTEST_OVERSAMPLED ? 2 * fmin(fastest, TX_MAX_SPEED) : 1);
    if (moment->at[DENSITY] * moment->at[LENGTH] <= most)
        return;
    moment->at[DENSITY] = most / moment->at[LENGTH];
    const TxRuntime *runtime = cloud->setup.runtime;
    const bool is_news =
        moment->request->frame - cloud->thinned_at > tx_frames(NOTICE_GAP_S, runtime->rate_hz);
    cloud->thinned_at = moment->request->frame;
    if (!is_news)
        return;
    TxError notice;
    tx_error_set(&notice,
                 "the cloud thins out to %.0f grains a second, since at most %.0f can sound at "
                 "once; it keeps its level",
                 moment->at[DENSITY], most);
    tx_runtime_notice(runtime, &notice, NULL);
}

static double either_way(const Moment *moment)
{
    return tx_random_between(&moment->request->random, -1, 1);
}

/* Around the position, which runs round the corpus as it scans. */
static TxFrames near_position(const Moment *moment, double scanned, TxFrames length)
{
    const TxCorpus *corpus = moment->cloud->setup.corpus;
    const double frames = (double)corpus->frames;
    double centre = moment->at[POSITION] * (frames - 1) + scanned;
    centre -= frames * floor(centre / frames);
    return llround(centre + moment->at[SPRAY] * corpus->rate_hz * either_way(moment)) - length / 2;
}

static TxFrames anywhere(const Moment *moment, TxFrames length)
{
    const TxEngineSetup *setup = &moment->cloud->setup;
    TxRandom *random = &moment->request->random;
    TxFrames start = 0;
    if (tx_steering_propose(setup->steering, random, length, &start, 1))
        return start;
    const TxSpan body =
        tx_corpus_file_at(setup->corpus,
                          (TxFrames)tx_random_below(random, (size_t)setup->corpus->frames))
            ->body;
    return body.start +
           (TxFrames)tx_random_below(random, (size_t)TX_MAX(tx_span_length(body) - length, 1));
}

/* Within the file in which its middle lies, and as long as that and the constraints allow. */
static TxSpan fit(const Moment *moment, TxFrames start, TxFrames length)
{
    const TxEngineSetup *setup = &moment->cloud->setup;
    const bool confined = tx_steering_room(setup->steering, start) < TX_NEVER;
    const TxSpan file = tx_corpus_file_at(setup->corpus, start + (confined ? 0 : length / 2))->span;
    start = TX_MAX(TX_MIN(start, file.end - (confined ? 1 : length)), file.start);
    const TxFrames room = tx_steering_room(setup->steering, start);
    return (TxSpan){start, TX_MIN(start + TX_MIN(length, room), file.end)};
}

/* Steering picks among a few places; a constraint that shuts them all out picks its own. */
static TxSpan choose_span(const Moment *moment, double scanned, TxFrames length)
{
    const TxEngineSetup *setup = &moment->cloud->setup;
    const bool placed = setup->settings[POSITION].is_set;
    const bool steered = tx_steering_aim(setup->steering, moment->request).active;
    if (!placed && moment->request->seek >= 0 &&
        tx_steering_room(setup->steering, moment->request->seek) > 0)
        return fit(moment, moment->request->seek, length);
    TxSpan best = {0, 0};
    float least = INFINITY;
    for (int n = 0; n < (steered && placed ? CANDIDATES : 1); n++) {
        const TxSpan span =
            fit(moment, placed ? near_position(moment, scanned, length) : anywhere(moment, length),
                length);
        const float cost =
            tx_span_length(span) > 0 ? tx_steering_cost(setup->steering, span) : INFINITY;
        best = cost < least ? span : best;
        least = fminf(least, cost);
    }
    return least < INFINITY ? best : fit(moment, anywhere(moment, length), length);
}

/* While the disk is late, any place in the samples that the previous grain holds will do. */
static TxStatus fetch(Cloud *cloud, const Moment *moment, TxSpan *span, TxChoice *choice,
                      TxError *error)
{
    const TxChoice *previous = moment->request->previous;
    TxExcerpt excerpt;
    const TxStatus status =
        tx_corpus_fetch(cloud->setup.corpus, &cloud->reader, *span, &excerpt, error);
    if (status == TX_PENDING && moment->request->urgent && previous && previous->buffer) {
        excerpt =
            (TxExcerpt){tx_buffer_ref(previous->buffer), previous->position - previous->offset};
        const TxFrames length = TX_MIN(tx_span_length(*span), excerpt.buffer->frames);
        span->start = excerpt.start +
                      (TxFrames)tx_random_below(&moment->request->random,
                                                (size_t)(excerpt.buffer->frames - length + 1));
        span->end = span->start + length;
        choice->replayed = true;
    } else if (status != TX_OK) {
        return status;
    }
    const TxCorpus *corpus = cloud->setup.corpus;
    choice->buffer = excerpt.buffer;
    choice->oversampled = tx_oversampled_file(
        cloud->oversampled, (size_t)(tx_corpus_file_at(corpus, span->start) - corpus->files));
    choice->offset = span->start - excerpt.start;
    choice->position = span->start;
    return TX_OK;
}

/* Grains that overlap add up as powers, once each has a sign of its own. Without that, the grains
 * of a frozen sound would add up in phase at the rate of their onsets, and buzz. */
static float gain_of(const Moment *moment)
{
    const double power = moment->at[DENSITY] * moment->at[LENGTH] * WINDOW_POWER;
    const double everywhere = TX_MAX(moment->cloud->setup.diffuse_outputs, 2) / 2.0;
    const double sign =
        moment->at[DENSITY] * moment->at[LENGTH] > 1 && either_way(moment) < 0 ? -1 : 1;
    return (float)(sign * sqrt(fmin(everywhere / power, 1)));
}

static TxStatus make_grain(Cloud *cloud, const Moment *moment, double scanned, TxChoice *choice,
                           TxError *error)
{
    TxRequest *request = moment->request;
    const double frames_per_s = request->pace * cloud->setup.runtime->rate_hz;
    choice->speed =
        fmin(exp2(moment->at[DETUNE] * either_way(moment) / 12), TX_MAX_SPEED / request->pace);
    TxSpan span = choose_span(
        moment, scanned, TX_MAX(llround(moment->at[LENGTH] * frames_per_s * choice->speed), 2));
    if (tx_span_length(span) < 2)
        return TX_OK;
    const TxStatus status = fetch(cloud, moment, &span, choice, error);
    if (status != TX_OK)
        return status;
    const TxFrames length = tx_span_length(span);
    const TxFrames edge =
        TX_CLAMP(llround(SHORTEST_EDGE_S * frames_per_s * choice->speed), 1, length / 2);
    choice->length = choice->fade_in =
        TX_CLAMP(llround(moment->at[SHAPE] * (double)length), edge, length - edge);
    choice->fade_out = length - choice->length;
    choice->windowed = true;
    choice->reversed = tx_random_unit(&request->random) < moment->at[REVERSE];
    choice->gain = gain_of(moment);
    choice->spread =
        (float)tx_setting_or(&cloud->setup.settings[SPREAD], request->frame, usual_spread(cloud));
    choice->place = (float)either_way(moment);
    if (choice->buffer->channels > 2)
        choice->channel =
            1 + (int)tx_random_below(&request->random, (size_t)choice->buffer->channels);
    tx_steering_finish(cloud->setup.steering, choice);
    return TX_OK;
}

/* How far the position has moved on since it was set, or since a seek moved it, in frames. */
static double scan(const Moment *moment)
{
    const TxRequest *request = moment->request;
    const TxEngineSetup *setup = &moment->cloud->setup;
    if (request->seek >= 0)
        return (double)request->seek - moment->at[POSITION] * (double)(setup->corpus->frames - 1);
    if (!request->previous ||
        setup->settings[POSITION].changed_at > request->frame - request->elapsed)
        return 0;
    return request->previous->memory[SCANNED] + moment->at[SCAN] * (double)request->elapsed *
                                                    setup->corpus->rate_hz /
                                                    setup->runtime->rate_hz;
}

static TxStatus choose(void *engine, TxRequest *request, TxChoice *choice, TxError *error)
{
    Cloud *cloud = engine;
    const int rate_hz = cloud->setup.runtime->rate_hz;
    Moment moment = {cloud, .request = request};
    for (int i = 0; i < COUNT; i++)
        moment.at[i] = tx_setting_at(&cloud->setup.settings[i], request->frame);
    thin_out(cloud, &moment);
    const double grains_per_frame = moment.at[DENSITY] / rate_hz;
    const double *before = request->previous ? request->previous->memory : (double[]){0, 0};
    double wait = fmax(before[WAIT] - (double)request->elapsed * before[GRAINS_PER_FRAME], -1);
    const double scanned = scan(&moment);
    choice->position = -1;
    if (wait < grains_per_frame / 2 || request->seek >= 0) {
        const TxStatus status = make_grain(cloud, &moment, scanned, choice, error);
        if (status != TX_OK)
            return status;
        wait = fmin(wait, grains_per_frame / 2) + 1 +
               moment.at[IRREGULARITY] * (-log(tx_random_unit(&request->random)) - 1);
    }
    choice->advance = llround(fmin(wait / grains_per_frame, LONGEST_REST_S * rate_hz));
    choice->memory[WAIT] = wait;
    choice->memory[GRAINS_PER_FRAME] = grains_per_frame;
    choice->memory[SCANNED] = scanned;
    return TX_OK;
}

static double report(const void *engine, size_t index)
{
    return index == SPREAD ? usual_spread(engine) : params[index].initial;
}

const TxEngineClass tx_cloud_engine = {
    .name = "cloud",
    .params = {params, COUNT},
    .flags = TX_STEERABLE | TX_SEEKABLE | TX_OVERLAPPING,
    .create = create,
    .destroy = destroy,
    .poll = poll_cloud,
    .choose = choose,
    .report = report,
};
