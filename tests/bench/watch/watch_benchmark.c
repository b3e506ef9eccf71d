/* What watching costs a mission of the real programs. Lockstep makes the two runs do the same work, and this process
 * plays a page that asks for each update as soon as it has the last. */
#include <limits.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/resource.h>
#include <unistd.h>

#include "base/file.h"
#include "base/memory.h"
#include "bench.h"
#include "cli/child.h"

#define WORLD "office"
#define ROBOTS "32"
#define STEPS "60"
#define MOST_COST 0.05

typedef struct {
    covey_child *child;
    covey_buffer output;
    bool exited;
    int status;
} program;

typedef struct {
    uv_poll_t poll;
    int socket;
    double updates, map_bytes; /* of the updates that changed the map */
} page;

typedef struct {
    uv_loop_t loop;
    program coordinator, robots, view;
    page early, late;
    double mission_seconds, view_seconds; /* of processor time */
} trial;

static double children_seconds(void)
{
    struct rusage usage;
    getrusage(RUSAGE_CHILDREN, &usage);
    return (double)(usage.ru_utime.tv_sec + usage.ru_stime.tv_sec) +
           1e-6 * (double)(usage.ru_utime.tv_usec + usage.ru_stime.tv_usec);
}

static void on_output(void *context, const char *bytes, size_t size)
{
    covey_buffer_append(&((program *)context)->output, bytes, size);
}

static void on_end(void *context, int status)
{
    program *p = context;
    p->exited = true;
    p->status = status;
}

/* `words[0]` is the name of a program beside this one. */
static covey_status start(trial *t, program *p, const char **words, covey_error *error)
{
    char self[PATH_MAX];
    COVEY_TRY(covey_own_path(self, error));
    char *path = covey_path_beside(self, words[0]);
    words[0] = path;
    covey_status status =
        covey_child_start(&t->loop, words, (covey_child_handler){p, on_output, on_end}, &p->child, error);
    free(path);
    return status;
}

/* Leaves the program's first line as its output. */
static covey_status await_address(trial *t, program *p, covey_error *error)
{
    while (!p->output.size || !strchr(p->output.data, '\n')) {
        if (p->exited)
            return covey_fail(error, "a program did not start");
        uv_run(&t->loop, UV_RUN_ONCE);
    }
    covey_buffer_truncate(&p->output, strcspn(p->output.data, "\n"));
    return COVEY_OK;
}

static bool receive(const page *p, void *bytes, size_t size)
{
    return recv(p->socket, bytes, size, MSG_WAITALL) == (ssize_t)size;
}

/* A masked text frame (RFC 6455), with a mask of zeros. */
static bool ask_next(const page *p)
{
    static const char frame[] = "\x81\x8e\0\0\0\0{\"ask\":\"next\"}";
    return send(p->socket, frame, sizeof frame - 1, MSG_NOSIGNAL) > 0;
}

/* Every update is long enough for its frame to give the size in two further bytes, or in eight. */
static bool take_update(page *p)
{
    uint8_t head[10];
    if (!receive(p, head, 2))
        return false;
    size_t digits = head[1] == 126 ? 2 : 8, size = 0;
    if (!receive(p, head + 2, digits))
        return false;
    for (size_t i = 0; i < digits; i++)
        size = size << 8 | head[2 + i];
    uint32_t *update = covey_alloc(size + sizeof *update, 1);
    bool whole = receive(p, update, size);
    size_t map_bytes = whole ? size - sizeof *update - update[0] : 0;
    p->updates += map_bytes > 0;
    p->map_bytes += (double)map_bytes;
    free(update);
    return whole && ask_next(p);
}

static void on_readable(uv_poll_t *poll, int status, int events)
{
    (void)status, (void)events;
    if (!take_update(poll->data))
        uv_poll_stop(poll);
}

static covey_status open_page(page *p, const char *address, covey_error *error)
{
    static const char request[] = "GET / HTTP/1.1\r\nHost: localhost\r\nOrigin: http://localhost\r\n"
                                  "Upgrade: websocket\r\nConnection: Upgrade\r\nSec-WebSocket-Version: 13\r\n"
                                  "Sec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==\r\n\r\n";
    struct sockaddr_in place;
    char answer[1024];
    uv_ip4_addr("127.0.0.1", (int)strtol(strrchr(address, ':') + 1, NULL, 10), &place);
    p->socket = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
    bool opened = connect(p->socket, (struct sockaddr *)&place, sizeof place) == 0 &&
                  send(p->socket, request, sizeof request - 1, MSG_NOSIGNAL) > 0 &&
                  recv(p->socket, answer, sizeof answer, 0) > 0 && ask_next(p);
    return opened ? COVEY_OK : covey_fail(error, "cannot open %s", address);
}

