/* The pitch of a frame and how clear it is, from the frame's power spectrum. */
#ifndef TX_ANALYSIS_PITCH_H
#define TX_ANALYSIS_PITCH_H

typedef struct TxPitchFinder TxPitchFinder;

typedef struct {
    float cycle_frames; /* at most half the window */
    float clarity;      /* from 0 for noise to 1 for a steady tone */
} TxPitch;

/* For frames under a Hann window that are padded to `fft_size`. NULL: out of memory. */
TxPitchFinder *tx_pitch_finder_new(int window_frames, int fft_size);
void tx_pitch_finder_free(TxPitchFinder *finder);

/* `power` has `bins` values from 0 Hz up, not all zero; higher bins count as empty. */
TxPitch tx_pitch_find(TxPitchFinder *finder, const float *power, int bins);

#endif
