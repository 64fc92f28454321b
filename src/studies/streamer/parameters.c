/* The streamer study's parameter table. */
#include "src/studies/streamer/parameters.h"
#include "kernels/lanes/maths.h"
#include "kernels/streamer/track.h"
#include "src/studies/streamer/tables.h"

#define OWN(member) PARAMETER(struct streamer_parameters, member)
#define NAMED(name, member) name, offsetof(struct streamer_parameters, scenario.member)
#define RUN(member) NAMED(#member, member)
#define TOW(member) NAMED(#member, tow.member)
#define SEA(member) NAMED(#member, sea.member)
#define GEOMETRY(member) NAMED(#member, geometry.member)

/* clang-format off */
#define SPARKER(n, ahead, starboard)                                                             \
    {NAMED("sparker" #n "_x", geometry.sparker[(n) - 1].x), FIELD_REAL, "m", ahead, -1e4, 1e4,   \
     "sparker " #n "'s distance ahead of the AUV's planned position",                            \
     .label = "sparker " #n " along-track offset"},                                              \
    {NAMED("sparker" #n "_y", geometry.sparker[(n) - 1].y), FIELD_REAL, "m", starboard, -1e4,    \
     1e4, "sparker " #n "'s distance to starboard of it",                                        \
     .label = "sparker " #n " cross-track offset"},                                              \
    {NAMED("sparker" #n "_depth", geometry.sparker[(n) - 1].depth), FIELD_REAL, "m", "0", 0,     \
     DEPTH_LIMIT, "sparker " #n "'s depth below the surface", .label = "sparker " #n " depth"}

#define SENSOR(name, title, sensor, unit, sigma, most, rate, what)                               \
    {NAMED(name "_noise", noise[sensor]), FIELD_REAL, unit, sigma, 1e-4, most,                   \
     "standard deviation of " what, .label = title " noise"},                                    \
    {NAMED(name "_frequency", frequency[sensor]), FIELD_REAL, "Hz", rate, 0, 1 / STEP_TIME,      \
     "rate of " what "; 0 is off", .label = title " update rate"}

#define LINK_INERTIA(initial)                                                                    \
    {TOW(link_inertia), FIELD_CATEGORY, NULL, initial,                                           \
     .help = "whether added mass resists a change of sideways velocity, or all sideways "        \
             "acceleration as in model version 1",                                               \
     .categories = WORDS("slender_body", "morison"), .label = "link inertia model"}
/* clang-format on */

const struct parameter streamer_parameter_table[] = {
    LINK_INERTIA("morison"),
    {TOW(links), FIELD_INTEGER, "1", "8", 1, LINK_LIMIT,
     "rigid links in the streamer, each ending in a hydrophone", .label = "number of links"},
    {TOW(link_length), FIELD_REAL, "m", "1", 0.1, 25, "length of a link", .label = "link length"},
    {GEOMETRY(speed), FIELD_REAL, "m/s", "1", 0.1, 2.5,
     "planned speed over the ground; on a weave, its northward part", .label = "tow speed"},
    {GEOMETRY(depth), FIELD_REAL, "m", "5", 0, DEPTH_LIMIT, "planned depth", .label = "tow depth"},
    {RUN(duration), FIELD_REAL, "s", "60", STEP_TIME, 7200, "length of a run", .label = "duration"},
    {RUN(settle_time), FIELD_REAL, "s", "20", 0, 7200,
     "time at the start that is left out of every output", .label = "settling time"},
    {GEOMETRY(path), FIELD_CATEGORY, NULL, "straight", .help = "the path that the AUV follows",
     .categories = WORDS("straight", "weave", "lawnmower", "file"), .label = "path"},
    {GEOMETRY(weave_amplitude), FIELD_REAL, "m", "2", 0, 100, "a weave's reach to either side",
     .label = "weave amplitude"},
    {GEOMETRY(weave_period), FIELD_REAL, "s", "30", 5, 3600, "a weave's period",
     .label = "weave period"},
    {GEOMETRY(leg_length), FIELD_REAL, "m", "30", 0, 1e4, "length of a lawnmower's legs",
     .label = "leg length"},
    {GEOMETRY(leg_spacing), FIELD_REAL, "m", "15", 2, 1000,
     "distance between a lawnmower's legs, and so the diameter of its turns",
     .label = "leg spacing"},
    {OWN(track_file), FIELD_TABLE, NULL, "none",
     .help = "CSV of time, north, east and depth, or a vehicle's log, followed when path = file",
     .format = &track_format, .used_with = {"path", "file"}, .label = "track"},
    {OWN(track_start), FIELD_REAL, "s", "0", 0, 1e8,
     "time from the first fix of track_file to the start of the run", .used_with = {"path", "file"},
     .label = "track start time"},
    {OWN(track_smoothing), FIELD_REAL, "s", "0", 0, 3600,
     "time over which the fixes of track_file are smoothed; 0 is off",
     .used_with = {"path", "file"}, .label = "track smoothing time"},
    {OWN(navigation_file), FIELD_TABLE, NULL, "none",
     .help = "CSV of the vehicle's readings in a recorded survey, for `shoal locate`",
     .format = &navigation_format, .label = "navigation log",
     .caveat = "only `shoal locate` uses it; a campaign follows a log given as track_file"},

    {GEOMETRY(sparkers), FIELD_INTEGER, "1", "1", 0, SPARKER_LIMIT, "sparkers in use",
     .label = "number of sparkers"},
    {GEOMETRY(sparker_mode), FIELD_CATEGORY, NULL, "escort",
     .help = "whether sparkers keep station on the path or stay where they start",
     .categories = WORDS("escort", "moored"), .label = "sparker mode"},
    SPARKER(1, "-5", "20"),
    SPARKER(2, "20", "0"),
    SPARKER(3, "-5", "0"),
    SPARKER(4, "-5", "-20"),

    SENSOR("range", "range", SENSOR_RANGE, "m", "0.1", 100, "1", "ranges from each sparker"),
    {RUN(range_dropout), FIELD_REAL, "1", "0", 0, 1, "chance that a range is lost",
     .label = "range dropout probability"},
    {RUN(range_outliers), FIELD_REAL, "1", "0", 0, 1, "chance that a range is an outlier",
     .label = "range outlier probability"},
    {RUN(outlier_sigma), FIELD_REAL, "m", "5", 0, 1000,
     "standard deviation of an outlier's extra error", .label = "outlier standard deviation"},
    {OWN(range_file), FIELD_TABLE, NULL, "none",
     .help = "CSV of time, sparker, hydrophone and range, for `shoal locate` or in place of "
             "simulated ranges",
     .format = &pick_format, .label = "measured ranges",
     .caveat =
         "a campaign's errors are against a simulated tow, not the recorded one; `shoal locate` "
         "finds where the hydrophones were (see picks.md in the manual)"},
    {OWN(sparker_file), FIELD_TABLE, NULL, "none",
     .help = "CSV of time, sparker, position and depth, which then says how many sparkers there "
             "are and where",
     .format = &sparker_format, .label = "sparker positions"},
    SENSOR("usbl", "USBL", SENSOR_USBL, "m", "0.2", 100, "1", "USBL fixes of the AUV's position"),
    SENSOR("depth", "depth sensor", SENSOR_DEPTH, "m", "0.1", 100, "10", "depth readings"),
    SENSOR("attitude", "attitude sensor", SENSOR_ATTITUDE, "degree", "2", 45, "10",
           "roll, pitch and yaw readings"),
    SENSOR("compass", "compass", SENSOR_COMPASS, "degree", "2", 45, "0",
           "a separate compass's readings"),
    SENSOR("dvl", "DVL", SENSOR_DVL, "m/s", "0.1", 10, "10",
           "DVL readings of velocity over the ground"),
    SENSOR("gyro", "gyro", SENSOR_GYRO, "degree/s", "2", 90, "10",
           "readings of the body's turn rates"),

    {NAMED("sound_speed_error", bias.sound_speed), FIELD_REAL, "m/s", "0", -300, 300,
     "the true speed of sound minus the 1500 m/s that ranges assume", .label = "sound speed error"},
    {NAMED("trigger_delay", bias.trigger_delay), FIELD_REAL, "ms", "0", -100, 100,
     "time added to every simulated pick", .label = "trigger delay"},
    {NAMED("compass_bias", bias.compass), FIELD_REAL, "degree", "0", -90, 90,
     "angle added to every reading of heading, the attitude sensor's too", .label = "compass bias"},
    {RUN(usbl_bias), FIELD_REAL, "m", "0", 0, 100,
     "standard deviation, per axis, of an offset in all the USBL's fixes of a run",
     .label = "USBL bias"},
    {RUN(sparker_position_error), FIELD_REAL, "m", "0", 0, 100,
     "standard deviation, per axis, of each sparker's true position minus its stated one",
     .label = "sparker position error"},

    {SEA(current_sigma), FIELD_REAL, "m/s", "0.1", 0, 1,
     "standard deviation of the north and the east current, constant in a run",
     .label = "current standard deviation"},
    {SEA(shear_sigma), FIELD_REAL, "m/s", "0.05", 0, 0.5,
     "standard deviation of the tail's current minus the AUV's; 0.3 of it vertically",
     .label = "shear standard deviation"},
    {SEA(shear_time), FIELD_REAL, "s", "20", STEP_TIME, 1e6, "correlation time of the shear",
     .label = "shear correlation time"},
    {SEA(force_disturbance), FIELD_REAL, "N", "1", 0, 50,
     "standard deviation of the random force on the AUV, per axis and step",
     .label = "force disturbance"},
    {SEA(roll_disturbance), FIELD_REAL, "N m", "0.02", 0, 0.2,
     "standard deviation of the random rolling moment", .label = "roll disturbance"},
    {SEA(moment_disturbance), FIELD_REAL, "N m", "0.5", 0, 10,
     "standard deviation of the random pitching and yawing moments",
     .label = "pitch and yaw disturbance"},
    {SEA(link_disturbance), FIELD_REAL, "N", "0.05", 0, 2,
     "standard deviation of the random force on each link", .label = "link disturbance"},

    {RUN(estimate_current), FIELD_SWITCH, NULL, "on",
     .help = "whether the filter estimates the current and shear, or assumes still water",
     .label = "current estimation"},
    {OWN(estimate_biases), FIELD_CATEGORY, NULL, "auto",
     .help = "whether the filter estimates sound speed, trigger delay, compass bias and the "
             "offsets of USBL and sparkers; auto is on in `shoal locate` only",
     .categories = WORDS("auto", "off", "on"), .label = "bias estimation"},
    {NAMED("sound_speed_sigma", bias_sigma.sound_speed), FIELD_REAL, "m/s", "20", 0, 100,
     "standard deviation that the filter then expects of sound_speed_error",
     .used_with = {"estimate_biases", "on"}, .label = "sound speed prior"},
    {NAMED("trigger_delay_sigma", bias_sigma.trigger_delay), FIELD_REAL, "ms", "0.3", 0, 30,
     "standard deviation that the filter expects of trigger_delay",
     .used_with = {"estimate_biases", "on"}, .label = "trigger delay prior"},
    {NAMED("compass_bias_sigma", bias_sigma.compass), FIELD_REAL, "degree", "1.5", 0, 30,
     "standard deviation that the filter expects of compass_bias",
     .used_with = {"estimate_biases", "on"}, .label = "compass bias prior"},
    {RUN(filter_drag_factor), FIELD_REAL, "1", "1", 0.1, 10,
     "the filter's drag, on AUV and links, over the true drag", .label = "filter drag factor"},
    {RUN(link_weight_sigma), FIELD_REAL, "N/m", "auto", 0, 5,
     "how far `shoal locate` expects link_weight to be off; auto is a fifth of it",
     .label = "link weight prior"},
    {RUN(range_gate), FIELD_REAL, "1", "4", 0, 1000,
     "standard deviations of innovation beyond which a range is rejected; 0 is off",
     .label = "innovation gate"},
    {RUN(jacobian_frequency), FIELD_REAL, "Hz", "10", 0.1, 1 / STEP_TIME,
     "how often the filter refreshes its Jacobian and process noise",
     .label = "Jacobian update rate"},
    {RUN(bound), FIELD_SWITCH, NULL, "off",
     .help = "whether to work out tail_bound, which takes as long again",
     .label = "Cramer-Rao bound"},
    {NAMED("initial_position_error", initial.position), FIELD_REAL, "m", "1", 0, 100,
     "standard deviation, per axis, of the error in the filter's first position",
     .label = "initial position error"},
    {NAMED("initial_attitude_error", initial.attitude), FIELD_REAL, "degree", "2.864789", 0, 30,
     "standard deviation of the filter's first error in attitude (0.05 rad)",
     .label = "initial attitude error"},
    {NAMED("initial_velocity_error", initial.velocity), FIELD_REAL, "m/s", "0.1", 0, 1,
     "standard deviation of the filter's first error in velocity through the water",
     .label = "initial velocity error"},
    {NAMED("initial_rate_error", initial.rate), FIELD_REAL, "degree/s", "1.145916", 0, 15,
     "standard deviation of the filter's first error in turn rate (0.02 rad/s)",
     .label = "initial turn rate error"},
    {NAMED("initial_link_error", initial.link_angle), FIELD_REAL, "degree", "5.729578", 0, 30,
     "standard deviation of the filter's first error in each link's direction (0.1 rad)",
     .label = "initial link angle error"},
    {NAMED("initial_link_rate_error", initial.link_rate), FIELD_REAL, "degree/s", "1.145916", 0, 15,
     "standard deviation of the filter's first error in each link's turn rate (0.02 rad/s)",
     .label = "initial link rate error"},

    {TOW(water_density), FIELD_REAL, "kg/m3", "1020", 990, 1100,
     "density of the water, for the links' mass and drag", .label = "water density"},
    {TOW(link_diameter), FIELD_REAL, "m", "0.035", 0.005, 0.2, "diameter of the streamer",
     .label = "streamer diameter"},
    {TOW(link_weight), FIELD_REAL, "N/m", "0", -20, 20,
     "the streamer's weight in water; below 0 it floats", .label = "streamer weight in water"},
    {TOW(link_added_mass), FIELD_REAL, "1", "1", 0, 5, "a link's added mass coefficient, sideways",
     .label = "link added mass coefficient"},
    {TOW(link_normal_drag), FIELD_REAL, "1", "1.2", 0.1, 5, "a link's drag coefficient, sideways",
     .label = "link normal drag coefficient"},
    {TOW(link_skin_friction), FIELD_REAL, "1", "0.01", 0.001, 0.2,
     "a link's skin friction coefficient", .label = "link skin friction coefficient"},
    {TOW(auv_mass), FIELD_REAL, "kg", "32", 10, 200, "mass of the AUV, which is neutrally buoyant",
     .label = "AUV mass"},
    {OWN(auv_inertia), FIELD_LIST, "kg m2", "0.096, 10.7, 10.7", 0.01, 500,
     "its moments of inertia in roll, pitch and yaw", .label = "AUV moments of inertia"},
    {OWN(auv_added_mass), FIELD_LIST, "1", "1, 31, 31, 0.01, 9.8, 9.8", 0, 500,
     "its added mass in surge, sway, heave (kg), roll, pitch and yaw (kg m2)",
     .label = "AUV added mass"},
    {OWN(auv_linear_drag), FIELD_LIST, "1", "0.5, 15, 15, 0.2, 10, 10", 0, 1000,
     "its linear drag on those axes (N s/m, then N m s)", .label = "AUV linear drag"},
    {OWN(auv_quadratic_drag), FIELD_LIST, "1", "2.9, 158, 158, 0, 39.5, 39.5", 0, 2000,
     "its quadratic drag on those axes (N s2/m2, then N m s2)", .label = "AUV quadratic drag"},
    {TOW(tow_offset), FIELD_REAL, "m", "1", 0, 3,
     "distance from its centre of gravity aft to the tow point", .label = "tow point offset"},
    {TOW(buoyancy_offset), FIELD_REAL, "m", "0.01", 0.001, 0.1,
     "height of its centre of buoyancy above that of gravity",
     .label = "centre of buoyancy height"},
    LINK_INERTIA("slender_body"),
};
_Static_assert(COUNT_OF(streamer_parameter_table) == STREAMER_PARAMETER_COUNT + 1,
               "count the rows");

static void copy_list(double *to, struct list list)
{
    memcpy(to, list.values, list.count * sizeof *to);
}

static struct track track_of(const struct streamer_parameters *parameters, struct pool *pool)
{
    double *const *columns = parameters->track_file->columns;
    struct track track = {parameters->track_file->rows,
                          columns[TRACK_TIME],
                          columns[TRACK_NORTH],
                          columns[TRACK_EAST],
                          isnan(columns[TRACK_DEPTH][0]) ? NULL : columns[TRACK_DEPTH],
                          columns[TRACK_TIME][0] + parameters->track_start};
    double span = parameters->track_smoothing;
    double duration = parameters->scenario.duration;
    if (span == 0)
        return track;
    size_t room = track_smoothing_room(&track, span, duration);
    return track_smoothed(&track, span, duration, pool_allocate(pool, room, sizeof(double)));
}

struct scenario streamer_scenario(const struct streamer_parameters *parameters, struct pool *pool)
{
    struct scenario scenario = parameters->scenario;
    double *angles[] = {&scenario.noise[SENSOR_ATTITUDE], &scenario.noise[SENSOR_COMPASS],
                        &scenario.noise[SENSOR_GYRO],     &scenario.initial.attitude,
                        &scenario.initial.rate,           &scenario.initial.link_angle,
                        &scenario.initial.link_rate,      &scenario.bias.compass,
                        &scenario.bias_sigma.compass};
    for (int i = 0; i < COUNT_OF(angles); i++)
        *angles[i] *= RADIANS_PER_DEGREE;
    scenario.bias.trigger_delay *= MILLISECOND;
    scenario.bias_sigma.trigger_delay *= MILLISECOND;
    scenario.estimate_biases = parameters->estimate_biases == BIASES_ON;

    copy_list(scenario.tow.auv_inertia, parameters->auv_inertia);
    copy_list(scenario.tow.auv_added_mass, parameters->auv_added_mass);
    copy_list(scenario.tow.auv_linear_drag, parameters->auv_linear_drag);
    copy_list(scenario.tow.auv_quadratic_drag, parameters->auv_quadratic_drag);

    const struct table *picks = parameters->range_file;
    scenario.geometry.track = (struct track){0};
    scenario.picks = (struct picks){0};
    if (scenario.geometry.path == PATH_FILE)
        scenario.geometry.track = track_of(parameters, pool);
    if (parameters->sparker_file)
        place_sparkers(parameters->sparker_file, &scenario.geometry);
    if (picks)
        scenario.picks =
            (struct picks){picks->rows, picks->columns[PICK_TIME], picks->columns[PICK_SPARKER],
                           picks->columns[PICK_HYDROPHONE], picks->columns[PICK_RANGE]};
    return scenario;
}
