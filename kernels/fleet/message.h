/* The status message of the paper's Table 3, and its bits. */
#pragma once

#include "kernels/fleet/chart.h"

enum {
    SILENCE_BITS = 4,
    SILENCE_LIMIT = (1 << SILENCE_BITS) - 1, /* stands for this many intervals or more */
    PACKET_BYTES = 32 + VEHICLE_LIMIT * SILENCE_BITS / 8,
};

struct status {
    int platform;                    /* from 1 */
    int destination;                 /* 0 for all */
    double time;                     /* s */
    struct vec2 position, next;      /* m */
    double depth;                    /* m */
    double heading;                  /* rad, clockwise from north */
    double speed;                    /* m/s */
    double power;                    /* share of a full charge */
    int task, on_patrol;             /* as in struct patrol */
    uint8_t silences[VEHICLE_LIMIT]; /* intervals since the sender heard each vehicle */
};

/* Fields follow in the table's order, most significant bit first. */
struct packet {
    uint8_t bytes[PACKET_BYTES];
};

struct message_format {
    int id_bits, task_bits, silence_count;
    int bits;           /* in all */
    struct vec2 origin; /* degrees of longitude and latitude */
    struct vec2 degree; /* m in a degree of each, at the origin */
};

struct message_format message_format_for(int vehicles, double latitude, double longitude);

/* Rounds each value to its field's resolution, and holds it within its field's range. */
void message_pack(const struct message_format *format, const struct status *status,
                  struct packet *packet);

/* False if the packet is not a status message. */
bool message_unpack(const struct message_format *format, const struct packet *packet,
                    struct status *status);
