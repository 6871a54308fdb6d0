#include "analysis/separation/event_map.h"

#include "dsp/vector.h"

#include <stdlib.h>

const char *const tx_event_kind_names[] = {"noisy", "pitched", "tuned"};

bool tx_event_map_open(TxEventMap *map, const TxGrid *grid, TxFrames frames)
{
    *map = (TxEventMap){grid, .columns = (size_t)(frames / grid->hop + 2)};
    map->labels = calloc(map->columns * (size_t)grid->bands, sizeof *map->labels);
    map->floor_db = calloc(tx_floor_rows(map) * (size_t)grid->bands, sizeof *map->floor_db);
    return map->labels && map->floor_db;
}

void tx_event_map_clear(TxEventMap *map)
{
    free(map->labels);
    free(map->floor_db);
    free(map->events.items);
    *map = (TxEventMap){0};
}

void tx_floor_at(const TxEventMap *map, TxFrames column, float *levels_db)
{
    const int bands = map->grid->bands;
    column = TX_CLAMP(column, 0, (TxFrames)map->columns - 1);
    const float *row = map->floor_db + column / TX_FLOOR_COLUMNS * bands;
    const float along = (float)(column % TX_FLOOR_COLUMNS) / TX_FLOOR_COLUMNS;
    for (int band = 0; band < bands; band++)
        levels_db[band] = row[band] + along * (row[bands + band] - row[band]);
}

bool tx_mask_at(const TxEventMap *map, uint32_t label, TxFrames frame, float *shares)
{
    const int hop = map->grid->hop;
    frame = TX_MAX(frame, 0);
    const uint32_t *before = tx_labels_at(map, frame / hop);
    const uint32_t *after = tx_labels_at(map, frame / hop + 1);
    const float along = (float)(frame % hop) / (float)hop;
    float sum = 0;
    for (int band = 0; band < map->grid->bands; band++) {
        const bool was = label ? before[band] == label : before[band] != 0;
        const bool will = label ? after[band] == label : after[band] != 0;
        sum += shares[band] = (float)was * (1 - along) + (float)will * along;
    }
    return sum > 0;
}

float tx_profile_likeness(const float *a, const float *b)
{
    return tx_dot(a, b, TX_MAX_GRID_BANDS);
}
