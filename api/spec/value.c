/* Numbers, expressions and the parameters that both may use. */
#include "api/spec/data.h"
#include "api/spec/hints.h"
#include "api/spec/reader.h"
#include "api/text/number.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

static bool in_name(char character) {
    return isalnum((unsigned char)character) || character == '_';
}

bool expression_mentions(const char *text, const char *name) {
    size_t length = strlen(name);
    for (const char *at = text; length > 0 && (at = strstr(at, name)); at++)
        if ((at == text || !in_name(at[-1])) && !in_name(at[length]))
            return true;
    return false;
}

static cweno_scope scope_of_parameters(const spec_reader *reader) {
    return (cweno_scope){.parameters = reader->parameters,
                         .parameter_count = reader->problem->parameter_count,
                         .max_depth = reader->options->limits.expression_depth};
}

static bool within_length(spec_reader *reader, const spec_node *node) {
    size_t length = strlen(node->json->valuestring);
    size_t limit = reader->options->limits.expression_length;
    return limit == 0 || length <= limit ||
           refuse_limit(reader, node, "--max-expression-length", "bytes in an expression",
                        (double)length, (double)limit);
}

/* The operator's limit on depth is the cause if the fault goes away, or moves, without it. */
static bool refuse_expression(spec_reader *reader, const spec_node *node, cweno_scope scope,
                              const cweno_error *error) {
    const char *hint = hint_for_expression(node->json->valuestring);
    if (hint)
        return refuse(reader, node, "%s %s", json_quote(node->json).text, hint);
    int limit = scope.max_depth;
    scope.max_depth = 0;
    cweno_error unlimited = {0};
    cweno_expression_check(node->json->valuestring, &scope, &unlimited);
    if (error->column > 0 && unlimited.column != error->column && strstr(error->message, "nest"))
        return refuse_limit(reader, node, "--max-expression-depth",
                            "or more levels of nesting in an expression", limit + 1, limit);
    return refuse_error(reader, node, error);
}

static bool uses_unread_parameter(const spec_reader *reader, const char *text) {
    for (int i = 0; i < reader->problem->parameter_count; i++)
        if (isnan(reader->parameters[i].value) &&
            expression_mentions(text, reader->parameters[i].name))
            return true;
    return false;
}

bool read_number(spec_reader *reader, const spec_node *node, double *value) {
    double number = 0;
    if (cJSON_IsNumber(node->json)) {
        number = node->json->valuedouble;
    } else if (!cJSON_IsString(node->json)) {
        return refuse_value(reader, node, "a number");
    } else if (!within_length(reader, node)) {
        return false;
    } else if (uses_unread_parameter(reader, node->json->valuestring)) {
        reader->value_faults++; /* the parameter's own fault says it all */
        return false;
    } else {
        cweno_scope scope = scope_of_parameters(reader);
        cweno_error error = {0};
        if (cweno_expression_value(node->json->valuestring, &scope, NULL, &number, &error))
            return refuse_expression(reader, node, scope, &error);
    }
    if (!isfinite(number))
        return refuse_value(reader, node, "a finite number");
    *value = number;
    return true;
}

static bool is_scalar(const spec_node *node) {
    return cJSON_IsNumber(node->json) || cJSON_IsString(node->json);
}

bool read_above(spec_reader *reader, const spec_node *node, double bound, double *value) {
    double number = bound;
    if (is_scalar(node) && !read_number(reader, node, &number))
        return false;
    if (number > bound) {
        *value = number;
        return true;
    }
    char wanted[64];
    snprintf(wanted, sizeof wanted, "a number above %g", bound);
    return refuse_value(reader, node, wanted);
}

bool read_integer(spec_reader *reader, const spec_node *node, int low, int high, int *value) {
    double number = NAN;
    if (is_scalar(node) && !read_number(reader, node, &number))
        return false;
    double whole = round(number); /* "1.1*100" is 110, but for round-off */
    if (whole >= low && whole <= high && fabs(number - whole) <= 1e-14 * fabs(whole)) {
        *value = (int)whole;
        return true;
    }
    char wanted[64];
    if (number > high)
        snprintf(wanted, sizeof wanted, "a whole number from %d to %d", low, high);
    else
        snprintf(wanted, sizeof wanted, "a whole number, %d or more", low);
    return refuse_value(reader, node, wanted);
}

static bool check_expression(spec_reader *reader, const spec_node *node,
                             const char *const *fields) {
    const char *names[CWENO_MAX_FIELDS + CWENO_MAX_TABLES + CWENO_AXES] = {"x", "t"};
    cweno_scope scope = scope_of_parameters(reader);
    scope.names = names;
    scope.name_count = 2;
    for (int d = 1; d < reader->problem->grid.dimensions; d++)
        if (!find_parameter(reader, spec_axes[d]) && !find_table(reader, spec_axes[d]))
            names[scope.name_count++] = spec_axes[d];
    for (int k = 0; k < reader->problem->table_count; k++)
        names[scope.name_count++] = reader->tables[k].name;
    for (; fields && *fields; fields++)
        names[scope.name_count++] = *fields;
    cweno_error error = {0};
    return cweno_expression_check(node->json->valuestring, &scope, &error) == CWENO_OK ||
           refuse_expression(reader, node, scope, &error);
}

