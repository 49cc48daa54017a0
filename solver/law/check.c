/* The checks on a problem's numbers and counts. */
#include "base/error.h"
#include "law/model.h"

#include <float.h>
#include <math.h>
#include <string.h>

static const int max_cells = 1 << 29; /* per direction, so that half-cell indices fit an int */
static const char axis_names[] = "xyz";

static bool check_grid(const cweno_grid *grid, cweno_error *error) {
    if (grid->dimensions < 1 || grid->dimensions > CWENO_MAX_DIMENSIONS)
        return error_invalid(error, CWENO_PART_GRID, -1, "a grid has 1, 2 or 3 dimensions, not %d",
                             grid->dimensions);
    for (int d = 0; d < grid->dimensions; d++) {
        double low = grid->low[d], high = grid->high[d];
        if (grid->cells[d] < 1 || grid->cells[d] > max_cells)
            return error_invalid(error, CWENO_PART_GRID, d,
                                 "%d cells in %c: there must be from 1 to %d", grid->cells[d],
                                 axis_names[d], max_cells);
        if (!(low < high) || !(fmax(fabs(low), fabs(high)) < 1e150))
            return error_invalid(error, CWENO_PART_GRID, d,
                                 "%c runs from %g to %g: it must rise, and stay within 1e150",
                                 axis_names[d], low, high);
        double length = (high - low) / grid->cells[d];
        if (length < 1e-150 || length < 64 * DBL_EPSILON * fmax(fabs(low), fabs(high)))
            return error_invalid(error, CWENO_PART_GRID, d,
                                 "cells of size %g are too small to tell apart at %c = %g", length,
                                 axis_names[d], high);
    }
    /* Rows are counted by an int, and so are the lines that end on a side. */
    for (int d = 0; d < 3 && grid->dimensions == 3; d++)
        if ((double)grid->cells[d] * grid->cells[(d + 1) % 3] > max_cells)
            return error_invalid(error, CWENO_PART_GRID, d,
                                 "a side of %d by %d cells is too large: it may have %d",
                                 grid->cells[d], grid->cells[(d + 1) % 3], max_cells);
    return true;
}

static bool check_custom(const cweno_equation *law, int dims, cweno_error *error) {
    if (law->variable_count < 1 || law->variable_count > CWENO_MAX_VARIABLES)
        return error_invalid(error, CWENO_PART_VARIABLE, -1,
                             "an equation has from 1 to %d variables, not %d", CWENO_MAX_VARIABLES,
                             law->variable_count);
    if (law->definition_count < 0 || law->definition_count > CWENO_MAX_DEFINITIONS ||
        (law->definition_count && !law->definitions))
        return error_invalid(error, CWENO_PART_DEFINITION, -1,
                             "an equation has a list of at most %d definitions",
                             CWENO_MAX_DEFINITIONS);
    if (law->positive_count < 0 || law->positive_count > CWENO_MAX_DEFINITIONS ||
        (law->positive_count && !law->positive))
        return error_invalid(error, CWENO_PART_POSITIVE, -1,
                             "an equation has a list of at most %d positive expressions",
                             CWENO_MAX_DEFINITIONS);
    for (int d = 1; d < dims; d++) {
        if (!law->flux_function[0] != !law->flux_function[d])
            return error_invalid(error, CWENO_PART_EQUATION, -1,
                                 "give a flux function for every direction or for none");
        if (!law->max_speed[0] != !law->max_speed[d])
            return error_invalid(error, CWENO_PART_MAX_SPEED, -1,
                                 "give max_speed for every direction or for none");
    }
    return true;
}