static covey_status start_view(trial *t, covey_error *error)
{
    COVEY_TRY(start(t, &t->view, (const char *[]){"covey", "watch", t->coordinator.output.data, NULL}, error));
    COVEY_TRY(await_address(t, &t->view, error));
    COVEY_TRY(open_page(&t->early, t->view.output.data, error));
    uv_poll_init(&t->loop, &t->early.poll, t->early.socket);
    ioctl(t->early.socket, FIONBIO, &(int){0}); /* libuv took blocking away, and an update is read whole */
    t->early.poll.data = &t->early;
    uv_poll_start(&t->early.poll, UV_READABLE, on_readable);
    return COVEY_OK;
}

/* Returns the processor time of the programs that ended meanwhile. */
static double await_exit(trial *t, const program *p)
{
    double before = children_seconds();
    while (!p->exited)
        uv_run(&t->loop, UV_RUN_ONCE);
    return children_seconds() - before;
}

static covey_status conduct(trial *t, bool watched, covey_error *error)
{
    COVEY_TRY(
        start(t, &t->coordinator,
              (const char *[]){"coveyd", "--listen", "tcp://127.0.0.1:0", "--announce", "--exit-when-done", "--world",
                               WORLD, "--quorum", ROBOTS, "--max-steps", STEPS, "--lease", "600", NULL},
              error));
    COVEY_TRY(await_address(t, &t->coordinator, error));
    if (watched)
        COVEY_TRY(start_view(t, error));
    COVEY_TRY(start(t, &t->robots,
                    (const char *[]){"covey", "agent", "--connect", t->coordinator.output.data, "--world", WORLD,
                                     "--count", ROBOTS, "--quiet", NULL},
                    error));
    t->mission_seconds = await_exit(t, &t->robots);
    if (t->robots.status)
        return covey_fail(error, "the robots failed");
    t->mission_seconds += await_exit(t, &t->coordinator);
    if (!watched)
        return COVEY_OK;
    COVEY_TRY(open_page(&t->late, t->view.output.data, error));
    take_update(&t->late);
    covey_child_signal(t->view.child, SIGTERM);
    t->view_seconds = await_exit(t, &t->view);
    return COVEY_OK;
}

static covey_status measure(trial *t, bool watched, covey_error *error)
{
    *t = (trial){.early.socket = -1, .late.socket = -1};
    uv_loop_init(&t->loop);
    covey_status status = conduct(t, watched, error);
    program *programs[] = {&t->coordinator, &t->robots, &t->view};
    for (size_t i = 0; i < COVEY_COUNT(programs); i++) {
        covey_child_close(programs[i]->child);
        covey_buffer_release(&programs[i]->output);
    }
    if (t->early.poll.data)
        uv_close((uv_handle_t *)&t->early.poll, NULL);
    uv_run(&t->loop, UV_RUN_DEFAULT);
    uv_loop_close(&t->loop);
    close(t->early.socket);
    close(t->late.socket);
    return status;
}

static covey_status run(covey_bench *bench, covey_error *error)
{
    trial alone, watched;
    COVEY_TRY(measure(&alone, false, error));
    COVEY_TRY(measure(&watched, true, error));
    const covey_bench_row rows[] = {
        {"coordinator, robots and view", "s", watched.mission_seconds + watched.view_seconds, "not watched",
         alone.mission_seconds, 1 / (1 + MOST_COST)},
        {"the view alone", "s", watched.view_seconds, "limit", MOST_COST * alone.mission_seconds, 1},
        {"map in one update", "bytes", watched.early.map_bytes / watched.early.updates, "the whole map",
         watched.late.map_bytes},
    };
    for (size_t i = 0; i < COVEY_COUNT(rows); i++)
        covey_bench_report(bench, rows[i]);
    return COVEY_OK;
}

const covey_benchmark covey_watch_benchmark = {"watch", "The processor time that watching adds to 32 robots in office",
                                               run, true};
