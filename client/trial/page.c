#include "trial/page.h"

#include <string.h>

#include "base/file.h"
#include "base/quote.h"
#include "trial/plots.h"

enum {
    MOST_MAPS = 40, /* about 150 kB each */
    MOST_FAILURES = 200
};

static const char head[] =
    "<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n"
    "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
    "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; img-src data:; "
    "style-src 'unsafe-inline'\">\n"
    "<style>\n"
    "body { font: 15px/1.45 system-ui, sans-serif; color: #222; background: #fff; max-width: 1100px; "
    "margin: 2em auto; padding: 0 1em }\n"
    "h2 { margin: 1.6em 0 0 } p { margin: .4em 0 .8em; color: #555 }\n"
    ".plots { display: flex; flex-wrap: wrap; gap: 16px; align-items: start } svg { max-width: 100%; height: auto }\n"
    "section { display: inline-block; vertical-align: top; min-width: min(540px, 100%) }\n"
    "section p { max-width: 520px }\n"
    "figure { margin: 0; width: 204px; font-size: 12px; overflow-wrap: anywhere } img { width: 100% }\n"
    "figure:focus { width: 100% }\n"
    ".wide { overflow-x: auto } table { border-collapse: collapse; font-size: 13px; white-space: nowrap }\n"
    "th, td { padding: 3px 9px; text-align: right; border-bottom: 1px solid #e2e2e2 }\n"
    "td:nth-child(-n+3), th:nth-child(-n+3) { text-align: left } small { color: #666 }\n"
    "</style>\n";

/* The figures of the first table, after the times to the target. The second has all the rest. */
static const char *const main_figures[] = {"coverage", "bound", "collisions", "cpu_seconds"};

static void add_element(covey_buffer *html, const char *tag, const char *text)
{
    covey_buffer_printf(html, "<%s>", tag);
    covey_quote_markup(html, text);
    covey_buffer_printf(html, "</%s>", tag);
}

/* The first of the grid's choices for a key, if it never chooses another. */
static const covey_choice *only_choice(const covey_trial_grid *grid, const covey_option *key)
{
    const covey_choice *first = covey_run_choice(&grid->runs.items[0], key->name);
    COVEY_EACH (run, grid->runs) {
        const covey_choice *choice = covey_run_choice(run, key->name);
        if (!first || !choice || strcmp(choice->text, first->text) != 0)
            return NULL;
    }
    return first;
}

static void add_opening(const covey_table *table, covey_buffer *html)
{
    const covey_trial_grid *grid = &table->trial->grid;
    const char *path = grid->yaml.root.path, *name = strrchr(path, '/') ? strrchr(path, '/') + 1 : path;
    add_element(html, "title", name);
    add_element(html, "h1", name);
    covey_buffer_printf(html, "\n<p>%zu of %zu runs, by Covey %s", table->rows.count, grid->runs.count, COVEY_VERSION);
    const char *joint = ", all with";
    COVEY_EACH (key, grid->keys) {
        const covey_choice *choice = only_choice(grid, *key);
        if (!choice)
            continue;
        covey_buffer_printf(html, "%s %s ", joint, (*key)->name);
        add_element(html, "b", choice->text);
        joint = ",";
    }
    covey_buffer_printf(html, ". Plots show means over seeds; bands and whiskers are one standard error.</p>\n");
}

static void add_failures(const covey_table *table, covey_buffer *html)
{
    size_t count = 0;
    COVEY_EACH (row, table->rows) {
        if (!covey_result_error(row->result) || ++count > MOST_FAILURES)
            continue;
        const covey_run *run = &table->trial->grid.runs.items[row->run];
        char *choices = covey_run_describe(run);
        covey_buffer_printf(html, "%s<li><code>runs/%s</code> ", count == 1 ? "<h2>Failed runs</h2>\n<ul>\n" : "",
                            run->id);
        add_element(html, "small", choices);
        covey_buffer_printf(html, "<br>");
        covey_quote_markup(html, covey_result_error(row->result));
        covey_buffer_printf(html, "</li>\n");
        free(choices);
    }
    if (count > MOST_FAILURES)
        covey_buffer_printf(html, "<li>%zu more are in results.csv</li>\n", count - MOST_FAILURES);
    if (count)
        covey_buffer_printf(html, "</ul>\n");
}

/* To three digits or the whole part, and the interval to as many places. */
static void add_cell(covey_buffer *html, covey_tally tally, size_t runs)
{
    int places = tally.mean == 0 ? 0 : COVEY_CLAMP(2 - (int)floor(log10(fabs(tally.mean))), 0, 6);
    covey_buffer_printf(html, "<td>");
    if (tally.count)
        covey_buffer_printf(html, "%.*f", places, tally.mean);
    if (tally.count > 1)
        covey_buffer_printf(html, " <small>± %.*f</small>", places, covey_tally_interval(&tally));
    if (tally.count < runs)
        covey_buffer_printf(html, " <small>(%zu of %zu)</small>", tally.count, runs);
    covey_buffer_printf(html, "</td>");
}

