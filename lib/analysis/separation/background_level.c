/* A low percentile over a few seconds follows a swell, and passes under short events. To pass under
 * long ones too, it is held wherever it leaps and later comes back: thunder leaps, and wind swells.
 */
#include "analysis/separation/background_level.h"

#include "analysis/features.h"

#include <stdlib.h>

/* A cell is smoothed over about so many independent values. Gaussian noise then passes 6.5 dB above
 * its mean once in a hundred million cells. */
static const float CELL_VALUES = 8;
static const float VALUES_A_BIN = 0.77F;

static const double PERCENTILE_REACH_S = 1.5; /* on either side */
static const float PERCENTILE = 0.35F;
static const float LOW_PERCENTILE = 0.1F;
/* Those two, in deviations below the mean of a normal distribution. */
static const float PERCENTILE_DEVIATIONS = 0.385F;
static const float LOW_PERCENTILE_DEVIATIONS = 1.282F;

static const double CLEAN_REACH_S =
    0.7; /* the time constant by which nearer cells count for more */

static const float SWELL_DB_A_SECOND = 5;
static const float LEAP_DB = 4; /* beyond what a swell could have reached */
static const float HELD_DB_A_SECOND = 0.25F;
static const double LONGEST_EVENT_S = 30;

/* Where the background itself flutters, as babble does, an event must stand higher. */
static const float PEAK_DEVIATIONS = 2.8F;
static const float WIDEST_DEVIATION_DB = 4;
static const float EDGE_SHARE = 0.375F;
/* Nothing counts that is so far below the whole sound, or so high that codecs switch it on and off.
 */
static const float INAUDIBLE_DB = 60;
static const double HIGHEST_PEAK_HZ = 14000;

/* Reorders the values (Hoare 1961). */
static float select_share(float *values, size_t count, float share)
{
    const long wanted = (long)(share * (float)(count - 1));
    for (long low = 0, high = (long)count - 1; low < high;) {
        const float pivot = values[wanted];
        long i = low;
        long j = high;
        while (i <= j) {
            while (values[i] < pivot)
                i++;
            while (values[j] > pivot)
                j--;
            if (i > j)
                break;
            const float value = values[i];
            values[i++] = values[j];
            values[j--] = value;
        }
        low = j < wanted ? i : low;
        high = wanted < i ? j : high;
    }
    return values[wanted];
}

/* A window that runs off the sound would see an onset there, so it is moved inside. */
static bool measure_powers(const TxBuffer *sound, const TxEventMap *map, float *powers,
                           double *mean)
{
    const TxGrid *grid = map->grid;
    const TxFrames last = TX_MAX(sound->frames - grid->hop, grid->hop);
    TxStftFrame frame;
    const bool opened = tx_stft_frame_open(&frame, &grid->stft, sound->channels);
    for (size_t column = 0; opened && column < map->columns; column++) {
        float bins[TX_MAX_GRID_BINS];
        float *bands = powers + column * (size_t)grid->bands;
        tx_stft_read(&frame, sound, TX_CLAMP((TxFrames)column * grid->hop, grid->hop, last));
        tx_stft_power(&frame, bins);
        tx_grid_gather(grid, bins, bands);
        for (int band = 1; band < grid->bands; band++)
            *mean += bands[band] / (double)map->columns;
    }
    tx_stft_frame_close(&frame);
    return opened;
}

/* One band, along the whole sound. */
typedef struct {
    const TxEventMap *map;
    TxSpan body; /* columns */
    size_t rows;
    float *levels_db;
    float *running_db; /* a row for each TX_FLOOR_COLUMNS */
    float *floor_db;
    float *scratch;
} Track;

static void smooth_levels(const Track *track, const float *powers, int band, float least)
{
    const TxGrid *grid = track->map->grid;
    const long columns = (long)track->map->columns;
    const long reach =
        lroundf((CELL_VALUES / (VALUES_A_BIN * tx_grid_width(grid, band)) - 1) / 2 + 0.25F);
    for (long column = 0; column < columns; column++) {
        float sum = 0;
        for (long near = column - reach; near <= column + reach; near++)
            sum += powers[TX_CLAMP(near, 0, columns - 1) * grid->bands + band];
        track->levels_db[column] = tx_power_to_level(sum / (float)(2 * reach + 1) + least);
    }
}

