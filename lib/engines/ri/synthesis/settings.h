/* The engine's parameters, and the model and the costs that follow from them. */
#ifndef TX_ENGINES_RI_SYNTHESIS_SETTINGS_H
#define TX_ENGINES_RI_SYNTHESIS_SETTINGS_H

#include "base/common.h"
#include "base/param.h"
#include "engines/ri/loss/loss.h"

typedef enum {
    TX_RI_QUALITY,
    TX_RI_STEPS,
    TX_RI_LENGTH,
    TX_RI_POOL,
    TX_RI_RENEW,
    TX_RI_PROGRESS,
    TX_RI_BLOCKS,
    TX_RI_PARAM_COUNT,
} TxRiParam;

extern const TxParam tx_ri_params[TX_RI_PARAM_COUNT];

typedef enum { TX_RI_FAST, TX_RI_PAPER } TxRiQuality;

enum { TX_RI_PAPER_RATE_HZ = 16000, TX_RI_PAPER_WINDOW = 512 };

/* The settings that change what is baked. */
typedef struct {
    TxRiQuality quality;
    int steps; /* evaluations of the loss */
    int length_ms;
} TxRiSettings;

TxRiSettings tx_ri_settings(const TxSetting *settings);
bool tx_ri_settings_equal(const TxRiSettings *a, const TxRiSettings *b);

/* About a millisecond, of a size that FFTs like. The fast quality counts its windows in these. */
int tx_ri_tick_frames(int rate_hz);
/* The longest window, in ticks. Its sounds are a whole number of half such windows. */
enum { TX_RI_LONGEST_TICKS = 128 };

/* For one or two channels. The paper's is for mono at its own rate. */
TxRiModel tx_ri_model(TxRiQuality quality, int channels, int frames, int rate_hz);

#endif
