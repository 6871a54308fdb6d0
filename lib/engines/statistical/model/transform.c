#include "engines/statistical/model/transform.h"

#include <string.h>

/* The deviation over the mean of the gate that thins a texture most: 12 dB more crest. */
static const double THINNEST_GATE = 0.4;
/* A gate follows the texture's own events, and this much of a hump two octaves wide. */
static const double GATE_HZ = 4;
static const double GATE_HUMP = 0.3;
static const double FASTEST_GATE_HZ = 30;
static const double SILENT_BAND = 1e-14;

static double between(double from, double to, double amount)
{
    return from + amount * (to - from);
}

static void mix_values(float *values, const float *others, int count, double amount)
{
    for (int i = 0; i < count; i++)
        values[i] = between(values[i], others[i], amount);
}

static void mix_class(TxBandStatistics *band, const TxBandStatistics *other, TxStatClass which,
                      double amount)
{
    const TxStatLayout *layout = &tx_stat_layouts[which];
    mix_values(band->values + layout->first, other->values + layout->first, layout->count, amount);
}

static double compressed(double power)
{
    return pow(power, TX_COMPRESSION / 2);
}

/* Powers are mixed as the ear hears them, so that one near silence does not swallow the other. */
static double mix_powers(double power, double other, double amount)
{
    return pow(between(compressed(power), compressed(other), amount), 2 / TX_COMPRESSION);
}

/* Each band takes its character from the two in proportion as they are heard in it. */
static double presence(const TxBandStatistics *band, const TxBandStatistics *other, double amount)
{
    return amount * other->mean / (between(band->mean, other->mean, amount) + 1e-30);
}

static void mix_statistics(TxStatistics *statistics, const TxStatistics *others, unsigned classes,
                           double amount)
{
    for (int i = 0; i < statistics->bands; i++) {
        TxBandStatistics *band = &statistics->band[i];
        const TxBandStatistics *other = &others->band[i];
        const double share = presence(band, other, amount);
        for (TxStatClass which = TX_STAT_VARIANCE; which < TX_STAT_CLASSES; which++)
            if (tx_stat_in(classes, which))
                mix_class(band, other, which, share);
        band->mean = between(band->mean, other->mean, amount);
        band->power = mix_powers(band->power, other->power, amount);
    }
}

/* What the fine spectrum and the tones put in one band of a bank with this top. */
static double fine_power(const TxTexture *texture, int band, double top_hz)
{
    const int bands = tx_band_count(top_hz);
    double power = 0;
    for (int cell = band * TX_CELLS_A_BAND; cell < TX_SPECTRUM_CELLS; cell++) {
        const double low_hz = tx_spectrum_cell_hz(cell);
        const double width_hz = fmax(fmin(tx_spectrum_cell_hz(cell + 1), top_hz) - low_hz, 0);
        const double gain = tx_band_gain(band, bands, tx_cochlear_position(low_hz + width_hz / 2));
        power += gain * gain * texture->spectrum[cell] * width_hz;
    }
    for (const TxTone *tone = texture->tones; tone < texture->tones + texture->tone_count; tone++)
        if (tone->hz < top_hz)
            power +=
                pow(tx_band_gain(band, bands, tx_cochlear_position(tone->hz)), 2) * tone->power;
    return power;
}

/* The last band that both banks have changes its shape, and any new ones are made like it. */
static void refit_top(TxTexture *texture, double top_hz)
{
    TxStatistics *statistics = &texture->statistics;
    const int bands = tx_band_count(top_hz);
    const int last = TX_MIN(bands, statistics->bands) - 1;
    const TxBandStatistics old = statistics->band[last];
    const double old_power = fine_power(texture, last, texture->top_hz);
    for (int band = last; band < bands; band++) {
        const double gain = old_power > 0 ? fine_power(texture, band, top_hz) / old_power : 0;
        statistics->band[band] = old;
        statistics->band[band].power *= gain;
        statistics->band[band].mean *= compressed(gain);
        texture->images[band] = texture->images[last];
    }
    statistics->bands = bands;
}

void tx_texture_limit(TxTexture *texture, double top_hz)
{
    TxStatistics *statistics = &texture->statistics;
    const double silence = SILENT_BAND * tx_statistics_power(statistics);
    if (top_hz != texture->top_hz)
        refit_top(texture, top_hz);
    for (int band = 0; band < statistics->bands; band++) {
        TxBandStatistics *own = &statistics->band[band];
        if (own->power < silence) {
            own->power = silence;
            own->mean = compressed(2 * silence);
        }
    }
    for (int i = texture->tone_count; i-- > 0;)
        if (texture->tones[i].hz >= top_hz - 1)
            texture->tones[i] = texture->tones[--texture->tone_count];
    texture->top_hz = top_hz;
}

