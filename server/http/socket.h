/* Plain sockets, by host name or by IPv4 or IPv6 address (with or without brackets). */
#ifndef CWENO_HTTP_SOCKET_H
#define CWENO_HTTP_SOCKET_H

#include <sys/socket.h>

#include "server/support/failure.h"

enum { ADDRESS_TEXT_SIZE = 64 };

typedef struct {
    int socket;
    int port;
    bool local;                      /* on a loopback address */
    char address[ADDRESS_TEXT_SIZE]; /* as in a URL */
} listener;

/* Port 0 takes any free port. */
bool listener_open(listener *opened, const char *host, int port, failure *why);

/* Connects to where listener_open() would listen. Each later call on the socket also gives up after
 * `seconds`. Returns -1 on failure. */
int socket_connect(const char *host, int port, int seconds, failure *why);

/* Ends our side, and drops what the peer still sends until it ends its own, pauses for a second or
 * `seconds` have passed. Closing with bytes unread would reset the connection, and the peer could
 * lose the reply. */
void socket_linger(int socket, double seconds);

bool socket_peer_has_left(int socket);

void address_format(const struct sockaddr *address, char text[ADDRESS_TEXT_SIZE]);

typedef enum { HOST_NAME, HOST_ADDRESS, HOST_LOOPBACK_ADDRESS } host_kind;
host_kind host_classify(const char *host);

#endif
