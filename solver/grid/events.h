/* Switches and pulses in time, found ahead of a step so that none is passed over. Every answer is a
 * function of the problem and the time alone. */
#ifndef CWENO_EVENTS_H
#define CWENO_EVENTS_H

#include "grid/watch.h"

typedef struct {
    watch watch;
    interval *workspace;
} timed_part;

/* Starts zeroed. It serves one thread. */
typedef struct {
    timed_part *parts;
    int count, capacity;
    double end, instant; /* of the run; and a time as short as round-off allows */
    bool failed;         /* for want of memory */
    arena memory;
} events;

enum { INTERIOR = -1 };

/* Follows any nodes, where they hold: in the INTERIOR, or outside a cweno_side. */
void events_watch(events *e, const model *m, const expr_node *nodes, int count, int side);
void events_release(events *e);

typedef struct {
    double end;    /* of the longest step from now; infinite if nothing within reach limits it */
    bool switches; /* a switch follows at once */
    bool in_doubt; /* the search ran out of work */
} event_outlook;

event_outlook events_ahead(events *e, double now, double reach);

/* The time itself or, if that is at a switch, one just past it. */
double events_leave(events *e, double time);

/* Whether a step that has landed on a switch has as good as reached the later time. */
static inline bool events_coincide(const events *e, double time, double later) {
    return later - time <= 4 * e->instant;
}

/* Whether, with steps of this length, two events come within a few of each other. */
bool events_come_close(events *e, double step);

#endif
