#include "server/runner/preview.h"

#include <math.h>

static const double most_cells[CWENO_MAX_DIMENSIONS] = {800, 128 * 128, 48 * 48 * 48};
static const double most_cell_updates = 1e7;
/* About how many staggered cell updates one of the semi-discrete method takes as long as. */
static const double semi_discrete_cost = 20;
enum { FEWEST_CELLS_ACROSS = 16 };

/* The factor, 1 or more, by which each direction has too many cells. */
static double excess(const spec *job_spec, bool solved) {
    const cweno_grid *grid = &job_spec->problem.grid;
    double cells = 1;
    for (int direction = 0; direction < grid->dimensions; direction++)
        cells *= grid->cells[direction];
    double limit = most_cells[grid->dimensions - 1];
    double work = solved ? job_spec->estimate.cell_updates / most_cell_updates : 0;
    if (job_spec->problem.method == CWENO_METHOD_SEMI_DISCRETE)
        work *= semi_discrete_cost;
    return fmax(1, fmax(pow(cells / limit, 1.0 / grid->dimensions),
                        pow(work, 1.0 / (grid->dimensions + 1))));
}

static void coarsen(cweno_grid *grid, double factor) {
    for (int direction = 0; direction < grid->dimensions; direction++) {
        double cells = grid->cells[direction];
        grid->cells[direction] = (int)fmax(round(cells / factor), fmin(cells, FEWEST_CELLS_ACROSS));
    }
}

static bool read_whole(encoder *stream, text_buffer *out, encode_error *error) {
    size_t size = (size_t)encoder_size(stream);
    char *room = text_reserve(out, size);
    if (!room)
        return encode_fail(error, ENCODE_FAILED, "there is not enough memory");
    text_commit(out, size);
    return encoder_read(stream, room, size, error) >= 0;
}

static bool encode_state(preview *made, const cweno_problem *problem, const cweno_solver *solver,
                         int stride, encode_error *error) {
    encode_source source = {.problem = problem,
                            .frame_count = 1,
                            .planned_frames = 1,
                            .times = &cweno_solver_progress(solver)->time};
    encode_source_hold(&source, cweno_solver_state(solver));
    encode_selection selection;
    if (!encode_select(&source, &(encode_request){.format = encode_format_get(ENCODE_NPY)},
                       &selection, error))
        return false;
    selection.stride = stride;
    selection.slice = encode_middle_slice(&problem->grid);
    encoder *stream = encoder_open(&source, &selection, error);
    if (!stream)
        return false;
    text_add(&made->fields, encoder_field_names(stream));
    text_add(&made->slice, encoder_slice_name(stream));
    bool read = read_whole(stream, &made->npy, error);
    encoder_close(stream);
    return read && (!(made->fields.failed || made->slice.failed) ||
                    encode_fail(error, ENCODE_FAILED, "there is not enough memory"));
}

bool preview_make(preview *made, const spec *job_spec, bool solved, const cweno_options *options,
                  encode_error *error) {
    cweno_problem problem = job_spec->problem;
    double factor = excess(job_spec, solved);
    bool regridded = encode_fits_any_grid(&problem);
    if (regridded)
        coarsen(&problem.grid, factor);
    cweno_error cause;
    cweno_solver *solver = cweno_solver_create(&problem, options, &cause);
    bool done = false;
    if (solver && (!solved || cweno_solver_advance(solver, problem.time.end, &cause) == CWENO_OK))
        done = encode_state(made, &problem, solver, regridded ? 1 : (int)ceil(factor), error);
    else
        encode_fail(error,
                    cause.status == CWENO_INTERRUPTED ? ENCODE_INTERRUPTED
                    : cause.status == CWENO_NO_MEMORY ? ENCODE_FAILED
                                                      : ENCODE_BAD_OPTION,
                    "%s", cause.message);
    cweno_solver_destroy(solver);
    return done;
}

void preview_free(preview *made) {
    text_free(&made->npy);
    text_free(&made->fields);
    text_free(&made->slice);
}
