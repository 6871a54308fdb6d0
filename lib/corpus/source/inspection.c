#include "corpus/source/inspection.h"

#include "dsp/layout.h"

#include <inttypes.h>

const TxCacheKind tx_inspections = {"levels", 1};

/* BS.1770 ignores what lies below -70 LUFS, so each sound is measured at this RMS level. */
static const double MEASURED_AT_DB = -20;
static const double HIGHEST_NORMALISED_PEAK_DB = -1;
/* Lossy codecs overshoot a little by themselves. */
static const double LEAST_OVER_DB = 0.5;
static const double FAINT_PEAK_DB = -60;
static const double LEAST_SHORTFALL_DB = 1;

typedef struct {
    TxSoundSink *feed;
    void *meter;
    const TxTask *task;
} Metering;

static bool feed(void *context, const float *const *channels, size_t frames)
{
    const Metering *metering = context;
    return !tx_task_cancelled(metering->task) && metering->feed(metering->meter, channels, frames);
}

static double db_of(double gain)
{
    return 20 * log10(gain);
}

TxStatus tx_inspect_levels(const TxRecording *recording, const TxTask *task,
                           TxInspection *inspection, TxError *error)
{
    TxLevelMeter meter = {.channels = recording->shape.channels,
                          .most_frames = recording->shape.frames};
    const TxDecoding decoding = {.shape = recording->shape, .remark = &inspection->remark};
    const TxStatus status = tx_recording_decode(
        recording, decoding, feed, &(Metering){tx_level_meter_feed, &meter, task}, error);
    inspection->levels = tx_level_meter_read(&meter);
    return status;
}

TxStatus tx_inspect_loudness(const TxRecording *recording, const TxTask *task,
                             TxInspection *inspection, TxError *error)
{
    const TxSoundShape shape = recording->shape;
    const double rms_db = db_of(inspection->levels.rms);
    TxCorrection correction;
    tx_inspection_correction(inspection, 0, &correction);
    correction.gain = (float)tx_db_to_gain(MEASURED_AT_DB - rms_db);
    TxLoudnessMeter *meter = tx_loudness_meter_new(shape.channels, shape.rate_hz, shape.layout);
    if (!meter)
        return tx_no_memory(error);
    const TxDecoding decoding = {.shape = shape, .correction = &correction};
    const TxStatus status = tx_recording_decode(
        recording, decoding, feed, &(Metering){tx_loudness_meter_feed, meter, task}, error);
    const double lufs = tx_loudness_meter_finish(meter);
    inspection->loudness_lufs = isfinite(lufs) ? lufs + rms_db - MEASURED_AT_DB : rms_db;
    return status;
}

static double gain_db_for(const TxInspection *inspection, double target_lufs)
{
    if (target_lufs == 0 || inspection->levels.rms == 0)
        return 0;
    return fmin(target_lufs - inspection->loudness_lufs,
                HIGHEST_NORMALISED_PEAK_DB - db_of(inspection->levels.peak));
}

bool tx_inspection_correction(const TxInspection *inspection, double target_lufs,
                              TxCorrection *correction)
{
    correction->gain = (float)tx_db_to_gain(gain_db_for(inspection, target_lufs));
    bool changes = correction->gain != 1;
    for (int channel = 0; channel < TX_MAX_CHANNELS; channel++) {
        correction->offsets[channel] = inspection->levels.offsets[channel];
        changes |= correction->offsets[channel] != 0;
    }
    return changes;
}

/* A subwoofer's channel, or the height in B-format, may well be unused. */
static int first_dead_channel(const TxLevels *levels, TxSoundShape shape)
{
    for (int channel = 0; channel < shape.channels && !tx_layout_is_ambisonic(shape.layout);
         channel++)
        if (levels->dead_channels >> channel & 1 &&
            tx_layout_speaker(shape.layout, channel) != TX_LOW_FREQUENCY)
            return channel;
    return -1;
}

void tx_inspection_tell(const TxInspection *inspection, const TxRecording *recording,
                        double target_lufs, void (*warned)(void *context, const char *text),
                        void *context)
{
    enum { DAMAGE, CLIPPING, DEAD, LEVEL, KINDS };
    const TxLevels *levels = &inspection->levels;
    const double peak_db = db_of(levels->peak);
    const double reached_lufs = inspection->loudness_lufs + gain_db_for(inspection, target_lufs);
    const int dead = first_dead_channel(levels, recording->shape);
    TxError faults[KINDS] = {inspection->remark};
    if (recording->remark && *recording->remark)
        tx_error_set(&faults[DAMAGE], "%s", recording->remark);
    if (levels->clips > 0)
        tx_error_set(&faults[CLIPPING], "it is clipped in %" PRId64 " place%s", levels->clips,
                     levels->clips == 1 ? "" : "s");
    if (dead >= 0)
        tx_error_set(&faults[DEAD], "channel %d is silent%s", dead + 1,
                     levels->dead_channels >> dead > 1 ? ", and not it alone" : "");
    if (target_lufs == 0 && levels->rms > 0 && (peak_db > LEAST_OVER_DB || peak_db < FAINT_PEAK_DB))
        tx_error_set(&faults[LEVEL],
                     "it peaks at %+.1f dBFS, %s; to even out levels, set the "
                     "corpus's normalize, as in /corpus/main/normalize -23",
                     peak_db, peak_db > 0 ? "over full scale" : "which is very quiet");
    else if (target_lufs != 0 && reached_lufs < target_lufs - LEAST_SHORTFALL_DB)
        tx_error_set(&faults[LEVEL], "its peaks let normalize bring it only to %.1f LUFS",
                     reached_lufs);
    for (TxError *fault = faults; fault < faults + KINDS; fault++) {
        if (!fault->text[0])
            continue;
        tx_error_set(fault, "%s: %s", recording->paths[0], fault->text);
        warned(context, fault->text);
    }
}
