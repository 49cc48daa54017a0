/* The signals that ask a run outside the daemon to stop. */
#ifndef CWENO_SUPPORT_SIGNALS_H
#define CWENO_SUPPORT_SIGNALS_H

/* From now on SIGINT, SIGTERM and SIGHUP ask the run to pause. A second SIGINT ends the process. */
void stop_signals_catch(void);
/* The signal that came, or 0. */
int stop_signal_caught(void);

#endif
