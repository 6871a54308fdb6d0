/* Where the events of one recording lie in time and frequency, and the level of what is left. */
#ifndef TX_ANALYSIS_SEPARATION_EVENT_MAP_H
#define TX_ANALYSIS_SEPARATION_EVENT_MAP_H

#include "analysis/separation/grid.h"
#include "base/array.h"

/* How far above the background an event stands, unless the user says otherwise. */
#define TX_EVENT_THRESHOLD_DB 8.0
#define TX_LEAST_EVENT_THRESHOLD_DB 3.0
#define TX_MOST_EVENT_THRESHOLD_DB 60.0

/* How a sound may be varied without harm. */
typedef enum {
    TX_NOISY,   /* a crack, a step, thunder */
    TX_PITCHED, /* a call, a word */
    TX_TUNED,   /* struck, and ringing at pitches that must stay: a chime */
} TxEventKind;

extern const char *const tx_event_kind_names[];

typedef struct {
    TxSpan span; /* frames of its file */
    uint32_t label;
    TxEventKind kind;
    bool one_off; /* pitched, and with nothing like it in the corpus */
    int lowest_band;
    int highest_band;
    float salience_db; /* how far its peak stands above the background */
    float weight;      /* the same summed over its cells, in dB times bands times seconds */
    float profile[TX_MAX_GRID_BANDS]; /* that sum band by band, as a vector of length 1 */
} TxEvent;

enum { TX_FLOOR_COLUMNS = 16 }; /* from one level of the background to the next */

typedef struct {
    const TxGrid *grid;
    size_t columns;
    uint32_t *labels;         /* for each column, each band's event, or 0 */
    float *floor_db;          /* for each TX_FLOOR_COLUMNS, and once more, each band's mean level */
    TX_ARRAY(TxEvent) events; /* in order of time */
} TxEventMap;

/* Sets up a map of nothing but background. False when out of memory; clear it in any case. */
bool tx_event_map_open(TxEventMap *map, const TxGrid *grid, TxFrames frames);
void tx_event_map_clear(TxEventMap *map);

static inline size_t tx_floor_rows(const TxEventMap *map)
{
    return (map->columns - 1) / TX_FLOOR_COLUMNS + 2;
}

static inline uint32_t *tx_labels_at(const TxEventMap *map, TxFrames column)
{
    return map->labels + TX_CLAMP(column, 0, (TxFrames)map->columns - 1) * map->grid->bands;
}

/* The background's level in each band. */
void tx_floor_at(const TxEventMap *map, TxFrames column, float *levels_db);
/* How far each band belongs to an event at a frame, from 0 to 1; to any event, for label 0.
 * Returns whether any does. */
bool tx_mask_at(const TxEventMap *map, uint32_t label, TxFrames frame, float *shares);

/* The cosine between two profiles. */
float tx_profile_likeness(const float *a, const float *b);

#endif
