/* NumPy's .npy: a header that is a Python dictionary, and then the numbers. */
#include "api/table/formats.h"

#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    bool big_endian, fortran_order;
    char kind;
    size_t size; /* of a number */
    int dimensions;
} npy_type;

/* What follows the key and its colon, or "". */
static const char *value_of(const char *header, const char *key) {
    const char *at = strstr(header, key);
    at = at ? at + strlen(key) : "";
    return at + strspn(at, "'\": ");
}

static bool read_type(const table_input *input, const char *header, npy_type *type) {
    const char *code = value_of(header, "descr");
    if (strlen(code) > 3 && strchr("<>|", code[0]) && strchr("1248", code[2]) &&
        strchr("'\"", code[3]))
        *type = (npy_type){code[0] == '>', *value_of(header, "fortran_order") == 'T', code[1],
                           (size_t)(code[2] - '0'), 0};
    return (type->kind && (strchr("iub", type->kind) || (type->kind == 'f' && type->size >= 4))) ||
           table_fail(input, "The array does not hold plain real numbers. Save it as float64.");
}

static bool read_shape(const table_input *input, const char *header, npy_type *type,
                       double *total) {
    const char *at = value_of(header, "shape");
    *total = 1;
    for (at += *at == '('; *at >= '1' && *at <= '9' && type->dimensions < CWENO_AXES;) {
        char *after;
        const unsigned long long length = strtoull(at, &after, 10);
        *total *= (double)length;
        input->table->shape[type->dimensions++] = (size_t)length;
        at = after + strspn(after, "L, ");
    }
    return (*at == ')' && type->dimensions > 0) ||
           table_fail(input, "The array is empty, or has no axes or too many.");
}

static double number_at(const unsigned char *bytes, npy_type type) {
    uint64_t bits = 0;
    for (size_t k = 0; k < type.size; k++)
        bits = bits << 8 | bytes[type.big_endian ? k : type.size - 1 - k];
    if (type.kind != 'f') {
        const bool negative = type.kind == 'i' && bytes[type.big_endian ? 0 : type.size - 1] >> 7;
        const uint64_t ones = type.size < 8 ? (UINT64_C(1) << 8 * type.size) - 1 : UINT64_MAX;
        return negative ? -(double)(bits ^ ones) - 1 : (double)bits;
    }
    double wide;
    float narrow;
    memcpy(&wide, &bits, sizeof wide);
    memcpy(&narrow, &(uint32_t){(uint32_t)bits}, sizeof narrow);
    return type.size == sizeof wide ? wide : narrow;
}

static size_t place_in_rows(const size_t *shape, int dimensions, size_t in_columns) {
    size_t place = 0;
    for (int d = 0; d < dimensions; in_columns /= shape[d++])
        place = place * shape[d] + in_columns % shape[d];
    return place;
}

bool table_read_npy(const table_input *input) {
    const unsigned char *bytes = (const unsigned char *)input->start;
    const size_t size = (size_t)(input->end - input->start);
    const size_t start = size > 12 && bytes[6] > 1 ? 12 : 10;
    const size_t length =
        size > 12 ? (size_t)number_at(bytes + 8, (npy_type){.kind = 'u', .size = start - 8}) : 0;
    if (length == 0 || length > size - start)
        return table_fail(input, "The .npy file's header is cut short.");
    char *header = strndup(input->start + start, length);
    if (!header)
        return table_no_memory(input);
    npy_type type = {0};
    double total = 0;
    const bool understood =
        read_type(input, header, &type) && read_shape(input, header, &type, &total);
    free(header);
    if (!understood || !table_within_limit(input, total))
        return false;
    if (total * (double)type.size != (double)(size - start - length))
        return table_fail(input,
                          "The .npy file has %zu bytes of numbers, but its shape needs %.0f.",
                          size - start - length, total * (double)type.size);
    table_data *table = input->table;
    if (!table_allocate(input, &table->values, total))
        return false;
    for (size_t k = 0; k < (size_t)total; k++) {
        const double value = number_at(bytes + start + length + k * type.size, type);
        table->values[type.fortran_order ? place_in_rows(table->shape, type.dimensions, k) : k] =
            isfinite(value) ? value : NAN;
    }
    return true;
}
