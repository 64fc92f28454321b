/* Whether two nodes hear each other at a waypoint time. */
#pragma once

#include "kernels/fleet/vec2.h"
#include "kernels/random/stream.h"

enum channel_kind { CHANNEL_DISC, CHANNEL_ACOUSTIC, CHANNEL_TABLE };

#define SHORTEST_RANGE 1.0 /* m */
#define LONGEST_RANGE 1e5  /* m */

struct acoustics {
    double frequency;    /* Hz */
    double source_level; /* dB re 1 uPa at 1 m */
    double spreading;    /* 1 is cylindrical and 2 spherical */
    double wind_speed;   /* m/s */
    double shipping;     /* 0 to 1 */
    double fading;       /* dB: standard deviation */
    double bit_rate;     /* 1/s */
};

/* Straight lines between the points: level before the first, and 0 beyond the last. */
struct delivery_curve {
    int count;
    const double *ranges; /* [count] m, rising */
    const double *shares; /* [count] of the packets that arrive */
};

struct channel {
    enum channel_kind kind;
    double range;       /* m, of the disc; on any kind, what the nodes plan with */
    double packet_loss; /* chance, on top of any kind */
    struct acoustics acoustics;
    struct delivery_curve curve;

    /* Set by channel_tune. */
    int bits;          /* in a packet */
    double absorption; /* dB/m */
    double budget;     /* dB: a bit's energy over the noise density, before any loss */
};

/* Each pair draws once a waypoint time from each stream in use, whether in range or not. */
struct channel_noise {
    stream loss, fading;
};

void channel_tune(struct channel *channel, int bits);

/* Spreading and Thorp's absorption over a distance (m), in dB. */
double channel_path_loss(const struct channel *channel, double distance);

/* Turbulence, shipping, wind and thermal noise, in dB re 1 uPa2/Hz. */
double ambient_noise(const struct acoustics *acoustics);

/* The chance that the acoustic channel delivers every bit, with a fade in dB. */
double channel_delivery(const struct channel *channel, double distance, double fade);

double curve_delivery(const struct delivery_curve *curve, double distance);

/* The greatest distance (m) at which a tuned channel, other than a disc, delivers half its packets:
 * on average over the fades, and before packet_loss. */
double channel_half_range(const struct channel *channel);

/* Whether there is one between the shortest and the longest range, as that function needs. */
bool channel_has_half_range(const struct channel *channel);

static inline bool channel_links(const struct channel *channel, struct channel_noise *noise,
                                 struct vec2 first, struct vec2 second)
{
    struct vec2 offset = vec2_sub(first, second);
    double kept = 1 - channel->packet_loss;
    if (channel->kind == CHANNEL_DISC) {
        bool arrives = kept == 1 || stream_uniform(&noise->loss) < kept;
        return arrives & (vec2_dot(offset, offset) <= channel->range * channel->range);
    }
    if (channel->kind == CHANNEL_TABLE)
        return stream_uniform(&noise->loss) <
               kept * curve_delivery(&channel->curve, vec2_length(offset));
    double fade = channel->acoustics.fading * stream_normal(&noise->fading);
    return stream_uniform(&noise->loss) <
           kept * channel_delivery(channel, vec2_length(offset), fade);
}
