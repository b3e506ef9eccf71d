/* The mission's settings and their defaults. */
#include "formats/mission.h"

#include "base/file.h"
#include "base/text.h"
#include "formats/yaml.h"
#include "slam/slam.h"

enum {
    MOST_EXTRA_GROUPS = 4
};

#define LEAST_FREE_RADIUS 0.6
#define A_YEAR 31536000

static const char *const planners[] = {"rsp", "sequential", "myopic", NULL};
static const char *const clocks[] = {"lockstep", "real-time", NULL};
static const char *const bound_sources[] = {"candidates", "search", NULL};
static const char *const cut_offs[] = {"hold", "return", "explore", NULL};
static const char *const unknowns[] = {"auto", "solid", "free", NULL};
static const char *const noises[] = {"none", "paper", NULL};

#define FIELD(name) offsetof(covey_mission, name)

const covey_option covey_simulation_options[] = {
    {"world", "NAME|FILE", "The true world of a simulation: built in, or a map file", FIELD(world), COVEY_OPTION_PATH},
    {"unknown", "WHAT", "A world file's unknown cells; auto is solid in 2D and free in 3D", FIELD(unknown),
     COVEY_OPTION_CHOICE, .choices = unknowns},
    {"start", "X,Y[,Z]", "Where simulated robots start; every world has a default", FIELD(start), COVEY_OPTION_POINT},
    {"spread", "M", "The least distance between their starts", FIELD(spread), COVEY_OPTION_NUMBER, 0, 1000},
    {"sensor", "NAME", "What they carry, as one preset or several with commas; depth in 3D, lidar2d in 2D",
     FIELD(sensor), COVEY_OPTION_TEXT},
    {"noise", "NAME", "Noise in their odometry and ranges; any turns on --slam", FIELD(noise), COVEY_OPTION_CHOICE,
     .choices = noises},
    {"radio-range", "M", "How far from the start their radios work; 0 for everywhere", FIELD(radio_range),
     COVEY_OPTION_NUMBER, 0, 1e6},
    {0},
};

const covey_option covey_conduct_options[] = {
    {"cut-off", "WHAT", "What a robot does without a link", 0, COVEY_OPTION_CHOICE, .choices = cut_offs},
    {0},
};

static const covey_option team_options[] = {
    {"robots", "N", "Simulated robots that covey run starts", FIELD(robots), COVEY_OPTION_INTEGER, 1,
     COVEY_MOST_ROBOTS},
    {"until", "F", "Stop at this coverage of the world", FIELD(until), COVEY_OPTION_NUMBER, 1e-6, 1},
    {"max-steps", "N", "Stop after this many epochs; -1 for no limit", FIELD(max_steps), COVEY_OPTION_INTEGER, -1, 1e9},
    {"time-budget", "S", "Send the robots home after this long; 0 for never", FIELD(time_budget), COVEY_OPTION_NUMBER,
     0, A_YEAR},
    {"out", "DIR", "Where the results go", FIELD(out), COVEY_OPTION_PATH},
    {"store", "FILE", "Keep the mission in this database, and resume it from there", FIELD(store), COVEY_OPTION_PATH},
    {"planner", "NAME", "Who conditions on whom", FIELD(planner), COVEY_OPTION_CHOICE, .choices = planners},
    {"rounds", "K", "RSP rounds in an epoch", FIELD(rounds), COVEY_OPTION_INTEGER, 1, COVEY_MOST_ROBOTS},
    {"loss", "GAIN", "Use only as many rounds as keep each robot's loss under this; 0 uses all", FIELD(loss),
     COVEY_OPTION_NUMBER, 0, 1e12},
    {"repick", NULL, "Choose among candidates again as a round closes; --repick=no turns it off", FIELD(repick),
     COVEY_OPTION_SWITCH},
    {"bound", "FROM", "What the quality bound maximises over", FIELD(bound), COVEY_OPTION_CHOICE,
     .choices = bound_sources},
    {"clock", "NAME", "Whether epochs wait for every robot", FIELD(clock), COVEY_OPTION_CHOICE, .choices = clocks},
    {"period", "S", "The length of an epoch in real time", FIELD(period), COVEY_OPTION_NUMBER, 0.005, 3600},
    {"lease", "S", "A robot that is silent for this long is lost", FIELD(lease), COVEY_OPTION_NUMBER, 0.2, 3600},
    {"patience", "S", "How long lockstep waits for a robot that is heard but does not answer", FIELD(patience),
     COVEY_OPTION_NUMBER, 0.2, A_YEAR},
    {"quorum", "N", "Robots that must join before the first epoch", FIELD(quorum), COVEY_OPTION_INTEGER, 1,
     COVEY_MOST_ROBOTS},
    {"max-robots", "N", "Robots that may ever join", FIELD(most_robots), COVEY_OPTION_INTEGER, 1, COVEY_MOST_ROBOTS},
    {"threads", "N", "Threads that evaluate, and processes that simulate; 0 for one a core", FIELD(threads),
     COVEY_OPTION_INTEGER, 0, 256},
    {"map", "FILE", "A map of what is known at the start", FIELD(map), COVEY_OPTION_PATH},
    {"resolution", "M", "The cell size for a cloud, or where there is no world; 0 for the first robot's, or 0.1",
     FIELD(resolution), COVEY_OPTION_NUMBER, 0, COVEY_COARSEST_RESOLUTION},
    {"bounds", "BOX", "Explore only within X0,Y0,X1,Y1 or X0,Y0,Z0,X1,Y1,Z1", FIELD(bounds), COVEY_OPTION_BOX},
    {"hit", "P", "The occupancy that a return implies", FIELD(model.hit), COVEY_OPTION_NUMBER, 0.51, 1},
    {"miss", "P", "The occupancy that a ray passing through implies", FIELD(model.miss), COVEY_OPTION_NUMBER, 0, 0.49},
    {"no-return-clears", NULL, "A reading of +Inf clears to the range; =no turns it off", FIELD(model.no_return_clears),
     COVEY_OPTION_SWITCH},
    {"free-radius", "M", "The most that a robot may declare free around itself; 0 for 0.6, or 4 radii if more",
     FIELD(free_radius), COVEY_OPTION_NUMBER, 0, 20},
    {"map-memory", "MB", "The most memory for the map", FIELD(map_memory), COVEY_OPTION_INTEGER, 1, 1e6},
    {"slam", NULL, "Correct the robots' poses by closing loops, rather than trust them", FIELD(slam),
     COVEY_OPTION_SWITCH},
    {"link-information", "NATS", "What a node or a link must be worth to enter the pose graph", FIELD(link_information),
     COVEY_OPTION_NUMBER, 0, 100},
    {"match-distance", "M", "How far apart along each axis two scans may be to close a loop", FIELD(match_distance),
     COVEY_OPTION_NUMBER, 0.1, 20},
    {"match-angle", "RAD", "How far apart their headings may be", FIELD(match_angle), COVEY_OPTION_NUMBER, 0.05, 3.15},
    {"margin", "M", "Room between robots' grants beyond the separation, for poses that are off", FIELD(margin),
     COVEY_OPTION_NUMBER, 0, 100},
    {0},
};

