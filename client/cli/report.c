#include "cli/report.h"
#include "map/thermal.h"

#include <inttypes.h>
#include <stdio.h>

const char *covey_bytes_text(double bytes, char text[16])
{
    static const char *const units[] = {"B", "kB", "MB", "GB", "TB"};
    size_t unit = 0;
    for (; bytes >= 999.5 && unit + 1 < COVEY_COUNT(units); unit++)
        bytes /= 1000;
    snprintf(text, 16, "%.3g %s", bytes, units[unit]);
    return text;
}

static void add_numbers(cJSON *object, const char *key, const void *numbers, int count)
{
    cJSON_AddItemToObject(object, key, numbers ? cJSON_CreateDoubleArray(numbers, count) : cJSON_CreateNull());
}

static cJSON *add_item(cJSON *list, const covey_figure *figures, size_t count)
{
    cJSON *object = cJSON_CreateObject();
    cJSON_AddItemToArray(list, object);
    for (size_t i = 0; i < count; i++)
        cJSON_AddNumberToObject(object, figures[i].name, figures[i].value);
    return object;
}

static void add_robot(cJSON *list, const covey_robot_report *r)
{
    const covey_figure figures[] = {{"id", r->id},
                                    {"round", r->round},
                                    {"last_contact", r->silence},
                                    {"round_trip", r->round_trip},
                                    {"turns", (double)r->turns},
                                    {"missed_deadlines", (double)r->missed},
                                    {"bytes_up", (double)r->bytes_up},
                                    {"bytes_down", (double)r->bytes_down},
                                    {"observations", (double)r->observations}};
    cJSON *robot = add_item(list, figures, COVEY_COUNT(figures));
    cJSON_AddStringToObject(robot, "name", r->name);
    cJSON_AddStringToObject(robot, "state", r->state);
    add_numbers(robot, "pose", r->pose.count ? r->pose.poses : NULL, 4);
}

static void add_hot_spot(cJSON *list, const covey_hot_spot_report *h)
{
    const covey_figure figures[] = {{"size", h->size},
                                    {"temperature_c", h->temperature - COVEY_ZERO_CELSIUS},
                                    {"deviation", h->deviation},
                                    {"epoch", (double)h->epoch}};
    cJSON *spot = add_item(list, figures, COVEY_COUNT(figures));
    add_numbers(spot, "position", &h->position, 3);
    cJSON_AddStringToObject(spot, "kind", covey_thermal_kind(h->temperature, h->size));
    cJSON_AddStringToObject(spot, "robot", h->robot);
}

static void add_map(cJSON *map, const covey_report *report)
{
    char digest[17];
    snprintf(digest, sizeof digest, "%016" PRIx64, report->map_digest);
    cJSON_AddNumberToObject(map, "resolution", report->grid.resolution);
    cJSON_AddBoolToObject(map, "planar", report->grid.planar);
    cJSON_AddNumberToObject(map, "version", (double)report->map_version);
    cJSON_AddStringToObject(map, "digest", digest);
    cJSON_AddNumberToObject(map, "free", (double)report->free);
    cJSON_AddNumberToObject(map, "occupied", (double)report->occupied);
}

