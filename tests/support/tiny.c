#include "support/tiny.h"

#include <stdarg.h>
#include <stdio.h>
#include <unistd.h>

#include "support/check.h"

enum {
    WIDTH = 48,
    HEIGHT = 32
};

static bool is_wall(int x, int y)
{
    bool edge = x == 0 || y == 0 || x == WIDTH - 1 || y == HEIGHT - 1;
    return edge || (x == 20 && (y < 10 || y > 21)) || (x > 28 && y == 16);
}

static void write_files(void)
{
    covey_buffer image = {0};
    covey_buffer_printf(&image, "P2 %d %d 255\n", WIDTH, HEIGHT);
    for (int i = 0; i < WIDTH * HEIGHT; i++)
        covey_buffer_printf(&image, "%d\n", is_wall(i % WIDTH, i / WIDTH) ? 0 : 254);
    covey_test_file("tiny-world.pgm", image.data);
    covey_buffer_release(&image);
    covey_test_file("tiny-world.yaml", "image: tiny-world.pgm\nresolution: 0.1\norigin: [0, 0, 0]\nnegate: 0\n"
                                       "occupied_thresh: 0.65\nfree_thresh: 0.196\n");
    covey_test_file("tiny.yaml", "world: tiny-world.yaml\nstart: [1, 1.6]\nrobots: 3\nthreads: 1\nuntil: 0.99\n"
                                 "search-samples: 6\nhorizon: 3\ncandidates: 3\nlease: 2\nperiod: 0.25\n"
                                 "sensors:\n  - {preset: lidar2d, columns: 64, range: 0.8}\n");
}

covey_mission covey_tiny_mission(const char *format, ...)
{
    if (access("tiny.yaml", F_OK) != 0)
        write_files();
    char flags[1024] = "tiny.yaml ";
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(flags + strlen(flags), sizeof flags - strlen(flags), format, arguments);
    va_end(arguments);
    covey_mission mission;
    covey_error error;
    ck_assert_ok(covey_team_mission(flags, &mission, &error));
    return mission;
}

covey_team *covey_tiny_team(const covey_mission *mission)
{
    covey_team *team;
    covey_error error;
    ck_assert_ok(covey_team_create(mission, COVEY_AGENT_SEARCHES, &team, &error));
    return team;
}

covey_report covey_tiny_report(const covey_team *team, covey_arena *arena)
{
    return covey_coordinator_report(covey_host_coordinator(covey_team_host(team)),
                                    &(covey_status_query){.robots = true}, arena);
}