void tx_texture_drift(const TxModel *model, int segment, double drift, TxTexture *texture)
{
    *texture = model->texture;
    if (drift <= 0 || model->segment_count == 0)
        return;
    TxStatistics *statistics = &texture->statistics;
    double mean_power = 0;
    for (int i = 0; i < model->segment_count; i++)
        for (int band = 0; band < statistics->bands; band++)
            mean_power += mix_powers(statistics->band[band].power,
                                     model->segments[i].band[band].power, drift) /
                          model->segment_count;
    const double gain = tx_statistics_power(statistics) / fmax(mean_power, 1e-30);
    mix_statistics(statistics, &model->segments[segment], TX_SEGMENT_CLASSES, drift);
    tx_statistics_amplify(statistics, gain);
}

double tx_passage_share(double drift)
{
    return fmin(2 * drift, 1);
}

/* Levels are mixed by the envelopes' means. Mixed by power, a few loud events would raise the
 * background of every passage that has none. */
static TxStatistics towards_passage(const TxModel *model, int passage, double drift)
{
    const TxStatistics *usual = &model->texture.statistics;
    const TxStatistics *own = &model->passages[passage].statistics;
    TxStatistics mixed = *usual;
    mix_statistics(&mixed, own, TX_SEGMENT_CLASSES, tx_passage_share(drift));
    for (int i = 0; i < mixed.bands; i++) {
        const double mean = between(usual->band[i].mean, own->band[i].mean, drift);
        mixed.band[i].power *= pow(mean / fmax(mixed.band[i].mean, 1e-12), 2 / TX_COMPRESSION);
        mixed.band[i].mean = mean;
    }
    return mixed;
}

void tx_texture_follow(const TxModel *model, int passage, double drift, TxTexture *texture)
{
    *texture = model->texture;
    double mean_power = 0;
    for (int i = 0; i < model->passage_count; i++) {
        const TxStatistics mixed = towards_passage(model, i, drift);
        mean_power += tx_statistics_power(&mixed) / model->passage_count;
        if (i == passage)
            texture->statistics = mixed;
    }
    tx_statistics_amplify(&texture->statistics, tx_statistics_power(&model->texture.statistics) /
                                                    fmax(mean_power, 1e-30));
}

/* Saulnier (2013, section 5.1) mixes the statistics as they are, and gets both rates at once. */
void tx_texture_morph(TxTexture *texture, TxTexture *other, double amount, TxEvents *scratch)
{
    const double ratio = tx_rhythm_ratio(texture, other);
    if (ratio != 1) {
        tx_texture_scale_rate(texture, pow(ratio, amount), scratch);
        tx_texture_scale_rate(other, pow(ratio, amount - 1), scratch);
    }
    mix_values(texture->rhythm, other->rhythm, TX_RHYTHM_CELLS, amount);
    for (int cell = 0; cell < TX_SPECTRUM_CELLS; cell++)
        texture->spectrum[cell] =
            mix_powers(texture->spectrum[cell], other->spectrum[cell], amount);
    for (int i = 0; i < texture->tone_count; i++)
        texture->tones[i].power *= pow(1 - amount, 2);
    for (int i = 0; i < other->tone_count; i++) {
        texture->tones[texture->tone_count] = other->tones[i];
        texture->tones[texture->tone_count++].power *= pow(amount, 2);
    }
    TxStatistics *statistics = &texture->statistics;
    for (int band = 0; band < statistics->bands; band++)
        mix_values(texture->images[band].values, other->images[band].values,
                   TX_COUNT(texture->images[band].values),
                   presence(&statistics->band[band], &other->statistics.band[band], amount));
    texture->stereo |= other->stereo;
    texture->inverted = amount < 0.5 ? texture->inverted : other->inverted;

    /* Two sounds in different bands would otherwise be quieter halfway than either. */
    const double power = mix_powers(tx_statistics_power(statistics),
                                    tx_statistics_power(&other->statistics), amount);
    mix_statistics(statistics, &other->statistics, TX_STAT_ALL, amount);
    tx_statistics_amplify(statistics, power / tx_statistics_power(statistics));
}

/* The envelopes of two noises correlate about as the square of the noises themselves. */
TxImage tx_image_of_noise(const TxImage *image)
{
    const double left = pow(1 + image->balance, 2) + image->width;
    const double right = pow(1 - image->balance, 2) + image->width;
    const double both = 1 - image->balance * image->balance - image->width;
    const double squared = (both * both + 1e-9) / (left * right + 1e-9);
    return (TxImage){
        {image->balance, image->width, squared * between(0.75, 1, squared), {1, 1}, {1, 1}}};
}

/* The envelope is taken to be the noise's plus independent events, which are scaled down. */
void tx_texture_smooth(TxTexture *texture, const TxStatistics *noise, const float *kept)
{
    TxStatistics *statistics = &texture->statistics;
    double shares[TX_MAX_BANDS];
    for (int i = 0; i < statistics->bands; i++) {
        TxBandStatistics *band = &statistics->band[i];
        const double own = kept[i] * pow(band->variance, 2);
        const double variance = own + (1 - kept[i]) * pow(noise->band[i].variance, 2);
        shares[i] = own / (variance + 1e-30);
        band->variance = sqrt(variance);
    }
    for (int i = 0; i < statistics->bands; i++) {
        TxBandStatistics *band = &statistics->band[i];
        const TxBandStatistics *plain = &noise->band[i];
        for (int k = 0; k < TX_C_NEIGHBOURS; k++) {
            const int other = TX_MIN(i + tx_neighbour_distances[k], statistics->bands - 1);
            band->c[k] = between(plain->c[k], band->c[k], sqrt(shares[i] * shares[other]));
        }
        for (TxStatClass which = TX_STAT_MODPOWER; which < TX_STAT_CLASSES; which++)
            mix_class(band, plain, which, 1 - shares[i]);
        band->skew = between(plain->skew, band->skew, pow(shares[i], 1.5));
        band->kurtosis = between(plain->kurtosis, band->kurtosis, pow(shares[i], 2));
        band->mean = between(plain->mean, band->mean, kept[i]);
        const TxImage image = tx_image_of_noise(&texture->images[i]);
        mix_values(texture->images[i].values, image.values, TX_COUNT(image.values), 1 - shares[i]);
    }
}

