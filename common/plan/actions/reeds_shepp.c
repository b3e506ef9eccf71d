/* A shortest path begins and ends with an arc, perhaps of no length, and is one of a few words or their mirror images
 * in space and time. The distance r between the centres of those two arcs fixes the parts between them. The first arc
 * then swings the last centre into place, and the last arc makes up the heading. Lengths are in radii throughout. */
#include "plan/actions/reeds_shepp.h"

#define NEGLIGIBLE 1e-7 /* radii */

enum {
    L = 1,
    S = 0,
    R = -1
};

/* Inner part i has length free[i] * u + quarters[i] * pi / 2, where u = solve(r) is NaN if the word cannot span r. */
typedef struct {
    double (*solve)(double r);
    int count;
    int steering[COVEY_CURVE_PARTS], free[COVEY_CURVE_PARTS], quarters[COVEY_CURVE_PARTS];
} word;

static double outer_tangent(double r)
{
    return r;
}

static double inner_tangent(double r)
{
    return r < 2 ? NAN : sqrt(r * r - 4);
}

static double one_arc(double r)
{
    return r > 4 ? NAN : 2 * asin(r / 4);
}

static double opposed_arcs(double r)
{
    return r > 2 ? NAN : acos((2 + r) / 4);
}

static double equal_arcs(double r)
{
    return r < 2 || r > 6 ? NAN : acos((20 - r * r) / 16);
}

static double outer_after_quarter(double r)
{
    return r - 2;
}

static double inner_after_quarter(double r)
{
    return inner_tangent(r) - 2;
}

static double inner_between_quarters(double r)
{
    return inner_tangent(r) - 4;
}

static const word words[] = {
    {outer_tangent, 3, {L, S, L}, {0, 1}},
    {inner_tangent, 3, {L, S, R}, {0, 1}},
    {one_arc, 3, {L, R, L}, {0, 1}},
    {opposed_arcs, 4, {L, R, L, R}, {0, 1, -1}},
    {equal_arcs, 4, {L, R, L, R}, {0, 1, 1}},
    {inner_after_quarter, 4, {L, R, S, L}, {0, 0, 1}, {0, 1, 0}},
    {inner_after_quarter, 4, {L, S, R, L}, {0, 1, 0}, {0, 0, 1}},
    {outer_after_quarter, 4, {L, R, S, R}, {0, 0, 1}, {0, 1, 0}},
    {outer_after_quarter, 4, {L, S, L, R}, {0, 1, 0}, {0, 0, 1}},
    {inner_between_quarters, 5, {L, R, S, L, R}, {0, 0, 1, 0}, {0, 1, 0, 1}},
};

static covey_pose drive(covey_pose pose, int steering, double length, double radius)
{
    double half = steering * length / 2, chord = radius * (steering ? 2 * sin(length / 2) : length);
    return (covey_pose){pose.x + chord * cos(pose.yaw + half), pose.y + chord * sin(pose.yaw + half), pose.z,
                        pose.yaw + 2 * half};
}

/* From the centre of a first arc at the origin to that of a last arc through `end`. */
static covey_vec3 between_centres(int first, int last, covey_pose end)
{
    return (covey_vec3){end.x - last * sin(end.yaw), end.y + last * cos(end.yaw) - first, 0};
}

static double radii(const covey_curve *curve)
{
    double sum = 0;
    for (int i = 0; i < COVEY_CURVE_PARTS; i++)
        sum += fabs(curve->parts[i]);
    return sum;
}

/* Fills in the outer arcs of a curve whose inner parts are set. */
static void close_curve(covey_curve *curve, int last, covey_vec3 wanted, double heading)
{
    covey_pose end = {0};
    for (int i = 1; i < last; i++)
        end = drive(end, curve->steering[i], curve->parts[i], 1);
    covey_vec3 unswung = between_centres(curve->steering[0], curve->steering[last], end);
    double swing = atan2(covey_vec3_cross(unswung, wanted).z, covey_vec3_dot(unswung, wanted));
    curve->parts[0] = curve->steering[0] * swing;
    curve->parts[last] = curve->steering[last] * covey_angle_wrap(heading - swing - end.yaw);
}