static bool check_physics(const cweno_problem *problem, cweno_error *error) {
    const cweno_equation *law = &problem->equation;
    const bool has_density =
        law->type == CWENO_EULER || law->type == CWENO_SHALLOW_WATER || law->type == CWENO_MHD;
    if (law->tracer_count != 0 && !has_density)
        return error_invalid(error, CWENO_PART_TRACER, -1,
                             "only euler, shallow_water and mhd carry tracers");
    if (law->tracer_count < 0 || law->tracer_count > CWENO_MAX_VARIABLES ||
        (law->tracer_count > 0 &&
         (!law->tracers || cweno_variable_count(problem) > CWENO_MAX_VARIABLES)))
        return error_invalid(
            error, CWENO_PART_TRACER, -1,
            "an equation has a list of tracers, and at most %d variables with them",
            CWENO_MAX_VARIABLES);
    if (law->viscosity && law->type != CWENO_EULER)
        return error_invalid(error, CWENO_PART_VISCOSITY, -1,
                             "only euler has a viscosity; any equation may have diffusion");
    if (!(law->prandtl >= 0 && isfinite(law->prandtl)))
        return error_invalid(error, CWENO_PART_VISCOSITY, -1,
                             "the Prandtl number is %g: it must be above 0", law->prandtl);
    if (law->type == CWENO_MHD && problem->geometry != CWENO_CARTESIAN)
        return error_invalid(error, CWENO_PART_GRID, -1,
                             "mhd has no geometric terms, so its grid must be cartesian");
    return true;
}

static bool check_equation(const cweno_problem *problem, cweno_error *error) {
    if ((unsigned)problem->equation.form > CWENO_FORM_TRANSPORT ||
        (problem->equation.form && problem->equation.type != CWENO_ADVECTION))
        return error_invalid(error, CWENO_PART_EQUATION, -1,
                             "only advection has a form, which is conservative or transport");
    const cweno_equation *law = &problem->equation;
    const cweno_equation_info *info = cweno_equation_describe(law->type);
    if (!info)
        return error_invalid(error, CWENO_PART_EQUATION, -1, "%d is not an equation type",
                             (int)law->type);
    if (law->type != CWENO_CUSTOM && !info->conserved[problem->grid.dimensions - 1][0])
        return error_invalid(error, CWENO_PART_EQUATION, -1, "%s has no form in %dD", info->name,
                             problem->grid.dimensions);
    if (info->constant_name && law->constant != 0 &&
        !(law->constant > info->constant_above && isfinite(law->constant)))
        return error_invalid(error, CWENO_PART_EQUATION, -1, "%s is %g: it must be above %g",
                             info->constant_name, law->constant, info->constant_above);
    if (problem->parameter_count < 0 || (problem->parameter_count && !problem->parameters))
        return error_invalid(error, CWENO_PART_PARAMETER, -1, "the list of parameters is missing");
    return (law->type != CWENO_CUSTOM || check_custom(law, problem->grid.dimensions, error)) &&
           check_physics(problem, error);
}

/* NULL if there is none. */
static const char *fault_of_side(const cweno_problem *problem, int side) {
    const cweno_boundary_type type = problem->boundary[side].type;
    const cweno_stretch_list *list = &problem->stretches[side];
    if ((unsigned)type > CWENO_STRETCHES)
        return "there is no such type of boundary";
    if (type == CWENO_PERIODIC && problem->boundary[side ^ 1].type != CWENO_PERIODIC)
        return "a periodic side needs the opposite side to be periodic too";
    if (side == CWENO_LEFT && problem->geometry != CWENO_CARTESIAN) {
        if (type == CWENO_PERIODIC)
            return "a radius cannot be periodic";
        if (problem->grid.low[0] == 0 && type != CWENO_WALL && type != CWENO_OUTFLOW)
            return "nothing can enter at a radius of 0: leave that side out, or start further out";
    }
    if (type != CWENO_STRETCHES)
        return NULL;
    if (list->count < 1 || list->count > CWENO_MAX_STRETCHES || !list->stretches)
        return "a side has from 1 to 32 stretches";
    for (int k = 0; k < list->count; k++) {
        const cweno_boundary_type own = list->stretches[k].boundary.type;
        if ((unsigned)own >= CWENO_STRETCHES || own == CWENO_PERIODIC)
            return "a stretch is an outflow, a wall, an inflow, prescribed or no-slip";
    }
    return NULL;
}

