/* Refuses streamer parameters that do not go together. */
#include "kernels/lanes/maths.h"
#include "kernels/streamer/geometry.h"
#include "src/studies/streamer/parameters.h"
#include "src/studies/streamer/tables.h"

#define TOP_SPEED 2.5         /* m/s: by then the hull crabs at 40 degrees against its autopilot */
#define LEAST_CABLE_SHARE 0.1 /* of the mass of the water that it displaces */
#define WORK_LIMIT 1e8        /* steps x substeps x links^2: minutes, for one group of runs */
enum { SUBSTEP_LIMIT = 50 };

static bool check_list(const char *name, struct list list, int count, struct error *error)
{
    const char *axes =
        count == 3 ? "roll, pitch and yaw" : "surge, sway, heave, roll, pitch and yaw";
    if (list.count != count)
        return refuse(error, "%s has %d numbers; give %d, for %s", name, list.count, count, axes);
    return true;
}

static bool check_track_covers(const struct streamer_parameters *own, struct error *error)
{
    const struct table *track = own->track_file;
    if (!track)
        return refuse(error, "path = file needs a track_file, with the columns time, north and "
                             "east, or time, latitude and longitude");
    if (track->rows < 2)
        return refuse(error, "track_file %s has one fix; a track needs at least two", track->path);
    const double *time = track->columns[TRACK_TIME];
    double span = time[track->rows - 1] - time[0];
    if (own->track_start >= span)
        return refuse(error,
                      "track_start = %.10g s is past the end of track_file %s; it counts from the "
                      "first fix, and the last is %g s later",
                      own->track_start, track->path, span);
    double left = span - own->track_start;
    if (steps_in(own->scenario.duration) * STEP_TIME > left + STEP_TIME / 2)
        return refuse(error,
                      "duration = %g s outlasts track_file %s, which covers %g s%s; shorten the "
                      "run, or if the times are not seconds, give their unit as in 'time (min)'",
                      own->scenario.duration, track->path, left,
                      own->track_start > 0 ? " from track_start" : "");
    return true;
}

static bool check_path(const struct scenario *scenario, const struct streamer_parameters *own,
                       struct error *error)
{
    const struct geometry *geometry = &scenario->geometry;
    struct top_speed top = path_top_speed(geometry, scenario->duration);
    if (geometry->path == PATH_FILE && top.speed > TOP_SPEED)
        return refuse(error,
                      "track_file %s reaches %.3g m/s, %.0f s after its first fix, above the AUV's "
                      "top speed of %g m/s; if its fixes jitter or jump, %s; if the vehicle was "
                      "that fast, pick another part with track_start; and if it is not in seconds "
                      "and metres, give its units in the header",
                      own->track_file->path, top.speed, own->track_start + top.time, TOP_SPEED,
                      own->track_smoothing > 0 ? "raise track_smoothing"
                                               : "try track_smoothing = 20 s");
    if (geometry->path == PATH_WEAVE && top.speed > TOP_SPEED)
        return refuse(error,
                      "weave_amplitude = %g m every %g s takes %.3g m/s, above the AUV's top speed "
                      "of %g m/s; lengthen weave_period or lower speed",
                      geometry->weave_amplitude, geometry->weave_period, top.speed, TOP_SPEED);
    double least_spacing = 2 * geometry->speed / TOP_TURN_RATE;
    if (geometry->path == PATH_LAWNMOWER && geometry->leg_spacing < least_spacing)
        return refuse(error,
                      "leg_spacing = %g m is too tight a turn at %g m/s; make it at least %g m",
                      geometry->leg_spacing, geometry->speed, least_spacing);
    return true;
}

bool streamer_check_numbers(const struct scenario *scenario, const struct streamer_parameters *own,
                            struct error *error)
{
    const struct picks *picks = &scenario->picks;
    const struct geometry *geometry = &scenario->geometry;
    const struct table *table = own->range_file;
    int stated = own->scenario.geometry.sparkers;
    if (stated != 1 && stated != geometry->sparkers)
        return refuse(
            error, "sparkers = %d, but sparker_file %s goes up to sparker %d; leave sparkers out",
            stated, own->sparker_file->path, geometry->sparkers);
    for (int row = 0; row < picks->rows; row++) {
        if (isnan(picks->range[row]))
            continue;
        if (own->sparker_file && geometry->sparker[(int)picks->sparker[row] - 1].track.rows == 0)
            return refuse(error,
                          "range_file %s:%.0f names sparker %g, which has no position in %s; add a "
                          "row for it",
                          table->path, table->lines[row], picks->sparker[row],
                          own->sparker_file->path);
        if (picks->sparker[row] > scenario->geometry.sparkers)
            return refuse(error,
                          "range_file %s:%.0f names sparker %g, but sparkers = %d; raise sparkers "
                          "and give each its place",
                          table->path, table->lines[row], picks->sparker[row],
                          scenario->geometry.sparkers);
        if (picks->hydrophone[row] > scenario->tow.links)
            return refuse(error,
                          "range_file %s:%.0f names hydrophone %g, but links = %d; set links to "
                          "the number of hydrophones and link_length to their spacing, and number "
                          "them from 1 at the AUV",
                          table->path, table->lines[row], picks->hydrophone[row],
                          scenario->tow.links);
    }
    return true;
}