static void add_table(const covey_study *study, const covey_words *figures, bool to_target, covey_buffer *html)
{
    covey_buffer_printf(html,
                        "<div class=\"wide\"><table>\n<tr><th>world</th><th>robots</th><th>variant</th><th>runs</th>");
    if (to_target)
        covey_buffer_printf(html, "<th>steps to %g%%</th><th>robot-iterations to %g%%</th>", 100 * study->target,
                            100 * study->target);
    COVEY_EACH (name, *figures)
        add_element(html, "th", *name);
    COVEY_EACH (group, study->groups) {
        covey_buffer_printf(html, "</tr>\n<tr>");
        add_element(html, "td", study->worlds.names.items[group->world]);
        add_element(html, "td", study->teams.names.items[group->team]);
        add_element(html, "td", study->variants.names.items[group->variant]);
        covey_buffer_printf(html, "<td>%zu</td>", group->rows.count);
        if (to_target) {
            add_cell(html, group->steps_to_target, group->rows.count);
            add_cell(html, group->iterations_to_target, group->rows.count);
        }
        COVEY_EACH (name, *figures)
            add_cell(html, covey_group_figure(group, *name), group->rows.count);
    }
    covey_buffer_printf(html, "</tr>\n</table></div>\n");
}

static bool is_further_figure(const covey_table *table, const char *name)
{
    for (size_t i = 0; i < COVEY_COUNT(main_figures); i++)
        if (strcmp(name, main_figures[i]) == 0)
            return false;
    COVEY_EACH (row, table->rows)
        if (!isnan(covey_row_figure(row, name)))
            return strcmp(name, "version") != 0 && strcmp(name, "robots") != 0;
    return false;
}

static void add_tables(const covey_study *study, covey_buffer *html)
{
    covey_words figures = {0};
    for (size_t i = 0; i < COVEY_COUNT(main_figures); i++)
        COVEY_PUSH(figures, main_figures[i]);
    covey_buffer_printf(html, "<h2>Figures</h2>\n<p>Means over seeds, with 95%% intervals by Student's t.</p>\n");
    add_table(study, &figures, true, html);
    figures.count = 0;
    COVEY_EACH (name, study->table->figures)
        if (is_further_figure(study->table, *name))
            COVEY_PUSH(figures, *name);
    covey_buffer_printf(html, "<details><summary>The other figures of the summaries</summary>\n");
    add_table(study, &figures, false, html);
    covey_buffer_printf(html, "</details>\n");
    free(figures.items);
}

static void add_map(const covey_study *study, const covey_group *group, covey_buffer *html)
{
    char *folder = covey_trial_folder(study->table->trial, group->rows.items[0]->run);
    char *path = covey_format("%s/map.png", folder);
    char *caption = covey_format("%s, team of %s, %s", study->worlds.names.items[group->world],
                                 study->teams.names.items[group->team], study->variants.names.items[group->variant]);
    covey_buffer picture = {0};
    if (covey_file_read(path, 8 * COVEY_MIB, &picture, NULL) == COVEY_OK) {
        covey_buffer_printf(html, "<figure tabindex=\"0\"><img alt=\"The final map\" src=\"data:image/png;base64,");
        covey_quote_base64(html, picture.data, picture.size);
        covey_buffer_printf(html, "\">");
        add_element(html, "figcaption", caption);
        covey_buffer_printf(html, "</figure>\n");
    }
    covey_buffer_release(&picture);
    free(caption);
    free(path);
    free(folder);
}

static void add_maps(const covey_study *study, covey_buffer *html)
{
    size_t count = COVEY_MIN(study->groups.count, MOST_MAPS);
    covey_buffer_printf(html,
                        "<h2>Final maps</h2>\n<p>The first seed of %s. Click one to enlarge it; every run has its own "
                        "in its folder.</p>\n<div class=\"plots\">\n",
                        count < study->groups.count ? "some of the rows" : "each row");
    for (size_t i = 0; i < count; i++)
        add_map(study, &study->groups.items[i * study->groups.count / count], html);
    covey_buffer_printf(html, "</div>\n");
}

covey_status covey_page_save(const covey_table *table, covey_error *error)
{
    covey_study study;
    covey_study_init(&study, table);
    char *plots = covey_format("%s/plots", table->trial->out),
         *path = covey_format("%s/report.html", table->trial->out);
    covey_buffer html = {0};
    covey_buffer_printf(&html, "%s", head);
    add_opening(table, &html);
    add_failures(table, &html);
    covey_status status = covey_plots_draw(&study, plots, &html, error);
    add_tables(&study, &html);
    add_maps(&study, &html);
    covey_buffer_printf(&html, "</html>\n");
    status = status == COVEY_OK ? covey_file_write(path, html.data, html.size, error) : status;
    covey_buffer_release(&html);
    covey_study_release(&study);
    free(plots);
    free(path);
    return status;
}