/* The moments of an envelope times a log-normal gate, whose own are `gate`^(n (n - 1) / 2). */
static void gate_moments(TxBandStatistics *band, double gate)
{
    const double v = band->variance;
    const double third = band->skew * pow(v, 3);
    const double m2 = gate * (1 + v * v);
    const double m3 = pow(gate, 3) * (1 + 3 * v * v + third);
    const double m4 = pow(gate, 6) * (1 + 6 * v * v + 4 * third + band->kurtosis * pow(v, 4));
    const double order = 2 / TX_COMPRESSION;
    band->variance = sqrt(m2 - 1);
    band->skew = (m3 - 3 * m2 + 2) / pow(m2 - 1, 1.5);
    band->kurtosis = (m4 - 4 * m3 + 6 * m2 - 3) / pow(m2 - 1, 2);
    band->mean /= pow(gate, (order - 1) / 2);
}

static void shape_gate(float *rhythm)
{
    double total = 0;
    for (int cell = 0; cell < TX_RHYTHM_CELLS; cell++) {
        const double hz = tx_rhythm_cell_hz(cell + 0.5);
        const double hump = exp(-pow(log2(hz / GATE_HZ), 2) / 2) / (2.5 * TX_CELLS_AN_OCTAVE);
        rhythm[cell] = (hz > 1 && hz < FASTEST_GATE_HZ ? rhythm[cell] : 0) + GATE_HUMP * hump;
        total += rhythm[cell];
    }
    for (int cell = 0; cell < TX_RHYTHM_CELLS; cell++)
        rhythm[cell] /= total;
}

/* Moves a correlation towards 1 by the share of the variance that is new and common. */
static float with_common(float correlation, double own, double common)
{
    return between(correlation, 0.97, common / (own + common + 1e-30));
}

static void gate_modulation(TxBandStatistics *band, const float *passed, double before, double gate)
{
    const double added = (gate - 1) * (1 + before);
    for (int pair = 0; pair < TX_OCTAVE_PAIRS; pair++) {
        const int filter = tx_modulation_nearest(tx_octave_centre_hz(pair + 1));
        const double own = before * band->modpower[filter];
        const double common = (gate - 1) * passed[filter];
        for (int i = 0; i < 2; i++) {
            band->c1[i][pair] = with_common(band->c1[i][pair], own, common);
            band->c2[pair][i] *= own / (own + common + 1e-30);
        }
    }
    for (int i = 0; i < TX_MODULATION_BANDS; i++)
        band->modpower[i] =
            (gate * before * band->modpower[i] + (gate - 1) * passed[i]) / (before + added);
}

/* The report only observes how the statistics follow density. Here they are those that the
 * envelopes would have if all were multiplied by one random gate. */
void tx_texture_thin(TxTexture *texture, double amount, TxEvents *scratch)
{
    const double gate = 1 + pow(THINNEST_GATE * amount, 2);
    float rhythm[TX_RHYTHM_CELLS];
    memcpy(rhythm, texture->rhythm, sizeof rhythm);
    shape_gate(rhythm);
    tx_events_find(texture, scratch);
    float passed[TX_MODULATION_BANDS] = {0};
    for (int i = 0; i < TX_MODULATION_BANDS; i++)
        for (int cell = 0; cell < TX_RHYTHM_CELLS; cell++)
            passed[i] += scratch->filters[i][cell] * rhythm[cell];
    mix_values(texture->rhythm, rhythm, TX_RHYTHM_CELLS, amount / 2);

    TxStatistics *statistics = &texture->statistics;
    for (int i = 0; i < statistics->bands; i++) {
        TxBandStatistics *band = &statistics->band[i];
        const double before = pow(band->variance, 2);
        for (int k = 0; k < TX_C_NEIGHBOURS && i + tx_neighbour_distances[k] < statistics->bands;
             k++) {
            const double v = statistics->band[i + tx_neighbour_distances[k]].variance;
            band->c[k] = (gate * (1 + band->c[k] * band->variance * v) - 1) /
                         sqrt((gate * (1 + before) - 1) * (gate * (1 + v * v) - 1));
        }
        TxImage *image = &texture->images[i];
        image->shared = fmaxf(with_common(image->shared, gate * before, gate - 1), image->shared);
        gate_modulation(band, passed, before, gate);
        gate_moments(band, gate);
    }
}
