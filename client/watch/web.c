#include "watch/web.h"

#include <libwebsockets.h>
#include <string.h>

#include "base/file.h"
#include "base/memory.h"
#include "watch/page.h"

enum {
    HEADER_SIZE = 256,
    MOST_DESCRIPTORS = 1024,
    HANG_UP = -1
};

struct covey_web {
    covey_web_handler handler;
    struct lws_context *context;
    struct lws_vhost *host;
    struct lws *pages[COVEY_MOST_PAGES];
    void *loop;
};

/* What libwebsockets keeps for us with each connection. */
typedef struct {
    const covey_page_file *file; /* whose body is yet to be sent */
    bool is_page;
    size_t page, size;
    char request[COVEY_MOST_REQUEST_BYTES + 1];
} visit;

static const char *header(struct lws *socket, enum lws_token_indexes name, char text[HEADER_SIZE])
{
    return lws_hdr_copy(socket, text, HEADER_SIZE, name) > 0 ? text : "";
}

/* Any port will do, since a tunnel may change it. */
static bool names_loopback(const char *host)
{
    static const char *const names[] = {"127.0.0.1", "localhost", "[::1]"};
    for (size_t i = 0; i < COVEY_COUNT(names); i++) {
        if (strncasecmp(host, names[i], strlen(names[i])) != 0)
            continue;
        const char *port = host + strlen(names[i]);
        return !*port || (*port == ':' && !port[1 + strspn(port + 1, "0123456789")]);
    }
    return false;
}

static bool from_our_page(struct lws *socket)
{
    char host_text[HEADER_SIZE], origin_text[HEADER_SIZE];
    const char *host = header(socket, WSI_TOKEN_HOST, host_text);
    const char *origin = header(socket, WSI_TOKEN_ORIGIN, origin_text);
    return names_loopback(host) && strncmp(origin, "http://", 7) == 0 && strcasecmp(origin + 7, host) == 0;
}

static const covey_page_file *find_file(const char *path)
{
    for (const covey_page_file *file = covey_page_files; file->path; file++)
        if (strcmp(file->path, strcmp(path, "/") == 0 ? "/index.html" : path) == 0)
            return file;
    return NULL;
}

static const char *media_type(const char *path)
{
    return covey_path_has_extension(path, ".js")    ? "text/javascript; charset=utf-8"
           : covey_path_has_extension(path, ".css") ? "text/css; charset=utf-8"
           : covey_path_has_extension(path, ".svg") ? "image/svg+xml"
                                                    : "text/html; charset=utf-8";
}

static int send_headers(struct lws *socket, const covey_page_file *file)
{
    static const char *const fixed[][2] = {
        {"content-security-policy:", "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"},
        {"x-content-type-options:", "nosniff"},
        {"cache-control:", "no-store"},
    };
    unsigned char room[LWS_PRE + 1024], *start = room + LWS_PRE, *at = start, *end = room + sizeof room;
    int failed = lws_add_http_common_headers(socket, HTTP_STATUS_OK, media_type(file->path), file->size, &at, end);
    for (size_t i = 0; i < COVEY_COUNT(fixed); i++)
        failed |= lws_add_http_header_by_name(socket, (const unsigned char *)fixed[i][0],
                                              (const unsigned char *)fixed[i][1], (int)strlen(fixed[i][1]), &at, end);
    return failed || lws_finalize_write_http_header(socket, start, &at, end) ? HANG_UP : 0;
}

static int refuse(struct lws *socket, unsigned status)
{
    lws_return_http_status(socket, status, NULL);
    return HANG_UP;
}

static int begin_file(struct lws *socket, visit *v, const char *path)
{
    char host[HEADER_SIZE];
    if (!names_loopback(header(socket, WSI_TOKEN_HOST, host)))
        return refuse(socket, HTTP_STATUS_FORBIDDEN);
    if (!lws_hdr_total_length(socket, WSI_TOKEN_GET_URI))
        return refuse(socket, HTTP_STATUS_METHOD_NOT_ALLOWED);
    v->file = find_file(path);
    if (!v->file)
        return refuse(socket, HTTP_STATUS_NOT_FOUND);
    lws_callback_on_writable(socket);
    return send_headers(socket, v->file);
}

/* A buffer with the room that libwebsockets needs before a payload. */
static covey_buffer padded(void)
{
    covey_buffer message = {0};
    covey_buffer_extend(&message, LWS_PRE);
    return message;
}

/* Sends the payload, if there is one, and releases the buffer. */
static int send_padded(struct lws *socket, covey_buffer *message, enum lws_write_protocol kind)
{
    size_t size = message->size - LWS_PRE;
    int written = size ? lws_write(socket, (unsigned char *)message->data + LWS_PRE, size, kind) : 0;
    covey_buffer_release(message);
    return written < 0 ? HANG_UP : 0;
}

