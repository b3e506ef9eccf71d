/* The protocol's messages as plain structs, checked against every limit. proto/covey/v1/covey.proto says what each
 * field means. A message borrows all that it points to; a decoded one points into its arena. */
#pragma once

#include "base/buffer.h"
#include "gain/regions.h"
#include "plan/guidance.h"

enum {
    COVEY_PROTOCOL = 1,
    COVEY_MOST_MESSAGE_BYTES = 4 << 20,
    COVEY_GRANT_PERIODS = 3, /* after its round opened, a grant is too stale to start on */
    COVEY_MOST_NAME_BYTES = 64,
    COVEY_MOST_DECISIONS = 24, /* in one Round: the nearest */
    COVEY_MOST_STRIDE = 64,
    COVEY_MOST_SETTINGS = 256,
    COVEY_MOST_LINKS = 64, /* in one observation */
    COVEY_COVARIANCE_SIZE = 36,
};

#define COVEY_FARTHEST 2e8 /* metres from the origin, for any coordinate */

#define COVEY_LIST(type)                                                                                               \
    struct {                                                                                                           \
        const __typeof__(type) *items;                                                                                 \
        size_t count;                                                                                                  \
    }

typedef COVEY_LIST(covey_action) covey_action_list;
typedef COVEY_LIST(covey_sensor_spec) covey_sensor_list;
typedef COVEY_LIST(covey_box) covey_box_list;
typedef COVEY_LIST(covey_region) covey_region_list;
typedef COVEY_LIST(double) covey_number_list;

typedef struct {
    const char *name, *value;
} covey_setting;

typedef COVEY_LIST(covey_setting) covey_setting_list;

typedef struct {
    const char *name;
    uint64_t instance;
    covey_sensor_list sensors;
    double radius;
    uint32_t stride;
    covey_frame grid; /* resolution 0 for none */
    bool start_unknown;
} covey_hello;

typedef struct {
    uint64_t session;
    uint32_t robot;
    const char *name;
    uint64_t mission, acknowledged;
    covey_frame grid;
    covey_setting_list settings;
    double lease, free_radius;
} covey_welcome;

typedef enum {
    COVEY_REFUSED_INVALID,
    COVEY_REFUSED_VERSION,
    COVEY_REFUSED_NO_SESSION,
    COVEY_REFUSED_BUSY,
    COVEY_REFUSED_FORBIDDEN,
    COVEY_REFUSED_LATE,
} covey_refusal_code;

typedef struct {
    covey_refusal_code code;
    const char *reason;
    uint64_t request;
} covey_refusal;

typedef struct {
    double clock, round_trip;
    uint64_t awaited;
} covey_heartbeat;

typedef struct {
    uint64_t version;
    covey_span region; /* of blocks */
    uint64_t digest;
} covey_holding;

typedef struct {
    bool removed;
    covey_holding replica;
} covey_leave;

typedef struct {
    const char *outcome;
    uint64_t map_version;
} covey_finish;

typedef struct {
    uint32_t robot, rig;
    covey_action action;
} covey_round_decision;

typedef struct {
    uint64_t epoch;
    uint32_t round;
    double budget;
    uint64_t map_version;
    covey_pose pose;
    covey_transform correction;
    COVEY_LIST(covey_round_decision) decisions;
    COVEY_LIST(covey_sensor_list) rigs;
    covey_guidance guidance;
    COVEY_LIST(covey_capsule) teammates;
    covey_box_list zones;
    covey_region_list regions;
    bool propose;
    COVEY_LIST(covey_vec3) neighbours;
} covey_round;

typedef struct {
    uint64_t epoch, request;
    covey_action_list candidates;
    bool propose, commit_best;
} covey_submit;

typedef struct {
    uint64_t request;
    covey_number_list gains, rewards;
    COVEY_LIST(uint32_t) steps;
    covey_action_list candidates;
} covey_gains;

typedef struct {
    uint64_t epoch;
    uint32_t candidate;
} covey_commit;

typedef struct {
    uint64_t epoch;
    covey_action path, decision;
    double expires;
} covey_grant;

typedef struct {
    uint32_t sensor;
    covey_scan scan;
    COVEY_LIST(float) temperatures;
} covey_reading;

typedef struct {
    const char *robot;
    uint64_t sequence;
    covey_transform measured;
    covey_number_list covariance;
} covey_observed_link;

typedef struct {
    uint64_t sequence;
    covey_transform pose;
    covey_number_list covariance; /* COVEY_COVARIANCE_SIZE numbers, or none */
    COVEY_LIST(covey_reading) readings;
    double free_radius;
    uint64_t done;
    bool failed;
    COVEY_LIST(covey_observed_link) links;
    bool has_truth;
    covey_transform truth;
} covey_observation;

typedef struct {
    uint64_t sequence;
} covey_ack;

