#include "formats/image.h"
#include "sim/overhead.h"
#include "sim/picture.h"
#include "support/check.h"

static const covey_colour black = {0}, white = {255, 255, 255};

static bool same(covey_colour a, covey_colour b)
{
    return a.red == b.red && a.green == b.green && a.blue == b.blue;
}

static double ink_of(const covey_canvas *canvas)
{
    double ink = 0;
    for (int i = 0; i < canvas->width * canvas->height; i++)
        ink += canvas->pixels[i].red / 255.0;
    return ink;
}

START_TEST(lines_cover_their_area_at_any_angle)
{
    for (int turn = 0; turn < 24; turn++) {
        covey_canvas canvas = covey_canvas_make(100, 100, black);
        covey_pixel end = {50 + 40 * cos(turn * M_PI / 12), 50 + 40 * sin(turn * M_PI / 12)};
        covey_canvas_line(&canvas, (covey_pixel){50, 50}, end, 3, white);
        ck_assert_double_eq_tol(ink_of(&canvas), 40 * 3 + M_PI * 1.5 * 1.5, 4);
        covey_canvas_release(&canvas);
    }
}
END_TEST

START_TEST(drawing_is_clipped_and_takes_any_text)
{
    covey_canvas canvas = covey_canvas_make(20, 20, black);
    covey_canvas_disc(&canvas, (covey_pixel){NAN, 5}, 3, white);
    covey_canvas_disc(&canvas, (covey_pixel){1e300, -1e300}, 3, white);
    ck_assert_double_eq(ink_of(&canvas), 0);
    covey_canvas_line(&canvas, (covey_pixel){-1e6, 15}, (covey_pixel){1e6, 15}, 2, white);
    ck_assert_double_eq_tol(ink_of(&canvas), 40, 0.1);
    covey_canvas_text(&canvas, (covey_pixel){-2, 0}, 1, "\n\xff@ and more", white);
    ck_assert_double_gt(ink_of(&canvas), 50);
    covey_canvas_release(&canvas);
}
END_TEST

START_TEST(heat_grows_lighter)
{
    double last = -1;
    for (int i = 0; i <= 32; i++) {
        covey_colour colour = covey_colour_heat(i / 32.0);
        double luma = 0.2126 * colour.red + 0.7152 * colour.green + 0.0722 * colour.blue;
        ck_assert_double_gt(luma, last);
        last = luma;
    }
}
END_TEST

START_TEST(floors_and_ceilings_hide_nothing)
{
    covey_frame frame = covey_frame_make(0.1, false);
    covey_map *map = covey_map_create(&frame);
    covey_span span = {{0, 0, 0}, {29, 29, 25}};
    covey_map_fill(map, span, COVEY_OCCUPIED);
    covey_map_fill(map, (covey_span){{1, 1, 1}, {28, 28, 24}}, COVEY_FREE);
    covey_map_fill(map, (covey_span){{20, 1, 1}, {28, 9, 10}}, COVEY_OCCUPIED);
    covey_canvas view = covey_overhead_draw(map, span, 1);
    const covey_colour *row = &view.pixels[5 * view.width];
    ck_assert(same(row[0], COVEY_WALL_COLOUR) && same(row[10], COVEY_FREE_COLOUR));
    ck_assert_int_gt(row[25].red - row[25].blue, 20);
    covey_canvas_release(&view);
    covey_map_destroy(map);
}
END_TEST

/* The mean position of a colour in a saved picture, as shares of its width and height. NaN if it is not there. */
static covey_pixel find_colour(const char *file, covey_colour colour)
{
    covey_image image;
    covey_error error;
    ck_assert_ok(covey_image_load(file, &image, &error));
    ck_assert(image.channels == 3 && image.width >= 1000 && image.width <= 1400 && image.height <= 1400);
    const covey_colour *pixel = image.samples;
    double x = 0, y = 0, count = 0;
    for (int row = 0; row < image.height; row++) {
        for (int column = 0; column < image.width; column++) {
            bool found = same(*pixel++, colour);
            x += found * column;
            y += found * row;
            count += found;
        }
    }
    covey_pixel mean = {x / count / image.width, y / count / image.height};
    covey_image_release(&image);
    return mean;
}

START_TEST(paths_follow_a_rotated_frame)
{
    covey_frame frame = covey_frame_make(0.1, true);
    frame.origin = (covey_vec3){100, 50, 0};
    frame.yaw = M_PI / 2;
    covey_map *map = covey_map_create(&frame);
    covey_map_fill(map, (covey_span){{0, 0, 0}, {199, 99, 0}}, COVEY_FREE);
    covey_path paths[2] = {{0}, {(covey_pose[]){{91, 67}, {91, 69}}, 2}}; /* near the grid's top right */
    covey_error error;
    ck_assert_ok(covey_picture_save(map, paths, 2, "map.png", &error));
    covey_pixel at = find_colour("map.png", covey_colour_series(1));
    ck_assert_double_eq_tol(at.x, 0.88, 0.03);
    ck_assert_double_eq_tol(at.y, 0.125, 0.03);
    covey_map_destroy(map);
}
END_TEST

START_TEST(empty_and_vast_maps_have_pictures)
{
    covey_frame frame = covey_frame_make(0.1, false);
    covey_map *map = covey_map_create(&frame);
    covey_error error;
    ck_assert_rejected(covey_picture_save(map, NULL, 0, "none/map.png", &error), "none/map.png");
    covey_map_set(map, frame.bounds.min, COVEY_FREE);
    covey_map_set(map, (covey_cell){frame.bounds.max.x, frame.bounds.min.y, frame.bounds.max.z}, COVEY_OCCUPIED);
    ck_assert_ok(covey_picture_save(map, NULL, 0, "map.png", &error));
    ck_assert(isfinite(find_colour("map.png", COVEY_UNKNOWN_COLOUR).x));
    covey_map_destroy(map);
}
END_TEST

COVEY_TESTS(lines_cover_their_area_at_any_angle, drawing_is_clipped_and_takes_any_text, heat_grows_lighter,
            floors_and_ceilings_hide_nothing, paths_follow_a_rotated_frame, empty_and_vast_maps_have_pictures)