/* Every other column is enough, since neighbours overlap. */
static void run_percentile(const Track *track)
{
    const TxFrames reach = tx_grid_columns(track->map->grid, PERCENTILE_REACH_S);
    const TxSpan body = track->body;
    for (size_t row = 0; row < track->rows; row++) {
        const TxFrames centre =
            TX_CLAMP((TxFrames)row * TX_FLOOR_COLUMNS, body.start, body.end - 1);
        size_t count = 0;
        for (TxFrames column = TX_MAX(centre - reach, body.start);
             column < TX_MIN(centre + reach, body.end); column += 2)
            track->scratch[count++] = track->levels_db[column];
        track->running_db[row] = select_share(track->scratch, count, PERCENTILE);
    }
}

/* What never comes back is an event only if the sound was calm for longer; or else the calm was a
 * pause, or a dropout. */
static bool is_outlasted(const Track *track, float calm_db, long rows)
{
    long calm = 0;
    for (size_t row = 0; row < track->rows; row++)
        calm += track->running_db[row] < calm_db + LEAP_DB;
    return calm > 2 * rows;
}

/* Lowers the floor under each leap that it meets, going forwards or backwards. */
static void hold_leaps(const Track *track, long step)
{
    const TxGrid *grid = track->map->grid;
    const float row_s = (float)(TX_FLOOR_COLUMNS * grid->hop) / (float)grid->rate_hz;
    const long rows = (long)track->rows;
    const long longest = lround(LONGEST_EVENT_S / row_s);
    const float *running = track->running_db + (step > 0 ? 0 : rows - 1);
    float *floor = track->floor_db + (step > 0 ? 0 : rows - 1);
    float reachable = running[0];
    for (long row = 1, calm = 0; row < rows; row++) {
        reachable = fminf(running[row * step], reachable + SWELL_DB_A_SECOND * row_s);
        calm = reachable == running[row * step] ? row : calm;
        if (running[row * step] - reachable < LEAP_DB)
            continue;
        const float from = running[calm * step];
        long end = row;
        while (end < rows && end - calm < longest &&
               running[end * step] > from + HELD_DB_A_SECOND * row_s * (float)(end - calm))
            end++;
        if (end - calm < longest && (end < rows || is_outlasted(track, from, end - calm))) {
            for (long held = calm; held < end; held++)
                floor[held * step] = fminf(floor[held * step],
                                           from + HELD_DB_A_SECOND * row_s * (float)(held - calm));
            row = TX_MIN(end, rows - 1);
        }
        calm = row;
        reachable = running[row * step];
    }
}

static float floor_of(const float *rows, size_t stride, size_t column)
{
    const float *row = rows + column / TX_FLOOR_COLUMNS * stride;
    return row[0] + (row[stride] - row[0]) * (float)(column % TX_FLOOR_COLUMNS) / TX_FLOOR_COLUMNS;
}

/* How widely the background scatters, judged from its quiet side, which events do not reach. */
static float deviation_db(const Track *track)
{
    size_t count = 0;
    for (TxFrames column = track->body.start; column < track->body.end; column++)
        track->scratch[count++] =
            track->levels_db[column] - floor_of(track->floor_db, 1, (size_t)column);
    const float spread = -select_share(track->scratch, count, LOW_PERCENTILE);
    return TX_CLAMP(spread / (LOW_PERCENTILE_DEVIATIONS - PERCENTILE_DEVIATIONS), 0,
                    WIDEST_DEVIATION_DB);
}

static void follow_band(const Track *track, int band, float threshold_db, TxExcess *excess)
{
    const TxEventMap *map = track->map;
    const size_t bands = (size_t)map->grid->bands;
    run_percentile(track);
    memcpy(track->floor_db, track->running_db, track->rows * sizeof(float));
    hold_leaps(track, 1);
    hold_leaps(track, -1);

    /* From the percentile to the mean power, as for a log-normal distribution. */
    const float deviation = deviation_db(track);
    const float lift =
        PERCENTILE_DEVIATIONS * deviation + (float)(M_LN10 / 20) * deviation * deviation;
    for (size_t row = 0; row < track->rows; row++)
        map->floor_db[row * bands + (size_t)band] = track->floor_db[row] + lift;
    for (size_t column = 0; column < map->columns; column++)
        excess->db[column * bands + (size_t)band] =
            track->levels_db[column] - floor_of(track->floor_db, 1, column) - lift;

    const float peak_db =
        threshold_db * fmaxf(1, PEAK_DEVIATIONS * deviation / (float)TX_EVENT_THRESHOLD_DB);
    excess->peak_db[band] =
        band > 0 && tx_grid_hz(map->grid, band) < HIGHEST_PEAK_HZ ? peak_db : INFINITY;
    excess->edge_db[band] = EDGE_SHARE * fminf(peak_db, PEAK_DEVIATIONS * WIDEST_DEVIATION_DB);
}

