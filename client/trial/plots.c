#include "trial/plots.h"

#include <string.h>
#include <unistd.h>

#include "base/file.h"
#include "trial/chart.h"

enum {
    MOST_MARKS = 60, /* in a curve */
    MOST_PANELS = 64 /* of one kind */
};

static covey_tally steps_to_target(const covey_group *group)
{
    return group->steps_to_target;
}

static covey_tally iterations_to_target(const covey_group *group)
{
    return group->iterations_to_target;
}

static covey_tally planning_ms(const covey_group *group)
{
    covey_tally tally = {0};
    COVEY_EACH (row, group->rows)
        covey_tally_add(&tally, 1000 * covey_row_figure(*row, "planning_seconds"));
    return tally;
}

static covey_tally traffic_kb(const covey_group *group)
{
    covey_tally tally = {0};
    COVEY_EACH (row, group->rows)
        covey_tally_add(&tally, (covey_row_figure(*row, "bytes_up") + covey_row_figure(*row, "bytes_down")) / 1000 /
                                    covey_row_figure(*row, "robot_iterations"));
    return tally;
}

/* A kind of plot that shows one number for each group. */
typedef struct {
    const char *file, *heading, *unit, *note;
    covey_tally (*measure)(const covey_group *group); /* NULL for the summary's figure that `file` names */
    bool from_zero;
} comparison;

static const comparison comparisons[] = {
    {"steps", "Time to", "steps", "Over the runs that got there.", steps_to_target, true},
    {"effort", "Effort to", "robot-iterations", "Steps times robots: level if each robot adds its full share.",
     iterations_to_target, true},
    {"bound", "Bound on quality", "share of the best joint plan",
     "The least share of the best joint plan that the team got, as a mean over epochs."},
    {"planning", "Planning time", "ms for an epoch", "Wall time, so it depends on what else the machine did.",
     planning_ms, true},
    {"traffic", "Traffic", "kB for a robot-iteration", "Up and down together.", traffic_kb, true},
    {"travel", "Distance travelled", "m", "By all the robots together.", NULL, true},
    {"path_entropy", "Path entropy", "nats", "Of the pose graph at the end. Lower is surer."},
    {"thermal_entropy", "Thermal entropy", "nats", "Against the prior, at the end. Lower means more was learnt."},
};

typedef struct {
    const covey_study *study;
    const char *folder;
    covey_buffer *html;
    size_t panels; /* in this section so far */
    covey_status status;
    covey_error *error;
} gallery;

static void hang(gallery *g, const char *file, covey_chart *chart)
{
    if (chart->series.count && ++g->panels <= MOST_PANELS && g->status == COVEY_OK) {
        size_t start = g->html->size;
        covey_chart_draw(chart, g->html);
        char *path = covey_format("%s/%s-%zu.svg", g->folder, file, g->panels);
        g->status = covey_file_write(path, g->html->data + start, g->html->size - start, g->error);
        free(path);
    }
    covey_chart_release(chart);
}

static void begin_section(gallery *g, const char *heading, const char *note)
{
    covey_buffer_printf(g->html, "<section><h2>%s</h2>\n<p>%s</p>\n<div class=\"plots\">\n", heading, note);
    g->panels = 0;
}

static void end_section(const gallery *g)
{
    covey_buffer_printf(g->html, "</div>\n");
    if (!g->panels)
        covey_buffer_printf(g->html, "<p>No run has this figure.</p>\n");
    if (g->panels > MOST_PANELS)
        covey_buffer_printf(g->html, "<p>%zu more plots are left out.</p>\n", g->panels - MOST_PANELS);
    covey_buffer_printf(g->html, "</section>\n");
}

static void add_mark(covey_chart *chart, const covey_study *study, const covey_group *group, double x, covey_tally y,
                     double scale)
{
    if (y.count)
        covey_chart_add(chart, group->variant, study->variants.names.items[group->variant],
                        (covey_mark){x, scale * y.mean, scale * covey_tally_error(&y)});
}

