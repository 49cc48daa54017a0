#include "server/support/threads.h"

#include <math.h>
#include <signal.h>
#include <stdint.h>
#include <time.h>

bool thread_start(pthread_t *thread, void *(*function)(void *), void *context, failure *why) {
    sigset_t blocked, before;
    sigfillset(&blocked);
    /* A fault must reach the handlers of debuggers and sanitizers. */
    sigdelset(&blocked, SIGSEGV);
    sigdelset(&blocked, SIGBUS);
    pthread_sigmask(SIG_BLOCK, &blocked, &before);
    int error = pthread_create(thread, NULL, function, context);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return !error || failure_errno(why, error, "Cannot start a thread");
}

bool condition_init(pthread_cond_t *condition) {
    pthread_condattr_t attributes;
    if (pthread_condattr_init(&attributes) != 0)
        return false;
    bool made = pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC) == 0 &&
                pthread_cond_init(condition, &attributes) == 0;
    pthread_condattr_destroy(&attributes);
    return made;
}

bool condition_wait(pthread_cond_t *condition, pthread_mutex_t *lock, double deadline) {
    double seconds, fraction = modf(fmin(deadline, INT32_MAX), &seconds);
    struct timespec until = {(time_t)seconds, (long)(fraction * 1e9)};
    return pthread_cond_timedwait(condition, lock, &until) == 0;
}
