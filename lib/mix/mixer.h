/* Mixes grains into the outputs: the only code that runs on the audio thread.
 *
 * Grains play in lanes. A lane is the sound of one stream, with its outputs and its curves. The
 * way out is: grains, pan, lane filter, lane gain; output filter, delay and gain; master gain and
 * limiter. The control thread allocates all of it and names the frame at which each thing happens,
 * so the samples do not depend on the block size. What comes late is eased in, without a click.
 */
#ifndef TX_MIX_MIXER_H
#define TX_MIX_MIXER_H

#include "mix/controls.h"
#include "mix/grain.h"
#include "mix/pan.h"

typedef struct TxMixer TxMixer;
typedef struct TxLane TxLane;

/* Returns NULL when out of memory. */
TxMixer *tx_mixer_new(int outputs, int rate_hz);
/* Frees its lanes too. */
void tx_mixer_free(TxMixer *mixer);
/* Sets the clock of a new mixer. */
void tx_mixer_start_at(TxMixer *mixer, TxFrames frame);

/* The audio thread's one call. `outputs` may be NULL. */
void tx_mixer_process(TxMixer *mixer, float *const *outputs, size_t frames);
/* The frame that will be put out next. Any thread. */
TxFrames tx_mixer_clock(const TxMixer *mixer);

/* All that follows is for the control thread. */

/* The first frame that the audio thread has not begun to mix. */
TxFrames tx_mixer_now(const TxMixer *mixer);
/* What tx_mixer_now() will be when `frames` more have been put out. */
TxFrames tx_mixer_horizon(const TxMixer *mixer, size_t frames);

/* Hands the audio thread, as one, all that was asked since the last commit, and frees what it has
 * finished with. A request for which there is no memory is dropped. */
void tx_mixer_commit(TxMixer *mixer);

/* Both take over from frame `at`, which never goes back for one lane, one output or the master.
 * A curve without points switches the control off. `output` counts from 0, or is TX_MASTER. */
void tx_mixer_set(TxMixer *mixer, int output, TxMixControl which, TxFrames at, TxCurve curve);
void tx_lane_set(TxLane *lane, TxMixControl which, TxFrames at, TxCurve curve);

/* Lanes are summed in order of `rank`, so that rounding does not depend on which was ready first.
 * A curve that is never set has no effect. Returns NULL when out of memory. */
TxLane *tx_lane_open(TxMixer *mixer, const TxRoute *route, uint64_t rank, TxFrames at);
/* The lane ends at that frame. The caller must forget it now. */
void tx_lane_close(TxLane *lane, TxFrames at);

/* Takes a reference of its own to the buffer. Placed grains come in order of their start. */
void tx_lane_play(TxLane *lane, const TxGrain *grain);
/* Replaces a grain's fade out, unless that has begun. */
void tx_lane_release(TxLane *lane, uint64_t serial, TxFade fade_out);
/* Ends a grain early, on top of its own fades. TX_ALL_GRAINS ends all that have been posted. */
void tx_lane_cut(TxLane *lane, uint64_t serial, TxFade cut);
/* Takes back the grains from `serial` on. One that has begun after all is eased out. */
void tx_lane_withdraw(TxLane *lane, uint64_t serial);

/* The sum of squares since the last call, before panning, as a mean over the channels. */
float tx_lane_take_energy(TxLane *lane);

/* The most that the limiter has turned the sound down. Not while the audio thread runs. */
double tx_mixer_most_limiting_db(const TxMixer *mixer);

#endif
