#include "formats/beam_file.h"

#include <string.h>

#include "base/text.h"

static bool is_blank(const char *text)
{
    return !text[strspn(text, " \t")];
}

/* Spreadsheets may put a number in quotes. */
static char *unquote(char *field)
{
    char *open = field + strspn(field, " \t"), *close = strrchr(open, '"');
    if (*open != '"' || close == open || !is_blank(close + 1))
        return field;
    *close = '\0';
    return open + 1;
}

static covey_status read_cell(const char *field, double delta, covey_beam_cells *cells, covey_error *error)
{
    double occupancy;
    if (cells->count == COVEY_BEAM_MOST_CELLS)
        return covey_reject(error, "a beam may have at most %d cells", COVEY_BEAM_MOST_CELLS);
    if (!covey_text_number(field, &occupancy) || isnan(occupancy))
        return covey_reject(error, "\"%.40s\" is not a number; write occupancies from 0 to 1, parted by commas", field);
    if (occupancy < 0 || occupancy > 1)
        return covey_reject(error, "%.40s is not a probability; an occupancy is from 0 to 1",
                            field + strspn(field, " \t"));
    COVEY_PUSH(*cells, covey_beam_cell_make(occupancy, delta));
    return COVEY_OK;
}

/* With one kind of separator to a line, a decimal comma between semicolons is refused rather than misread. */
static const char *separator_of(const char *line)
{
    return strchr(line, ';') ? ";" : strchr(line, ',') ? "," : "\t";
}

/* The line may end in a separator. */
static covey_status read_line(char *line, double delta, covey_beam_cells *cells, covey_error *error)
{
    if (cells->count)
        return covey_reject(error, "a second line of occupancies; a beam is one line, parted by commas");
    for (const char *separator = separator_of(line); line && !is_blank(line);) {
        if (read_cell(unquote(strsep(&line, separator)), delta, cells, error) != COVEY_OK) {
            covey_error_locate(error, "cell %zu", cells->count + 1);
            return COVEY_E_INPUT;
        }
    }
    return COVEY_OK;
}

covey_status covey_beam_parse(const char *path, char *text, double delta, covey_beam_cells *cells, covey_error *error)
{
    char *line;
    for (int number = 1; (line = covey_text_line(&text)); number++) {
        bool has_cells = line[strspn(line, " \t,;")];
        if (has_cells && read_line(line, delta, cells, error) != COVEY_OK) {
            covey_error_locate(error, "%s:%d", path, number);
            return COVEY_E_INPUT;
        }
    }
    return cells->count ? COVEY_OK : covey_reject(error, "%s: no occupancies; write one line such as 0.1,0.5,1", path);
}
