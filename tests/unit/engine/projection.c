/* The transverse Mercator projection against PROJ's. */
#include "src/studies/projection.h"
#include "kernels/random/stream.h"
#include "tests/unit/unit.h"

#include <proj.h>
#include <stdio.h>

#if defined __x86_64__ && PROJ_VERSION_MAJOR == 9 && PROJ_VERSION_MINOR == 1
#define ROUNDING 0
#else
#define ROUNDING 1e-7 /* m */
#endif

static double between(double low, double high)
{
    static uint64_t draws;
    return low + (high - low) * 0x1p-64 * (double)hash_mix(++draws);
}

static PJ_XY forward(PJ *map, double latitude, double longitude)
{
    return proj_trans(map, PJ_FWD, proj_coord(proj_torad(longitude), proj_torad(latitude), 0, 0))
        .xy;
}

/* Near the origin's meridian and far from it, with longitudes from -180 to 360 degrees. */
static int differences(struct projection projection, const char *definition)
{
    PJ *witness = proj_create(NULL, definition);
    CU_ASSERT_PTR_NOT_NULL_FATAL(witness);
    PJ_XY origin = forward(witness, projection.latitude, projection.longitude);
    int count = 0;
    for (int i = 0; i < 2000; i++) {
        double latitude = between(-90, 90);
        double longitude = projection.longitude + between(-1, 1) * (i % 2 ? 4 : 45);
        longitude += longitude < -180 || (longitude < 0 && i % 3 == 0) ? 360 : 0;
        PJ_XY place = forward(witness, latitude, longitude);
        double north;
        double east;
        project(projection, 1, &latitude, &longitude, &north, &east);
        count += !(fabs(east - (place.x - origin.x)) <= ROUNDING &&
                   fabs(north - (place.y - origin.y)) <= ROUNDING);
    }
    proj_destroy(witness);
    return count;
}

TEST(every_utm_zone_agrees_with_proj)
{
    for (int zone = 1; zone <= 60; zone++) {
        char definition[64];
        snprintf(definition, sizeof definition, "+proj=utm +zone=%d +ellps=WGS84", zone);
        struct projection utm = {GRID_UTM, between(-80, 84), 6 * zone - between(180, 186)};
        ASSERT_NEAR(differences(utm, definition), 0, 0);
    }
}

TEST(a_local_grid_agrees_with_proj)
{
    struct projection local = {GRID_LOCAL, 41, -71.25};
    ASSERT_NEAR(differences(local, "+proj=tmerc +lon_0=-71.25 +ellps=WGS84"), 0, 0);
}

TEST(a_quarter_of_the_way_round_the_equator_has_no_place)
{
    double north = 0;
    double east = 90;
    project((struct projection){GRID_LOCAL, 0, 0}, 1, &north, &east, &north, &east);
    CU_ASSERT(!isfinite(north) && !isfinite(east));
}
