/* A problem's tables: the checks on them, and their names in its expressions. */
#ifndef CWENO_LAW_TABLES_H
#define CWENO_LAW_TABLES_H

#include "law/model.h"

/* After the fields and the parameters have been bound. */
bool model_bind_tables(model *m, cweno_error *error);

#endif
