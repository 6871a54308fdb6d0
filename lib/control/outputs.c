#include "control/outputs.h"

#include "base/random.h"
#include "control/address/listeners.h"
#include "control/address/server_state.h"
#include "control/voice/voices.h"

#include <stdio.h>
#include <stdlib.h>

static const double NOISE_S = 1;
static const double NOISE_FADE_S = 0.01;
/* The usual level for lining up loudspeakers. */
static const double NOISE_DBFS = -20;

enum { GAIN, DELAY, HIGHPASS, LOWPASS, SUBWOOFER, MUTE, IDENTIFY, COUNT };

static const TxParam params[COUNT] = {
    [GAIN] = {"gain", TX_CONTINUOUS, 0, TX_SILENT_DB, 24, 0, "dB",
              .help = "The trim of this loudspeaker; the lowest is silence"},
    [DELAY] = {"delay", TX_CONTINUOUS, 0, 0, TX_MAX_DELAY_S, 0, "s",
               .help = "Delays it, by a whole number of samples"},
    [HIGHPASS] = {"highpass", TX_CONTINUOUS, TX_OPTIONAL, 10, 20000, 10, "Hz",
                  .help = "Filters out what lies below, at 24 dB an octave; until set, off"},
    [LOWPASS] = {"lowpass", TX_CONTINUOUS, TX_OPTIONAL, 10, 20000, 20000, "Hz",
                 .help = "Filters out what lies above, at 24 dB an octave; until set, off"},
    [SUBWOOFER] = {"subwoofer", TX_CONTINUOUS, TX_OPTIONAL, 20, 1000, 80, "Hz",
                   .help = "It plays the sum of the other outputs below this, with a slope of 24 "
                           "dB an octave"},
    [MUTE] = {"mute", TX_SWITCH, .maximum = 1, .help = "Silences it"},
    [IDENTIFY] = {"identify", TX_COMMAND, .help = "Plays a second of pink noise there"},
};

typedef struct {
    char name[4];
    TxSetting *settings; /* NULL for one that the server lacks, and that nobody has spoken of */
    TxFrames noise_until;
} Output;

typedef struct {
    Output all[TX_MAX_CHANNELS];
    TxBuffer *noise; /* made when first needed */
} Outputs;

/* From 0, or TX_MAX_CHANNELS if the name is no output's. */
static int index_of(const TxCall *call)
{
    const Outputs *outputs = call->group->context;
    int index = 0;
    while (index < TX_MAX_CHANNELS && strcmp(outputs->all[index].name, call->names[0]) != 0)
        index++;
    return index;
}

static TxStatus fail_missing(const TxCall *call, TxError *error)
{
    return tx_fail(error, TX_NOT_FOUND, "there is no output %s; they run from 1 to %d",
                   call->names[0], call->server->runtime.outputs);
}

static const char *name_at(const TxCall *call, int depth, size_t n)
{
    (void)depth;
    const Outputs *outputs = call->group->context;
    for (int index = 0; index < TX_MAX_CHANNELS; index++)
        if (outputs->all[index].settings && n-- == 0)
            return outputs->all[index].name;
    return NULL;
}

static TxStatus find(const TxCall *call, bool create, TxSetting **settings, TxError *error)
{
    Outputs *outputs = call->group->context;
    const int index = index_of(call);
    if (index == TX_MAX_CHANNELS || (!outputs->all[index].settings && !create))
        return fail_missing(call, error);
    if (!outputs->all[index].settings)
        outputs->all[index].settings = tx_settings_new((TxParams){params, COUNT});
    *settings = outputs->all[index].settings;
    return *settings ? TX_OK : tx_no_memory(error);
}

/* A start with too few outputs must not cost the saved state the settings of the others. */
static TxStatus check(const TxCall *call, const TxSetting *proposed, TxError *error)
{
    const int index = index_of(call);
    if (index < call->server->runtime.outputs || (index < TX_MAX_CHANNELS && !proposed->is_set))
        return TX_OK;
    if (index == TX_MAX_CHANNELS || !call->sender.patient)
        return fail_missing(call, error);
    tx_server_notice(call->server, "%s: there is no output %s, so this has no effect",
                     call->address, call->names[0]);
    return TX_OK;
}

static void post(TxServer *server, int index, const TxSetting *settings, size_t which)
{
    static const TxMixControl controls[] = {
        [GAIN] = TX_MIX_GAIN,       [DELAY] = TX_MIX_DELAY,         [HIGHPASS] = TX_MIX_HIGHPASS,
        [LOWPASS] = TX_MIX_LOWPASS, [SUBWOOFER] = TX_MIX_SUBWOOFER, [MUTE] = TX_MIX_TRIM};
    TxPoint level = {0, tx_setting_final(&settings[MUTE]) != 0 ? TX_SILENT_DB : 0};
    const TxCurve curve =
        which == MUTE ? (TxCurve){&level, 1} : tx_setting_curve(&settings[which], &level);
    tx_mixer_set(server->mixer, index, controls[which], tx_time_now(server), curve);
}

