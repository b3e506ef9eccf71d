/* A mission file. A refusal must name the file, and what is taken must be within the limits. */
#include <string.h>

#include "formats/mission.h"
#include "fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    covey_mission mission;
    covey_error error;
    covey_mission_init(&mission, COVEY_PRESET_DEFAULT, COVEY_PLANNER_RSP);
    if (covey_mission_parse(&mission, bytes, size, "input", &error) != COVEY_OK) {
        assert(strncmp(error.message, "input", strlen("input")) == 0);
        return 0;
    }
    assert(mission.zone_count <= COVEY_MOST_ZONES && mission.region_count <= COVEY_MOST_REGIONS);
    assert(mission.sensor_count <= COVEY_MOST_SENSORS && mission.period > 0 && mission.lease > 0);
    for (size_t i = 0; i < mission.sensor_count; i++)
        assert(covey_sensor_check(&mission.sensors[i], NULL) == COVEY_OK);
    return 0;
}
