/* Each declaration of textured.h and each symbol of libtextured.so.0, as released. This compiles
 * and links only while all of them hold. */
#include <textured.h>

/* TxStatus */
_Static_assert(TX_OK == 0 && TX_PENDING == 1 && TX_INVALID == 2 && TX_NOT_FOUND == 3 &&
                   TX_DENIED == 4 && TX_LIMIT == 5 && TX_NO_MEMORY == 6 && TX_IO == 7 &&
                   TX_CANCELLED == 8,
               "a status has changed");
_Static_assert(_Generic((TxFrames)0, int64_t : 1, default : 0), "TxFrames has changed");

typedef struct {
    char text[512];
} ReleasedTxError;

typedef struct {
    char type;
    double number;
    const char *text;
} ReleasedTxValue;

typedef struct {
    const char *address;
    const TxValue *values;
    size_t count;
} ReleasedTxMessage;

typedef struct {
    size_t size;
    int rate_hz;
    int outputs;
    int inputs;
    bool live;
    int jobs;
    const char *cache_dir;
    void *context;
    void (*reply)(void *context, const TxMessage *message);
    void (*wake)(void *context);
} ReleasedTxOptions;

#define SAME_SIZE(type) _Static_assert(sizeof(type) == sizeof(Released##type), #type)
#define SAME_FIELD(type, field)                                                                \
    _Static_assert(offsetof(type, field) == offsetof(Released##type, field) &&                 \
                       __builtin_types_compatible_p(__typeof__(((type *)0)->field),            \
                                                    __typeof__(((Released##type *)0)->field)), \
                   #type "." #field)

/* TxOptions alone carries its size, and so may grow. */
SAME_SIZE(TxError);
SAME_SIZE(TxValue);
SAME_SIZE(TxMessage);
SAME_FIELD(TxError, text);
SAME_FIELD(TxValue, type);
SAME_FIELD(TxValue, number);
SAME_FIELD(TxValue, text);
SAME_FIELD(TxMessage, address);
SAME_FIELD(TxMessage, values);
SAME_FIELD(TxMessage, count);
SAME_FIELD(TxOptions, size);
SAME_FIELD(TxOptions, rate_hz);
SAME_FIELD(TxOptions, outputs);
SAME_FIELD(TxOptions, inputs);
SAME_FIELD(TxOptions, live);
SAME_FIELD(TxOptions, jobs);
SAME_FIELD(TxOptions, cache_dir);
SAME_FIELD(TxOptions, context);
SAME_FIELD(TxOptions, reply);
SAME_FIELD(TxOptions, wake);

const char *(*const version)(void) = tx_version;
TxServer *(*const server_new)(const TxOptions *, TxError *) = tx_server_new;
void (*const server_free)(TxServer *) = tx_server_free;
TxFrames (*const server_now)(const TxServer *) = tx_server_now;
TxStatus (*const server_send)(TxServer *, const TxMessage *, TxError *) = tx_server_send;
TxStatus (*const server_send_at)(TxServer *, TxFrames, const TxMessage *, size_t,
                                 TxError *) = tx_server_send_at;
TxStatus (*const server_tell)(TxServer *, const char *, TxError *) = tx_server_tell;
TxStatus (*const server_render)(TxServer *, float *const *, size_t, TxError *) = tx_server_render;
double (*const server_update)(TxServer *) = tx_server_update;
void (*const server_process)(TxServer *, const float *const *, float *const *,
                             size_t) = tx_server_process;

int main(void)
{
    return 0;
}