const char *read_expression(spec_reader *reader, const spec_node *node, const char *const *fields) {
    if (cJSON_IsNumber(node->json)) {
        char text[NUMBER_TEXT_SIZE];
        number_format(node->json->valuedouble, text);
        return keep_string(reader, text);
    }
    if (!cJSON_IsString(node->json)) {
        refuse_value(reader, node, "a number or an expression in quotes");
        return NULL;
    }
    if (!reader->trusted &&
        !(within_length(reader, node) && check_expression(reader, node, fields)))
        return NULL;
    return keep_string(reader, node->json->valuestring);
}

const cweno_parameter *find_parameter(const spec_reader *reader, const char *name) {
    for (int i = 0; i < reader->problem->parameter_count; i++)
        if (strcmp(reader->parameters[i].name, name) == 0)
            return &reader->parameters[i];
    return NULL;
}

bool check_new_name(spec_reader *reader, const spec_node *node, const char *name) {
    cweno_error error = {0};
    if (cweno_name_check(name, &error) != CWENO_OK)
        return refuse_error(reader, node, &error);
    if (reader->problem->grid.dimensions == 3 && strcmp(name, "z") == 0)
        return refuse(reader, node, "\"z\" is a coordinate of a 3D grid. Choose another name.");
    const char *owner = find_parameter(reader, name)        ? "parameter"
                        : find_table(reader, name)          ? "table"
                        : name_listed(name, reader->fields) ? "variable or definition"
                                                            : NULL;
    return !owner || refuse(reader, node, "%s is already the name of a %s. Choose another.",
                            json_quote_string(name).text, owner);
}

/* ---- Parameters, which may use each other in any order ---- */

typedef enum { WAITING, UNDER_WAY, SETTLED } parameter_state;

typedef struct {
    spec_node node;
    parameter_state state;
} pending_parameter;

static void settle(spec_reader *reader, pending_parameter *pending, int index) {
    pending_parameter *self = &pending[index];
    self->state = UNDER_WAY;
    const char *text = cJSON_GetStringValue(self->node.json);
    bool readable = !text || within_length(reader, &self->node);
    for (int i = 0; text && readable && i < reader->problem->parameter_count; i++) {
        if (pending[i].state == SETTLED || !expression_mentions(text, reader->parameters[i].name))
            continue;
        if (pending[i].state == WAITING)
            settle(reader, pending, i);
        else
            readable = refuse(reader, &self->node,
                              "%s uses \"%s\", which depends on itself. Break the circle.",
                              json_quote_string(text).text, reader->parameters[i].name);
    }
    if (readable)
        read_number(reader, &self->node, &reader->parameters[index].value);
    self->state = SETTLED;
}

void read_parameters(spec_reader *reader, const spec_node *node) {
    pending_parameter pending[SPEC_MAX_PARAMETERS];
    int count = 0;
    bool given = node->json && read_object(reader, node, NULL, "{\"a\": 1, \"b\": \"2*a\"}");
    /* The spare place is for the equation's constant. */
    size_t room = given ? (size_t)cJSON_GetArraySize(node->json) + 1 : 1;
    reader->problem->parameters = reader->parameters = keep(reader, room, sizeof(cweno_parameter));
    if (!given || !reader->parameters)
        return;
    for (spec_cursor at = cursor_first(node); at.item; cursor_next(&at)) {
        bool repeated = json_member(node->json, at.node.key) != at.item;
        if (!at.node.json || repeated || !check_new_name(reader, &at.node, at.node.key))
            continue;
        if (count == SPEC_MAX_PARAMETERS) {
            refuse(reader, node, "A spec may have at most %d parameters.", SPEC_MAX_PARAMETERS);
            break;
        }
        pending[count] = (pending_parameter){at.node, WAITING};
        reader->parameters[count++] = (cweno_parameter){keep_string(reader, at.node.key), NAN};
    }
    reader->problem->parameter_count = reader->spec->named_parameters = count;
    for (int i = 0; i < count; i++)
        if (pending[i].state == WAITING)
            settle(reader, pending, i);
}

/* ---- For documents that hold a spec ---- */

bool spec_read_integer(const cJSON *item, const char *pointer, int low, int high, int *value,
                       fault_list *faults) {
    spec scratch = {0};
    spec_options options = {.limits = spec_default_limits()};
    spec_reader reader = {
        .spec = &scratch, .problem = &scratch.problem, .options = &options, .faults = faults};
    return read_integer(&reader, &(spec_node){.json = item, .key = pointer}, low, high, value);
}
