#include "analysis/separation/grid.h"

static const double WINDOW_S = 0.021;
static const double HIGHEST_HZ = 20000;
enum { SHORTEST_WINDOW = 32, NARROWEST_BINS = 2 };

/* Glasberg and Moore (1990). */
static double erb_hz(double hz)
{
    return 24.7 + 0.108 * hz;
}

bool tx_grid_open(TxGrid *grid, int rate_hz)
{
    const int nearest = 1 << lround(log2(WINDOW_S * rate_hz));
    const int size = TX_CLAMP(nearest, SHORTEST_WINDOW, 2 * (TX_MAX_GRID_BINS - 1));
    const double bin_hz = (double)rate_hz / size;
    *grid = (TxGrid){rate_hz, .hop = size / 2};
    for (int bin = 0;
         grid->bands < TX_MAX_GRID_BANDS && bin < size / 2 && bin * bin_hz < HIGHEST_HZ;) {
        grid->centres[grid->bands++] = bin;
        bin += (int)fmax(round(erb_hz(bin * bin_hz) / bin_hz), NARROWEST_BINS);
    }
    return tx_stft_open(&grid->stft, size) && tx_stft_open(&grid->fine, 2 * size);
}

void tx_grid_close(TxGrid *grid)
{
    tx_stft_close(&grid->stft);
    tx_stft_close(&grid->fine);
}

int tx_grid_columns(const TxGrid *grid, double seconds)
{
    return (int)fmax(round(seconds * grid->rate_hz / grid->hop), 1);
}

double tx_grid_hz(const TxGrid *grid, int band)
{
    return (double)grid->centres[band] * grid->rate_hz / grid->stft.size;
}

float tx_grid_width(const TxGrid *grid, int band)
{
    const int *centres = grid->centres;
    const int below = band > 0 ? centres[band] - centres[band - 1] : 1;
    const int above = band + 1 < grid->bands ? centres[band + 1] - centres[band]
                                             : 2 * (grid->stft.bins - centres[band]) - 1;
    return (float)(below + above) / 2;
}

void tx_grid_gather(const TxGrid *grid, const float *bins, float *bands)
{
    bands[0] = 0;
    for (int band = 0; band < grid->bands; band++) {
        const bool last = band + 1 == grid->bands;
        const int first = grid->centres[band];
        const int count = (last ? grid->stft.bins : grid->centres[band + 1]) - first;
        float sum = 0;
        float moment = 0;
#pragma omp simd reduction(+ : sum, moment)
        for (int i = 0; i < count; i++) {
            sum += bins[first + i];
            moment += bins[first + i] * (float)i;
        }
        const float upper = last ? 0 : moment / (float)count;
        bands[band] += fmaxf(sum - upper, 0);
        if (!last)
            bands[band + 1] = upper;
    }
}

void tx_grid_spread(const TxGrid *grid, const float *bands, float *bins)
{
    for (int band = 0; band < grid->bands; band++) {
        const bool last = band + 1 == grid->bands;
        const int first = grid->centres[band];
        const int count = (last ? grid->stft.bins : grid->centres[band + 1]) - first;
        const float start = bands[band];
        const float slope = last ? 0 : (bands[band + 1] - start) / (float)count;
#pragma omp simd
        for (int i = 0; i < count; i++)
            bins[first + i] = start + slope * (float)i;
    }
}
