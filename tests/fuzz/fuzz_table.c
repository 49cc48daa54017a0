/* Any bytes must give a table whose points rise, or a fault with a message. NetCDF is left out, as
 * its library does the parsing. */
#include "api/table/table.h"

#include <math.h>
#include <stdint.h>
#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

enum { MOST_VALUES = 100000 };

static bool is_sound(const table_data *table) {
    size_t count = table_value_count(table);
    bool sound = table->shape[0] > 0;
    for (int a = 0; a < CWENO_AXES; a++) {
        count *= table->shape[a] ? table->shape[a] : 1;
        sound |= table->counts[a] > 0;
    }
    for (int a = 0; a < CWENO_AXES; a++)
        for (size_t k = 0; k < table->counts[a]; k++)
            sound &= isfinite(table->points[a][k]) &&
                     (k == 0 || table->points[a][k] > table->points[a][k - 1]);
    for (size_t k = 0; k < count; k++)
        sound &= !isinf(table->values[k]);
    return sound && count <= MOST_VALUES;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    const table_request requests[] = {
        {.name = "q"},
        {.axes[CWENO_AXIS_T].number = 1, .variable.number = 2, .decimal = ',', .steps = true},
        {.axes = {{.name = "a"}, {.number = 2}}}};
    const table_format format = table_format_of((const char *)data, size);
    for (size_t k = 0; k < sizeof requests / sizeof *requests && format != TABLE_NETCDF; k++) {
        table_request request = requests[k];
        request.most_values = MOST_VALUES;
        table_data table;
        table_fault fault = {0};
        const bool read = table_read(format, (const char *)data, size, &request, &table, &fault);
        if (read ? !is_sound(&table) : !fault.message[0])
            abort();
        table_free(&table);
    }
    return 0;
}
