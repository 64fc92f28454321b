/* The sonar equation for a modem. The empirical formulas take kilohertz; they are Thorp's and
 * Wenz's, in the form that ns-3's underwater module uses. */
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
