#include "wire/tcp.h"

#include <linux/tcp.h>
#include <netinet/in.h>
#include <sys/socket.h>

/* From Linux 6.15; older kernels refuse it. */
#ifndef TCP_RTO_MAX_MS
#define TCP_RTO_MAX_MS 44
#endif

enum {
    SLOWEST_RESEND_MS = 1000
};

void covey_tcp_tune(int descriptor)
{
    /* TCP doubles its wait with each loss in a row, so that a few of them silence a link for longer than a lease. */
    setsockopt(descriptor, IPPROTO_TCP, TCP_THIN_LINEAR_TIMEOUTS, &(int){1}, sizeof(int));
    setsockopt(descriptor, IPPROTO_TCP, TCP_RTO_MAX_MS, &(int){SLOWEST_RESEND_MS}, sizeof(int));
    /* The usual control shrinks its window at each loss. This one measures the link, where the system allows it. */
    setsockopt(descriptor, IPPROTO_TCP, TCP_CONGESTION, "bbr", sizeof "bbr");
}

bool covey_tcp_received(int descriptor, uint64_t *bytes)
{
    struct tcp_info info = {0};
    bool open = getsockopt(descriptor, IPPROTO_TCP, TCP_INFO, &info, &(socklen_t){sizeof info}) == 0;
    *bytes = info.tcpi_bytes_received;
    return open;
}

void covey_tcp_cut(int descriptor)
{
    shutdown(descriptor, SHUT_RDWR);
}
