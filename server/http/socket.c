#include "server/http/socket.h"

#include <arpa/inet.h>
#include <errno.h>
#include <netdb.h>
#include <netinet/in.h>
#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <sys/time.h>
#include <unistd.h>

#include "server/support/clock.h"

enum { BACKLOG = 4096, LOOPBACK_NETWORK = 127 };

static void strip_brackets(const char *host, char bare[NI_MAXHOST]) {
    size_t length = strlen(host);
    if (length > 2 && host[0] == '[' && host[length - 1] == ']')
        snprintf(bare, NI_MAXHOST, "%.*s", (int)length - 2, host + 1);
    else
        snprintf(bare, NI_MAXHOST, "%s", host);
}

host_kind host_classify(const char *host) {
    char bare[NI_MAXHOST];
    strip_brackets(host, bare);
    struct in_addr v4;
    struct in6_addr v6;
    bool loopback;
    if (inet_pton(AF_INET, bare, &v4) == 1)
        loopback = ntohl(v4.s_addr) >> 24 == LOOPBACK_NETWORK;
    else if (inet_pton(AF_INET6, bare, &v6) == 1)
        loopback = IN6_IS_ADDR_LOOPBACK(&v6) ||
                   (IN6_IS_ADDR_V4MAPPED(&v6) && v6.s6_addr[12] == LOOPBACK_NETWORK);
    else
        return HOST_NAME;
    return loopback ? HOST_LOOPBACK_ADDRESS : HOST_ADDRESS;
}

void address_format(const struct sockaddr *address, char text[ADDRESS_TEXT_SIZE]) {
    bool v6 = address->sa_family == AF_INET6;
    const void *number = v6 ? (const void *)&((const struct sockaddr_in6 *)address)->sin6_addr
                            : (const void *)&((const struct sockaddr_in *)address)->sin_addr;
    char bare[INET6_ADDRSTRLEN] = "-";
    inet_ntop(address->sa_family, number, bare, sizeof bare);
    snprintf(text, ADDRESS_TEXT_SIZE, v6 ? "[%s]" : "%s", bare);
}

static bool set_option(int socket, int level, int name, int value) {
    return setsockopt(socket, level, name, &value, sizeof value) == 0;
}

typedef bool socket_setup(int socket, const struct addrinfo *address, int seconds);

/* Keep-alive probes, which accepted sockets inherit, find peers that vanish in a long poll. */
static bool bind_and_listen(int socket, const struct addrinfo *address, int seconds) {
    (void)seconds;
    return set_option(socket, SOL_SOCKET, SO_REUSEADDR, 1) &&
           set_option(socket, SOL_SOCKET, SO_KEEPALIVE, 1) &&
           (address->ai_family != AF_INET6 || set_option(socket, IPPROTO_IPV6, IPV6_V6ONLY, 0)) &&
           bind(socket, address->ai_addr, address->ai_addrlen) == 0 && listen(socket, BACKLOG) == 0;
}

static bool connect_within(int socket, const struct addrinfo *address, int seconds) {
    struct timeval patience = {.tv_sec = seconds};
    return setsockopt(socket, SOL_SOCKET, SO_SNDTIMEO, &patience, sizeof patience) == 0 &&
           setsockopt(socket, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience) == 0 &&
           connect(socket, address->ai_addr, address->ai_addrlen) == 0;
}

/* Tries the host's addresses in turn. A port in use ends the search, or two daemons could share a
 * name and a port. */
static int open_socket(const char *host, int port, socket_setup *setup, int seconds, failure *why) {
    const char *action = setup == bind_and_listen ? "listen on" : "connect to";
    char bare[NI_MAXHOST], service[16];
    strip_brackets(host, bare);
    snprintf(service, sizeof service, "%d", port);
    struct addrinfo hints = {.ai_socktype = SOCK_STREAM, .ai_flags = AI_NUMERICSERV}, *found;
    int status = getaddrinfo(bare, service, &hints, &found);
    if (status != 0) {
        failure_set(why, FAILURE_BAD_REQUEST, "Cannot %s --host %s: %s.", action, host,
                    gai_strerror(status));
        return -1;
    }
    int opened = -1, error = 0;
    for (struct addrinfo *each = found; each && opened < 0 && error != EADDRINUSE;
         each = each->ai_next) {
        int candidate = socket(each->ai_family, SOCK_STREAM | SOCK_CLOEXEC, 0);
        if (candidate >= 0 && setup(candidate, each, seconds)) {
            opened = candidate;
        } else {
            error = errno;
            if (candidate >= 0)
                close(candidate);
        }
    }
    freeaddrinfo(found);
    if (opened < 0)
        failure_errno(why, error, "Cannot %s --host %s --port %d", action, host, port);
    return opened;
}

bool listener_open(listener *opened, const char *host, int port, failure *why) {
    opened->socket = open_socket(host, port, bind_and_listen, 0, why);
    if (opened->socket < 0)
        return false;
    union {
        struct sockaddr any;
        struct sockaddr_in v4;
        struct sockaddr_in6 v6;
    } bound = {.v6 = {0}};
    socklen_t size = sizeof bound;
    if (getsockname(opened->socket, &bound.any, &size) != 0)
        return failure_errno(why, errno, "Cannot tell the address of --host %s", host);
    opened->port = ntohs(bound.any.sa_family == AF_INET6 ? bound.v6.sin6_port : bound.v4.sin_port);
    address_format(&bound.any, opened->address);
    opened->local = host_classify(opened->address) == HOST_LOOPBACK_ADDRESS;
    return true;
}

int socket_connect(const char *host, int port, int seconds, failure *why) {
    if (strcmp(host, "0.0.0.0") == 0 || strcmp(host, "::") == 0 || strcmp(host, "[::]") == 0)
        host = "127.0.0.1";
    return open_socket(host, port, connect_within, seconds, why);
}

void socket_linger(int socket, double seconds) {
    enum { PAUSE_MS = 1000 };
    char dropped[65536];
    struct pollfd readable = {.fd = socket, .events = POLLIN};
    double deadline = clock_seconds() + seconds;
    shutdown(socket, SHUT_WR);
    while (clock_seconds() < deadline && poll(&readable, 1, PAUSE_MS) > 0 &&
           recv(socket, dropped, sizeof dropped, MSG_DONTWAIT) > 0)
        continue;
}

bool socket_peer_has_left(int socket) {
    struct pollfd ended = {.fd = socket, .events = POLLRDHUP};
    return poll(&ended, 1, 0) > 0;
}
