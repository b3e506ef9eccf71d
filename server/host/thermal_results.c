#include "host/thermal_results.h"

#include <inttypes.h>
#include <stdio.h>

#include "base/file.h"
#include "base/quote.h"
#include "coordinator/hot_spots.h"
#include "formats/pcd.h"
#include "sim/picture.h"

covey_status covey_thermal_save_cloud(const covey_heat *heat, const char *path, covey_error *error)
{
    static const char *const fields[] = {"temperature", "variance", NULL};
    const covey_frame *frame = covey_map_frame(covey_heat_map(heat));
    covey_cloud cloud = {.extras = COVEY_COUNT(fields) - 1};
    size_t count;
    const covey_read_cell *cells = covey_heat_cells(heat, &count);
    for (size_t i = 0; i < count; i++)
        covey_cloud_add(&cloud, covey_frame_centre(frame, cells[i].cell),
                        (double[]){cells[i].state.temperature - COVEY_ZERO_CELSIUS, cells[i].state.variance});
    covey_buffer file = {0};
    covey_buffer_printf(&file, "# temperature is in degrees Celsius, and variance in their square\n");
    covey_pcd_format(&cloud, fields, &file);
    free(cloud.items);
    covey_status status = covey_file_write(path, file.data, file.size, error);
    covey_buffer_release(&file);
    return status;
}

covey_status covey_thermal_save_picture(const covey_heat *heat, const char *path, covey_error *error)
{
    covey_arena arena = {0};
    covey_report report = {0};
    covey_hot_spots_report(heat, &arena, &report);
    covey_picture_mark *marks = covey_arena_alloc(&arena, report.hot_spots.count, sizeof *marks);
    for (size_t i = 0; i < report.hot_spots.count; i++) {
        const covey_hot_spot_report *spot = &report.hot_spots.items[i];
        marks[i] = (covey_picture_mark){spot->position, spot->size};
        snprintf(marks[i].label, sizeof marks[i].label, "%zu %s %.0f C", i + 1,
                 covey_thermal_kind(spot->temperature, spot->size), spot->temperature - COVEY_ZERO_CELSIUS);
    }
    covey_status status = covey_picture_save_heat(covey_heat_map(heat), marks, report.hot_spots.count, path, error);
    covey_arena_release(&arena);
    return status;
}

covey_status covey_thermal_save_hot_spots(const covey_heat *heat, const char *path, covey_error *error)
{
    covey_arena arena = {0};
    covey_report report = {0};
    covey_hot_spots_report(heat, &arena, &report);
    covey_buffer text = {0};
    covey_buffer_printf(&text, "x,y,z,size,temperature_c,deviation,kind,step,robot\n");
    COVEY_EACH (spot, report.hot_spots) {
        covey_buffer_printf(&text, "%.3f,%.3f,%.3f,%.2f,%.1f,%.2f,%s,%" PRIu64 ",", spot->position.x, spot->position.y,
                            spot->position.z, spot->size, spot->temperature - COVEY_ZERO_CELSIUS, spot->deviation,
                            covey_thermal_kind(spot->temperature, spot->size), spot->epoch - 1);
        covey_quote_csv(&text, spot->robot);
        covey_buffer_append(&text, "\n", 1);
    }
    covey_arena_release(&arena);
    covey_status status = covey_file_write(path, text.data, text.size, error);
    covey_buffer_release(&text);
    return status;
}