static bool check_boundaries(const cweno_problem *problem, cweno_error *error) {
    for (int side = 0; side < 2 * problem->grid.dimensions; side++) {
        const char *fault = fault_of_side(problem, side);
        if (fault) {
            error_invalid(error, CWENO_PART_BOUNDARY, -1, "%s", fault);
            return error_blame_side(error, side);
        }
    }
    return true;
}

static bool check_ground(const cweno_problem *problem, cweno_error *error) {
    const cweno_equation *law = &problem->equation;
    const bool has_friction = law->manning || law->chezy;
    if ((law->bottom || has_friction) && law->type != CWENO_SHALLOW_WATER)
        return error_invalid(error, CWENO_PART_EQUATION, -1,
                             "only shallow water has a bottom or friction");
    if (law->manning && law->chezy)
        return error_invalid(error, CWENO_PART_FRICTION, -1, "give manning or chezy, not both");
    if ((law->bottom || has_friction) && problem->equilibrium.count)
        return error_invalid(error, CWENO_PART_EQUILIBRIUM, -1,
                             "an equilibrium cannot go with a bottom or friction; a lake over a "
                             "bottom stays at rest without one");
    if ((unsigned)problem->geometry > CWENO_SPHERICAL)
        return error_invalid(error, CWENO_PART_GRID, -1, "there is no such geometry");
    if (problem->geometry != CWENO_CARTESIAN && problem->grid.dimensions == 3)
        return error_invalid(error, CWENO_PART_GRID, -1,
                             "a 3D grid is cartesian; a cylindrical one has only a radius, x, "
                             "and an axis, y");
    if (problem->geometry == CWENO_SPHERICAL &&
        (problem->grid.dimensions > 1 || law->type == CWENO_SHALLOW_WATER))
        return error_invalid(error, CWENO_PART_GRID, -1,
                             "a spherical grid has only a radius, and holds no shallow water; "
                             "try a cylindrical one");
    if (problem->geometry == CWENO_CYLINDRICAL && problem->grid.dimensions > 1 &&
        law->type == CWENO_SHALLOW_WATER)
        return error_invalid(error, CWENO_PART_GRID, -1,
                             "shallow water has no axis to flow along: give a cylindrical grid "
                             "only its radius, x");
    if (problem->geometry != CWENO_CARTESIAN && problem->grid.low[0] < 0)
        return error_invalid(error, CWENO_PART_GRID, 0, "x is a radius, so it cannot start at %g",
                             problem->grid.low[0]);
    return true;
}

const char *problem_ground_feature(const cweno_problem *problem) {
    for (int side = 0; side < 2 * problem->grid.dimensions; side++)
        if (problem->boundary[side].type >= CWENO_PRESCRIBED)
            return problem->boundary[side].type == CWENO_PRESCRIBED ? "prescribed sides"
                   : problem->boundary[side].type == CWENO_NO_SLIP  ? "no-slip walls"
                                                                    : "stretches of a side";
    const cweno_equation *law = &problem->equation;
    return law->bottom                            ? "a bottom"
           : law->manning || law->chezy           ? "friction"
           : problem->solid                       ? "solids"
           : problem->equilibrium.count           ? "an equilibrium"
           : problem->geometry != CWENO_CARTESIAN ? "curved geometry"
                                                  : NULL;
}

static bool has_derivatives(const cweno_problem *problem) {
    const cweno_equation *law = &problem->equation;
    bool found = false;
    for (int c = 0; c < cweno_variable_count(problem); c++) {
        found |= law->diffusion[c] != NULL;
        for (int d = 0; d < problem->grid.dimensions && law->type == CWENO_CUSTOM; d++)
            found |= expr_text_has_diff(law->flux[d][c]);
    }
    for (int k = 0; k < law->definition_count && law->type == CWENO_CUSTOM; k++)
        found |= expr_text_has_diff(law->definitions[k].expression);
    return found;
}

