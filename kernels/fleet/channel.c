/* A modem's delivery, by the sonar equation or from a measured curve. The empirical formulas take
 * kilohertz; they are Thorp's and Wenz's, in the form that ns-3's underwater module uses. */
#include "kernels/fleet/channel.h"

#define LOG_PER_DECIBEL 0.23025850929940458 /* ln(10) / 10 */
#define REFERENCE_DISTANCE 1.0              /* m */

static double from_decibels(double level)
{
    return lane_exp(LOG_PER_DECIBEL * level);
}

/* In dB/km, above 400 Hz. */
static double thorp_absorption(double kilohertz)
{
    double square = kilohertz * kilohertz;
    return 0.11 * square / (1 + square) + 44 * square / (4100 + square) + 2.75e-4 * square + 0.003;
}

double ambient_noise(const struct acoustics *acoustics)
{
    double kilohertz = acoustics->frequency / 1000;
    double decades = lane_log10(kilohertz);
    double turbulence = 17 - 30 * decades;
    double shipping =
        40 + 20 * (acoustics->shipping - 0.5) + 26 * decades - 60 * lane_log10(kilohertz + 0.03);
    double wind = 50 + 7.5 * lane_sqrt(acoustics->wind_speed) + 20 * decades -
                  40 * lane_log10(kilohertz + 0.4);
    double thermal = -15 + 20 * decades;
    return 10 * lane_log10(from_decibels(turbulence) + from_decibels(shipping) +
                           from_decibels(wind) + from_decibels(thermal));
}

void channel_tune(struct channel *channel, int bits)
{
    const struct acoustics *acoustics = &channel->acoustics;
    channel->bits = bits;
    channel->absorption = thorp_absorption(acoustics->frequency / 1000) / 1000;
    channel->budget =
        acoustics->source_level - ambient_noise(acoustics) - 10 * lane_log10(acoustics->bit_rate);
}

double channel_path_loss(const struct channel *channel, double distance)
{
    double ratio = lane_max(distance / REFERENCE_DISTANCE, 1);
    return channel->acoustics.spreading * lane_log(ratio) / LOG_PER_DECIBEL +
           channel->absorption * distance;
}

/* Binary frequency-shift keying, detected without phase and with no error correction. */
double channel_delivery(const struct channel *channel, double distance, double fade)
{
    double ratio = from_decibels(channel->budget - channel_path_loss(channel, distance) + fade);
    double bit_error = lane_exp(-ratio / 2) / 2;
    return lane_exp(channel->bits * lane_log(1 - bit_error));
}

double curve_delivery(const struct delivery_curve *curve, double distance)
{
    const double *ranges = curve->ranges;
    int near = 0;
    int far = curve->count - 1;
    if (distance <= ranges[near])
        return curve->shares[near];
    if (distance > ranges[far])
        return 0;
    while (far - near > 1) {
        int middle = (near + far) / 2;
        *(ranges[middle] < distance ? &near : &far) = middle;
    }
    double part = (distance - ranges[near]) / (ranges[far] - ranges[near]);
    return (1 - part) * curve->shares[near] + part * curve->shares[far];
}

/* Measured curves dip and recover, so the search starts from the far end. 0 if there is none. */
static double curve_half_range(const struct delivery_curve *curve)
{
    const double *ranges = curve->ranges;
    const double *shares = curve->shares;
    int last = curve->count - 1;
    if (shares[last] >= 0.5)
        return ranges[last];
    for (int i = last - 1; i >= 0; i--)
        if (shares[i] >= 0.5)
            return ranges[i] +
                   (ranges[i + 1] - ranges[i]) * (shares[i] - 0.5) / (shares[i] - shares[i + 1]);
    return 0;
}

/* The mean over the fades, by the trapezoid rule. Delivery goes from little to most within about
 * 2 dB, so the nodes lie no more than 0.5 dB apart, nor more than one standard deviation. */
static double faded_delivery(const struct channel *channel, double distance)
{
    const double widest = 5; /* standard deviations */
    double fading = channel->acoustics.fading;
    double spacing = 0.5 / lane_max(fading, 0.5);
    int nodes = (int)(widest / spacing);
    double sum = 0;
    double weights = 0;
    for (int i = -nodes; i <= nodes; i++) {
        double z = i * spacing;
        double weight = lane_exp(-z * z / 2);
        sum += weight * channel_delivery(channel, distance, z * fading);
        weights += weight;
    }
    return sum / weights;
}

double channel_half_range(const struct channel *channel)
{
    const int halvings = 20; /* which leave six parts in a million */
    if (channel->kind == CHANNEL_TABLE)
        return curve_half_range(&channel->curve);
    double near = SHORTEST_RANGE;
    double far = LONGEST_RANGE;
    for (int i = 0; i < halvings; i++) {
        double middle = lane_sqrt(near * far);
        *(faded_delivery(channel, middle) >= 0.5 ? &near : &far) = middle;
    }
    return lane_sqrt(near * far);
}

bool channel_has_half_range(const struct channel *channel)
{
    if (channel->kind == CHANNEL_TABLE)
        return curve_half_range(&channel->curve) >= SHORTEST_RANGE;
    return faded_delivery(channel, SHORTEST_RANGE) >= 0.5 &&
           faded_delivery(channel, LONGEST_RANGE) < 0.5;
}