static void changed(const TxCall *call)
{
    TxServer *server = call->server;
    const Outputs *outputs = call->group->context;
    const int index = index_of(call);
    if (index >= server->runtime.outputs)
        return;
    const TxSetting *settings = outputs->all[index].settings;
    post(server, index, settings, call->index);
    const uint64_t bit = UINT64_C(1) << index;
    if (settings[SUBWOOFER].is_set == ((server->runtime.subwoofers & bit) != 0))
        return;
    server->runtime.subwoofers ^= bit;
    tx_voices_corpora_changed(server);
}

void tx_outputs_post(TxServer *server)
{
    Outputs *outputs = tx_table_context(server, params);
    tx_buffer_unref(outputs->noise);
    outputs->noise = NULL;
    for (int index = 0; index < server->runtime.outputs; index++) {
        outputs->all[index].noise_until = 0;
        for (size_t which = 0; which <= MUTE; which++)
            post(server, index, outputs->all[index].settings, which);
    }
}

/* A pole every two octaves, each with a zero an octave above it, makes a slope of 3 dB an octave.
 */
static TxBuffer *make_pink_noise(int rate_hz)
{
    enum { LOWEST_POLE_HZ = 20 };
    TxBuffer *noise = tx_buffer_new(1, tx_frames(NOISE_S, rate_hz), rate_hz);
    if (!noise)
        return NULL;
    TxRandom random = {0};
    for (TxFrames i = 0; i < noise->frames; i++)
        noise->samples[i] = (float)tx_random_between(&random, -1, 1);
    double energy = 0;
    for (int hz = LOWEST_POLE_HZ; hz < rate_hz / 2; hz *= 4) {
        const double pole = exp(-2 * M_PI * hz / rate_hz);
        double state = 0;
        energy = 0;
        for (TxFrames i = 0; i < noise->frames; i++) {
            const double output = noise->samples[i] + state;
            state = pole * output - pole * pole * noise->samples[i];
            noise->samples[i] = (float)output;
            energy += output * output;
        }
    }
    const double gain = tx_db_to_gain(NOISE_DBFS) / sqrt(energy / (double)noise->frames);
    for (TxFrames i = 0; i < noise->frames; i++)
        noise->samples[i] *= (float)gain;
    return noise;
}

/* Asking again while it sounds adds nothing, since copies of one noise would add up in level. */
static TxStatus identify(const TxCall *call, TxError *error)
{
    TxServer *server = call->server;
    Outputs *outputs = call->group->context;
    const int index = index_of(call);
    if (index >= server->runtime.outputs)
        return fail_missing(call, error);
    Output *output = &outputs->all[index];
    if (call->now < output->noise_until)
        return TX_OK;
    if (!outputs->noise && !(outputs->noise = make_pink_noise(server->runtime.rate_hz)))
        return tx_no_memory(error);
    TxLane *lane = tx_lane_open(server->mixer, &(TxRoute){1, {(uint8_t)index}}, 0, call->now);
    if (!lane)
        return tx_no_memory(error);
    const TxFrames fade = tx_server_frames(server, NOISE_FADE_S);
    output->noise_until = call->now + outputs->noise->frames;
    tx_lane_play(lane, &(TxGrain){.buffer = outputs->noise,
                                  .speed = 1,
                                  .gain = 1,
                                  .fade_in = {call->now, fade, 0},
                                  .fade_out = {output->noise_until - fade, fade, 0}});
    tx_lane_close(lane, output->noise_until);
    return TX_OK;
}

static void destroy(void *context)
{
    Outputs *outputs = context;
    for (int index = 0; index < TX_MAX_CHANNELS; index++)
        tx_settings_free(outputs->all[index].settings, COUNT);
    tx_buffer_unref(outputs->noise);
    free(outputs);
}

TxStatus tx_outputs_add_addresses(TxServer *server, TxError *error)
{
    Outputs *outputs = calloc(1, sizeof *outputs);
    if (!outputs)
        return tx_no_memory(error);
    const TxAddressGroup group = {"/output/N",        {params, COUNT},     outputs,
                                  .name_at = name_at, .find = find,        .check = check,
                                  .changed = changed, .extended = changed, .run = identify,
                                  .destroy = destroy};
    TxStatus status = tx_table_add(server, &group, error);
    for (int index = 0; status == TX_OK && index < TX_MAX_CHANNELS; index++) {
        Output *output = &outputs->all[index];
        snprintf(output->name, sizeof output->name, "%d", index + 1);
        if (index < server->runtime.outputs && !(output->settings = tx_settings_new(group.params)))
            status = tx_no_memory(error);
    }
    return status;
}
