/* The coordinator as a state machine: messages and the time go in, and messages come out. It has no socket and no
 * clock of its own, so a test can run a whole team in virtual time. One thread at a time may call it. */
#pragma once

#include "formats/mission.h"
#include "wire/message.h"

/* Where a message came from, and where its answer goes. It names a connection, never a robot. */
typedef struct {
    uint8_t size; /* 0 for nobody */
    uint8_t bytes[15];
} covey_peer;

typedef enum {
    COVEY_ROLE_ANY, /* there are no keys */
    COVEY_ROLE_ROBOT,
    COVEY_ROLE_OBSERVER,
    COVEY_ROLE_OPERATOR,
} covey_role;

typedef struct {
    covey_peer peer;
    covey_role role;
    const char *key; /* the key's name; NULL if there are no keys. A robot is named KEY or KEY/anything */
    size_t size;     /* of the message, in bytes */
} covey_sender;

/* Messages are borrowed for the call. */
typedef struct {
    void *context;
    /* Returns the message's size in bytes. */
    size_t (*send)(void *context, covey_peer peer, const covey_message *message);
    /* A Hello, Observation, Leave or Command was accepted, or a Grant made. Keep it before what is sent leaves. */
    void (*record)(void *context, uint32_t robot, const covey_message *message);
    /* A version of the map is sealed. This may call covey_coordinator_note and covey_coordinator_finish. */
    void (*sealed)(void *context);
} covey_effects;

typedef struct covey_coordinator covey_coordinator;

/* Copies the mission. `frame` is the world's, or NULL. `identity` is random, and the same when a mission is resumed;
 * `secret` is random each time. Fails if the mission's map cannot be read or its settings do not fit its grid. */
covey_status covey_coordinator_create(const covey_mission *mission, const covey_frame *frame, uint64_t identity,
                                      uint64_t secret, covey_effects effects, covey_coordinator **coordinator,
                                      covey_error *error);
void covey_coordinator_destroy(covey_coordinator *coordinator);

/* Times are in seconds, and never go back. Work that a message asks for is done by the next advance, so that a batch
 * of messages is evaluated on all cores. */
void covey_coordinator_receive(covey_coordinator *coordinator, double now, const covey_sender *sender,
                               const covey_message *message);
/* Returns when it next wants to be called, if no message comes first. */
double covey_coordinator_advance(covey_coordinator *coordinator, double now);

/* Resumes a mission, before anything is received: give it each recorded message in order and, for each seal, the
 * report made then. Nothing is sent or recorded, but `sealed` is called. */
void covey_coordinator_restore(covey_coordinator *coordinator, uint32_t robot, const covey_message *message);

/* Ends the mission and tells the robots. `outcome` must be a literal. Only the first call counts. */
void covey_coordinator_finish(covey_coordinator *coordinator, const char *outcome);
/* NULL until the mission has ended. */
const char *covey_coordinator_outcome(const covey_coordinator *coordinator);
/* Whether the mission has ended and every robot has left or been given up on. */
bool covey_coordinator_done(const covey_coordinator *coordinator);
/* Whether every robot that held a replica left with one equal to the map. */
bool covey_coordinator_replicas_match(const covey_coordinator *coordinator);

/* Sets a figure of the report. `name` must be a literal. */
void covey_coordinator_note(covey_coordinator *coordinator, const char *name, double value);
/* The report borrows from the arena and from the coordinator. */
covey_report covey_coordinator_report(const covey_coordinator *coordinator, const covey_status_query *query,
                                      covey_arena *arena);

/* The map and what it is drawn from; NULL until the mission has a grid. */
const struct covey_atlas *covey_coordinator_atlas(const covey_coordinator *coordinator);
