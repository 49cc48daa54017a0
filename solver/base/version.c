#include "cweno.h"

const char *cweno_version(void) { return CWENO_VERSION; }
