/* What a teammate has decided in an earlier round. */
#pragma once

#include "sensor/sensor.h"

/* Borrows both. */
typedef struct {
    covey_action action;
    const covey_rig *rig;
} covey_decision;