static int end_file(struct lws *socket, visit *v)
{
    if (!v || !v->file)
        return 0;
    covey_buffer body = padded();
    covey_buffer_append(&body, v->file->bytes, v->file->size);
    v->file = NULL;
    return send_padded(socket, &body, LWS_WRITE_HTTP_FINAL) || lws_http_transaction_completed(socket) ? HANG_UP : 0;
}

static int open_page(covey_web *web, struct lws *socket, visit *v)
{
    *v = (visit){0};
    while (v->page < COVEY_MOST_PAGES && web->pages[v->page])
        v->page++;
    if (v->page == COVEY_MOST_PAGES)
        return HANG_UP;
    v->is_page = true;
    web->pages[v->page] = socket;
    web->handler.opened(web->handler.context, v->page);
    return 0;
}

static int read_page(covey_web *web, struct lws *socket, visit *v, const char *bytes, size_t size)
{
    if (size > COVEY_MOST_REQUEST_BYTES - v->size)
        return HANG_UP;
    if (size)
        memcpy(v->request + v->size, bytes, size);
    v->size += size;
    if (!lws_is_final_fragment(socket))
        return 0;
    v->request[v->size] = '\0';
    v->size = 0;
    web->handler.received(web->handler.context, v->page, v->request);
    return 0;
}

static int write_page(covey_web *web, struct lws *socket, const visit *v)
{
    covey_buffer message = padded();
    web->handler.compose(web->handler.context, v->page, &message);
    return send_padded(socket, &message, LWS_WRITE_BINARY);
}

static int close_page(covey_web *web, visit *v)
{
    web->pages[v->page] = NULL;
    v->is_page = false;
    web->handler.closed(web->handler.context, v->page);
    return 0;
}

static int on_event(struct lws *socket, enum lws_callback_reasons reason, void *user, void *in, size_t size)
{
    covey_web *web = lws_context_user(lws_get_context(socket));
    visit *v = user;
    switch (reason) {
    case LWS_CALLBACK_HTTP:
        return begin_file(socket, v, in);
    case LWS_CALLBACK_HTTP_WRITEABLE:
        return end_file(socket, v);
    case LWS_CALLBACK_HTTP_CONFIRM_UPGRADE:
        return strcasecmp(in, "websocket") == 0 && from_our_page(socket) ? 0 : refuse(socket, HTTP_STATUS_FORBIDDEN);
    case LWS_CALLBACK_ESTABLISHED:
        return open_page(web, socket, v);
    case LWS_CALLBACK_RECEIVE:
        return v->is_page ? read_page(web, socket, v, in, size) : HANG_UP;
    case LWS_CALLBACK_SERVER_WRITEABLE:
        return v->is_page ? write_page(web, socket, v) : HANG_UP;
    case LWS_CALLBACK_CLOSED:
        return v && v->is_page ? close_page(web, v) : 0;
    default:
        return 0;
    }
}

covey_status covey_web_start(uv_loop_t *loop, int port, covey_web_handler handler, covey_web **out, covey_error *error)
{
    static const struct lws_protocols protocols[] = {{"http", on_event, sizeof(visit)}, {0}};
    covey_web *web = *out = covey_alloc(1, sizeof *web);
    *web = (covey_web){handler, .loop = loop};
    struct lws_context_creation_info settings = {
        .iface = "127.0.0.1",
        .port = port,
        .protocols = protocols,
        .options = LWS_SERVER_OPTION_LIBUV | LWS_SERVER_OPTION_EXPLICIT_VHOSTS | LWS_SERVER_OPTION_DISABLE_IPV6 |
                   LWS_SERVER_OPTION_FAIL_UPON_UNABLE_TO_BIND | LWS_SERVER_OPTION_UV_NO_SIGSEGV_SIGFPE_SPIN,
        .gid = -1,
        .uid = -1,
        .user = web,
        .foreign_loops = &web->loop,
        .pcontext = &web->context,
        .fd_limit_per_thread = MOST_DESCRIPTORS,
    };
    lws_set_log_level(0, NULL);
    web->context = lws_create_context(&settings);
    if (!web->context)
        return covey_fail(error, "libwebsockets cannot run on libuv; install libwebsockets-evlib-uv");
    web->host = lws_create_vhost(web->context, &settings);
    if (!web->host)
        return covey_fail(error, "cannot listen on port %d of 127.0.0.1; choose another with --port", port);
    return COVEY_OK;
}

int covey_web_port(const covey_web *web)
{
    return lws_get_vhost_listen_port(web->host);
}

void covey_web_wake(covey_web *web, size_t page)
{
    if (web->pages[page])
        lws_callback_on_writable(web->pages[page]);
}

void covey_web_stop(covey_web *web)
{
    if (web && web->context)
        lws_context_destroy(web->context);
}

/* On a loop that is not its own, libwebsockets closes its handles at the first call and frees itself at the second. */
void covey_web_destroy(covey_web *web)
{
    covey_web_stop(web);
    free(web);
}
