#include "engines/ri/synthesis/settings.h"

#include "dsp/fft.h"

static const char *const qualities[] = {"fast", "paper", NULL};

const TxParam tx_ri_params[TX_RI_PARAM_COUNT] = {
    [TX_RI_QUALITY] = {"quality", TX_CHOICE, .choices = qualities,
                       .help = "Full-band stereo with fast; paper is the published method, in "
                               "mono at 16 kHz, and takes hours"},
    [TX_RI_STEPS] = {"steps", TX_INTEGER, TX_OPTIONAL, 1, 100000, 40,
                     .help =
                         "evaluations of the loss for each block; unset, 40 or the paper's 5000"},
    [TX_RI_LENGTH] = {"length", TX_NUMBER, TX_OPTIONAL, 1, 60, 4, "s",
                      .help = "About how long each block is; unset, 4 or the paper's 7"},
    [TX_RI_POOL] = {"pool", TX_INTEGER, 0, 2, 256, 16, "blocks",
                    .help = "How many blocks a live voice keeps, to play while it waits for more"},
    [TX_RI_RENEW] = {"renew", TX_SWITCH, 0, 0, 1, 1,
                     .help = "With 0, a live voice stops baking once its pool is full"},
    [TX_RI_PROGRESS] = {"progress", TX_REPORT, 0, 0, 1, .signature = "f",
                        .help = "How far the next block has been baked; 1 when none is baking"},
    [TX_RI_BLOCKS] = {"blocks", TX_REPORT, .signature = "i",
                      .help = "How many blocks are in the pool"},
};

/* Caracalla and Roebel (2020), sections 2.2.1, 2.2.2 and 2.3.2. Whether a shape goes by FFT is
 * fixed, so that every run gives the same bits; tests/bench/ri_kernels.c times both ways. */
enum { PAPER_STEPS = 5000, PAPER_LENGTH_S = 7 };
static const TxRiModel paper = {
    .compression = 10,
    .network_count = 8,
    .shapes = {{27, 27, 128, 1, true},
               {19, 19, 128, 1, true},
               {11, 11, 128, 1, true},
               {11, 5, 128, 1, true},
               {53, 3, 128, 1, true},
               {5, 5, 128, 1, true},
               {3, 3, 128, 1, false},
               {101, 2, 128, 1, true}},
};

/* The paper's window at any rate; a tall network for attacks and a small one for tones. Rows of
 * features overlap so much that most can be left out. Whitened events would saturate the paper's
 * compression, which then no longer holds their height. */
enum { FAST_WINDOW_TICKS = 32 };
static const TxRiModel fast = {
    .compression = 1.5F,
    .network_count = 2,
    .shapes = {{64, 1, 32, 8, false}, {8, 2, 16, 4, false}},
};

TxRiSettings tx_ri_settings(const TxSetting *settings)
{
    const TxRiQuality quality = (TxRiQuality)tx_setting_final(&settings[TX_RI_QUALITY]);
    const TxSetting *steps = &settings[TX_RI_STEPS];
    const TxSetting *length = &settings[TX_RI_LENGTH];
    const bool as_paper = quality == TX_RI_PAPER;
    return (TxRiSettings){
        quality,
        as_paper && !steps->is_set ? PAPER_STEPS : (int)tx_setting_final(steps),
        (int)lround(1000 *
                    (as_paper && !length->is_set ? PAPER_LENGTH_S : tx_setting_final(length))),
    };
}

bool tx_ri_settings_equal(const TxRiSettings *a, const TxRiSettings *b)
{
    return a->quality == b->quality && a->steps == b->steps && a->length_ms == b->length_ms;
}

int tx_ri_tick_frames(int rate_hz)
{
    return (int)tx_fft_good_size(TX_MAX(rate_hz / 1000, 8));
}

TxRiModel tx_ri_model(TxRiQuality quality, int channels, int frames, int rate_hz)
{
    TxRiModel model = quality == TX_RI_PAPER ? paper : fast;
    int widest = 0;
    for (int i = 0; i < model.network_count; i++)
        widest = TX_MAX(widest, model.shapes[i].width);
    const int window = quality == TX_RI_PAPER ? TX_RI_PAPER_WINDOW
                                              : FAST_WINDOW_TICKS * tx_ri_tick_frames(rate_hz);
    model.layout = tx_ri_layout(channels, frames, window, quality == TX_RI_FAST, widest);
    return model;
}