bool tx_excess_measure(const TxBuffer *sound, TxSpan body, float threshold_db, TxEventMap *map,
                       TxExcess *excess)
{
    const TxGrid *grid = map->grid;
    const size_t rows = tx_floor_rows(map);
    /* A band's powers make way for its excess. */
    excess->db = malloc(map->columns * (size_t)grid->bands * sizeof(float));
    float *memory = malloc(2 * (map->columns + rows) * sizeof(float));
    double mean = 0;
    const bool measured = excess->db && memory && measure_powers(sound, map, excess->db, &mean);
    const float least = (float)fmax(mean * pow(10, -INAUDIBLE_DB / 10), 1e-20);
    for (int band = 0; measured && band < grid->bands; band++) {
        const Track track = {map,
                             {body.start / grid->hop, body.end / grid->hop + 1},
                             rows,
                             memory,
                             memory + map->columns,
                             memory + map->columns + rows,
                             memory + map->columns + 2 * rows};
        smooth_levels(&track, excess->db, band, least);
        follow_band(&track, band, threshold_db, excess);
    }
    free(memory);
    return measured;
}

/* Sums of the clean cells' power and number, for each row of the floor. */
typedef struct {
    double power;
    double count;
} Clean;

static void refine_band(TxEventMap *map, TxExcess *excess, size_t band, Clean *own, float *drops_db)
{
    const size_t bands = (size_t)map->grid->bands;
    const size_t rows = tx_floor_rows(map);
    float *floor_db = map->floor_db + band;
    memset(own, 0, 2 * rows * sizeof *own);
    for (size_t column = 0; column < map->columns; column++) {
        Clean *row = &own[(column + TX_FLOOR_COLUMNS / 2) / TX_FLOOR_COLUMNS];
        if (map->labels[column * bands + band])
            continue;
        row->power += tx_level_to_power(floor_of(floor_db, bands, column) +
                                        excess->db[column * bands + band]);
        row->count++;
    }
    const double kept = exp(-(double)TX_FLOOR_COLUMNS / tx_grid_columns(map->grid, CLEAN_REACH_S));
    Clean *earlier = own + rows;
    for (size_t row = 1; row < rows; row++)
        earlier[row] = (Clean){kept * (earlier[row - 1].power + own[row - 1].power),
                               kept * (earlier[row - 1].count + own[row - 1].count)};
    Clean later = {0};
    for (size_t row = rows; row-- > 0;) {
        later = (Clean){kept * later.power + own[row].power, kept * later.count + own[row].count};
        const double count = earlier[row].count + later.count;
        const double clean_db =
            count > 0 ? 10 * log10((earlier[row].power + later.power) / count) : INFINITY;
        /* Where the cells are clean themselves, the percentile was right. */
        const double hidden = 1 - fmin(count * (1 - kept) / (1 + kept) / TX_FLOOR_COLUMNS, 1);
        drops_db[row] = (float)(fmin(2 * hidden, 1) * fmax(floor_db[row * bands] - clean_db, 0));
        floor_db[row * bands] -= drops_db[row];
    }
    for (size_t column = 0; column < map->columns; column++)
        excess->db[column * bands + band] += floor_of(drops_db, 1, column);
}

bool tx_excess_refine(TxEventMap *map, TxExcess *excess)
{
    Clean *sums = malloc(2 * tx_floor_rows(map) * sizeof *sums);
    float *drops_db = calloc(tx_floor_rows(map), sizeof *drops_db);
    const bool allocated = sums && drops_db;
    for (int band = 0; allocated && band < map->grid->bands; band++)
        refine_band(map, excess, (size_t)band, sums, drops_db);
    free(sums);
    free(drops_db);
    return allocated;
}
