/* FLASER n ranges... x y theta odom_x odom_y odom_theta time host logger_time
 * ROBOTLASER1 type start fov step max_range accuracy remission_mode n ranges... m remissions...
 *     x y theta robot_x robot_y robot_theta tv rv forward_safety side_safety turn_axis time host logger_time */
#include "formats/carmen.h"

#include <string.h>

#include "base/file.h"
#include "base/log.h"
#include "base/text.h"
#include "slam/slam.h"

#define MOST_BYTES (2048 * COVEY_MIB)
#define LARGEST_VALUE 1e8 /* of a pose or an angle */
#define FLASER_RANGE 80.0 /* metres; a SICK LMS writes 81.9 or so for no return */
#define BLANKS " \t"

enum {
    MOST_WARNINGS = 10
};

typedef struct {
    char *cursor; /* the rest of the line */
    bool cut;     /* it ended too soon */
    size_t skipped;
    covey_carmen_log flaser, robot_laser;
} parser;

static covey_status read_value(parser *p, const char *what, double *value, covey_error *error)
{
    const char *word = covey_text_word(&p->cursor, BLANKS);
    if (word && covey_text_number(word, value))
        return COVEY_OK;
    p->cut = !word || !*p->cursor;
    return p->cut ? covey_reject(error, "the line is cut short: it ends within %s", what)
                  : covey_reject(error, "\"%.40s\" in %s is not a number", word, what);
}

static covey_status read_finite(parser *p, const char *what, size_t count, double *values, covey_error *error)
{
    for (size_t i = 0; i < count; i++) {
        COVEY_TRY(read_value(p, what, &values[i], error));
        if (!(fabs(values[i]) <= LARGEST_VALUE))
            return covey_reject(error, "%g in %s is not between -%g and %g", values[i], what, LARGEST_VALUE,
                                LARGEST_VALUE);
    }
    return COVEY_OK;
}

static covey_status read_count(parser *p, const char *what, size_t *count, covey_error *error)
{
    double value;
    COVEY_TRY(read_value(p, what, &value, error));
    if (!(value >= 0 && value <= COVEY_SLAM_MOST_POINTS) || value != floor(value))
        return covey_reject(error, "%s is %g, not a whole number from 0 to %d", what, value, COVEY_SLAM_MOST_POINTS);
    *count = (size_t)value;
    return COVEY_OK;
}

static covey_status read_ranges(parser *p, covey_carmen_log *log, double limit, covey_carmen_scan *scan,
                                covey_error *error)
{
    COVEY_TRY(read_count(p, "the number of readings", &scan->count, error));
    scan->first = log->ranges.count;
    for (size_t i = 0; i < scan->count; i++) {
        double range;
        COVEY_TRY(read_value(p, "the readings", &range, error));
        COVEY_PUSH(log->ranges, !(range > 0) ? NAN : range >= limit ? INFINITY : (float)range);
    }
    return COVEY_OK;
}

static covey_status skip_values(parser *p, const char *what, size_t count, covey_error *error)
{
    double value;
    for (size_t i = 0; i < count; i++)
        COVEY_TRY(read_value(p, what, &value, error));
    return COVEY_OK;
}

static covey_status read_poses(parser *p, covey_carmen_scan *scan, covey_error *error)
{
    double values[6];
    COVEY_TRY(read_finite(p, "the poses", COVEY_COUNT(values), values, error));
    scan->pose = (covey_pose){values[0], values[1], 0, values[2]};
    return COVEY_OK;
}

/* A line ends in time, host and logger time, after `before` other values. Too many mean a wrong count of readings. */
static covey_status read_time(parser *p, size_t before, covey_carmen_scan *scan, covey_error *error)
{
    const char *words[9] = {0};
    size_t count = 0;
    while (count < COVEY_COUNT(words) && (words[count] = covey_text_word(&p->cursor, BLANKS)))
        count++;
    if (count > before + 3)
        return covey_reject(error, "the line has more values than its number of readings, %zu, allows", scan->count);
    /* Older loggers leave out turn_axis, and converters often leave out the times. */
    const char *time = count >= 3 && count > before ? words[count - 3] : "0";
    scan->time = covey_text_number(time, &scan->time) && isfinite(scan->time) ? scan->time : 0;
    return COVEY_OK;
}

