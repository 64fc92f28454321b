/* Study `transit`: can this vehicle get there in time, and at what energy? */
#include "kernels/lanes/maths.h"
#include "kernels/transit/route.h"
#include "src/studies/vehicle_log.h"
#include "src/study/trace.h"

#define FARTHEST 1e7    /* m */
#define DEEPEST 12000.0 /* m */
#define LONGEST 1e8     /* s */
#define TOOTH_LIMIT 1e6 /* of a glider's sawtooth, which a replay lists one by one */

enum { WAYPOINT_LIMIT = 100000 };

struct transit {
    int vehicle, planner;
    double target_x, target_y, target_depth, time_allowed;
    const struct table *route_file;
    double current_speed, current_direction, battery;
    double max_depth, min_speed, max_speed, max_heave_speed, max_yaw_rate, max_pitch_rate;
    double min_pitch, max_pitch, heave_power, surge_power;
    struct loads loads;
};

enum { COLUMN_TIME, COLUMN_X, COLUMN_Y, COLUMN_DEPTH };

static const struct column_format east = {
    WORDS("east"), "m", -FARTHEST, FARTHEST, COLUMN_BLANKS, .otherwise = &log_longitude};
static const struct column_format north = {
    WORDS("north"), "m", -FARTHEST, FARTHEST, COLUMN_BLANKS, .otherwise = &log_latitude};

static const struct column_format route_columns[] = {
    [COLUMN_TIME] = {WORDS("time"), "s", 0, CLOCK_LIMIT, COLUMN_ORDERED, &log_timestamp},
    [COLUMN_X] = {WORDS("x"), "m", -FARTHEST, FARTHEST, COLUMN_BLANKS, &east},
    [COLUMN_Y] = {WORDS("y"), "m", -FARTHEST, FARTHEST, COLUMN_BLANKS, &north},
    [COLUMN_DEPTH] = {WORDS("depth"), "m", -DEEPEST, DEEPEST, COLUMN_OPTIONAL | COLUMN_BLANKS,
                      &log_pressure},
};

/* A plan may set out from the origin, and ask for a waypoint above the surface. A log starts at its
 * first fix, and a depth just above the surface is its gauge's error. */
static bool is_log(const struct table *table, const struct table_reading *reading)
{
    for (int k = 0; k < COUNT_OF(route_columns); k++)
        if (reading->found[k] && reading->found[k] != &route_columns[k])
            return true;
    return table->columns[COLUMN_TIME][0] > LONGEST;
}

static bool complete_route(struct table *table, struct table_reading *reading,
                           const void *parameters, struct error *error)
{
    (void)parameters;
    double *time = table->columns[COLUMN_TIME];
    double *depth = table->columns[COLUMN_DEPTH];
    bool logged = is_log(table, reading);
    bool has_start = logged || time[0] == 0;
    const struct log_columns columns = {COLUMN_TIME, COLUMN_Y, COLUMN_X, COLUMN_DEPTH};
    if (!log_to_track(table, columns, reading, error))
        return false;
    if (logged)
        log_level_surface(depth, table->rows, reading);
    if (isnan(depth[0])) {
        table_remark(reading, "it has no depth or pressure, so the route is on the surface");
        memset(depth, 0, table->rows * sizeof *depth);
    }
    if (has_start && time[0] != 0) {
        table_remark(reading, "times count from line %.0f, the start", table->lines[0]);
        for (int row = table->rows - 1; row >= 0; row--)
            time[row] -= time[0];
    }

    if (table->rows == 1 && time[0] == 0)
        return refuse(error, "the only row, at time 0, is the start; add a waypoint to go to");
    if (time[table->rows - 1] > LONGEST)
        return refuse(error, "line %.0f is due after %g s, and the limit is %g s",
                      table->lines[table->rows - 1], time[table->rows - 1], LONGEST);
    if (table->rows > WAYPOINT_LIMIT)
        return refuse(error,
                      "%d waypoints are more than the limit, %d; split the route, and begin each "
                      "part with the last row of the one before, at time 0",
                      table->rows, WAYPOINT_LIMIT);
    return true;
}

static const struct table_format route_format = {route_columns, COUNT_OF(route_columns),
                                                 complete_route};

#define OWN(member) PARAMETER(struct transit, member)
#define GLIDER .used_with = {"vehicle", "seaglider"}

