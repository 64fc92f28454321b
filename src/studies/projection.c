/* The transverse Mercator projection, by Krueger's series to the sixth order. See Engsager and
 * Poder, "A highly accurate world wide algorithm for the transverse Mercator mapping (almost)",
 * 2007.
 *
 * PROJ has the same method, but its last bit depends on its version and, through fused
 * multiply-adds, on the CPU. This gives the bits of PROJ 9.1 on x86-64 everywhere. Stored results
 * depend on them, and so on the order of every operation here. */
#include "src/studies/projection.h"

#include <complex.h>
#include <math.h>

#define EQUATORIAL_RADIUS 6378137.0
#define FARTHEST_EASTING 2.623395162778 /* radii; beyond it the series is of no use */

/* An angle gains the sum of c_k sin(2 k angle). Row k holds the factors of n^k, n^(k+1) and so on
 * in c_k, where n is the third flattening. */
enum { ORDER = 6 };
static const double to_conformal[ORDER][ORDER] = {
    {-2, 2.0 / 3, 4.0 / 3, -82.0 / 45, 32.0 / 45, 4642.0 / 4725},
    {5.0 / 3, -16.0 / 15, -13.0 / 9, 904.0 / 315, -1522.0 / 945},
    {-26.0 / 15, 34.0 / 21, 8.0 / 5, -12686.0 / 2835},
    {1237.0 / 630, -12.0 / 5, -24832.0 / 14175},
    {-734.0 / 315, 109598.0 / 31185},
    {444337.0 / 155925}};
static const double to_rectifying[ORDER][ORDER] = {
    {1.0 / 2, -2.0 / 3, 5.0 / 16, 41.0 / 180, -127.0 / 288, 7891.0 / 37800},
    {13.0 / 48, -3.0 / 5, 557.0 / 1440, 281.0 / 630, -1983433.0 / 1935360},
    {61.0 / 240, -103.0 / 140, 15061.0 / 26880, 167603.0 / 181440},
    {49561.0 / 161280, -179.0 / 168, 6601661.0 / 7257600},
    {34729.0 / 80640, -3418889.0 / 1995840},
    {212378941.0 / 319334400}};

/* f / (2 - f) for f = 1 / 298.257223563, as it rounds when it is found from the angular
 * eccentricity. */
static const double n = 0.0016792203863837043;

static double coefficient(const double *factors, int k)
{
    double power = 1;
    double sum = 0;
    for (int i = 0; i < k; i++)
        power *= n;
    for (int i = ORDER - 1; i >= 0; i--)
        sum = factors[i] + n * sum;
    return power * sum;
}

/* Clenshaw's sum, from the sine and cosine of twice a complex angle. */
static double complex gain(const double series[ORDER][ORDER], double complex sine,
                           double complex cosine)
{
    double re = 2 * creal(cosine);
    double im = 2 * cimag(cosine);
    double complex last = 0;
    double complex before = 0;
    for (int k = ORDER; k > 0; k--) {
        double real = re * creal(last) - creal(before) - im * cimag(last);
        double imaginary = im * creal(last) - cimag(before) + re * cimag(last);
        before = last;
        last = real + coefficient(series[k - 1], k) + imaginary * I;
    }
    /* Compilers may fuse the parts of a complex product, whatever they are told. */
    return creal(sine) * creal(last) - cimag(sine) * cimag(last) +
           (creal(sine) * cimag(last) + cimag(sine) * creal(last)) * I;
}

static double radians(double degrees)
{
    return degrees * M_PI / 180;
}

static double wrapped(double angle)
{
    if (fabs(angle) < M_PI + 1e-12)
        return angle;
    return angle + M_PI - 2 * M_PI * floor((angle + M_PI) / (2 * M_PI)) - M_PI;
}

struct map {
    double meridian;      /* rad */
    double scale;         /* along the meridian */
    double false_easting; /* m */
};

static struct map map_of(struct projection projection)
{
    enum { UTM_ZONES = 60 };
    if (projection.grid == GRID_LOCAL)
        return (struct map){projection.longitude * (M_PI / 180), 1, 0};
    int zone = (int)((projection.longitude + 180) * UTM_ZONES / 360) % UTM_ZONES + 1;
    return (struct map){(zone - 0.5) * M_PI / 30 - M_PI, 0.9996, 500000};
}

struct map_point {
    double east, north; /* m */
};

static struct map_point forward(const struct map *map, double latitude, double longitude)
{
    /* The place on the conformal unit sphere: x is towards the meridian and z towards the pole. */
    double phi = radians(latitude);
    double lambda = wrapped(wrapped(radians(longitude)) - map->meridian);
    double chi = phi + creal(gain(to_conformal, sin(2 * phi), cos(2 * phi)));
    double x = cos(chi) * cos(lambda);
    double y = cos(chi) * sin(lambda);
    double z = sin(chi);

    /* The sphere's own projection is xi + i eta. The double angles need no further functions. */
    double cosh_eta = 1 / hypot(z, x);
    double sinh_eta = y * cosh_eta;
    double twice_square = 2 * cosh_eta * cosh_eta;
    double sin_2xi = z * (x * twice_square);
    double cos_2xi = x * (x * twice_square) - 1;
    double sinh_2eta = 2 * sinh_eta * cosh_eta;
    double cosh_2eta = twice_square - 1;
    double complex shift = gain(to_rectifying, sin_2xi * cosh_2eta + cos_2xi * sinh_2eta * I,
                                cos_2xi * cosh_2eta - sin_2xi * sinh_2eta * I);
    double xi = atan2(z, x) + creal(shift);
    double eta = asinh(sinh_eta) + cimag(shift);
    if (!(fabs(eta) <= FARTHEST_EASTING))
        return (struct map_point){INFINITY, INFINITY};

    double n2 = n * n;
    double radius = map->scale / (1 + n) * (1 + n2 * (1.0 / 4 + n2 * (1.0 / 64 + n2 / 256)));
    return (struct map_point){radius * eta * EQUATORIAL_RADIUS + map->false_easting,
                              radius * xi * EQUATORIAL_RADIUS};
}

void project(struct projection projection, int count, const double *latitude,
             const double *longitude, double *north, double *east)
{
    struct map map = map_of(projection);
    struct map_point origin = forward(&map, projection.latitude, projection.longitude);
    for (int i = 0; i < count; i++) {
        struct map_point place = forward(&map, latitude[i], longitude[i]);
        north[i] = place.north - origin.north;
        east[i] = place.east - origin.east;
    }
}
