#include "server/http/connections.h"

#include <math.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/queue.h>
#include <sys/socket.h>
#include <time.h>

#include "server/support/clock.h"

static const double SURPLUS_SECONDS = 2;
/* Between last words and the end, so that the peer can read them while it is still sending. */
static const double PARTING_SECONDS = 2;
enum { PATROL_NANOSECONDS = 250000000, NANOSECONDS = 1000000000 };

struct connection {
    LIST_ENTRY(connection) link;
    connection_pool *pool;
    int socket;
    bool admitted, ended;
    double deadline;
    const char *last_words;
};

struct connection_pool {
    pthread_mutex_t lock;
    pthread_cond_t wake;
    pthread_t watchdog;
    LIST_HEAD(, connection) all;
    int limit, admitted;
    bool encrypted, closing;
};

static void end_connection(connection *peer, double now) {
    const char *words = peer->pool->encrypted ? NULL : peer->last_words;
    bool told = words && send(peer->socket, words, strlen(words), MSG_DONTWAIT | MSG_NOSIGNAL) > 0;
    shutdown(peer->socket, told ? SHUT_WR : SHUT_RDWR);
    peer->deadline = told ? now + PARTING_SECONDS : INFINITY;
    peer->last_words = NULL;
    peer->ended = true;
}

static void pause_patrol(connection_pool *pool) {
    struct timespec until = {0};
    clock_gettime(CLOCK_MONOTONIC, &until);
    until.tv_nsec += PATROL_NANOSECONDS;
    until.tv_sec += until.tv_nsec / NANOSECONDS;
    until.tv_nsec %= NANOSECONDS;
    pthread_cond_timedwait(&pool->wake, &pool->lock, &until);
}

static void *patrol(void *context) {
    connection_pool *pool = context;
    pthread_mutex_lock(&pool->lock);
    while (!pool->closing) {
        double now = clock_seconds();
        for (connection *peer = LIST_FIRST(&pool->all); peer; peer = LIST_NEXT(peer, link))
            if (now > peer->deadline)
                end_connection(peer, now);
        pause_patrol(pool);
    }
    pthread_mutex_unlock(&pool->lock);
    return NULL;
}

static bool create_wake(pthread_cond_t *wake) {
    pthread_condattr_t attributes;
    if (pthread_condattr_init(&attributes) != 0)
        return false;
    bool created = pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC) == 0 &&
                   pthread_cond_init(wake, &attributes) == 0;
    pthread_condattr_destroy(&attributes);
    return created;
}

connection_pool *connection_pool_create(int limit, bool encrypted) {
    connection_pool *pool = malloc(sizeof *pool);
    if (!pool)
        return NULL;
    *pool = (connection_pool){
        .lock = PTHREAD_MUTEX_INITIALIZER, .limit = limit, .encrypted = encrypted};
    if (create_wake(&pool->wake)) {
        if (pthread_create(&pool->watchdog, NULL, patrol, pool) == 0)
            return pool;
        pthread_cond_destroy(&pool->wake);
    }
    free(pool);
    return NULL;
}

void connection_pool_destroy(connection_pool *pool) {
    if (!pool)
        return;
    pthread_mutex_lock(&pool->lock);
    pool->closing = true;
    pthread_cond_signal(&pool->wake);
    pthread_mutex_unlock(&pool->lock);
    pthread_join(pool->watchdog, NULL);
    pthread_cond_destroy(&pool->wake);
    pthread_mutex_destroy(&pool->lock);
    free(pool);
}

int connection_pool_count(connection_pool *pool) {
    pthread_mutex_lock(&pool->lock);
    int count = pool->admitted;
    pthread_mutex_unlock(&pool->lock);
    return count;
}

connection *connection_add(connection_pool *pool, int socket) {
    connection *peer = malloc(sizeof *peer);
    if (!peer)
        return NULL;
    *peer = (connection){.pool = pool, .socket = socket, .deadline = INFINITY};
    pthread_mutex_lock(&pool->lock);
    LIST_INSERT_HEAD(&pool->all, peer, link);
    pthread_mutex_unlock(&pool->lock);
    connection_admit(peer);
    return peer;
}

void connection_remove(connection *peer) {
    if (!peer)
        return;
    connection_pool *pool = peer->pool;
    pthread_mutex_lock(&pool->lock);
    LIST_REMOVE(peer, link);
    pool->admitted -= peer->admitted;
    pthread_mutex_unlock(&pool->lock);
    free(peer);
}

int connection_socket(const connection *peer) { return peer->socket; }

bool connection_admit(connection *peer) {
    connection_pool *pool = peer->pool;
    pthread_mutex_lock(&pool->lock);
    if (!peer->admitted && pool->admitted < pool->limit) {
        peer->admitted = true;
        pool->admitted++;
    }
    bool admitted = peer->admitted;
    pthread_mutex_unlock(&pool->lock);
    return admitted;
}

bool connection_set_deadline(connection *peer, double seconds, const char *last_words) {
    double allowed = seconds > 0 ? seconds : INFINITY, now = clock_seconds();
    pthread_mutex_lock(&peer->pool->lock);
    bool alive = !peer->ended;
    if (alive) {
        peer->deadline = now + (peer->admitted ? allowed : fmin(allowed, SURPLUS_SECONDS));
        peer->last_words = last_words;
    }
    pthread_mutex_unlock(&peer->pool->lock);
    return alive;
}

void connection_extend_deadline(connection *peer, double seconds, double at_most) {
    double latest = clock_seconds() + at_most;
    pthread_mutex_lock(&peer->pool->lock);
    if (!peer->ended && peer->admitted && isfinite(peer->deadline))
        peer->deadline = fmin(peer->deadline + seconds, latest);
    pthread_mutex_unlock(&peer->pool->lock);
}