static const struct parameter parameters[] = {
    {OWN(vehicle), FIELD_CATEGORY, NULL, "typhoon", .help = "type of vehicle",
     .categories = WORDS(VEHICLE_NAMES), .label = "vehicle"},
    {OWN(target_x), FIELD_REAL, "m", "15", -FARTHEST, FARTHEST, "x of the target",
     .label = "target x"},
    {OWN(target_y), FIELD_REAL, "m", "0", -FARTHEST, FARTHEST, "y of the target",
     .label = "target y"},
    {OWN(target_depth), FIELD_REAL, "m", "40", -DEEPEST, DEEPEST, "depth of the target",
     .label = "target depth"},
    {OWN(time_allowed), FIELD_REAL, "s", "200", 0.001, LONGEST, "when the target is due",
     .label = "time allowed"},
    {OWN(route_file), FIELD_TABLE, NULL, "none",
     .help = "CSV of time, x, y and depth, or a vehicle's log, in place of the target",
     .format = &route_format, .label = "route"},
    {OWN(planner), FIELD_CATEGORY, NULL, "paper",
     .help = "how the speeds along the path are chosen", .categories = WORDS("paper", "min_energy"),
     .label = "planner"},
    {OWN(current_speed), FIELD_REAL, "m/s", "0", 0, 10, "speed of a steady, uniform current",
     .label = "current speed"},
    {OWN(current_direction), FIELD_REAL, "degree", "0", -360, 360,
     "where the current flows to, from the x axis towards y", .periodic = true,
     .label = "current direction"},
    {OWN(battery), FIELD_REAL, "J", "auto", 0, 1e15, "energy on board; auto is no limit",
     .label = "battery capacity"},
    {OWN(max_depth), FIELD_REAL, "m", "auto", 1, DEEPEST,
     "operating depth; auto, here and below, is the vehicle's own", .label = "depth rating"},
    {OWN(min_speed), FIELD_REAL, "m/s", "0", 0, 20,
     "least surge speed; time left over is spent waiting (not seaglider)",
     .label = "minimum speed"},
    {OWN(max_speed), FIELD_REAL, "m/s", "auto", 0.01, 20, "top surge or glide speed",
     .label = "maximum speed"},
    {OWN(max_heave_speed), FIELD_REAL, "m/s", "auto", 0.001, 20,
     "top vertical speed (typhoon, marta)", .label = "maximum heave speed"},
    {OWN(max_yaw_rate), FIELD_REAL, "rad/s", "auto", 0.001, 10, "rate of turn",
     .label = "maximum yaw rate"},
    {OWN(max_pitch_rate), FIELD_REAL, "rad/s", "auto", 0.001, 10, "rate of pitching (remus)",
     .label = "maximum pitch rate"},
    {OWN(min_pitch), FIELD_REAL, "degree", "auto", 1, 89, "shallowest glide (seaglider)",
     .label = "minimum pitch"},
    {OWN(max_pitch), FIELD_REAL, "degree", "auto", 1, 89, "steepest dive (remus, seaglider)",
     .label = "maximum pitch"},
    {OWN(heave_power), FIELD_REAL, "W s3 m-3", "auto", 0.001, 1e6,
     "power over heave speed cubed (typhoon, marta)", .label = "heave power coefficient"},
    {OWN(surge_power), FIELD_REAL, "W s3 m-3", "auto", 0.001, 1e6,
     "power over surge speed cubed (not seaglider)", .label = "surge power coefficient"},
    {"hotel_load", offsetof(struct transit, loads.hotel), FIELD_REAL, "W", "0", 0, 1e6,
     "power drawn all the time, whatever the vehicle does", .label = "hotel load"},
    {"pump_energy", offsetof(struct transit, loads.pump), FIELD_REAL, "J", "0", 0, 1e9,
     "further cost of each unbroken descent (seaglider)", GLIDER, .label = "pump energy per dive"},
    {"pump_energy_per_depth", offsetof(struct transit, loads.pump_per_depth), FIELD_REAL, "J/m",
     "0", 0, 1e6, "further cost per metre of a descent's final depth (seaglider)", GLIDER,
     .label = "pump energy per metre"},
};

enum { FEASIBLE, REASON, ENERGY, PATH_LENGTH, TIME_MARGIN, FAILED_LEG };

