#include "clients/texture/edit/fit.h"

#include "clients/texture/edit/octaves.h"

#include <stdlib.h>

/* The inside of a long hole is judged at so many places, each the mean of some rows. */
enum { MOST_PLACES = 32, ROWS_A_PLACE = 48 };

static const float MOST_RATIO = 1.8F; /* of loudness: 8.5 dB */
static const float SCALING_WEIGHT = 0.1F;
static const float INSIDE_WEIGHT = 2;
static const double SETTLED_S = 0.1; /* once the voice has faded in */

typedef struct {
    Octaves edges[2]; /* before the hole and after it; one may have no rows */
    Loudness means[2];
    TxFrames starts[2]; /* the row of the patch at which each begins */
    Octaves texture;
} Fitting;

/* What is left between the texture and an edge. A side without one takes the other's. */
static Loudness ratios_at(const Fitting *fitting, TxFrames row, int side)
{
    side = fitting->edges[side].count > 0 ? side : 1 - side;
    Loudness ratios = mean_loudness(fitting->texture.rows + row + fitting->starts[side],
                                    fitting->edges[side].count);
    for (int octave = 0; octave < OCTAVES; octave++) {
        const float found = ratios.of[octave];
        const float ratio = found > 0 ? fitting->means[side].of[octave] / found : 1;
        ratios.of[octave] = TX_CLAMP(ratio, 1 / MOST_RATIO, MOST_RATIO);
    }
    return ratios;
}

static Loudness scaled(Loudness loudness, Loudness ratios)
{
    for (int octave = 0; octave < OCTAVES; octave++)
        loudness.of[octave] *= ratios.of[octave];
    return loudness;
}

static float quietest(const Loudness *rows, TxFrames count)
{
    float least = INFINITY;
    for (TxFrames n = 0; n < count; n++) {
        float sum = 0;
        for (int octave = 0; octave < OCTAVES; octave++)
            sum += rows[n].of[octave];
        least = sum < least ? sum : least;
    }
    return least;
}

/* How far the texture from that row on, once scaled, is from both edges, and inside from a line
 * between them. What needs less scaling is better, and so is what never dips below its edges. */
static float misfit(const Fitting *fitting, TxFrames row)
{
    const Loudness *rows = fitting->texture.rows + row;
    const Loudness ratios[] = {ratios_at(fitting, row, 0), ratios_at(fitting, row, 1)};
    float sum = 0;
    for (int side = 0; side < 2; side++) {
        const Octaves *edge = &fitting->edges[side];
        for (TxFrames n = 0; n < edge->count; n++) {
            const Loudness found = scaled(rows[fitting->starts[side] + n], ratios[side]);
            sum += loudness_distance(&edge->rows[n], &found, 1) / (float)(2 * edge->count);
        }
        const Loudness moved = scaled(fitting->means[side], ratios[side]);
        sum += SCALING_WEIGHT * loudness_distance(&fitting->means[side], &moved, 1);
    }
    const TxFrames first = fitting->edges[0].count;
    const TxFrames inside = fitting->starts[1] - first;
    const TxFrames places = TX_MIN(inside / ROWS_A_PLACE, MOST_PLACES);
    for (TxFrames place = 0; place < places; place++) {
        const float along = ((float)place + 0.5F) / (float)places;
        const Loudness wanted = loudness_between(fitting->means, along);
        const Loudness found =
            scaled(mean_loudness(rows + first + place * inside / places, ROWS_A_PLACE),
                   loudness_between(ratios, along));
        sum += INSIDE_WEIGHT * loudness_distance(&wanted, &found, 1) / (float)places;
    }
    const float around =
        fminf(quietest(rows, first), quietest(rows + fitting->starts[1], fitting->edges[1].count));
    const float dip =
        fmaxf(around - quietest(rows + first, TX_MIN(inside, MOST_PLACES * ROWS_A_PLACE)), 0);
    return sum + dip * dip / OCTAVES;
}

static TxFrames best_row(const Fitting *fitting, TxSpan rows)
{
    TxFrames best = rows.start;
    float least = INFINITY;
    for (TxFrames row = rows.start; row < rows.end; row++) {
        const float cost = misfit(fitting, row);
        best = cost < least ? row : best;
        least = fminf(least, cost);
    }
    return best;
}

/* The corpus has had its DC taken out, and so has the texture. */
static void add_dc(const TxBuffer *patch, TxSpan hole, TxBuffer *texture)
{
    for (int c = 0; c < patch->channels; c++) {
        double sum = 0;
        for (TxFrames i = 0; i < patch->frames; i++)
            sum += i < hole.start || i >= hole.end ? tx_buffer_channel(patch, c)[i] : 0;
        const float dc = (float)(sum / (double)(patch->frames - tx_span_length(hole)));
        for (TxFrames i = 0; i < texture->frames; i++)
            tx_buffer_channel(texture, c)[i] += dc;
    }
}

static bool measure(Fitting *fitting, TxBuffer *patch, TxSpan hole, TxBuffer *texture)
{
    if (!measure_octaves((Place){texture, 0}, texture->frames, &fitting->texture))
        return false;
    const TxFrames hop = fitting->texture.hop;
    fitting->starts[1] = (hole.end + hop - 1) / hop;
    const TxFrames after = fitting->starts[1] * hop;
    if (!measure_octaves((Place){patch, 0}, hole.start, &fitting->edges[0]) ||
        !measure_octaves((Place){patch, after}, patch->frames - after, &fitting->edges[1]))
        return false;
    for (int side = 0; side < 2; side++) {
        const Octaves *edge = &fitting->edges[fitting->edges[side].count > 0 ? side : 1 - side];
        fitting->means[side] = mean_loudness(edge->rows, edge->count);
    }
    return true;
}

static bool lay_in(TxBuffer *patch, TxSpan hole, TxBuffer *fitted)
{
    const TxFrames length = tx_frames(SPLICE_S, patch->rate_hz);
    const Place before = {patch, hole.start - length};
    const Place after = {patch, hole.end};
    const bool done =
        (hole.start == 0 || splice(before, (Place){fitted, before.at}, length, before)) &&
        (hole.end == patch->frames || splice((Place){fitted, after.at}, after, length, after));
    copy_frames((Place){fitted, hole.start}, tx_span_length(hole), (Place){patch, hole.start});
    return done;
}

bool fit_texture(TxBuffer *patch, TxSpan hole, TxBuffer *texture)
{
    add_dc(patch, hole, texture);
    Fitting fitting = {0};
    TxBuffer *fitted = tx_buffer_new(patch->channels, patch->frames, patch->rate_hz);
    bool done = fitted && measure(&fitting, patch, hole, texture);
    if (done) {
        const TxFrames hop = fitting.texture.hop;
        const TxFrames row =
            best_row(&fitting, (TxSpan){tx_frames(SETTLED_S, patch->rate_hz) / hop,
                                        (texture->frames - patch->frames) / hop - 2});
        const Loudness ratios[] = {ratios_at(&fitting, row, 0), ratios_at(&fitting, row, 1)};
        done = scale_octaves((Place){texture, row * hop}, ratios, fitted) &&
               lay_in(patch, hole, fitted);
    }
    free(fitting.edges[0].rows);
    free(fitting.edges[1].rows);
    free(fitting.texture.rows);
    tx_buffer_unref(fitted);
    return done;
}
