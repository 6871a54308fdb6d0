#include "control/voice/settings.h"

#include "control/corpus/events.h"
#include "runtime/auto_engine.h"
#include "runtime/separation.h"

const TxParam tx_voice_params[TX_VOICE_PARAMS] = {
    [TX_VOICE_CORPUS] = {"corpus", TX_LIST, TX_OPTIONAL, .signature = "n", .usage = "NAME",
                         .help = "The corpus that it plays; until set, the one named as the voice "
                                 "is, or else main"},
    [TX_VOICE_ENGINE] = {"engine", TX_CHOICE, .choices = tx_engine_choices,
                         .fader_choices = TX_ENGINE_ri + 2, .help = "How it makes its sound"},
    [TX_VOICE_PLAY] = {"play", TX_SWITCH, .maximum = 1,
                       .help =
                           "Plays or stops; a voice whose corpus is not ready starts when it is"},
    [TX_VOICE_LANE] = TX_LANE_PARAM_ROWS,
    [TX_VOICE_PITCH] = {"pitch", TX_CONTINUOUS, 0, -24, 24, 0, "semitones",
                        .help = "Plays faster and higher, or slower and lower, as a tape does"},
    [TX_VOICE_FADE] = {"fade", TX_NUMBER, 0, 0, 600, 0.2, "s",
                       .help =
                           "The fade when it starts, stops, or switches engine, corpus or outputs"},
    [TX_VOICE_OUTPUTS] = {"outputs", TX_LIST, TX_OPTIONAL, 1, TX_MAX_CHANNELS, .signature = "i|i",
                          .usage = "OUTPUT ...",
                          .help = "The output ports that it plays on, from 1; until set, the first "
                                  "two, or as many as its corpus has channels"},
    [TX_VOICE_LAYER] = {"layer", TX_CHOICE, .choices = tx_layer_names,
                        .help = "The layer of the corpus that the engine plays"},
    [TX_VOICE_DIFFUSE] = {"diffuse", TX_SWITCH, .maximum = 1,
                          .help = "Each of its outputs gets a stream of its own; until outputs is "
                                  "set, all but the subwoofers"},
    [TX_VOICE_FREE] = {"free", TX_COMMAND, TX_GUARDED, .help = "Fades it out and forgets it"},
    [TX_VOICE_SEED_TIME] = {"seed/time", TX_COMMAND, .unit = "s", .signature = "f",
                            .usage = "SECONDS",
                            .help = "Goes on from this time along the corpus, now"},
    [TX_VOICE_SEED_GRAIN] = {"seed/grain", TX_COMMAND, .signature = "i", .usage = "INDEX",
                             .help = "Goes on from this grain of the corpus, counted from 0, now"},
    [TX_VOICE_SEED_TIMBRE] = {"seed/timbre", TX_COMMAND, .choices = tx_feature_names,
                              .signature = "cf|cf", .usage = "FEATURE VALUE ...",
                              .help = "Goes on from the grain nearest to these values, each in its "
                                      "feature's unit, now"},
    [TX_VOICE_STATUS] = {"status", TX_REPORT, .signature = "s",
                         .help = "stopped, waiting for its corpus, preparing, playing, or why it "
                                 "cannot play as asked"},
    [TX_VOICE_PLAYING] = {"playing", TX_REPORT, .signature = "s",
                          .help = "The engine that sounds now, such as the one that auto chose, or "
                                  "nothing"},
    [TX_VOICE_LEVEL] = {"level", TX_REPORT, 0, -120, 0, -120, "dBFS", .signature = "f",
                        .help = "Its RMS level, before pan and the master gain"},
    [TX_VOICE_GRAIN] = {"grain", TX_REPORT, .signature = "iff", .usage = "INDEX POSITION DURATION",
                        .help = "The grain that has just begun, with times in seconds"},
};

bool tx_voice_settings_open(TxVoiceSettings *settings)
{
    *settings = (TxVoiceSettings){tx_settings_new((TxParams){tx_voice_params, TX_VOICE_PARAMS}),

                                  .steering = tx_steering_settings_new()};
    bool complete = settings->own && settings->steering;
    for (size_t n = 0; complete && n < TX_ENGINE_COUNT; n++)
        complete = (settings->engines[n] = tx_settings_new(tx_engine_at(n)->params));
    return complete;
}

void tx_voice_settings_close(TxVoiceSettings *settings)
{
    for (size_t n = 0; n < TX_ENGINE_COUNT; n++)
        tx_settings_free(settings->engines[n], tx_engine_at(n)->params.count);
    tx_settings_free(settings->own, TX_VOICE_PARAMS);
    tx_steering_settings_free(settings->steering);
}

const TxEngineClass *tx_settings_engine(const TxVoiceSettings *settings)
{
    const size_t choice = (size_t)tx_setting_final(&settings->own[TX_VOICE_ENGINE]);
    return choice > 0 ? tx_engine_at(choice - 1) : NULL;
}

/* Outputs that a config names and this server lacks are left out. With none, a sound takes as many
 * of the first outputs as it has channels, and at least two. */