static const struct output outputs[] = {
    [FEASIBLE] = {"feasible", FIELD_SWITCH, "1", "whether every waypoint is reached on time",
                  .headline = true, .label = "feasible routes", .prefer = PREFER_HIGHER},
    [REASON] = {"reason", FIELD_CATEGORY, NULL, "why not", WORDS(REASON_NAMES), .headline = true,
                .label = "limiting constraint"},
    [ENERGY] = {"energy", FIELD_REAL, "J", "energy needed; missing if the route cannot be flown",
                .headline = true, .label = "energy", .prefer = PREFER_LOWER},
    [PATH_LENGTH] = {"path_length", FIELD_REAL, "m", "distance travelled through the water",
                     .label = "path length"},
    [TIME_MARGIN] = {"time_margin", FIELD_REAL, "s",
                     "time to spare at top speed on the tightest leg; negative if late",
                     .label = "time margin"},
    [FAILED_LEG] = {"failed_leg", FIELD_INTEGER, "1", "first leg that cannot be flown, from 1",
                    .label = "first infeasible leg"},
};

enum {
    X,
    Y,
    DEPTH,
    HEADING,
    PITCH,
    DISTANCE,
    ENERGY_USED,
    LEG,
    ACTION,
    SPEED,
    WAYPOINT_TIME,
    WAYPOINT_X,
    WAYPOINT_Y,
    WAYPOINT_DEPTH
};

#define ALONG_ROUTE .dimensions = {"waypoint"}, .constant = true

static const struct signal signals[] = {
    [X] = {"x", "m", "x over the ground", .label = "x"},
    [Y] = {"y", "m", "y over the ground", .label = "y"},
    [DEPTH] = {"depth", "m", "depth", .label = "depth"},
    [HEADING] = {"heading", "degree", "heading, from the x axis towards y", .label = "heading"},
    [PITCH] = {"pitch", "degree", "pitch, nose up", .label = "pitch"},
    [DISTANCE] = {"distance", "m", "level distance covered over the ground",
                  .label = "distance over ground"},
    [ENERGY_USED] = {"energy_used", "J", "energy spent so far", .label = "energy used"},
    [LEG] = {"leg", "1", "number of the leg", .label = "leg"},
    [ACTION] = {"action", NULL, "what the vehicle does from here",
                WORDS("stop", "turn", "pitch", "heave", "surge", "glide", "wait"),
                .label = "manoeuvre"},
    [SPEED] = {"speed", "m/s", "speed through the water from here", .label = "speed through water"},
    [WAYPOINT_TIME] = {"waypoint_time", "s", "when each waypoint is due", ALONG_ROUTE,
                       .label = "waypoint time"},
    [WAYPOINT_X] = {"waypoint_x", "m", "x of each waypoint", ALONG_ROUTE, .label = "waypoint x"},
    [WAYPOINT_Y] = {"waypoint_y", "m", "y of each waypoint", ALONG_ROUTE, .label = "waypoint y"},
    [WAYPOINT_DEPTH] = {"waypoint_depth", "m", "depth of each waypoint", ALONG_ROUTE,
                        .label = "waypoint depth"},
};

static double given_or(double value, double otherwise)
{
    return isnan(value) ? otherwise : value;
}

static struct vehicle vehicle_of(const struct transit *own)
{
    struct vehicle type = vehicle_of_type(own->vehicle);
    return (struct vehicle){
        .gait = type.gait,
        .max_depth = given_or(own->max_depth, type.max_depth),
        .min_speed = type.gait == GAIT_GLIDE ? 0 : own->min_speed,
        .max_speed = given_or(own->max_speed, type.max_speed),
        .max_heave_speed = given_or(own->max_heave_speed, type.max_heave_speed),
        .max_yaw_rate = given_or(own->max_yaw_rate, type.max_yaw_rate),
        .max_pitch_rate = given_or(own->max_pitch_rate, type.max_pitch_rate),
        .min_pitch = given_or(own->min_pitch * RADIANS_PER_DEGREE, type.min_pitch),
        .max_pitch = given_or(own->max_pitch * RADIANS_PER_DEGREE, type.max_pitch),
        .heave_power = given_or(own->heave_power, type.heave_power),
        .surge_power = given_or(own->surge_power, type.surge_power),
    };
}