/* Corah and Michael, Table II. */
static void use_paper(covey_mission *mission)
{
    bool myopic = mission->planner == COVEY_PLANNER_MYOPIC;
    mission->plan.exploration = 1500;
    mission->guide = myopic ? (covey_guide_settings){300, 700} : (covey_guide_settings){900, 500};
    mission->objective.discount = myopic ? 1 : 0.7;
    mission->repick = false;
}

/* Scans from uncertain poses disagree, so the map must weigh them and not take the last one's word. The paper's noise
 * moves two robots by 0.14 m a step against each other, and the margin is 3.5 times that. */
static void expect_drift(covey_mission *mission, covey_noise noise)
{
    mission->model.hit = 0.85;
    mission->model.miss = 0.4;
    mission->margin = noise == COVEY_NOISE_PAPER ? 0.5 : 0.1;
    mission->spread += mission->margin;
}

/* Tabib et al. rank actions by gain a second. Their cameras have 28 times the rays of `depth`, so a search is shorter.
 * Depth sees farther than heat does, and so a search for heat goes on past any coverage, until nothing is left. */
static void expect_heat(covey_mission *mission, bool searching)
{
    mission->plan.gain_per = COVEY_GAIN_PER_SECOND;
    mission->plan.compression = 0; /* coarse levels hold no temperatures */
    mission->plan.samples = 24;
    mission->plan.horizon = 5;
    mission->objective.ray_spacing = 3;
    mission->until = searching ? 1 : mission->until;
}

void covey_mission_init(covey_mission *mission, covey_preset preset, covey_coordination planner)
{
    covey_slam_settings slam = covey_slam_defaults(true);
    *mission = (covey_mission){
        .objective = covey_objective_defaults(),
        .plan = covey_plan_defaults(),
        .planner = planner,
        .rounds = 3,
        .repick = true,
        .period = 0.5,
        .lease = 10,
        .patience = 120,
        .quorum = 1,
        .most_robots = COVEY_MOST_ROBOTS,
        .max_steps = -1,
        .bounds = {{NAN, NAN, NAN}, {NAN, NAN, NAN}},
        .model = COVEY_EXACT_SENSOR,
        .map_memory = 4096,
        .link_information = slam.information,
        .match_distance = slam.match_distance,
        .match_angle = slam.match_angle,
        .robots = 4,
        .start = {NAN, NAN, NAN},
        .spread = 0.4,
        .until = 0.9,
    };
    mission->plan.preset = preset;
    mission->objective.discount = 0.85;
    if (preset == COVEY_PRESET_PAPER)
        use_paper(mission);
}

