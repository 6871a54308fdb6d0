/* What generated textures are made of: beds of filtered noise, and short events on top. */
#ifndef TX_GENERATE_CANVAS_H
#define TX_GENERATE_CANVAS_H

#include "base/buffer.h"
#include "base/random.h"
#include "dsp/fft.h"

enum { TX_MAX_BEDS = 8 };

typedef struct {
    float band;
    float low;
} TxBandPassState;

/* A texture is painted a second at a time. An event may reach some seconds further. */
typedef struct {
    TxBuffer *mix;  /* from `start_s` on */
    double start_s; /* a whole number */
    uint64_t seed;
    TxRandom random;
    TxBandPassState beds[TX_MAX_BEDS][TX_MAX_CHANNELS][2];
    size_t burst_size;
    TxFft *burst_fft;
    float complex *burst_spectrum;
    float *burst_samples;
} TxCanvas;

/* Returns NULL when out of memory. */
TxCanvas *tx_canvas_new(int channels, int rate_hz, int reach_s, uint64_t seed);
void tx_canvas_free(TxCanvas *canvas);
/* Drops the first second. */
void tx_canvas_advance(TxCanvas *canvas);

/* A smooth random curve between -1 and 1 that turns about `rate_hz` times a second. */
double tx_canvas_drift(const TxCanvas *canvas, unsigned curve, double rate_hz, double time_s);
/* The slow changes that all parts of a texture follow, such as gusts; also from -1 to 1. */
double tx_canvas_weather(const TxCanvas *canvas, double time_s);

/* A band of noise, independent in each channel. */
typedef struct {
    double hz;
    double q;
    double level_db;
    double weather_db; /* how far the weather moves its level and its frequency */
    double weather_octaves;
    double flutter_hz; /* and how quickly and how far they wander by themselves */
    double flutter_db;
    double flutter_octaves;
} TxBed;

/* `index` tells the beds of a texture apart. */
void tx_paint_bed(TxCanvas *canvas, unsigned index, const TxBed *bed);

typedef struct {
    double time_s;
    double level_db; /* RMS, at its height */
    double pan;      /* from 0 to 1 across the channels, or TX_EVERYWHERE */
} TxPlacement;

#define TX_EVERYWHERE (-1.0)

/* Noise between two frequencies under a Hann window, of at most 100 ms. */
void tx_paint_burst(TxCanvas *canvas, TxPlacement event, double low_hz, double high_hz,
                    double seconds);
/* Noise round a frequency, which starts at once and falls to 1/e in `decay_s`. */
void tx_paint_crack(TxCanvas *canvas, TxPlacement event, double hz, double q, double decay_s);
/* The rising ring of an air bubble in water (van den Doel 2005). */
void tx_paint_bubble(TxCanvas *canvas, TxPlacement event, double hz);
/* A tone that sweeps from one frequency to another, and swells and dies away as it does. */
void tx_paint_chirp(TxCanvas *canvas, TxPlacement event, double from_hz, double to_hz,
                    double seconds);

#endif