static struct route route_of(const struct transit *own)
{
    struct route route = {1, &own->time_allowed, &own->target_x, &own->target_y,
                          &own->target_depth};
    if (own->route_file) {
        double *const *columns = own->route_file->columns;
        route = (struct route){own->route_file->rows, columns[COLUMN_TIME], columns[COLUMN_X],
                               columns[COLUMN_Y], columns[COLUMN_DEPTH]};
    }
    lane_sincospi(own->current_direction / 180, &route.current_y, &route.current_x);
    route.current_x *= own->current_speed;
    route.current_y *= own->current_speed;
    route.battery = given_or(own->battery, INFINITY);
    route.loads = own->loads;
    return route;
}

static bool check(const void *values, struct error *error)
{
    const struct transit *own = values;
    struct vehicle vehicle = vehicle_of(own);
    if (vehicle.min_speed > vehicle.max_speed)
        return refuse(error, "min_speed = %g m/s is above this vehicle's top speed, %g m/s",
                      vehicle.min_speed, vehicle.max_speed);
    if (vehicle.gait != GAIT_GLIDE)
        return true;
    if (vehicle.min_pitch > vehicle.max_pitch)
        return refuse(error, "min_pitch = %g degree is above max_pitch, %g degree",
                      vehicle.min_pitch / RADIANS_PER_DEGREE,
                      vehicle.max_pitch / RADIANS_PER_DEGREE);
    struct route route = route_of(own);
    double duration = route.time[route.count - 1];
    if (vehicle.max_speed * duration / vehicle.max_depth > TOOTH_LIMIT)
        return refuse(
            error,
            "max_depth = %g m could take a glider over %.0f dives in %g s; split the route "
            "or the time, or raise max_depth if the glider can go deeper",
            vehicle.max_depth, TOOTH_LIMIT, duration);
    return true;
}

static void record_entry(void *trace, const struct log_entry *entry)
{
    trace_instant(trace, entry->time);
    trace_value(trace, X, entry->x);
    trace_value(trace, Y, entry->y);
    trace_value(trace, DEPTH, entry->depth);
    trace_value(trace, HEADING, entry->heading / RADIANS_PER_DEGREE);
    trace_value(trace, PITCH, entry->pitch / RADIANS_PER_DEGREE);
    trace_value(trace, DISTANCE, entry->distance);
    trace_value(trace, ENERGY_USED, entry->energy);
    trace_value(trace, LEG, entry->leg);
    trace_value(trace, ACTION, entry->action);
    trace_value(trace, SPEED, entry->speed);
}

static void record_route(struct trace *trace, const struct route *route)
{
    trace_dimension(trace, "waypoint", route->count);
    trace_values(trace, WAYPOINT_TIME, route->time);
    trace_values(trace, WAYPOINT_X, route->x);
    trace_values(trace, WAYPOINT_Y, route->y);
    trace_values(trace, WAYPOINT_DEPTH, route->depth);
}

static bool simulate(const struct batch *batch)
{
    const struct transit *runs = batch->parameters;
    const struct logbook logbook = {record_entry, batch->trace};
    for (int run = 0; run < batch->count && !batch_cancelled(batch); run++) {
        struct vehicle vehicle = vehicle_of(&runs[run]);
        struct route route = route_of(&runs[run]);
        if (batch->trace)
            record_route(batch->trace, &route);
        struct voyage voyage =
            route_fly(&vehicle, runs[run].planner, &route, batch->trace ? &logbook : NULL);
        *batch_output(batch, run, FEASIBLE, 0) = voyage.reason == REASON_NONE;
        *batch_output(batch, run, REASON, 0) = voyage.reason;
        *batch_output(batch, run, ENERGY, 0) = voyage.energy;
        *batch_output(batch, run, PATH_LENGTH, 0) = voyage.length;
        *batch_output(batch, run, TIME_MARGIN, 0) = voyage.time_margin;
        if (voyage.failed_leg > 0)
            *batch_output(batch, run, FAILED_LEG, 0) = voyage.failed_leg;
        else if (!isfinite(voyage.energy))
            batch->status[run] = RUN_NON_FINITE;
    }
    return true;
}

const struct study transit_study = {
    .name = "transit",
    .help = "whether a vehicle reaches timed waypoints, and at what energy",
    .version = 1,
    .parameters_size = sizeof(struct transit),
    .parameters = parameters,
    .parameter_count = COUNT_OF(parameters),
    .outputs = outputs,
    .output_count = COUNT_OF(outputs),
    .signals = signals,
    .signal_count = COUNT_OF(signals),
    .check = check,
    .simulate = simulate,
};