static void add_curve(covey_chart *chart, const covey_study *study, const covey_group *group)
{
    size_t count = COVEY_MIN(group->curve.count, MOST_MARKS);
    for (size_t i = 0; i < count; i++) {
        const covey_curve_point *point = &group->curve.items[i ? i * (group->curve.count - 1) / (count - 1) : 0];
        add_mark(chart, study, group, point->robot_iterations, point->coverage, 100);
    }
}

static void draw_coverage(gallery *g, size_t world, size_t team)
{
    const covey_study *study = g->study;
    const char *robots = study->teams.names.items[team];
    char *title =
        covey_format("%s, %s robot%s", study->worlds.names.items[world], robots, strcmp(robots, "1") == 0 ? "" : "s");
    covey_chart chart = {title, "robot-iterations", "coverage (%)", .from_zero = true, .rule = 100 * study->target};
    COVEY_EACH (group, study->groups)
        if (group->world == world && group->team == team)
            add_curve(&chart, study, group);
    hang(g, "coverage", &chart);
    free(title);
}

static covey_tally measure(const comparison *kind, const covey_group *group)
{
    return kind->measure ? kind->measure(group) : covey_group_figure(group, kind->file);
}

/* A figure that only some missions have is left out without a word. */
static bool applies(const comparison *kind, const covey_study *study)
{
    COVEY_EACH (group, study->groups)
        if (measure(kind, group).count)
            return true;
    return kind->measure != NULL;
}

/* With several team sizes, they are the categories and each world has a panel. With one, the worlds are. */
static void draw_comparison(gallery *g, const comparison *kind, const char *heading, size_t world)
{
    const covey_study *study = g->study;
    bool by_team = study->teams.names.count > 1;
    char *title =
        covey_format("%s: %s%s", heading, by_team ? study->worlds.names.items[world] : study->teams.names.items[0],
                     by_team                                         ? ""
                     : strcmp(study->teams.names.items[0], "1") == 0 ? " robot"
                                                                     : " robots");
    covey_chart chart = {title, by_team ? "robots" : "world", kind->unit, .joined = by_team,
                         .from_zero = kind->from_zero};
    COVEY_EACH (name, *(by_team ? &study->teams.names : &study->worlds.names)) {
        size_t position = chart.categories.count;
        COVEY_PUSH(chart.categories, *name);
        COVEY_EACH (group, study->groups)
            if (by_team ? group->world == world && group->team == position : group->world == position)
                add_mark(&chart, study, group, (double)position, measure(kind, group), 1);
    }
    hang(g, kind->file, &chart);
    free(title);
}

static void draw_comparisons(gallery *g, const comparison *kind)
{
    const covey_study *study = g->study;
    bool to_target = kind->measure == steps_to_target || kind->measure == iterations_to_target;
    char *heading =
        to_target ? covey_format("%s %g%%", kind->heading, 100 * study->target) : covey_strdup(kind->heading);
    begin_section(g, heading, kind->note);
    size_t panels = study->teams.names.count > 1 ? study->worlds.names.count : study->teams.names.count;
    for (size_t world = 0; world < panels; world++)
        draw_comparison(g, kind, heading, world);
    end_section(g);
    free(heading);
}

/* An earlier grid in the same folder may have had more panels. */
static void take_down(const char *folder, const char *file)
{
    for (size_t i = 1; i <= MOST_PANELS; i++) {
        char *path = covey_format("%s/%s-%zu.svg", folder, file, i);
        unlink(path);
        free(path);
    }
}

covey_status covey_plots_draw(const covey_study *study, const char *folder, covey_buffer *html, covey_error *error)
{
    COVEY_TRY(covey_folder_create(folder, error));
    gallery g = {study, folder, html, .error = error};
    take_down(folder, "coverage");
    begin_section(&g, "Coverage", "A run that has ended keeps its last coverage.");
    for (size_t world = 0; world < study->worlds.names.count; world++)
        for (size_t team = 0; team < study->teams.names.count; team++)
            draw_coverage(&g, world, team);
    end_section(&g);
    for (size_t i = 0; i < COVEY_COUNT(comparisons); i++) {
        take_down(folder, comparisons[i].file);
        if (applies(&comparisons[i], study))
            draw_comparisons(&g, &comparisons[i]);
    }
    return g.status;
}
