#include "cli/child.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/memory.h"

enum {
    CANNOT_RUN = 1
};

struct covey_child {
    uv_poll_t poll; /* on its standard output, whose end tells us that it has exited */
    int output;
    pid_t pid; /* 0 once it has been waited for */
    covey_child_handler handler;
};

/* Only calls that are safe between fork and exec. */
static _Noreturn void become(const char *const *words, int output, pid_t parent)
{
    setpgid(0, 0);
    signal(SIGTTOU, SIG_IGN); /* so that it may still write to the terminal */
    signal(SIGTERM, SIG_DFL);
    if (prctl(PR_SET_PDEATHSIG, SIGTERM) == 0 && getppid() == parent && dup2(output, STDOUT_FILENO) >= 0)
        execv(words[0], (char *const *)words);
    _exit(CANNOT_RUN);
}

static int reap(covey_child *child)
{
    int status = 0;
    while (waitpid(child->pid, &status, 0) < 0 && errno == EINTR)
        ;
    child->pid = 0;
    return WIFSIGNALED(status) ? COVEY_SIGNALLED + WTERMSIG(status) : WEXITSTATUS(status);
}

static void on_readable(uv_poll_t *poll, int status, int events)
{
    (void)status, (void)events;
    covey_child *child = poll->data;
    char bytes[4096];
    ssize_t size = read(child->output, bytes, sizeof bytes);
    if (size > 0 && child->handler.output)
        child->handler.output(child->handler.context, bytes, (size_t)size);
    if (size > 0 || (size < 0 && (errno == EAGAIN || errno == EINTR)))
        return;
    uv_poll_stop(poll);
    child->handler.exited(child->handler.context, reap(child));
}

covey_status covey_child_start(uv_loop_t *loop, const char *const *words, covey_child_handler handler,
                               covey_child **out, covey_error *error)
{
    int ends[2];
    *out = NULL;
    if (access(words[0], X_OK) != 0 || pipe2(ends, O_CLOEXEC) != 0)
        return covey_fail(error, "cannot run %s: %s", words[0], strerror(errno));
    pid_t parent = getpid(), pid = fork();
    if (pid == 0)
        become(words, ends[1], parent);
    int cause = errno;
    close(ends[1]);
    if (pid < 0) {
        close(ends[0]);
        return covey_fail(error, "cannot run %s: %s", words[0], strerror(cause));
    }
    covey_child *child = *out = covey_alloc(1, sizeof *child);
    *child = (covey_child){.output = ends[0], .pid = pid, .handler = handler};
    uv_poll_init(loop, &child->poll, child->output);
    child->poll.data = child;
    uv_poll_start(&child->poll, UV_READABLE | UV_DISCONNECT, on_readable);
    return COVEY_OK;
}

void covey_child_signal(covey_child *child, int signal)
{
    if (child && child->pid)
        kill(child->pid, signal);
}

static void release(uv_handle_t *handle)
{
    covey_child *child = handle->data;
    close(child->output);
    free(child);
}

void covey_child_close(covey_child *child)
{
    if (!child)
        return;
    covey_child_signal(child, SIGKILL);
    if (child->pid)
        reap(child);
    uv_close((uv_handle_t *)&child->poll, release);
}

covey_status covey_own_path(char path[PATH_MAX], covey_error *error)
{
    size_t size = PATH_MAX;
    return uv_exepath(path, &size) == 0 ? COVEY_OK : covey_fail(error, "cannot tell where this program is");
}