static bool check_sparkers(const struct scenario *scenario, const struct streamer_parameters *own,
                           struct error *error)
{
    const struct geometry *geometry = &scenario->geometry;
    const struct table *table = own->sparker_file;
    if (table->origin.geographic &&
        !(geometry->path == PATH_FILE && own->track_file->origin.geographic))
        return refuse(
            error,
            "sparker_file %s has latitudes, but the path has none; give north and east in "
            "metres, or follow a track_file that has latitudes too",
            table->path);
    double start = path_start_time(geometry);
    double end = start + steps_in(scenario->duration) * STEP_TIME;
    for (int i = 0; i < geometry->sparkers; i++) {
        const struct track *track = &geometry->sparker[i].track;
        if (track->rows == 0)
            return refuse(error,
                          "sparker_file %s has no position for sparker %d; number them from 1",
                          table->path, i + 1);
        if (!sparker_is_known(track, start) || !sparker_is_known(track, end))
            return refuse(
                error,
                "sparker_file %s follows sparker %d from %.10g to %.10g s, but the run goes "
                "from %.10g to %.10g s; put both on one clock, or shorten the run",
                table->path, i + 1, track->time[0], track->time[track->rows - 1], start, end);
    }
    return true;
}

static bool check_picks(const struct scenario *scenario, const struct table *table,
                        struct error *error)
{
    const struct picks *picks = &scenario->picks;
    double start = path_start_time(&scenario->geometry);
    double end = start + steps_in(scenario->duration) * STEP_TIME;
    bool overlaps = false;
    for (int row = 0; row < picks->rows; row++)
        overlaps |= !isnan(picks->range[row]) && picks->time[row] >= start + STEP_TIME / 2 &&
                    picks->time[row] <= end;
    if (!overlaps)
        return refuse(error,
                      "range_file %s has no range within the run, from %.10g to %.10g s; its rows "
                      "go from %.10g to %.10g s, and must be on the same clock as the track: "
                      "give both as dates, or both as seconds from the same moment",
                      table->path, start, end, picks->time[0], picks->time[picks->rows - 1]);
    return true;
}

static int substeps_of(const struct scenario *scenario)
{
    return (int)fmax(truth_substeps(scenario), filter_substeps(scenario));
}

bool streamer_check_tow(const struct scenario *scenario, struct error *error)
{
    const struct tow_design *tow = &scenario->tow;
    double buoyancy = GRAVITY * cable_mass(tow) - tow->link_weight;
    double least_weight = (LEAST_CABLE_SHARE - 1) * buoyancy;
    if (tow->link_weight < least_weight)
        return refuse(error,
                      "link_weight = %g N/m leaves a streamer %g m thick next to no mass; keep it "
                      "above %.3g N/m",
                      tow->link_weight, tow->link_diameter, least_weight);

    int substeps = substeps_of(scenario);
    if (substeps > SUBSTEP_LIMIT)
        return refuse(error,
                      "this tow is too stiff: it needs %d substeps in each %g s, and the limit is "
                      "%d; cut the same length into fewer and longer links, or check that "
                      "link_diameter, the drag, the speed and the current are the real ones",
                      substeps, STEP_TIME, SUBSTEP_LIMIT);
    return true;
}

static bool check_effort(const struct scenario *scenario, struct error *error)
{
    const struct tow_design *tow = &scenario->tow;
    int substeps = substeps_of(scenario);
    double longest = WORK_LIMIT * STEP_TIME / (substeps * tow->links * tow->links);
    if (scenario->duration > longest)
        return refuse(error,
                      "duration = %g s is too much work for %d links at %d substeps; keep it "
                      "under %.0f s",
                      scenario->duration, tow->links, substeps, longest);
    return true;
}

bool streamer_check_lists(const struct streamer_parameters *own, struct error *error)
{
    return check_list("auv_inertia", own->auv_inertia, 3, error) &&
           check_list("auv_added_mass", own->auv_added_mass, 6, error) &&
           check_list("auv_linear_drag", own->auv_linear_drag, 6, error) &&
           check_list("auv_quadratic_drag", own->auv_quadratic_drag, 6, error);
}

bool streamer_check(const void *parameters, struct error *error)
{
    const struct streamer_parameters *own = parameters;
    if (!streamer_check_lists(own, error))
        return false;
    if (steps_in(own->scenario.settle_time) >= steps_in(own->scenario.duration))
        return refuse(error,
                      "settle_time = %g s leaves nothing of duration = %g s to measure; raise "
                      "duration, as a lower settle_time counts the filter's start in the errors",
                      own->scenario.settle_time, own->scenario.duration);
    if (own->scenario.geometry.path == PATH_FILE && !check_track_covers(own, error))
        return false;
    struct pool pool = {0};
    struct scenario scenario = streamer_scenario(own, &pool);
    bool sound = check_path(&scenario, own, error) &&
                 streamer_check_numbers(&scenario, own, error) &&
                 (!own->sparker_file || check_sparkers(&scenario, own, error)) &&
                 (!own->range_file || check_picks(&scenario, own->range_file, error)) &&
                 streamer_check_tow(&scenario, error) && check_effort(&scenario, error);
    pool_free(&pool);
    return sound;
}
