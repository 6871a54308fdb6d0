#include "tests/unit/support/pulsed_noise.h"

#include "engines/statistical/model/estimate.h"

#include <complex.h>

enum { ENVELOPE_HZ = 200, LONGEST = 30 * ENVELOPE_HZ };

TxBuffer *make_pulses_at(int rate_hz, int channels, double hz, double seconds)
{
    TxBuffer *sound = make_noise(channels, 0.2, seconds, rate_hz, 7);
    for (int channel = 0; channel < channels; channel++)
        for (TxFrames t = 0; t < sound->frames; t++)
            tx_buffer_channel(sound, channel)[t] *=
                0.05 + exp(-6 * fmod(tx_seconds(t, rate_hz) * hz, 1));
    return sound;
}

TxBuffer *make_pulses(int channels, double hz, double seconds)
{
    return make_pulses_at(TEXTURE_RATE, channels, hz, seconds);
}

static TxStatus read_buffer(const void *context, TxSpan span, float *pairs, TxError *error)
{
    (void)error;
    const TxBuffer *sound = context;
    for (TxFrames t = span.start; t < span.end; t++) {
        *pairs++ = tx_buffer_channel(sound, 0)[t];
        *pairs++ = tx_buffer_channel(sound, sound->channels - 1)[t];
    }
    return TX_OK;
}

TxModel *model_of(TxBuffer *sound)
{
    TxModel *model = malloc(sizeof *model);
    const TxModelSource source = {
        sound->rate_hz, sound->channels > 1, {0, sound->frames}, read_buffer, sound, {0}};
    require(model && tx_model_estimate(&source, TX_FULL_TOP_HZ, NULL, model, NULL) == TX_OK);
    tx_buffer_unref(sound);
    return model;
}

TxBlockSpec plain_spec(void)
{
    return (TxBlockSpec){
        .controls = {.top_hz = TEXTURE_RATE / 2.0,
                     .rate = 1,
                     .classes = (1 << TX_STAT_CLASSES) - 1},
        .size = TX_BLOCK_MEDIUM,
        .rate_hz = TEXTURE_RATE,
        .seed = 1,
    };
}

TxBuffer *block_of(const TxModel *from, const TxModel *to, TxBlockSpec spec)
{
    TxBuffer *block = NULL;
    require(tx_block_make(from, to, &spec, NULL, &block, NULL) == TX_OK);
    return block;
}

typedef struct {
    int count;
    double mean;
    double centred[LONGEST];
} Envelope;

static void follow(const TxBuffer *sound, int channel, Envelope *envelope)
{
    const int step = sound->rate_hz / ENVELOPE_HZ;
    envelope->count = (int)TX_MIN(sound->frames / step, LONGEST);
    envelope->mean = 0;
    for (int i = 0; i < envelope->count; i++) {
        envelope->centred[i] = rms_of(tx_buffer_channel(sound, channel) + i * step, step);
        envelope->mean += envelope->centred[i] / envelope->count;
    }
    for (int i = 0; i < envelope->count; i++)
        envelope->centred[i] -= envelope->mean;
}

static double covariance(const Envelope *a, const Envelope *b)
{
    double sum = 0;
    for (int i = 0; i < TX_MIN(a->count, b->count); i++)
        sum += a->centred[i] * b->centred[i];
    return sum / a->count;
}

double envelope_variation(const TxBuffer *sound, int channel)
{
    Envelope envelope;
    follow(sound, channel, &envelope);
    return sqrt(covariance(&envelope, &envelope)) / envelope.mean;
}

double envelopes_correlation(const TxBuffer *sound)
{
    Envelope left;
    Envelope right;
    follow(sound, 0, &left);
    follow(sound, 1, &right);
    return covariance(&left, &right) / sqrt(covariance(&left, &left) * covariance(&right, &right));
}

static double power_near(const Envelope *envelope, double hz)
{
    double power = 0;
    for (int step = -4; step <= 4; step++) {
        const double complex turn = cexp(2 * M_PI * I * (hz + step / 4.0) / ENVELOPE_HZ);
        double complex sum = 0;
        for (int i = 0; i < envelope->count; i++)
            sum = sum * turn + envelope->centred[i];
        power += (5 - abs(step)) * pow(cabs(sum), 2);
    }
    return power;
}

double envelope_power_at(const TxBuffer *sound, double hz)
{
    Envelope envelope;
    follow(sound, 0, &envelope);
    return power_near(&envelope, hz);
}

double envelope_peak_hz(const TxBuffer *sound)
{
    Envelope envelope;
    follow(sound, 0, &envelope);
    double peak_hz = 0;
    double most = 0;
    for (int quarters = 4 * 3; quarters <= 4 * 40; quarters++) {
        const double power = power_near(&envelope, quarters / 4.0);
        peak_hz = power > most ? quarters / 4.0 : peak_hz;
        most = fmax(power, most);
    }
    return peak_hz;
}
