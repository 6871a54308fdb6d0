/* The two analyses of Saulnier (2013): how even a sound is, and how several sounds differ. */
#ifndef TX_ENGINES_STATISTICAL_AUDITORY_VARIABILITY_H
#define TX_ENGINES_STATISTICAL_AUDITORY_VARIABILITY_H

#include "engines/statistical/auditory/reference.h"

enum { TX_MAX_TIME_SCALES = 6, TX_MAX_COMPONENTS = 3 };
#define TX_SHORTEST_SEGMENT_S 0.25

/* The variance of modpower from segment to segment, summed over the filters, for the mean of the
 * sound's strong bands. */
typedef struct {
    double segment_s;
    double variance;
    double pink_variance; /* the same for pink noise, in the same bands */
} TxTimeScale;

typedef struct {
    int count;
    TxTimeScale scales[TX_MAX_TIME_SCALES];
} TxHomogeneity;

/* The reference. Free `pink->envelopes.samples` with free(). */
TxStatus tx_pink_measure(int threads, TxPaperMeasure *pink, TxError *error);
/* Section 4.2, for segments from the shortest up by doubling, as long as three fit. Returns false
 * when out of memory. */
bool tx_homogeneity(const TxPaperMeasure *sound, const TxPaperMeasure *pink, TxHomogeneity *result);

typedef struct {
    int count;                                          /* fewer than the sounds */
    double explained[TX_MAX_COMPONENTS];                /* shares of the variance */
    double classes[TX_MAX_COMPONENTS][TX_STAT_CLASSES]; /* each class's share of a component */
} TxComponents;

/* Section 5.2, on the classes of its figure 15. `scores` gets TX_MAX_COMPONENTS numbers for each
 * sound. Returns false when out of memory. */
bool tx_principal_components(const TxStatistics *sounds, size_t count, TxComponents *components,
                             double *scores);

#endif