covey_option_group *covey_mission_groups(covey_mission *mission, covey_option_group groups[COVEY_MISSION_GROUPS])
{
    const covey_option_group all[] = {
        {covey_simulation_options, mission},        {team_options, mission},
        {covey_conduct_options, &mission->cut_off}, {covey_objective_options, &mission->objective},
        {covey_plan_options, &mission->plan},       {covey_guide_options, &mission->guide}};
    _Static_assert(COVEY_COUNT(all) == COVEY_MISSION_GROUPS, "callers make room for every group");
    for (size_t i = 0; i < COVEY_MISSION_GROUPS; i++)
        groups[i] = all[i];
    return groups + COVEY_MISSION_GROUPS;
}

/* `base` is what the file and the flags are read over; NULL for the defaults. */
static covey_status configure(covey_mission *mission, const covey_mission *base, const covey_usage *usage,
                              const covey_option_group *extra, int argc, char **argv, covey_arguments *arguments,
                              covey_error *error)
{
    covey_option_group groups[MOST_EXTRA_GROUPS + COVEY_MISSION_GROUPS + 1] = {0}, *next = groups;
    while (extra->options && next < groups + MOST_EXTRA_GROUPS)
        *next++ = *extra++;
    covey_mission_groups(mission, next);
    covey_mission_init(mission, COVEY_PRESET_DEFAULT, COVEY_PLANNER_RSP);
    COVEY_TRY(covey_flags_parse(usage, groups, argc, argv, arguments, error));
    if (arguments->help)
        return COVEY_OK;
    const char *path = arguments->count ? arguments->operands[0] : NULL;
    covey_buffer file = {0};
    if (path)
        COVEY_TRY(covey_file_read(path, COVEY_YAML_MOST_BYTES, &file, error));
    /* The first pass finds the preset, the planner, drift and heat, which decide the defaults of the second. */
    covey_status status = COVEY_OK;
    for (int pass = 0; pass < 2 && status == COVEY_OK; pass++) {
        covey_noise noise = mission->noise;
        bool drifts = mission->slam || noise != COVEY_NOISE_NONE;
        bool searching = covey_objective_get(&mission->objective)->thermal;
        bool thermal = searching || covey_text_same_name(mission->world, "thermal-office");
        if (base)
            *mission = *base;
        else
            covey_mission_init(mission, mission->plan.preset, mission->planner);
        if (thermal && !base)
            expect_heat(mission, searching);
        if (drifts)
            expect_drift(mission, noise);
        status = path ? covey_mission_parse(mission, file.data, file.size, path, error) : COVEY_OK;
        status = status == COVEY_OK ? covey_flags_parse(usage, groups, argc, argv, arguments, error) : status;
    }
    covey_buffer_release(&file);
    mission->slam |= mission->noise != COVEY_NOISE_NONE;
    return status;
}

covey_status covey_mission_configure(covey_mission *mission, const covey_usage *usage, const covey_option_group *extra,
                                     int argc, char **argv, covey_arguments *arguments, covey_error *error)
{
    return configure(mission, NULL, usage, extra, argc, argv, arguments, error);
}

covey_status covey_mission_amend(covey_mission *mission, const covey_usage *usage, const covey_option_group *extra,
                                 int argc, char **argv, covey_arguments *arguments, covey_error *error)
{
    covey_mission base = *mission;
    return configure(mission, &base, usage, extra, argc, argv, arguments, error);
}

covey_status covey_mission_sensors(const covey_mission *mission, bool planar,
                                   covey_sensor_spec specs[COVEY_MOST_SENSORS], size_t *count, covey_error *error)
{
    if (mission->sensor[0] || !mission->sensor_count)
        return covey_sensor_presets(mission->sensor, planar, specs, count, error);
    for (*count = 0; *count < mission->sensor_count; ++*count)
        specs[*count] = mission->sensors[*count];
    return COVEY_OK;
}

double covey_mission_free_radius(const covey_mission *mission)
{
    /* A camera 30 degrees wide sees the whole path of its body only from four radii on. */
    return mission->free_radius > 0 ? mission->free_radius : fmax(LEAST_FREE_RADIUS, 4 * mission->plan.radius);
}

covey_status covey_mission_bound(const covey_mission *mission, covey_frame *frame, covey_error *error)
{
    if (isnan(mission->bounds.min.x))
        return COVEY_OK;
    /* Bounds that lie on the faces between cells take in no cell beyond them. */
    covey_vec3 inset = covey_vec3_scale((covey_vec3){1, 1, 1}, 1e-6 * frame->resolution);
    frame->bounds = covey_frame_span(
        frame, (covey_box){covey_vec3_add(mission->bounds.min, inset), covey_vec3_sub(mission->bounds.max, inset)});
    return covey_span_empty(frame->bounds) ? covey_reject(error, "--bounds: they lie outside the map") : COVEY_OK;
}
