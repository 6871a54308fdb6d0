/* All that the statistical engine knows of a sound: the paper's statistics of its mid (the mean
 * of left and right), and what it takes to mend the paper's limits. */
#ifndef TX_ENGINES_STATISTICAL_MODEL_MODEL_H
#define TX_ENGINES_STATISTICAL_MODEL_MODEL_H

#include "base/error.h"
#include "engines/statistical/auditory/statistics.h"

enum {
    TX_CELLS_A_BAND = 32,
    TX_SPECTRUM_CELLS = (TX_MAX_BANDS + 1) * TX_CELLS_A_BAND,
    TX_CELLS_AN_OCTAVE = 24,
    TX_RHYTHM_CELLS = 10 * TX_CELLS_AN_OCTAVE, /* up to 200 Hz */
    TX_MAX_TONES = 32,
    TX_MAX_SEGMENTS = 12,
    TX_MAX_PASSAGES = 24,
    TX_PASSAGE_POINTS = 5,
    TX_CLICK_BANDS = 8,
    TX_PARTIAL_POINTS = 4,
    TX_PARTIAL_TOP_HZ = 12800,
    TX_MODEL_SECONDS = 120,  /* of a longer source, this much is measured, from all along it */
    TX_CLICKS_A_SECOND = 40, /* at most; the plainest are kept */
    TX_PARTIALS_A_SECOND = 60,
    TX_MAX_CLICKS = TX_MODEL_SECONDS * TX_CLICKS_A_SECOND,
    TX_MAX_PARTIALS = TX_MODEL_SECONDS * TX_PARTIALS_A_SECOND,
    TX_SEGMENT_CLASSES = TX_STAT_ALL & ~(1 << TX_STAT_C1 | 1 << TX_STAT_C2),
};

/* -140 dBFS: a sound with less power has no statistics. */
#define TX_SILENT_POWER 1e-14

/* A steady line in the spectrum. */
typedef struct {
    float hz;
    float power;
    float side[2]; /* the side's amplitude over the mid's: real and imaginary */
} TxTone;

/* How one band lies between the loudspeakers. The side is half of left minus right. */
typedef union {
    struct {
        float balance;     /* how much of the mid is in the side: 1 is left, -1 is right */
        float width;       /* the power of the rest of the side, over the mid's */
        float shared;      /* the correlation of the left and right envelopes */
        float mean[2];     /* of left and right at the mid's power, over the mid's */
        float variance[2]; /* likewise */
    };
    float values[7];
} TxImage;

/* What one block of sound should be like. */
typedef struct {
    double top_hz;
    TxStatistics statistics;
    float spectrum[TX_SPECTRUM_CELLS]; /* power a hertz, without the tones */
    /* The shape of the envelopes' spectrum, beyond what any noise has. It adds up to 1 or to 0. */
    float rhythm[TX_RHYTHM_CELLS];
    TxTone tones[2 * TX_MAX_TONES]; /* a morph has those of both ends */
    int tone_count;
    bool stereo;
    bool inverted; /* the right channel is upside down, or the mid would be empty */
    TxImage images[TX_MAX_BANDS];
} TxTexture;

/* About a block's length of the source, with its slow changes of level taken out and kept apart. */
typedef struct {
    TxStatistics statistics; /* TX_SEGMENT_CLASSES */
    /* Factors on each band's compressed envelope, evenly from the passage's start to its end. */
    float contour[TX_PASSAGE_POINTS][TX_MAX_BANDS];
} TxPassage;

/* A sudden rise of level, as two bursts of noise that die away: its head, and then its tail. */
typedef struct {
    float time_s;
    float decay_s[2];
    float energy_s[2][TX_CLICK_BANDS]; /* the time in which the background has as much */
} TxClick;

/* How long the head of a click lasts. */
#define TX_CLICK_HEAD_S 0.0025

/* A line in the spectrum that comes and goes. Its points lie evenly along it. */
typedef struct {
    float time_s;
    float length_s;
    float hz[TX_PARTIAL_POINTS];
    float power_hz[TX_PARTIAL_POINTS]; /* the width of background that has as much */
} TxPartial;

typedef struct {
    TxTexture texture;
    int segment_count;
    TxStatistics segments[TX_MAX_SEGMENTS]; /* TX_SEGMENT_CLASSES, in the order of the source */

    /* A file of version 1 has none of the rest. All are in the order of the source. */
    double start_s; /* of the body, without the fades at the source's ends */
    double seconds; /* that it lasts */
    int passage_count;
    int click_count;
    int partial_count;
    TxPassage passages[TX_MAX_PASSAGES];
    TxClick clicks[TX_MAX_CLICKS];
    TxPartial partials[TX_MAX_PARTIALS];
} TxModel;

/* The lower edge of a cell. Those of the spectrum start at position -1, below 0 Hz. */
static inline double tx_spectrum_cell_hz(double cell)
{
    return tx_cochlear_hz(cell / TX_CELLS_A_BAND - 1);
}

static inline double tx_spectrum_cell_at(double position)
{
    return (position + 1) * TX_CELLS_A_BAND;
}

/* The sum of `values` from one place to another, where value i covers i to i + 1. */
static inline double tx_sum_between(const float *values, size_t count, double from, double to)
{
    from = TX_MAX(from, 0.0);
    to = TX_MIN(to, (double)count);
    double sum = 0;
    for (size_t i = (size_t)from; from < to && (double)i < to; i++)
        sum += values[i] * (TX_MIN(i + 1.0, to) - TX_MAX((double)i, from));
    return sum;
}

/* The text of a model file, to be freed with free(). NULL means out of memory. */
char *tx_model_write(const TxModel *model);
TxStatus tx_model_read(const char *text, TxModel *model, TxError *error);

#endif