static void try_word(const word *w, int side, covey_pose goal, covey_curve *best)
{
    int last = w->count - 1;
    covey_vec3 wanted = between_centres(side, side * w->steering[last], goal);
    double u = w->solve(covey_vec3_length(wanted));
    for (int gear = 1; gear >= -1 && !isnan(u); gear -= 2) {
        covey_curve curve = {best->start, best->radius, best->climb};
        for (int i = 0; i <= last; i++) {
            curve.steering[i] = side * w->steering[i];
            curve.parts[i] = gear * (w->free[i] * u + w->quarters[i] * M_PI_2);
        }
        if (radii(&curve) >= radii(best))
            return;
        close_curve(&curve, last, wanted, goal.yaw);
        if (radii(&curve) < radii(best) - NEGLIGIBLE)
            *best = curve;
    }
}

covey_curve covey_curve_between(covey_pose from, covey_pose to, double radius)
{
    double c = cos(from.yaw) / radius, s = sin(from.yaw) / radius, x = to.x - from.x, y = to.y - from.y;
    covey_pose goal = {c * x + s * y, c * y - s * x, 0, to.yaw - from.yaw};
    covey_curve best = {from, radius, to.z - from.z, .parts = {INFINITY}};
    for (size_t i = 0; i < COVEY_COUNT(words); i++) {
        try_word(&words[i], L, goal, &best);
        try_word(&words[i], R, goal, &best);
    }
    return best;
}

double covey_curve_length(const covey_curve *curve)
{
    return hypot(curve->radius * radii(curve), curve->climb);
}

static int steps_for(double share)
{
    return (int)ceil(share - 1e-9);
}

static void walk_upright(const covey_curve *curve, double step, covey_path *path)
{
    covey_pose pose = curve->start;
    for (int count = steps_for(fabs(curve->climb) / step), i = 1; i <= count; i++) {
        pose.z = curve->start.z + curve->climb * i / count;
        COVEY_PUSH(*path, pose);
    }
}

/* One past the last part that is driven in the same gear as part `first`. */
static int next_cusp(const covey_curve *curve, int first)
{
    int end = first;
    for (double gear = 0; end < COVEY_CURVE_PARTS; end++) {
        if (fabs(curve->parts[end]) < NEGLIGIBLE)
            continue;
        if (gear * curve->parts[end] < 0)
            break;
        gear = curve->parts[end];
    }
    return end;
}

/* Where the car is once it has used up `due` of the parts' shares. */
static covey_pose pose_after(const covey_curve *curve, const double shares[COVEY_CURVE_PARTS], double due)
{
    covey_pose pose = curve->start;
    for (int i = 0; i < COVEY_CURVE_PARTS && due > 0; due -= shares[i++]) {
        double length = due < shares[i] ? curve->parts[i] * due / shares[i] : curve->parts[i];
        pose = drive(pose, curve->steering[i], length, curve->radius);
        pose.z += curve->climb * fabs(length) / radii(curve);
    }
    pose.yaw = covey_angle_wrap(pose.yaw);
    return pose;
}

void covey_curve_walk(const covey_curve *curve, double step, double turn, covey_path *path)
{
    if (radii(curve) < COVEY_CURVE_PARTS * NEGLIGIBLE) {
        walk_upright(curve, step, path);
        return;
    }
    double per_radius = covey_curve_length(curve) / radii(curve) / step, passed = 0;
    double shares[COVEY_CURVE_PARTS]; /* the steps that each part takes */
    for (int i = 0; i < COVEY_CURVE_PARTS; i++)
        shares[i] = fabs(curve->parts[i]) * fmax(per_radius, curve->steering[i] ? 1 / turn : 0);
    for (int i = 0; i < COVEY_CURVE_PARTS;) {
        double leg = 0;
        for (int cusp = next_cusp(curve, i); i < cusp; i++)
            leg += shares[i];
        for (int count = steps_for(leg), k = 1; k <= count; k++)
            COVEY_PUSH(*path, pose_after(curve, shares, passed + leg * k / count));
        passed += leg;
    }
}
