/* The controls that change a texture's statistics before they are imposed. They grow out of section
 * 5 of Saulnier (2013). */
#ifndef TX_ENGINES_STATISTICAL_MODEL_TRANSFORM_H
#define TX_ENGINES_STATISTICAL_MODEL_TRANSFORM_H

#include "engines/statistical/model/rhythm.h"

/* Drops what lies above `top_hz`, or adds silent bands up to it. */
void tx_texture_limit(TxTexture *texture, double top_hz);

/* The model's texture, `drift` of the way to one of its segments. Over all segments the mean power
 * is the model's own. */
void tx_texture_drift(const TxModel *model, int segment, double drift, TxTexture *texture);

/* The same towards a passage. Its level goes `drift` of the way, and its other statistics
 * tx_passage_share() of it: further, as the average's include what the contour already makes. */
void tx_texture_follow(const TxModel *model, int passage, double drift, TxTexture *texture);
double tx_passage_share(double drift);

/* Moves `texture` by `amount` (0 to 1) towards `other`, which has the same top and is changed too.
 * Both rhythms are first brought to one rate between them. */
void tx_texture_morph(TxTexture *texture, TxTexture *other, double amount, TxEvents *scratch);

/* What the image would be for a steady noise of that balance and width. */
TxImage tx_image_of_noise(const TxImage *image);

/* Leaves each band `kept` (0 to 1) of the variance that it has over `noise`, the statistics of a
 * noise with its spectrum. The other classes follow. */
void tx_texture_smooth(TxTexture *texture, const TxStatistics *noise, const float *kept);

/* Makes it sparser by `amount` (0 to 1), at the same power. */
void tx_texture_thin(TxTexture *texture, double amount, TxEvents *scratch);

#endif
