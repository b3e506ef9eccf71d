#include "daemon/gate.h"

#include <string.h>
#include <sys/stat.h>
#include <zmq.h>

#include "base/log.h"
#include "base/random.h"

#define QUIET_SECONDS 1.0 /* between lines about strangers, so that they cannot fill the log */

/* The frames of a request. */
enum {
    VERSION,
    REQUEST,
    DOMAIN,
    ADDRESS,
    IDENTITY,
    MECHANISM,
    CREDENTIAL,
    FRAMES
};

typedef struct {
    char bytes[64];
    size_t size;
} frame;

struct covey_gate {
    covey_socket *socket;
    char *path;
    covey_roster roster;
    uint64_t seen, tried; /* stamps of the file: at the last refresh, and at the last reading */
    covey_error broken;   /* what was wrong then, or empty */
    double quiet_until;
};

/* Changes whenever the file does. A pipe can be read only once, and so never changes. */
static uint64_t stamp(const char *path)
{
    struct stat file;
    if (stat(path, &file) != 0 || !S_ISREG(file.st_mode))
        return 0;
    return covey_hash(covey_hash(file.st_ino, (uint64_t)file.st_size),
                      covey_hash((uint64_t)file.st_ctim.tv_sec, (uint64_t)file.st_ctim.tv_nsec));
}

static void receive_request(void *zmq, frame frames[FRAMES])
{
    for (frame *f = frames; f < frames + FRAMES; f++) {
        int size = zmq_recv(zmq, f->bytes, sizeof f->bytes - 1, ZMQ_DONTWAIT);
        f->size = (size_t)COVEY_CLAMP(size, 0, (int)sizeof f->bytes - 1);
    }
    covey_socket_drain(zmq);
}

static void answer(void *context, void *zmq)
{
    covey_gate *gate = context;
    if (stamp(gate->path) != gate->tried) { /* the caller may be just whom the edit adds */
        covey_socket_pause(gate->socket, true);
        return;
    }
    frame frames[FRAMES] = {0};
    receive_request(zmq, frames);
    char key[COVEY_KEY_LENGTH + 1] = "";
    if (frames[CREDENTIAL].size == COVEY_KEY_BYTES)
        zmq_z85_encode(key, (const uint8_t *)frames[CREDENTIAL].bytes, COVEY_KEY_BYTES);
    bool known = covey_gate_find(gate, key) != NULL;
    const char *reply[] = {"1.0", frames[REQUEST].bytes, known ? "200" : "400", "", known ? key : "", ""};
    for (size_t i = 0; i < COVEY_COUNT(reply); i++)
        zmq_send(zmq, reply[i], strlen(reply[i]), ZMQ_DONTWAIT | (i + 1 < COVEY_COUNT(reply) ? ZMQ_SNDMORE : 0));
    if (!known && covey_now() >= gate->quiet_until) {
        covey_log("refused %s: its key \"%s\" is not in %s", frames[ADDRESS].bytes, key, gate->path);
        gate->quiet_until = covey_now() + QUIET_SECONDS;
    }
}

static covey_status open_gate(covey_gate *gate, uv_loop_t *loop, void *zmq_context, covey_error *error)
{
    gate->seen = gate->tried = stamp(gate->path);
    COVEY_TRY(covey_roster_load(gate->path, &gate->roster, error));
    COVEY_TRY(covey_socket_open(loop, zmq_context, ZMQ_REP, answer, gate, &gate->socket, error));
    if (zmq_bind(covey_socket_zmq(gate->socket), "inproc://zeromq.zap.01") != 0)
        return covey_fail(error, "cannot check keys: %s", zmq_strerror(zmq_errno()));
    return COVEY_OK;
}

covey_status covey_gate_open(uv_loop_t *loop, void *zmq_context, const char *allow_path, covey_gate **out,
                             covey_error *error)
{
    covey_gate *gate = covey_alloc(1, sizeof *gate);
    gate->path = covey_strdup(allow_path);
    covey_status status = open_gate(gate, loop, zmq_context, error);
    if (status != COVEY_OK)
        covey_gate_close(gate);
    *out = status == COVEY_OK ? gate : NULL;
    return status;
}

void covey_gate_close(covey_gate *gate)
{
    if (!gate)
        return;
    covey_socket_close(gate->socket);
    free(gate->roster.items);
    free(gate->path);
    free(gate);
}

static bool reread(covey_gate *gate)
{
    covey_roster roster;
    covey_error error;
    if (covey_roster_load(gate->path, &roster, &error) != COVEY_OK) {
        if (strcmp(error.message, gate->broken.message) != 0)
            covey_warn("%s. The old list stays in force", error.message);
        gate->broken = error;
        return false;
    }
    free(gate->roster.items);
    gate->roster = roster;
    gate->broken.message[0] = '\0';
    covey_log("%s now allows %zu key%s", gate->path, roster.count, roster.count == 1 ? "" : "s");
    return true;
}

bool covey_gate_refresh(covey_gate *gate)
{
    uint64_t before = gate->seen;
    gate->seen = stamp(gate->path);
    if (gate->seen != before)
        return false;
    /* A broken list is tried again, as it may lack only a .pub file that is on its way. */
    bool due = gate->seen != gate->tried || gate->broken.message[0];
    gate->tried = gate->seen;
    covey_socket_pause(gate->socket, false);
    return due && reread(gate);
}

const covey_member *covey_gate_find(const covey_gate *gate, const char *key)
{
    return covey_roster_find(&gate->roster, key);
}
