/* Doubles as short decimal text that reads back to the same bits, whatever the locale. */
#ifndef CWENO_TEXT_NUMBER_H
#define CWENO_TEXT_NUMBER_H

#include <stddef.h>

enum { NUMBER_TEXT_SIZE = 32 };

/* Writes "400", "0.1", "1.5e-7", "-0.0", "nan", "inf" or "-inf", and a zero byte, and returns the
 * length. It may use all NUMBER_TEXT_SIZE bytes. */
size_t number_format(double value, char *text);

#endif