const char *problem_needs_semi_discrete(const cweno_problem *problem) {
    return problem->grid.dimensions == 3         ? "three dimensions"
           : problem->equation.type == CWENO_MHD ? "MHD"
           : problem->equation.tracer_count > 0  ? "tracers"
           : problem->equation.viscosity         ? "viscosity"
           : has_derivatives(problem)            ? "diffusion"
                                                 : problem_ground_feature(problem);
}

/* The first side that is of that type, or has a stretch of it; or -1. */
static int side_with(const cweno_problem *problem, cweno_boundary_type type, bool only_stretches) {
    for (int side = 0; side < 2 * problem->grid.dimensions; side++) {
        const cweno_boundary_type own = problem->boundary[side].type;
        bool found = own == type && !only_stretches;
        for (int k = 0; own == CWENO_STRETCHES && k < problem->stretches[side].count; k++)
            found |= problem->stretches[side].stretches[k].boundary.type == type;
        if (found)
            return side;
    }
    return -1;
}

/* NULL if there is none. */
static const char *fault_of_no_slip(const model *m) {
    bool is_viscous = false, knows_components = true;
    for (int d = 0; d < m->dims; d++) {
        bool has_component = false;
        for (int c = 0; c < m->variables; c++) {
            has_component |= m->odd[d][c];
            is_viscous |= m->odd_without_slip[d][c] && m->diffusion.acts_on[c];
        }
        knows_components &= has_component;
    }
    if (m->has_diffusion && !knows_components)
        return "a no-slip wall holds a velocity still, so the equation needs one: list its "
               "component in every direction under `odd`. To hold a scalar at a value, make the "
               "side prescribed";
    return is_viscous ? NULL
                      : "a no-slip wall needs a viscosity, or diffusion of momentum, to act "
                        "through; without one, make it a wall";
}

bool model_check_diffusion(const model *m, cweno_error *error) {
    const cweno_problem *problem = m->problem;
    const int no_slip = side_with(problem, CWENO_NO_SLIP, false);
    const char *fault = no_slip >= 0 || problem->solid_is_no_slip ? fault_of_no_slip(m) : NULL;
    if (fault && no_slip < 0)
        return error_invalid(error, CWENO_PART_SOLID, -1, "%s", fault);
    int side = no_slip;
    if (!fault && problem->solid_is_no_slip && (side = side_with(problem, CWENO_WALL, true)) >= 0)
        fault = "a stretch of wall is a solid just outside, so it cannot slip where solids do "
                "not: make it no-slip too, or make the whole side a wall";
    if (!fault && m->has_diffusion && m->has_equilibrium &&
        (side = side_with(problem, CWENO_PRESCRIBED, false)) >= 0)
        fault = "diffusion through a prescribed side would disturb the equilibrium: make the side "
                "an inflow, or leave the equilibrium out";
    if (!fault)
        return true;
    error_invalid(error, CWENO_PART_BOUNDARY, -1, "%s", fault);
    return error_blame_side(error, side);
}

static bool check_time(const cweno_time *time, cweno_error *error) {
    if (!(time->end > 0 && isfinite(time->end)))
        return error_invalid(error, CWENO_PART_TIME, -1, "the end time is %g: it must be above 0",
                             time->end);
    if (!(time->cfl >= 0 && time->lambda >= 0 && isfinite(time->lambda)))
        return error_invalid(error, CWENO_PART_TIME, -1, "cfl and lambda must be above 0");
    if (time->cfl > 0 && time->lambda > 0)
        return error_invalid(error, CWENO_PART_TIME, -1, "give cfl or lambda, not both");
    if (time->cfl > 0.5) {
        error_set(error, CWENO_COURANT,
                  "the Courant number %g is above 1/2, the most that either method allows",
                  time->cfl);
        return error_blame(error, CWENO_PART_TIME, -1);
    }
    return true;
}

bool problem_needs_staggered(const cweno_problem *problem) {
    return problem->scheme.weights != CWENO_WEIGHTS_AUTO || problem->time.lambda > 0;
}

