/* The mixer's insides: all that the audio thread touches, and the orders that it is sent.
 *
 * An order is a block that the control thread allocates and links into a list. It reaches the audio
 * thread by one atomic exchange, lives in that thread's lists for as long as it is in force, and
 * goes back the same way to be freed. Unlike a ring, such a list is never full.
 */
#ifndef TX_MIX_STATE_H
#define TX_MIX_STATE_H

#include "dsp/interpolator.h"
#include "mix/kernels.h"
#include "mix/limiter.h"
#include "mix/mixer.h"

enum { TX_CACHE_LINE = 64 };

typedef enum {
    TX_ORDER_OPEN,    /* the order is a TxLane */
    TX_ORDER_CLOSE,   /* a TxLane's `close` */
    TX_ORDER_CURVE,   /* a TxCurveOrder */
    TX_ORDER_PLAY,    /* a TxPlayer */
    TX_ORDER_RELEASE, /* a TxFadeOrder */
    TX_ORDER_CUT,     /* a TxFadeOrder */
} TxOrderKind;

typedef struct TxOrder {
    struct TxOrder *next;
    TxOrderKind kind;
    TxLane *lane; /* NULL for the master */
    TxFrames at;
} TxOrder;

/* Orders, first in, first out. */
typedef struct {
    TxOrder *first;
    TxOrder *last;
} TxOrders;

typedef struct {
    TxOrder order;
    TxLaneCurve which;
    size_t count;
    TxPoint points[];
} TxCurveOrder;

typedef struct {
    TxOrder order;
    uint64_t serial;
    TxFade fade;
} TxFadeOrder;

/* A grain, and how far it has played. */
typedef struct {
    TxOrder order;
    TxFrames start; /* later than the grain's own if the order came late */
    TxFrames end;
    TxFrames offset;   /* the next frame of the buffer */
    uint32_t fraction; /* and how far beyond it */
    TxFade eased_in;   /* of no length unless the order came late */
    TxFade cut;        /* starts at TX_NEVER if there is none */
    TxGrain grain;
    float filter_memory[][2]; /* for each channel */
} TxPlayer;

/* Follows a set of curves in straight segments: short ones while anything moves, and one long one
 * while nothing does. A new curve starts a new segment at its very frame. */
typedef struct {
    TxSpan segment;
    bool steady;
    bool started;
    double gain; /* smoothed, as a factor, at the segment's end */
    double pan;
    double presence;
    double speed;
    TxOrders waiting;
    TxCurveOrder *curves[TX_LANE_CURVES];
} TxFollower;

/* A gain at the start of a follower's segment, and at its end. */
typedef struct {
    float from;
    float to;
} TxRamp;

struct TxLane {
    TxOrder order;
    uint64_t rank;
    TxMixer *mixer;
    TxFrames end;
    TxFrames lateness; /* of its last change of presence */
    TxOrders players;
    TxFollower follower;
    _Atomic float energy;
    float level; /* for the meter */
    TxRoute route;
    TxOrder close;
    TxRamp ramps[][TX_PAN_LAWS]; /* for each output of the route */
};

struct TxMixer {
    /* The control thread's. */
    TxOrder *drafted; /* newest first */
    TxOrder *oldest_drafted;

    /* Shared. */
    _Atomic(TxOrder *) posted; /* newest first */
    _Atomic(TxOrder *) spent;
    _Atomic TxFrames now;
    _Atomic TxFrames clock;

    /* The audio thread's. */
    int outputs;
    double smoothing; /* the share of the way to its goal that a gain goes in a short segment */
    TxKernels kernels;
    TxInterpolator *interpolator;
    TxFrames mixed;    /* ahead of the clock by the limiter's look-ahead, once sound has begun */
    TxOrder *lanes;    /* in order of rank */
    TxOrders finished; /* to be handed back at the end of the call */
    TxFollower master;
    TxRamp master_ramp;
    TxLimiter limiter;
    _Alignas(TX_CACHE_LINE) float envelope[TX_BLOCK];
    float resampled[TX_BLOCK + TX_INTERPOLATOR_GROUP];
    _Alignas(TX_CACHE_LINE) float sums[TX_MAX_CHANNELS][TX_BLOCK];
    TxBus bus[];
};

static inline void tx_orders_append(TxOrders *orders, TxOrder *order)
{
    order->next = NULL;
    *(orders->first ? &orders->last->next : &orders->first) = order;
    orders->last = order;
}

/* Returns NULL when there is none. */
static inline TxOrder *tx_orders_take(TxOrders *orders)
{
    TxOrder *order = orders->first;
    if (order)
        orders->first = order->next;
    return order;
}

/* Puts a chain of orders on top of a shared list. */
static inline void tx_orders_hand_over(_Atomic(TxOrder *) *shared, TxOrder *top, TxOrder *bottom)
{
    TxOrder *below = atomic_load(shared);
    do
        bottom->next = below;
    while (!atomic_compare_exchange_weak(shared, &below, top));
}

#endif
