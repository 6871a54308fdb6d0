#include "engines/statistical/auditory/statistics.h"

static const double STRONG_SHARE = 1e-3;

const int tx_neighbour_distances[TX_C_NEIGHBOURS] = {1, 2, 3, 5, 8, 11, 16, 21};

#define PLACE(name) (offsetof(TxBandStatistics, name) / sizeof(float))

const TxStatLayout tx_stat_layouts[TX_STAT_POWER + 1] = {
    {"mean", PLACE(mean), 1, 0},
    {"variance", PLACE(variance), 1, 0},
    {"skew", PLACE(skew), 1, 0},
    {"kurtosis", PLACE(kurtosis), 1, 0},
    {"C", PLACE(c), TX_C_NEIGHBOURS, TX_C_NEIGHBOURS},
    {"modpower", PLACE(modpower), TX_MODULATION_BANDS, 0},
    {"C1", PLACE(c1), PLACE(c2) - PLACE(c1), TX_C1_NEIGHBOURS},
    {"C2", PLACE(c2), PLACE(power) - PLACE(c2), 0},
    {"power", PLACE(power), 1, 0},
};

int tx_stat_partner(TxStatClass which, int band, int index)
{
    const TxStatLayout *layout = &tx_stat_layouts[which];
    if (layout->neighbours == 0)
        return band;
    return band + tx_neighbour_distances[index * layout->neighbours / layout->count];
}

bool tx_band_is_strong(const TxStatistics *statistics, int band)
{
    for (int other = 0; other < statistics->bands; other++)
        if (statistics->band[band].power <= STRONG_SHARE * statistics->band[other].power)
            return false;
    return true;
}

double tx_statistics_power(const TxStatistics *statistics)
{
    double power = 0;
    for (int band = 0; band < statistics->bands; band++)
        power += statistics->band[band].power;
    return power;
}

void tx_statistics_amplify(TxStatistics *statistics, double power_gain)
{
    for (int band = 0; band < statistics->bands; band++) {
        statistics->band[band].power *= power_gain;
        statistics->band[band].mean *= pow(power_gain, TX_COMPRESSION / 2);
    }
}

double tx_statistics_snr(const TxStatistics *target, const TxStatistics *other, TxStatClass which)
{
    const TxStatLayout *layout = &tx_stat_layouts[which];
    double energy = 0;
    double error = 0;
    for (int band = 0; band < target->bands; band++) {
        for (int i = 0; i < layout->count; i++) {
            const int partner = tx_stat_partner(which, band, i);
            if (partner >= target->bands)
                continue;
            const int weight = tx_band_is_strong(target, band) + tx_band_is_strong(target, partner);
            const double wanted = target->band[band].values[layout->first + i];
            energy += weight * wanted * wanted;
            error += weight * pow(wanted - other->band[band].values[layout->first + i], 2);
        }
    }
    return -10 * log10(fmax(error / fmax(energy, 1e-300), 1e-20));
}
