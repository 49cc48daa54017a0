/* The library's callbacks, which take a request from its first line to the log. Their context is
 * the http_server. */
#ifndef CWENO_HTTP_EXCHANGE_H
#define CWENO_HTTP_EXCHANGE_H

#include <microhttpd.h>

void exchange_connection(void *context, struct MHD_Connection *session, void **slot,
                         enum MHD_ConnectionNotificationCode event);
void *exchange_begin(void *context, const char *target, struct MHD_Connection *session);
enum MHD_Result exchange_continue(void *context, struct MHD_Connection *session, const char *path,
                                  const char *method, const char *version, const char *upload,
                                  size_t *upload_size, void **slot);
void exchange_end(void *context, struct MHD_Connection *session, void **slot,
                  enum MHD_RequestTerminationCode termination);

#endif
