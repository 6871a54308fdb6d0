#include "daemon/osc/packet.h"

#include "base/common.h"
#include "base/value.h"

#include <endian.h>
#include <float.h>
#include <lo/lo.h>
#include <stdlib.h>

#define BUNDLE_MARK "#bundle"
static const double TAGS_A_SECOND = 0x1p32;
#define SECONDS_FROM_1900_TO_1970 UINT64_C(2208988800)

/* Tags wrap in 2036, and then look like those that count from power-on, as an Arduino's do. One
 * counts as wrapped only if that puts it less than a day ahead. */
static const uint64_t TAGS_A_DAY = UINT64_C(86400) << 32;

enum { BUNDLE_HEAD_BYTES = 16 };

/* Part of the packet's own copy of the bytes. */
typedef struct {
    char *start;
    size_t size;
} Bytes;

static size_t padded(size_t size)
{
    return (size + 3) & ~(size_t)3;
}

/* Returns NULL unless a string and its padding are there. */
static const char *take_string(Bytes *bytes)
{
    const char *text = bytes->start;
    const size_t size = padded(strnlen(text, bytes->size) + 1);
    if (size > bytes->size)
        return NULL;
    bytes->start += size;
    bytes->size -= size;
    return text;
}

/* A string is pointed at where it lies in `data`, which liblo has found to be well formed. */
static bool add_values(OscPacket *packet, lo_message decoded, const char *data)
{
    const char *types = lo_message_get_types(decoded);
    lo_arg **arguments = lo_message_get_argv(decoded);
    if (*types && !arguments)
        return false;
    for (size_t i = 0; types[i]; i++) {
        const lo_type type = (lo_type)types[i];
        TxValue value = tx_int(type == LO_TRUE);
        if (type == LO_NIL || type == LO_INFINITUM)
            continue; /* a bang: the message alone */
        if (lo_is_string_type(type))
            value = tx_string(data);
        if (lo_is_numerical_type(type)) {
            lo_arg aligned = {0};
            memcpy(&aligned, arguments[i], lo_arg_size(type, arguments[i]));
            value = tx_float((double)lo_hires_val(type, &aligned));
            value.type = type == LO_INT32 || type == LO_INT64 ? 'i' : 'f';
        }
        data += lo_arg_size(type, arguments[i]);
        if (!TX_PUSH(packet->values, value))
            return false;
    }
    return true;
}

/* An array's values count as if they stood alone. Rewrites the message that `types` lies in without
 * the brackets, and returns by how many bytes it has shrunk. */
static size_t flatten_arrays(char *types, Bytes *data)
{
    char *end = types;
    for (const char *tag = types; *tag; tag++) {
        if (*tag != '[' && *tag != ']')
            *end++ = *tag;
    }
    char *start = types + padded((size_t)(end - types) + 1);
    const size_t shrunk = (size_t)(data->start - start);
    memset(end, 0, (size_t)(start - end));
    data->start = memmove(start, data->start, data->size);
    return shrunk;
}

static TxStatus decode_values(OscPacket *packet, Bytes whole, Bytes rest, TxError *error)
{
    char *types = rest.start;
    if (!take_string(&rest) || *types != ',')
        return tx_fail(error, TX_INVALID, "the message has no type tags after its address");
    whole.size -= flatten_arrays(types, &rest);
    /* Blobs must not reach liblo 0.31, which reads past the end of one that is cut short. */
    const char stranger = types[1 + strspn(types + 1, "ihfdsSTFNI")];
    if (stranger)
        return tx_fail(error, TX_INVALID, "values of OSC type '%c' are not taken; send i, f or s",
                       stranger > ' ' && stranger <= '~' ? stranger : '?');
    lo_message decoded = lo_message_deserialise(whole.start, whole.size, NULL);
    if (!decoded)
        return tx_fail(error, TX_INVALID, "the message's values do not match its type tags");
    const bool added = add_values(packet, decoded, rest.start);
    lo_message_free(decoded);
    return added ? TX_OK : tx_no_memory(error);
}

static TxStatus decode_message(OscPacket *packet, Bytes bytes, uint64_t time_tag, TxError *error)
{
    Bytes rest = bytes;
    const char *address = take_string(&rest);
    if (!address || *address != '/')
        return tx_fail(error, TX_INVALID, "an OSC message starts with an address such as /ping");
    const size_t before = packet->values.count;
    /* Early OSC has no type tags, and can be understood if it has no values either. */
    const TxStatus status = rest.size ? decode_values(packet, bytes, rest, error) : TX_OK;
    if (status != TX_OK) {
        packet->culprit = address;
        return status;
    }
    const TxMessage message = {.address = address, .count = packet->values.count - before};
    return TX_PUSH(packet->messages, message) && TX_PUSH(packet->time_tags, time_tag)
               ? TX_OK
               : tx_no_memory(error);
}

