/* Packs and unpacks status messages. The paper gives the fields' widths; their scales are ours. */
#include "kernels/fleet/message.h"

#define EQUATORIAL_RADIUS 6378137.0 /* m, WGS 84 */
#define ECCENTRICITY_SQUARED 6.69437999014e-3

#define LATITUDE_STEP (180.0 / (1 << LATITUDE_BITS))   /* degree */
#define LONGITUDE_STEP (360.0 / (1 << LONGITUDE_BITS)) /* degree */
#define HEADING_STEP (2 * PI / (1 << HEADING_BITS))    /* rad */
#define SPEED_STEP 0.025                               /* m/s */
#define POWER_STEP (1.0 / ((1 << POWER_BITS) - 1))

enum {
    KIND_BITS = 4,
    LEAST_ID_BITS = 5,
    TIME_BITS = 32,
    LATITUDE_BITS = 23,
    LONGITUDE_BITS = 24,
    DEPTH_BITS = 10,
    HEADING_BITS = 11,
    SPEED_BITS = 8,
    POWER_BITS = 10,
    CURRENT_BITS = 23,
    LEAST_TASK_BITS = 4,
    LEAST_SILENCE_COUNT = 6,
};

enum { KIND_STATUS = 1, CURRENT_NOT_AVAILABLE = 0 };

static int bits_to_hold(int value, int least)
{
    while (value >> least)
        least++;
    return least;
}

struct message_format message_format_for(int vehicles, double latitude, double longitude)
{
    struct message_format format = {
        .id_bits = bits_to_hold(vehicles, LEAST_ID_BITS),
        .task_bits = bits_to_hold(vehicles, LEAST_TASK_BITS),
        .silence_count = vehicles > LEAST_SILENCE_COUNT ? vehicles : LEAST_SILENCE_COUNT,
        .origin = {longitude, latitude},
    };
    format.bits = KIND_BITS + 2 * format.id_bits + TIME_BITS +
                  2 * (LATITUDE_BITS + LONGITUDE_BITS) + DEPTH_BITS + HEADING_BITS + SPEED_BITS +
                  POWER_BITS + CURRENT_BITS + 2 * format.task_bits +
                  format.silence_count * SILENCE_BITS;

    /* The ellipsoid's radii of curvature across and along the meridian. */
    struct vec2 normal = vec2_at_angle(latitude * RADIANS_PER_DEGREE);
    double flattened = 1 - ECCENTRICITY_SQUARED * normal.y * normal.y;
    double across = EQUATORIAL_RADIUS / lane_sqrt(flattened);
    double along = across * (1 - ECCENTRICITY_SQUARED) / flattened;
    format.degree = vec2_scale((struct vec2){across * normal.x, along}, RADIANS_PER_DEGREE);
    return format;
}

/* A place in a packet, with the `held` bits between it and the next byte at the low end of `bits`.
 */
struct cursor {
    int byte, held;
    uint64_t bits;
};

/* Keeps the low bits of the value, which wraps an angle. */
LANE_INLINE void put(struct packet *packet, struct cursor *at, int width, int64_t value)
{
    at->bits = at->bits << width | ((uint64_t)value & ((UINT64_C(1) << width) - 1));
    for (at->held += width; at->held >= 8; at->held -= 8)
        packet->bytes[at->byte++] = (uint8_t)(at->bits >> (at->held - 8));
}

LANE_INLINE int64_t take(const struct packet *packet, struct cursor *at, int width)
{
    for (; at->held < width; at->held += 8)
        at->bits = at->bits << 8 | packet->bytes[at->byte++];
    at->held -= width;
    return (int64_t)(at->bits >> at->held & ((UINT64_C(1) << width) - 1));
}

LANE_INLINE void put_steps(struct packet *packet, struct cursor *at, int width, double steps)
{
    double most = (double)((INT64_C(1) << width) - 1);
    put(packet, at, width, (int64_t)lane_round(lane_clamp(steps, 0, most)));
}

LANE_INLINE void put_position(struct packet *packet, struct cursor *at,
                              const struct message_format *format, struct vec2 position)
{
    double latitude = format->origin.y + position.y / format->degree.y;
    double longitude = format->origin.x + position.x / format->degree.x;
    put_steps(packet, at, LATITUDE_BITS, (latitude + 90) / LATITUDE_STEP);
    put(packet, at, LONGITUDE_BITS, (int64_t)lane_round((longitude + 180) / LONGITUDE_STEP));
}

LANE_INLINE struct vec2 take_position(const struct packet *packet, struct cursor *at,
                                      const struct message_format *format)
{
    double north = take(packet, at, LATITUDE_BITS) * LATITUDE_STEP - 90 - format->origin.y;
    double east = take(packet, at, LONGITUDE_BITS) * LONGITUDE_STEP - 180 - format->origin.x;
    east -= 360 * lane_round(east * (1.0 / 360));
    return (struct vec2){east * format->degree.x, north * format->degree.y};
}

void message_pack(const struct message_format *format, const struct status *status,
                  struct packet *packet)
{
    struct cursor at = {0};
    put(packet, &at, KIND_BITS, KIND_STATUS);
    put(packet, &at, format->id_bits, status->platform);
    put(packet, &at, format->id_bits, status->destination);
    put_steps(packet, &at, TIME_BITS, status->time);
    put_position(packet, &at, format, status->position);
    put_steps(packet, &at, DEPTH_BITS, status->depth);
    put(packet, &at, HEADING_BITS, (int64_t)lane_round(status->heading / HEADING_STEP));
    put_steps(packet, &at, SPEED_BITS, status->speed / SPEED_STEP);
    put_steps(packet, &at, POWER_BITS, status->power / POWER_STEP);
    put(packet, &at, CURRENT_BITS, CURRENT_NOT_AVAILABLE);
    put(packet, &at, format->task_bits, status->task);
    put(packet, &at, format->task_bits, status->on_patrol);
    put_position(packet, &at, format, status->next);
    for (int i = 0, count = format->silence_count; i < count; i++)
        put(packet, &at, SILENCE_BITS,
            status->silences[i] < SILENCE_LIMIT ? status->silences[i] : SILENCE_LIMIT);
    put(packet, &at, -at.held & 7, 0);
}

bool message_unpack(const struct message_format *format, const struct packet *packet,
                    struct status *status)
{
    struct cursor at = {0};
    if (take(packet, &at, KIND_BITS) != KIND_STATUS)
        return false;
    status->platform = (int)take(packet, &at, format->id_bits);
    status->destination = (int)take(packet, &at, format->id_bits);
    status->time = (double)take(packet, &at, TIME_BITS);
    status->position = take_position(packet, &at, format);
    status->depth = (double)take(packet, &at, DEPTH_BITS);
    status->heading = take(packet, &at, HEADING_BITS) * HEADING_STEP;
    status->speed = take(packet, &at, SPEED_BITS) * SPEED_STEP;
    status->power = take(packet, &at, POWER_BITS) * POWER_STEP;
    take(packet, &at, CURRENT_BITS);
    status->task = (int)take(packet, &at, format->task_bits);
    status->on_patrol = (int)take(packet, &at, format->task_bits);
    status->next = take_position(packet, &at, format);
    for (int i = 0, count = format->silence_count; i < count; i++)
        status->silences[i] = (uint8_t)take(packet, &at, SILENCE_BITS);
    return true;
}
