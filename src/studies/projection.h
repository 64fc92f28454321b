/* From latitude and longitude on WGS 84, in degrees, to metres east and north of an origin. */
#pragma once

/* Both are transverse Mercator projections. */
enum grid {
    GRID_LOCAL, /* about the origin's own meridian: true north and true scale there */
    GRID_UTM,   /* the origin's zone, for every place: its north is up to 3 degrees off */
};

struct projection {
    enum grid grid;
    double latitude, longitude; /* of the origin */
};

/* The results may overwrite the arguments. They are not finite for a place that has none. */
void project(struct projection projection, int count, const double *latitude,
             const double *longitude, double *north, double *east);