static TxRoute route_of(const TxSetting *outputs, const TxRuntime *runtime, const TxCorpus *corpus,
                        bool diffuse)
{
    const int available = runtime->outputs;
    TxRoute route = {0};
    for (size_t i = 0; i < outputs->count && route.count < TX_MAX_CHANNELS; i++)
        if (outputs->values[i].number <= available)
            route.outputs[route.count++] = (uint8_t)(outputs->values[i].number - 1);
    const bool everywhere = diffuse && route.count == 0;
    for (int output = 0; everywhere && output < available; output++)
        if (!(runtime->subwoofers >> output & 1))
            route.outputs[route.count++] = (uint8_t)output;
    if (route.count > 0)
        return route;
    for (; route.count < TX_MIN(TX_MAX(corpus->channels, 2), available); route.count++)
        route.outputs[route.count] = (uint8_t)route.count;
    return route;
}

static bool part_plays_events(const TxPart *part, const TxVoiceSettings *settings)
{
    const TxEngineClass *engine = tx_engine_named(part->engine);
    return engine->plays_events &&
           engine->plays_events(settings->engines[tx_engine_number(engine)]);
}

bool tx_source_equal(const TxSource *a, const TxSource *b)
{
    for (size_t i = 0; i < a->part_count && a->part_count == b->part_count; i++)
        if (strcmp(a->parts[i].engine, b->parts[i].engine) != 0 ||
            a->parts[i].layer != b->parts[i].layer)
            return false;
    return a->engine == b->engine && a->diffuse == b->diffuse && a->layer == b->layer &&
           a->event_threshold_db == b->event_threshold_db &&
           a->playing_events == b->playing_events && a->named == b->named &&
           a->corpus == b->corpus && a->auto_settings.length_s == b->auto_settings.length_s &&
           a->auto_settings.fade_s == b->auto_settings.fade_s && a->seed_epoch == b->seed_epoch &&
           a->route.count == b->route.count &&
           memcmp(a->route.outputs, b->route.outputs, (size_t)a->route.count) == 0;
}

void tx_source_set_engine(TxSource *source, const TxEngineClass *engine,
                          const TxVoiceSettings *settings)
{
    source->engine = engine;
    TxPart parts[TX_MAX_PARTS] = {{engine->name, .layer = source->layer}};
    const size_t count =
        engine->parts ? engine->parts(settings->engines[tx_engine_number(engine)], parts) : 1;
    source->part_count = 0;
    source->playing_events = false;
    source->event_threshold_db = 0;
    for (size_t i = 0; i < count; i++) {
        if (source->layer != TX_LAYER_ALL && parts[i].layer != source->layer)
            continue;
        source->parts[source->part_count++] = parts[i];
        source->playing_events |= part_plays_events(&parts[i], settings);
        if (parts[i].layer != TX_LAYER_ALL || source->playing_events)
            source->event_threshold_db = tx_event_threshold_db(source->named);
    }
}

/* A guide picks its own moments out of the recording, events and all, and so keeps to plain grains.
 */
static const TxEngineClass *choose_engine(const TxVoiceSettings *settings, const TxRuntime *runtime,
                                          TxSource *source)
{
    if (source->corpus->model)
        return tx_engine_for_models();
    const TxAutoChoice choice = tx_auto_choose(source->corpus);
    const TxEngineClass *engine = tx_engine_named(choice.engine);

    source->auto_settings = choice.auto_settings;
    const bool layered = engine == tx_engine_at(TX_ENGINE_granular) &&
                         !tx_steering_settings_guided(settings->steering) &&
                         tx_has_landmarks(source->corpus) &&
                         tx_separation_fits(runtime, source->corpus);
    return layered ? tx_engine_at(TX_ENGINE_layered) : engine;
}

TxSource tx_settings_source(const TxVoiceSettings *settings, const TxRuntime *runtime,
                            TxNamedCorpus *named, bool automatic)
{
    if (!named || !named->corpus)
        return (TxSource){.named = named};
    const bool diffuse = tx_setting_final(&settings->own[TX_VOICE_DIFFUSE]) != 0;
    TxSource source = {
        .named = named,
        .corpus = named->corpus,
        .route = route_of(&settings->own[TX_VOICE_OUTPUTS], runtime, named->corpus, diffuse),
        .diffuse = diffuse,
        .layer = (TxLayer)tx_setting_final(&settings->own[TX_VOICE_LAYER]),
        .seed_epoch = runtime->seed_epoch};
    const TxEngineClass *engine = automatic ? NULL : tx_settings_engine(settings);
    tx_source_set_engine(&source, engine ? engine : choose_engine(settings, runtime, &source),
                         settings);
    if (source.engine->parts && !source.corpus->model)
        source.auto_settings = tx_auto_background(source.corpus);
    return source;
}

TxFrames tx_seek_position(const TxSeek *seek, const TxCorpus *corpus)
{
    if (!seek->kind || corpus->grain_count == 0)
        return -1;
    if (seek->kind == TX_VOICE_SEED_TIME)
        return TX_CLAMP(tx_frames(seek->number, corpus->rate_hz), 0, corpus->frames - 1);
    const size_t index = seek->kind == TX_VOICE_SEED_GRAIN
                             ? (size_t)TX_CLAMP(seek->number, 0, (double)corpus->grain_count - 1)
                             : tx_corpus_grain_like(corpus, seek->timbre, seek->features);
    return corpus->grains[index].span.start;
}
