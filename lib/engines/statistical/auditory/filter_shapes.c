#include "engines/statistical/auditory/filter_shapes.h"

#include "dsp/bessel.h"

/* Glasberg and Moore (1990): the number of ERBs below f grows as log(1 + f / this). */
static const double ERB_CORNER_HZ = 24.7 * 9.265;
static const double LOWEST_PEAK_HZ = 20;
static const double SLOWEST_MODULATION_HZ = 0.5;
static const double FASTEST_MODULATION_HZ = 200;
static const double FASTEST_OCTAVE_HZ = 100;
static const double KAISER_BETA = 5;

static double lobe(double x)
{
    return fabs(x) < 1 ? cos(M_PI_2 * x) : 0;
}

static double erbs(double hz)
{
    return log1p(hz / ERB_CORNER_HZ);
}

static double band_spacing(void)
{
    return (erbs(TX_PAPER_TOP_HZ) - erbs(LOWEST_PEAK_HZ)) / (TX_PAPER_BANDS - 1);
}

double tx_cochlear_position(double hz)
{
    return (erbs(hz) - erbs(LOWEST_PEAK_HZ)) / band_spacing();
}

double tx_cochlear_hz(double position)
{
    return ERB_CORNER_HZ * expm1(erbs(LOWEST_PEAK_HZ) + position * band_spacing());
}

int tx_band_count(double top_hz)
{
    return (int)(tx_cochlear_position(fmin(top_hz, TX_FULL_TOP_HZ)) + 1e-6) + 1;
}

double tx_band_gain(int band, int bands, double position)
{
    return lobe(TX_CLAMP(position, 0, bands - 1) - band);
}

double tx_modulation_centre_hz(int filter)
{
    return SLOWEST_MODULATION_HZ *
           pow(FASTEST_MODULATION_HZ / SLOWEST_MODULATION_HZ, filter / (TX_MODULATION_BANDS - 1.0));
}

int tx_modulation_nearest(double hz)
{
    return (int)lround((TX_MODULATION_BANDS - 1) * log(hz / SLOWEST_MODULATION_HZ) /
                       log(FASTEST_MODULATION_HZ / SLOWEST_MODULATION_HZ));
}

double tx_modulation_gain(int filter, double hz)
{
    return lobe(2 * (hz / tx_modulation_centre_hz(filter) - 1));
}

double tx_modulation_norm(double step_hz)
{
    const double first = ceil(tx_modulation_centre_hz(3) / step_hz);
    const int bins = (int)(floor(tx_modulation_centre_hz(16) / step_hz) - first) + 1;
    double sum = 0;
    for (int filter = 0; filter < TX_MODULATION_BANDS; filter++) {
        const double centre_hz = tx_modulation_centre_hz(filter);
        for (int bin = 0; bin < bins; bin++)
            sum += pow(lobe(2 * ((first + bin) * step_hz / centre_hz - 1)), 2);
    }
    return sqrt(sum / bins);
}

double tx_octave_centre_hz(int filter)
{
    return ldexp(FASTEST_OCTAVE_HZ, filter + 1 - TX_OCTAVE_BANDS);
}

double tx_octave_gain(int filter, double hz)
{
    const double ratio = hz / tx_octave_centre_hz(filter);
    return ratio > 0.5 && ratio < 2 ? lobe(log2(ratio)) : 0;
}

double tx_decimator_tap(double distance)
{
    const double across = distance / TX_DECIMATOR_REACH;
    if (fabs(across) >= 1)
        return 0;
    const double sinc = distance == 0 ? 1 : sin(M_PI * distance) / (M_PI * distance);
    return sinc * tx_bessel_i0(KAISER_BETA * sqrt(1 - across * across)) / tx_bessel_i0(KAISER_BETA);
}
