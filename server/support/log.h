/* The log: one line per event on standard error, as "TIME LEVEL message", from any thread.
 *
 * Control characters and invalid UTF-8 are written as \xNN and a long message is cut, so users'
 * text can neither forge a line nor steer a terminal. */
#ifndef CWENO_SUPPORT_LOG_H
#define CWENO_SUPPORT_LOG_H

#define LOG_FORMAT __attribute__((format(printf, 1, 2)))

void log_info(const char *format, ...) LOG_FORMAT;
void log_warning(const char *format, ...) LOG_FORMAT;
void log_error(const char *format, ...) LOG_FORMAT;

#endif
