/* Whatever parses goes on into Pose SLAM, as two robots. */
#include "formats/carmen_feed.h"
#include "fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    covey_carmen_log log = {0};
    covey_error error;
    if (covey_carmen_parse(bytes, size, "input", &log, &error) != COVEY_OK)
        return 0;
    covey_slam_settings settings = covey_slam_defaults(true);
    covey_slam *slam = covey_slam_create(&settings);
    for (uint32_t id = 0; id < 2; id++) {
        covey_status status = covey_carmen_feed(&log, (covey_carmen_robot){id, id == 0, 1}, slam, &error);
        assert(status == COVEY_OK);
    }
    assert(covey_slam_count(slam).observations == 2 * log.scans.count);
    assert(isfinite(covey_graph_cost(covey_slam_graph(slam))));
    covey_slam_destroy(slam);
    covey_carmen_release(&log);
    return 0;
}