/* Some senders write 0 for "at once". */
static uint64_t later_tag(uint64_t outer, uint64_t inner)
{
    if (inner <= OSC_AT_ONCE)
        return outer;
    const bool later = inner > outer ? outer - inner >= TAGS_A_DAY : inner - outer < TAGS_A_DAY;
    return outer == OSC_AT_ONCE || later ? inner : outer;
}

static TxStatus decode_element(OscPacket *packet, Bytes bytes, uint64_t time_tag, int depth,
                               TxError *error)
{
    if (bytes.size < sizeof BUNDLE_MARK ||
        memcmp(bytes.start, BUNDLE_MARK, sizeof BUNDLE_MARK) != 0)
        return decode_message(packet, bytes, time_tag, error);
    packet->culprit = BUNDLE_MARK;
    if (depth == OSC_MAX_NESTING)
        return tx_fail(error, TX_LIMIT, "bundles may be nested %d deep at most", OSC_MAX_NESTING);
    if (bytes.size < BUNDLE_HEAD_BYTES)
        return tx_fail(error, TX_INVALID, "the bundle has no time tag");
    uint64_t own_tag = 0;
    memcpy(&own_tag, bytes.start + sizeof BUNDLE_MARK, sizeof own_tag);
    time_tag = later_tag(time_tag, be64toh(own_tag));

    TxStatus status = TX_OK;
    for (size_t at = BUNDLE_HEAD_BYTES; at < bytes.size && status == TX_OK;) {
        uint32_t size = 0;
        memcpy(&size, bytes.start + at, TX_MIN(sizeof size, bytes.size - at));
        size = be32toh(size);
        at += sizeof size;
        if (at > bytes.size || size > bytes.size - at || size % 4 != 0)
            return tx_fail(error, TX_INVALID, "an element of the bundle has a wrong size");
        status =
            decode_element(packet, (Bytes){bytes.start + at, size}, time_tag, depth + 1, error);
        at += size;
    }
    return status;
}

TxStatus osc_decode(OscPacket *packet, const void *bytes, size_t size, TxError *error)
{
    packet->messages.count = packet->time_tags.count = packet->values.count = 0;
    packet->culprit = NULL;
    if (size == 0 || size > OSC_MAX_PACKET_BYTES)
        return tx_fail(error, TX_LIMIT, "a packet holds 1 to %d bytes", OSC_MAX_PACKET_BYTES);
    free(packet->text);
    packet->text = malloc(size);
    if (!packet->text)
        return tx_no_memory(error);
    memcpy(packet->text, bytes, size);

    const TxStatus status =
        decode_element(packet, (Bytes){packet->text, size}, OSC_AT_ONCE, 0, error);
    if (status != TX_OK)
        packet->messages.count = 0;
    /* The array of values has stopped moving only now. */
    for (size_t i = 0, first = 0; i < packet->messages.count; i++) {
        TxMessage *message = &packet->messages.items[i];
        message->values = message->count ? &packet->values.items[first] : NULL;
        first += message->count;
    }
    return status;
}

void osc_packet_free(OscPacket *packet)
{
    free(packet->messages.items);
    free(packet->time_tags.items);
    free(packet->values.items);
    free(packet->text);
    *packet = (OscPacket){0};
}

static int add_argument(lo_message encoded, TxValue value)
{
    if (value.type == 's')
        return lo_message_add_string(encoded, value.text);
    if (value.type == 'i' && value.number >= INT32_MIN && value.number <= INT32_MAX)
        return lo_message_add_int32(encoded, (int32_t)value.number);
    return lo_message_add_float(encoded, (float)TX_CLAMP(value.number, -FLT_MAX, FLT_MAX));
}

size_t osc_encode(const TxMessage *message, void *bytes, size_t room)
{
    lo_message encoded = lo_message_new();
    if (!encoded)
        return 0;
    bool whole = true;
    for (size_t i = 0; i < message->count && whole; i++)
        whole = add_argument(encoded, message->values[i]) == 0;
    size_t size = 0;
    if (whole && lo_message_length(encoded, message->address) <= room)
        lo_message_serialise(encoded, message->address, bytes, &size);
    lo_message_free(encoded);
    return size;
}

double osc_seconds_until(uint64_t time_tag, double unix_time_s)
{
    const double whole_s = floor(unix_time_s);
    const uint64_t start_of_second = ((uint64_t)whole_s + SECONDS_FROM_1900_TO_1970) << 32;
    const int64_t ahead = (int64_t)(time_tag - start_of_second);
    if (time_tag <= INT64_MAX && ahead > (int64_t)TAGS_A_DAY)
        return -INFINITY;
    return (double)ahead / TAGS_A_SECOND - (unix_time_s - whole_s);
}
