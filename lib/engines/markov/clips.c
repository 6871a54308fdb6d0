#include "engines/markov/clips.h"

#include "steering/feature_track.h"

#include <stdlib.h>

/* The paper's m. The frames that it weighs lie two cells apart, since nearer ones overlap. */
enum { REACH = 4, STRIDE = 2 };
static const float binomial[2 * REACH + 1] = {1, 8, 28, 56, 70, 56, 28, 8, 1};
static const float BINOMIAL_SUM = 256;

static const double KERNEL_REACH_S = 0.25;
static const float LEAST_SPREAD_DB = 1;

/* Plain MFCC vectors all point nearly the same way, so the paper's cosines would all be near 1.
 * Here they are taken from the corpus's mean, with one more, constant, component, by which the
 * cosine also tells a small departure from a large one. */
static void make_directions(const TxTrack *track, TxDirection *frames)
{
    double variance = 0;
    for (size_t k = 0; k < TX_MFCC_COUNT; k++) {
        const float *dimension = tx_track_dimension(track, k);
        double sum = 0;
        for (size_t i = 0; i < track->cell_count; i++)
            sum += dimension[i];
        for (size_t i = 0; i < track->cell_count; i++) {
            frames[i].x[k] = dimension[i] - (float)(sum / (double)track->cell_count);
            variance += frames[i].x[k] * frames[i].x[k] / (double)track->cell_count;
        }
    }
    for (size_t i = 0; i < track->cell_count; i++) {
        float *x = frames[i].x;
        x[TX_MFCC_COUNT] = fmaxf((float)sqrt(variance), LEAST_SPREAD_DB);
        float square = 0;
        for (size_t k = 0; k < TX_DIRECTION_SIZE; k++)
            square += x[k] * x[k];
        for (size_t k = 0; k < TX_DIRECTION_SIZE; k++)
            x[k] /= sqrtf(square);
    }
}

static size_t frame_at(const TxClips *clips, TxFrames position, int offset)
{
    const long long frame = llround((double)position / clips->step) + offset;
    return (size_t)TX_CLAMP(frame, 0, (long long)clips->frame_count - 1);
}

/* `novelty` has room for all frames. */
static bool cut_file(TxClips *clips, TxSpan body, size_t least, size_t greatest, float *novelty)
{
    const size_t first = frame_at(clips, body.start, 0);
    const size_t count = TX_MAX(frame_at(clips, body.end, 0) - first, 1);
    const size_t reach = (size_t)lround(KERNEL_REACH_S * clips->rate_hz / clips->step);
    tx_novelty(clips->frames + first, count, TX_MIN(reach, least), novelty);
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += novelty[i];

    TxSpan clip = {body.start, body.start};
    for (size_t cut = 0; cut < count;) {
        cut =
            tx_novelty_next_cut(novelty, count, cut, least, greatest, (float)(sum / (double)count));
        clip.start = clip.end;
        clip.end = cut < count ? llround((double)(first + cut) * clips->step) : body.end;
        if (!TX_PUSH(clips->spans, clip))
            return false;
    }
    return true;
}

TxStatus tx_clips_cut(const TxCorpus *corpus, double shortest_s, double longest_s,
                      const TxTask *task, TxClips *clips, TxError *error)
{
    TxTrack track;
    TxStatus status = tx_track_make(corpus, TX_TRACK_MFCC, task, &track, error);
    clips->rate_hz = corpus->rate_hz;
    clips->step = track.cell_s * corpus->rate_hz;
    clips->frame_count = track.cell_count;
    if (status == TX_OK && !(clips->frames = calloc(track.cell_count, sizeof *clips->frames)))
        status = tx_no_memory(error);
    if (status == TX_OK)
        make_directions(&track, clips->frames);

    const size_t greatest = (size_t)fmax(floor(longest_s / track.cell_s + 1e-6), 2);
    const size_t least =
        TX_MIN((size_t)fmax(ceil(shortest_s / track.cell_s - 1e-6), 1), greatest / 2);
    for (size_t i = 0; status == TX_OK && i < corpus->file_count; i++)
        if (!cut_file(clips, corpus->files[i].body, least, greatest, track.values))
            status = tx_no_memory(error);
    free(track.values);
    return status;
}

void tx_clips_clear(TxClips *clips)
{
    free(clips->spans.items);
    free(clips->frames);
    *clips = (TxClips){0};
}

size_t tx_clips_at(const TxClips *clips, TxFrames position)
{
    size_t low = 0;
    size_t high = clips->spans.count;
    while (high - low > 1) {
        const size_t middle = (low + high) / 2;
        if (clips->spans.items[middle].start <= position)
            low = middle;
        else
            high = middle;
    }
    return low;
}

float tx_clips_similarity(const TxClips *clips, TxFrames a, TxFrames b)
{
    float sum = 0;
    for (int n = -REACH; n <= REACH; n++) {
        const float *x = clips->frames[frame_at(clips, a, n * STRIDE)].x;
        const float *y = clips->frames[frame_at(clips, b, n * STRIDE)].x;
#pragma omp simd reduction(+ : sum)
        for (size_t k = 0; k < TX_DIRECTION_SIZE; k++)
            sum += binomial[n + REACH] * x[k] * y[k];
    }
    return sum / BINOMIAL_SUM;
}

TxDirection tx_clips_key(const TxClips *clips, TxFrames position)
{
    TxDirection key = {{0}};
    for (int n = -REACH; n <= REACH; n++) {
        const float *x = clips->frames[frame_at(clips, position, n * STRIDE)].x;
        for (size_t k = 0; k < TX_DIRECTION_SIZE; k++)
            key.x[k] += binomial[n + REACH] / BINOMIAL_SUM * x[k];
    }
    return key;
}
