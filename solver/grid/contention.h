/* How many threads are worth running. OpenMP's threads spin while they wait for each other, so on
 * a machine that is busy with other work, several can be far slower than one. Then fewer are used,
 * and all are tried again after a pause that doubles for as long as it stays busy. */
#ifndef CWENO_CONTENTION_H
#define CWENO_CONTENTION_H

typedef struct {
    int limit;            /* on threads; 0 for none */
    double pause, resume; /* in seconds; when the limit is lifted */
    double taken, needed; /* since the last verdict */
} contention;

int contention_allows(contention *c, int threads, double now);

/* `threads` took that long on the clock, for work of which the longest share needed that much of a
 * processor's time. */
void contention_note(contention *c, int threads, double now, double taken, double needed);

#endif
