/* Background threads, and waiting with a deadline. */
#ifndef CWENO_SUPPORT_THREADS_H
#define CWENO_SUPPORT_THREADS_H

#include "server/support/failure.h"

#include <pthread.h>

/* A thread that takes no signals. */
bool thread_start(pthread_t *thread, void *(*function)(void *), void *context, failure *why);

/* A condition variable that waits by clock_seconds(). */
bool condition_init(pthread_cond_t *condition);
/* False once the deadline has passed. */
bool condition_wait(pthread_cond_t *condition, pthread_mutex_t *lock, double deadline);

#endif
