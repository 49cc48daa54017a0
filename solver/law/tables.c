#include "law/tables.h"

#include "base/error.h"
#include "expr/table.h"

#include <math.h>
#include <string.h>

static const char axis_names[CWENO_AXES] = {'x', 'y', 'z', 't'};

static bool check_name(const model *m, int index, cweno_error *error) {
    const cweno_problem *problem = m->problem;
    const char *name = problem->tables[index].name;
    if (cweno_name_check(name, error) != CWENO_OK)
        return error_blame(error, CWENO_PART_TABLE, index);
    const char *owner = strcmp(name, "constant_") == 0 ? "the equation's constant" : NULL;
    owner = m->dims == 3 && strcmp(name, "z") == 0 ? "a coordinate" : owner;
    for (int k = 0; k < m->fields; k++)
        owner = strcmp(name, cweno_field_name(problem, k)) == 0 ? "a field" : owner;
    for (int k = 0; k < problem->parameter_count; k++)
        owner = strcmp(name, problem->parameters[k].name) == 0 ? "a parameter" : owner;
    for (int k = 0; k < index; k++)
        owner = strcmp(name, problem->tables[k].name) == 0 ? "another table" : owner;
    return !owner || error_invalid(error, CWENO_PART_TABLE, index,
                                   "\"%s\" is the name of %s: give the table another", name, owner);
}

static bool check_axis(const model *m, int index, int a, cweno_error *error) {
    const cweno_table *table = &m->problem->tables[index];
    const cweno_axis_points axis = table->axes[a];
    if (a != CWENO_AXIS_T && a >= m->dims)
        return error_invalid(error, CWENO_PART_TABLE, index,
                             "the table \"%s\" varies with %c, but the grid has no %c", table->name,
                             axis_names[a], axis_names[a]);
    if (axis.count < 0 || !axis.points)
        return error_invalid(error, CWENO_PART_TABLE, index,
                             "the table \"%s\" lacks its list of %c", table->name, axis_names[a]);
    for (int k = 0; k < axis.count; k++)
        if (!(fabs(axis.points[k]) < 1e150) || (k > 0 && !(axis.points[k] > axis.points[k - 1])))
            return error_invalid(error, CWENO_PART_TABLE, index,
                                 "point %d of the table \"%s\" has %c = %g: its points must rise, "
                                 "and stay within 1e150",
                                 k, table->name, axis_names[a], axis.points[k]);
    return true;
}

static bool check_table(const model *m, int index, cweno_error *error) {
    static const cweno_table blank;
    const cweno_table *table = &m->problem->tables[index];
    if (!check_name(m, index, error))
        return false;
    int axes = 0;
    for (int a = 0; a < CWENO_AXES; a++) {
        axes += table->axes[a].count != 0;
        if (table->axes[a].count != 0 && !check_axis(m, index, a, error))
            return false;
    }
    if (axes < 1 || axes > TABLE_AXES || !table->values)
        return error_invalid(error, CWENO_PART_TABLE, index,
                             "the table \"%s\" needs values, and from 1 to %d axes", table->name,
                             TABLE_AXES);
    if ((unsigned)table->interpolation > CWENO_STEP ||
        memcmp(table->reserved, blank.reserved, sizeof blank.reserved) != 0)
        return error_invalid(error, CWENO_PART_TABLE, index,
                             "the table \"%s\" has a setting that cweno %s does not know",
                             table->name, cweno_version());
    return true;
}

bool model_bind_tables(model *m, cweno_error *error) {
    static const int slots[CWENO_AXES] = {EXPR_X, EXPR_Y, EXPR_Z, EXPR_T};
    const cweno_problem *problem = m->problem;
    if (problem->table_count < 0 || problem->table_count > CWENO_MAX_TABLES ||
        (problem->table_count && !problem->tables))
        return error_invalid(error, CWENO_PART_TABLE, -1,
                             "a problem has a list of at most %d tables", CWENO_MAX_TABLES);
    for (int k = 0; k < problem->table_count; k++) {
        const cweno_table *table = &problem->tables[k];
        if (!check_table(m, k, error))
            return false;
        if (!expr_bind(m->graph, table->name, expr_table_node(m->graph, table, slots)))
            return error_no_memory(error);
    }
    return true;
}
