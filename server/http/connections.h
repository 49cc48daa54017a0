/* The open connections: how many are let in, and a deadline for each.
 *
 * The library's own timeout restarts with every byte, so a client that dribbles would stay for
 * ever, and it also runs while a handler works. Here a watchdog thread ends each connection that
 * passes its deadline. One mutex guards everything. */
#ifndef CWENO_HTTP_CONNECTIONS_H
#define CWENO_HTTP_CONNECTIONS_H

#include <stdbool.h>

typedef struct connection_pool connection_pool;
typedef struct connection connection;

/* With `encrypted`, last words cannot be sent and are dropped. NULL on failure. */
connection_pool *connection_pool_create(int limit, bool encrypted);
/* Remove every connection first. Accepts NULL. */
void connection_pool_destroy(connection_pool *pool);
int connection_pool_count(connection_pool *pool);

/* The socket must stay open until connection_remove(). NULL if memory runs out. */
connection *connection_add(connection_pool *pool, int socket);
void connection_remove(connection *peer);
int connection_socket(const connection *peer);

/* Whether it is within the limit, or there is room for it by now. One that is not has only a moment
 * for each step, which is enough to be told so. */
bool connection_admit(connection *peer);

/* Ends the connection in `seconds`, or with 0 never, sending `last_words` first unless that is
 * NULL. They must last until the next call. False if it has been ended already. */
bool connection_set_deadline(connection *peer, double seconds, const char *last_words);
/* Moves the deadline `seconds` on, but no further than `at_most` from now. */
void connection_extend_deadline(connection *peer, double seconds, double at_most);

#endif
