/* Every call of PROJ. A bare projection needs none of its grids, and so no network. */
#include "src/studies/projection.h"

#include <proj.h>
#include <stdio.h>

enum { UTM_ZONES = 60 };

static PJ_XY forward(PJ *map, double latitude, double longitude)
{
    PJ_COORD place = proj_coord(proj_torad(longitude), proj_torad(latitude), 0, 0);
    return proj_trans(map, PJ_FWD, place).xy;
}

bool project(struct projection projection, int count, const double *latitude,
             const double *longitude, double *north, double *east, struct error *error)
{
    char definition[96];
    if (projection.grid == GRID_UTM)
        snprintf(definition, sizeof definition, "+proj=utm +zone=%d +ellps=WGS84",
                 (int)((projection.longitude + 180) * UTM_ZONES / 360) % UTM_ZONES + 1);
    else
        snprintf(definition, sizeof definition, "+proj=tmerc +lon_0=%.9f +ellps=WGS84",
                 projection.longitude);
    PJ_CONTEXT *context = proj_context_create();
    if (!context)
        return fail(error, "PROJ could not start");
    proj_log_level(context, PJ_LOG_NONE);
    PJ *map = proj_create(context, definition);
    bool made = map || fail(error, "PROJ could not make '%s': %s", definition,
                            proj_context_errno_string(context, proj_context_errno(context)));
    if (made) {
        PJ_XY origin = forward(map, projection.latitude, projection.longitude);
        for (int i = 0; i < count; i++) {
            PJ_XY place = forward(map, latitude[i], longitude[i]);
            north[i] = place.y - origin.y;
            east[i] = place.x - origin.x;
        }
    }
    proj_destroy(map);
    proj_context_destroy(context);
    return made;
}