cJSON *covey_report_json(const covey_report *report)
{
    cJSON *json = cJSON_CreateObject();
    cJSON_AddStringToObject(json, "state", report->state);
    cJSON_AddItemToObject(json, "outcome",
                          report->outcome[0] ? cJSON_CreateString(report->outcome) : cJSON_CreateNull());
    cJSON_AddNumberToObject(json, "epoch", (double)report->epoch);
    cJSON_AddNumberToObject(json, "live", report->live);
    if (report->grid.resolution > 0)
        add_map(cJSON_AddObjectToObject(json, "map"), report);
    else
        cJSON_AddNullToObject(json, "map");
    cJSON *figures = cJSON_AddObjectToObject(json, "figures"), *robots = cJSON_AddArrayToObject(json, "robots");
    cJSON *zones = cJSON_AddArrayToObject(json, "keep_out"), *regions = cJSON_AddArrayToObject(json, "regions");
    cJSON *spots = cJSON_AddArrayToObject(json, "hot_spots");
    COVEY_EACH (figure, report->figures)
        cJSON_AddNumberToObject(figures, figure->name, figure->value);
    COVEY_EACH (robot, report->robots)
        add_robot(robots, robot);
    COVEY_EACH (zone, report->zones)
        add_numbers(add_item(zones, NULL, 0), "box", zone, 6);
    COVEY_EACH (region, report->regions)
        add_numbers(add_item(regions, &(covey_figure){"weight", region->weight}, 1), "box", &region->box, 6);
    COVEY_EACH (spot, report->hot_spots)
        add_hot_spot(spots, spot);
    return json;
}

/* A name is its robot's to choose, so it must not drive the terminal. */
static const char *harmless(const char *name, char text[COVEY_MOST_NAME_BYTES + 1])
{
    snprintf(text, COVEY_MOST_NAME_BYTES + 1, "%s", name);
    for (char *c = text; *c; c++)
        if ((unsigned char)*c < ' ' || *c == 0x7f)
            *c = '?';
    return text;
}

static void print_robot(const covey_robot_report *r)
{
    char name[COVEY_MOST_NAME_BYTES + 1], up[16], down[16], heard[16] = "never";
    if (isfinite(r->silence))
        snprintf(heard, sizeof heard, "%.1f s", r->silence);
    printf("%-16s %-9s %9s %7.1f ms %7" PRIu64 " %9s %9s", harmless(r->name, name), r->state, heard,
           1000 * r->round_trip, r->missed, covey_bytes_text((double)r->bytes_up, up),
           covey_bytes_text((double)r->bytes_down, down));
    if (r->pose.count)
        printf("  %.2f, %.2f, %.2f", r->pose.poses->x, r->pose.poses->y, r->pose.poses->z);
    putchar('\n');
}

static void print_map(const covey_report *report)
{
    printf("map: %s at %g m, version %" PRIu64 ", %" PRIu64 " free and %" PRIu64 " occupied cells",
           report->grid.planar ? "2D" : "3D", report->grid.resolution, report->map_version, report->free,
           report->occupied);
    double coverage = covey_report_figure(report, "coverage");
    if (!isnan(coverage))
        printf(", %.1f%% of the world", 100 * coverage);
    putchar('\n');
}

void covey_report_print(const covey_report *report, bool json)
{
    if (json) {
        covey_json_print(covey_report_json(report));
        return;
    }
    printf("%s%s%s, epoch %" PRIu64 ", %u robot%s heard\n", report->state, report->outcome[0] ? ": " : "",
           report->outcome, report->epoch, report->live, report->live == 1 ? "" : "s");
    if (report->grid.resolution > 0)
        print_map(report);
    if (report->zones.count || report->regions.count)
        printf("keep-out zones: %zu, priority regions: %zu\n", report->zones.count, report->regions.count);
    if (report->robots.count)
        printf("\n%-16s %-9s %9s %10s %7s %9s %9s  %s\n", "robot", "state", "heard", "round trip", "missed", "up",
               "down", "position");
    COVEY_EACH (robot, report->robots)
        print_robot(robot);
    char name[COVEY_MOST_NAME_BYTES + 1];
    COVEY_EACH (h, report->hot_spots)
        printf("%shot spot at %.2f, %.2f, %.2f: %s, %.1f +- %.1f C, %.2f m across, first seen by %s in epoch %" PRIu64
               "\n",
               h == report->hot_spots.items ? "\n" : "", h->position.x, h->position.y, h->position.z,
               covey_thermal_kind(h->temperature, h->size), h->temperature - COVEY_ZERO_CELSIUS, h->deviation, h->size,
               harmless(h->robot, name), h->epoch);
}
