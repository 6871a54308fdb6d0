/* The shape of one of the random one-layer networks of Caracalla and Roebel (2020), 2.2.2. */
#ifndef TX_ENGINES_RI_LOSS_SHAPE_H
#define TX_ENGINES_RI_LOSS_SHAPE_H

#include "engines/ri/loss/image.h"

typedef struct {
    int height;  /* bins */
    int width;   /* columns */
    int filters; /* a multiple of 16 */
    int stride;  /* bins from one row of features to the next; 1 in the paper */
    bool by_fft; /* the same sums another way, which needs a stride of 1 */
} TxRiShape;

/* The size of its feature maps. No padding is applied. */
static inline int tx_ri_rows(const TxRiShape *shape, const TxRiLayout *layout)
{
    return (layout->bins - shape->height + shape->stride - 1) / shape->stride + 1;
}

static inline int tx_ri_places(const TxRiShape *shape, const TxRiLayout *layout)
{
    return layout->looped ? layout->frames / (layout->window / 2)
                          : layout->columns - shape->width + 1;
}

/* The lowest bin that a row sees. The last row ends at the top, whatever the stride. */
static inline int tx_ri_row_bin(const TxRiShape *shape, const TxRiLayout *layout, int row)
{
    const int highest = layout->bins - shape->height;
    return row * shape->stride < highest ? row * shape->stride : highest;
}

#endif
