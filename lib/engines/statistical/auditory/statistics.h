/* The eight classes of statistics of McDermott and Simoncelli (2011), and how well two sets of them
 * agree. */
#ifndef TX_ENGINES_STATISTICAL_AUDITORY_STATISTICS_H
#define TX_ENGINES_STATISTICAL_AUDITORY_STATISTICS_H

#include "engines/statistical/auditory/filter_shapes.h"

typedef enum {
    TX_STAT_MEAN,
    TX_STAT_VARIANCE,
    TX_STAT_SKEW,
    TX_STAT_KURTOSIS,
    TX_STAT_C,
    TX_STAT_MODPOWER,
    TX_STAT_C1,
    TX_STAT_C2,
    TX_STAT_CLASSES,
    TX_STAT_POWER = TX_STAT_CLASSES, /* kept beside the eight */
    TX_STAT_ALL = (1 << (TX_STAT_POWER + 1)) - 1,
} TxStatClass;

enum {
    TX_C_NEIGHBOURS = 8,
    TX_C1_NEIGHBOURS = 2,
    TX_OCTAVE_PAIRS = TX_OCTAVE_BANDS - 1,
    TX_BAND_VALUES =
        5 + TX_C_NEIGHBOURS + TX_MODULATION_BANDS + (TX_C1_NEIGHBOURS + 2) * TX_OCTAVE_PAIRS,
};

/* How many bands higher each neighbour lies. C1 takes the first two. */
extern const int tx_neighbour_distances[TX_C_NEIGHBOURS];

/* Of one band's compressed envelope. A correlation with a band that does not exist is 0. */
typedef union {
    struct {
        float mean;
        float variance; /* the deviation over the mean, as the authors' toolbox has it */
        float skew;
        float kurtosis;
        float c[TX_C_NEIGHBOURS];
        float modpower[TX_MODULATION_BANDS];
        float c1[TX_C1_NEIGHBOURS][TX_OCTAVE_PAIRS]; /* in octaves 1 to 6 */
        float c2[TX_OCTAVE_PAIRS][2];                /* real and imaginary */
        float power;                                 /* of the band itself */
    };
    float values[TX_BAND_VALUES];
} TxBandStatistics;

typedef struct {
    int bands;
    TxBandStatistics band[TX_MAX_BANDS];
} TxStatistics;

/* Where a class lies in a band's `values`. */
typedef struct {
    const char *name;
    int first;
    int count;
    int neighbours; /* among how many the values are divided, or 0 */
} TxStatLayout;

extern const TxStatLayout tx_stat_layouts[TX_STAT_POWER + 1];

static inline bool tx_stat_in(unsigned classes, TxStatClass which)
{
    return classes >> which & 1;
}

/* The variance that a modulation filter passes, over the square of the envelope's mean. */
static inline float tx_band_modulation(const TxBandStatistics *band, int filter)
{
    return band->modpower[filter] * band->variance * band->variance;
}

/* The other band that a class's value is about; `band` itself if there is none. */
int tx_stat_partner(TxStatClass which, int band, int index);

/* Whether a band is within 30 dB of the strongest. The paper scores only those. */
bool tx_band_is_strong(const TxStatistics *statistics, int band);
double tx_statistics_power(const TxStatistics *statistics);
/* As if the sound's power had been multiplied. */
void tx_statistics_amplify(TxStatistics *statistics, double power_gain);

/* The signal-to-noise ratio of one class in dB, at most 200, as the paper scores a synthesis. */
double tx_statistics_snr(const TxStatistics *target, const TxStatistics *other, TxStatClass which);

#endif