/* The beams span half a turn. An even count is of a sweep whose last beam was dropped. */
static covey_status read_flaser(parser *p, covey_error *error)
{
    covey_carmen_scan scan = {.first_angle = -M_PI / 2};
    COVEY_TRY(read_ranges(p, &p->flaser, FLASER_RANGE, &scan, error));
    COVEY_TRY(read_poses(p, &scan, error));
    COVEY_TRY(read_time(p, 0, &scan, error));
    scan.step = M_PI / (double)COVEY_MAX(scan.count - scan.count % 2, 1);
    COVEY_PUSH(p->flaser.scans, scan);
    return COVEY_OK;
}

static covey_status read_robot_laser(parser *p, covey_error *error)
{
    double head[7];
    size_t remissions;
    COVEY_TRY(read_finite(p, "the laser's description", COVEY_COUNT(head), head, error));
    covey_carmen_scan scan = {.first_angle = head[1], .step = head[3]};
    /* Loggers round the greatest range up, so readings just short of it are no returns either. */
    COVEY_TRY(read_ranges(p, &p->robot_laser, head[4] > 0 ? 0.99 * head[4] : FLASER_RANGE, &scan, error));
    COVEY_TRY(read_count(p, "the number of remissions", &remissions, error));
    COVEY_TRY(skip_values(p, "the remissions", remissions, error));
    COVEY_TRY(read_poses(p, &scan, error));
    COVEY_TRY(read_time(p, 5, &scan, error));
    COVEY_PUSH(p->robot_laser.scans, scan);
    return COVEY_OK;
}

static covey_status read_line(parser *p, covey_error *error)
{
    const char *tag = covey_text_word(&p->cursor, BLANKS);
    p->cut = false;
    if (tag && covey_text_same_name(tag, "FLASER"))
        return read_flaser(p, error);
    return tag && covey_text_same_name(tag, "ROBOTLASER1") ? read_robot_laser(p, error) : COVEY_OK;
}

static covey_status read_lines(parser *p, covey_buffer *text, const char *name, covey_error *error)
{
    covey_error cause;
    if (covey_text_decode(text, &cause) != COVEY_OK)
        return covey_reject(error, "%s: %s", name, cause.message);
    char *rest = text->data;
    for (size_t line = 1; (p->cursor = covey_text_line(&rest)); line++) {
        if (read_line(p, &cause) == COVEY_OK)
            continue;
        if (!p->cut)
            return covey_reject(error, "%s:%zu: %s", name, line, cause.message);
        if (++p->skipped <= MOST_WARNINGS)
            covey_warn("%s:%zu: %s; skipping this scan", name, line, cause.message);
    }
    if (p->skipped > MOST_WARNINGS)
        covey_warn("%s: %zu scans in all were cut short", name, p->skipped);
    if (!p->flaser.scans.count && !p->robot_laser.scans.count)
        return covey_reject(error, "%s: no scans: there is no whole FLASER or ROBOTLASER1 line", name);
    return COVEY_OK;
}

/* Releases the text. */
static covey_status read_log(covey_buffer *text, const char *name, covey_carmen_log *log, covey_error *error)
{
    parser p = {0};
    covey_status status = read_lines(&p, text, name, error);
    if (status == COVEY_OK) {
        covey_carmen_log *kept = p.robot_laser.scans.count ? &p.robot_laser : &p.flaser;
        *log = *kept;
        *kept = (covey_carmen_log){0};
    }
    covey_carmen_release(&p.flaser);
    covey_carmen_release(&p.robot_laser);
    covey_buffer_release(text);
    return status;
}

covey_status covey_carmen_parse(const void *bytes, size_t size, const char *name, covey_carmen_log *log,
                                covey_error *error)
{
    covey_buffer text = {0};
    covey_buffer_append(&text, bytes, size);
    return read_log(&text, name, log, error);
}

covey_status covey_carmen_load(const char *path, covey_carmen_log *log, covey_error *error)
{
    covey_buffer text = {0};
    COVEY_TRY(covey_file_read(path, MOST_BYTES, &text, error));
    return read_log(&text, path, log, error);
}

void covey_carmen_release(covey_carmen_log *log)
{
    free(log->scans.items);
    free(log->ranges.items);
    *log = (covey_carmen_log){0};
}