typedef struct {
    covey_holding have;
    double radius;
    uint64_t cursor;
    covey_span region;
} covey_map_request;

typedef COVEY_LIST(uint8_t) covey_bytes;

typedef struct {
    uint64_t since, cursor, next, version;
    covey_span region;
    uint64_t digest;
    covey_bytes shapes, values;
} covey_map_delta;

typedef struct {
    uint64_t request;
    covey_sensor_list sensors;
    covey_setting_list settings;
    covey_action_list given, actions;
} covey_gain_query;

typedef struct {
    uint64_t request;
    bool robots, plans, graph;
    const char *select;
} covey_status_query;

typedef struct {
    uint32_t id;
    const char *name, *state;
    covey_action pose;
    uint32_t round;
    double silence, round_trip;
    uint64_t turns, missed, bytes_up, bytes_down, observations;
    covey_sensor_list sensors;
    covey_action decision;
    uint32_t granted;
    covey_action goal;
    covey_action_list candidates;
    covey_number_list gains;
} covey_robot_report;

typedef struct {
    covey_vec3 position;
    double size, temperature, deviation;
    uint64_t epoch;
    const char *robot;
} covey_hot_spot_report;

typedef struct {
    const char *name;
    double value;
} covey_figure;

/* The message named Status. */
typedef struct {
    uint64_t request, mission;
    const char *state, *outcome;
    uint64_t epoch;
    covey_frame grid; /* resolution 0 for none */
    uint64_t map_version, map_digest, free, occupied;
    uint32_t live;
    COVEY_LIST(covey_figure) figures;
    COVEY_LIST(covey_robot_report) robots;
    covey_box_list zones;
    covey_region_list regions;
    COVEY_LIST(float) closures;
    COVEY_LIST(covey_hot_spot_report) hot_spots;
} covey_report;

typedef enum {
    COVEY_PAUSE,
    COVEY_RESUME,
    COVEY_HOME,
    COVEY_STOP,
    COVEY_SAVE,
    COVEY_KEEP_OUT,
    COVEY_PRIORITISE,
    COVEY_CLEAR_ZONES,
    COVEY_CLEAR_REGIONS,
} covey_verb;

/* The message named Command. */
typedef struct {
    uint64_t request;
    covey_verb verb;
    covey_region region;
} covey_order;

/* The values are the field numbers in Envelope. */
typedef enum {
    COVEY_NO_MESSAGE, /* a kind that this release does not know */
    COVEY_HELLO = 3,
    COVEY_WELCOME,
    COVEY_REFUSAL,
    COVEY_HEARTBEAT,
    COVEY_LEAVE,
    COVEY_FINISH,
    COVEY_ROUND,
    COVEY_SUBMIT,
    COVEY_GAINS,
    COVEY_COMMIT,
    COVEY_GRANT,
    COVEY_OBSERVATION,
    COVEY_ACK,
    COVEY_MAP_REQUEST,
    COVEY_MAP_DELTA,
    COVEY_GAIN_QUERY,
    COVEY_STATUS_QUERY,
    COVEY_REPORT,
    COVEY_ORDER,
} covey_message_kind;

typedef struct {
    covey_message_kind kind;
    uint64_t session;
    uint32_t version; /* set by decoding, even when that fails, once the envelope has been read */
    union {
        covey_hello hello;
        covey_welcome welcome;
        covey_refusal refusal;
        covey_heartbeat heartbeat;
        covey_leave leave;
        covey_finish finish;
        covey_round round;
        covey_submit submit;
        covey_gains gains;
        covey_commit commit;
        covey_grant grant;
        covey_observation observation;
        covey_ack ack;
        covey_map_request map_request;
        covey_map_delta map_delta;
        covey_gain_query gain_query;
        covey_status_query status_query;
        covey_report report;
        covey_order order;
    };
} covey_message;

/* Appends the message's bytes. It is checked as decoding would check it, so what this accepts a peer will too.
 * NULL strings are sent as empty ones. */
covey_status covey_message_encode(const covey_message *message, covey_buffer *bytes, covey_error *error);

/* The same check, without the bytes. */
covey_status covey_message_check(const covey_message *message, covey_error *error);

/* Decodes untrusted bytes under bounded memory. The caller releases the arena, which starts empty, also on failure. */
covey_status covey_message_decode(const void *bytes, size_t size, covey_arena *arena, covey_message *message,
                                  covey_error *error);

/* A deep copy of a sound message, in the arena. */
void covey_message_copy(const covey_message *message, covey_arena *arena, covey_message *copy);

/* Whether the message belongs on a robot's bulk socket, and not its control socket. */
bool covey_message_is_bulk(const covey_message *message);

/* A figure of the report, or NaN. */
double covey_report_figure(const covey_report *report, const char *name);