static bool check_scheme(const cweno_problem *problem, cweno_error *error) {
    const cweno_scheme *scheme = &problem->scheme;
    if ((unsigned)scheme->weights > CWENO_WEIGHTS_CONSTANT ||
        (unsigned)scheme->indicators > CWENO_ONE_VARIABLE)
        return error_invalid(error, CWENO_PART_SCHEME, -1, "no such kind of weights or indicators");
    if ((unsigned)problem->method > CWENO_METHOD_AUTO)
        return error_invalid(error, CWENO_PART_SCHEME, -1, "%d is not a method",
                             (int)problem->method);
    if (problem->method == CWENO_METHOD_SEMI_DISCRETE && problem_needs_staggered(problem))
        return error_invalid(error, CWENO_PART_SCHEME, -1,
                             "the semi-discrete method has weights of its own and no fixed lambda");
    const char *lacking = problem_needs_semi_discrete(problem);
    if (lacking && (problem->method == CWENO_METHOD_STAGGERED || problem_needs_staggered(problem)))
        return error_invalid(error, CWENO_PART_SCHEME, -1,
                             "the staggered scheme cannot have %s: ask for the method \"auto\" or "
                             "\"semi_discrete\", without weights or lambda",
                             lacking);
    if (!(scheme->epsilon == 0 || (scheme->epsilon >= 1e-300 && scheme->epsilon <= 1e300)))
        return error_invalid(error, CWENO_PART_SCHEME, -1,
                             "epsilon is %g: it must be from 1e-300 to 1e300", scheme->epsilon);
    if (!(scheme->power >= 0 && scheme->power <= 16))
        return error_invalid(error, CWENO_PART_SCHEME, -1,
                             "the power is %g: it must be above 0 and at most 16", scheme->power);
    if (scheme->indicator_variable < 0 ||
        scheme->indicator_variable >= cweno_variable_count(problem))
        return error_invalid(error, CWENO_PART_SCHEME, -1, "there is no variable %d for indicators",
                             scheme->indicator_variable);
    return true;
}

static bool check_probes(const cweno_problem *problem, cweno_error *error) {
    const cweno_grid *grid = &problem->grid;
    if (problem->probe_count < 0 || problem->probe_count > CWENO_MAX_PROBES)
        return error_invalid(error, CWENO_PART_PROBE, -1, "there may be at most %d probes",
                             CWENO_MAX_PROBES);
    for (int k = 0; k < problem->probe_count; k++)
        for (int d = 0; d < grid->dimensions; d++)
            if (!(problem->probes[k][d] >= grid->low[d] && problem->probes[k][d] <= grid->high[d]))
                return error_invalid(
                    error, CWENO_PART_PROBE, k, "a probe at %c = %g is outside the grid, [%g, %g]",
                    axis_names[d], problem->probes[k][d], grid->low[d], grid->high[d]);
    return true;
}

/* A word that is not zero is a setting of a later release, which must not be ignored. */
static bool check_reserved(const cweno_problem *problem, cweno_error *error) {
    static const uint64_t zeros[sizeof(cweno_equation) / sizeof(uint64_t)];
    bool unused = memcmp(problem->reserved, zeros, sizeof problem->reserved) == 0 &&
                  memcmp(problem->equation.reserved, zeros, sizeof problem->equation.reserved) == 0;
    return unused || error_invalid(error, CWENO_PART_NONE, -1,
                                   "the problem has a setting that cweno %s does not know, or was "
                                   "not zeroed before it was filled in",
                                   cweno_version());
}

bool problem_check(const cweno_problem *problem, cweno_error *error) {
    if (!problem)
        return error_invalid(error, CWENO_PART_NONE, -1, "the problem is NULL");
    return check_reserved(problem, error) && check_grid(&problem->grid, error) &&
           check_equation(problem, error) && check_ground(problem, error) &&
           check_boundaries(problem, error) && check_time(&problem->time, error) &&
           check_scheme(problem, error) && check_probes(problem, error);
}
