#include "server/store/frame.h"

#include "server/support/files.h"
#include "server/support/mapping.h"
#include "server/support/team.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

_Static_assert(sizeof(frame_header) == FRAME_HEADER_SIZE, "the header is stored as it is");
_Static_assert(sizeof((frame_header){0}).carry == sizeof((cweno_progress){0}).carry,
               "a change to cweno_progress needs a new version of the format");
_Static_assert(CWENO_SCALES == 50, "and so does one to the scales");

static const char magic[8] = {'C', 'W', 'E', 'N', 'O', 'F', 'R', 'M'};

static uint32_t checksum(const void *data, size_t size) { return (uint32_t)crc32_z(0, data, size); }

static uint32_t header_checksum(const frame_header *header) {
    return checksum(header, offsetof(frame_header, header_checksum));
}

static uint64_t row_bytes(const frame_header *header) {
    return (uint64_t)header->columns * sizeof(double);
}

static uint64_t state_bytes(const frame_header *header) {
    return row_bytes(header) * header->rows * header->variables;
}

static file_piece history_piece(const frame_header *header, const double *history) {
    size_t width = header->history_width;
    return (file_piece){.offset = FRAME_HEADER_SIZE + state_bytes(header),
                        .data = history ? (void *)(history + header->history_first * width) : NULL,
                        .size = header->history_rows * width * sizeof(double)};
}

static bool is_volume(const frame_header *header) {
    return header->version == FRAME_OF_VOLUME && header->variables > 0;
}

static file_piece scales_piece(const frame_header *header, const double *scales) {
    file_piece history = history_piece(header, NULL);
    return (file_piece){.offset = history.offset + history.size,
                        .data = (void *)scales,
                        .size = is_volume(header) ? CWENO_SCALES * sizeof *scales : 0};
}

static size_t bands_in_row(const frame_header *header) {
    return is_volume(header) ? ((size_t)header->columns + FRAME_BAND - 1) / FRAME_BAND : 0;
}

/* Where the checksums of these rows' bands lie. */
static file_piece bands_piece(const frame_header *header, uint64_t first_row, uint64_t rows) {
    const file_piece scales = scales_piece(header, NULL);
    const uint64_t row = bands_in_row(header) * sizeof(uint32_t);
    return (file_piece){.offset = scales.offset + scales.size + first_row * row,
                        .size = rows * row};
}

/* `row` is that of the first variable, and `stride` leads to the next. */
static uint32_t band_checksum(const frame_header *header, const double *row, size_t stride,
                              size_t band) {
    const size_t first = band * FRAME_BAND, rest = header->columns - first;
    const size_t size = (rest < FRAME_BAND ? rest : FRAME_BAND) * sizeof *row;
    uLong sum = 0;
    for (size_t v = 0; v < header->variables; v++)
        sum = crc32_z(sum, (const Bytef *)(row + v * stride + first), size);
    return (uint32_t)sum;
}

uint64_t frame_size(const frame_header *header) {
    return bands_piece(header, header->rows, 0).offset;
}

frame_header frame_describe(const cweno_problem *problem, const cweno_progress *progress,
                            int index) {
    const bool volume = problem->grid.dimensions == 3;
    frame_header header = {.version = volume ? FRAME_OF_VOLUME
                                      : problem->method == CWENO_METHOD_SEMI_DISCRETE
                                          ? FRAME_OF_CENTRES
                                          : FRAME_OF_AVERAGES,
                           .index = index,
                           .variables = cweno_variable_count(problem),
                           .rows = cweno_grid_rows(&problem->grid),
                           .planes = volume ? problem->grid.cells[2] : 0,
                           .columns = problem->grid.cells[0],
                           .history_width = cweno_history_width(problem),
                           .time = progress->time,
                           .step = progress->step,
                           .steps = progress->steps,
                           .limited_cells = progress->limited_cells};
    memcpy(header.magic, magic, sizeof magic);
    memcpy(header.carry, progress->carry, sizeof header.carry);
    return header;
}

cweno_progress frame_progress(const frame_header *header) {
    cweno_progress progress = {.time = header->time,
                               .step = header->step,
                               .steps = header->steps,
                               .limited_cells = header->limited_cells};
    memcpy(progress.carry, header->carry, sizeof progress.carry);
    return progress;
}

bool frame_fits(const frame_header *header, const cweno_problem *problem) {
    frame_header right = frame_describe(problem, &(cweno_progress){0}, 0);
    return header->version == right.version && header->variables == right.variables &&
           header->rows == right.rows && header->planes == right.planes &&
           header->columns == right.columns && header->history_width == right.history_width;
}

/* ---- Strips ---- */

typedef struct {
    int first, count;
} row_span;

static row_span rows_of(const frame_header *header, const job_team *team, int rank) {
    const int planes = header->planes ? (int)header->planes : 1;
    const cweno_grid grid = {.dimensions = header->planes ? 3 : 2,
                             .cells = {(int)header->columns, (int)header->rows / planes, planes}};
    row_span rows;
    cweno_grid_strip(&grid, rank, team ? team->solver.size : 1, &rows.first, &rows.count);
    return rows;
}

/* Where one member's rows of one variable lie in the file. */
static file_piece strip_place(const frame_header *header, const job_team *team, int rank,
                              int variable) {
    const row_span rows = rows_of(header, team, rank);
    uint64_t row = (uint64_t)variable * header->rows + rows.first;
    return (file_piece){.offset = FRAME_HEADER_SIZE + row * row_bytes(header),
                        .size = rows.count * row_bytes(header)};
}

static file_piece bands_place(const frame_header *header, const job_team *team, int rank) {
    const row_span rows = rows_of(header, team, rank);
    return bands_piece(header, rows.first, rows.count);
}

/* Collective. The checksums of this member's bands, whose `data` is to free(). */
static bool sum_bands(const frame_header *header, const double *strip, const job_team *team,
                      file_piece *bands) {
    const int rank = team ? team->solver.rank : 0;
    const size_t rows = rows_of(header, team, rank).count, in_row = bands_in_row(header);
    *bands = bands_place(header, team, rank);
    if (in_row == 0)
        return true;
    uint32_t *sums = bands->data = malloc(bands->size);
    if (!team_all(team, sums != NULL))
        return false;
    for (size_t row = 0; row < rows; row++)
        for (size_t band = 0; band < in_row; band++)
            *sums++ =
                band_checksum(header, strip + row * header->columns, rows * header->columns, band);
    return true;
}

static int strip_pieces(const frame_header *header, const double *strip, const job_team *team,
                        file_piece *pieces) {
    int count = (int)header->variables;
    for (int v = 0; v < count; v++) {
        pieces[v] = strip_place(header, team, team ? team->solver.rank : 0, v);
        pieces[v].data = (char *)strip + v * pieces[v].size;
    }
    return count;
}

/* The checksum of the whole state, put together from those of the strips. A volume's is that of its
 * bands' checksums. */
static bool state_checksum(const frame_header *header, const file_piece *strips,
                           const file_piece *bands, const job_team *team, uint32_t *result) {
    const int size = team ? team->solver.size : 1, rank = team ? team->solver.rank : 0;
    const bool volume = is_volume(header);
    const file_piece *pieces = volume ? bands : strips;
    const int count = volume ? 1 : (int)header->variables;
    double *parts = calloc((size_t)count * size + 1, sizeof *parts);
    if (!team_all(team, parts != NULL)) {
        free(parts);
        return false;
    }
    for (int k = 0; k < count; k++)
        parts[k * size + rank] = checksum(pieces[k].data, pieces[k].size);
    if (team)
        team->solver.sum(team->solver.context, parts, (size_t)count * size);
    uLong whole = 0;
    for (int i = 0; i < count * size; i++) {
        const file_piece place =
            volume ? bands_place(header, team, i) : strip_place(header, team, i % size, i / size);
        whole = crc32_combine(whole, (uLong)parts[i], (z_off_t)place.size);
    }
    free(parts);
    *result = (uint32_t)whole;
    return true;
}

frame_content frame_content_of(cweno_solver *solver, const frame_header *header) {
    frame_content content = {
        cweno_solver_state(solver), cweno_solver_history(solver, &(int){0}), {0}};
    if (is_volume(header))
        cweno_solver_scales(solver, content.scales);
    return content;
}

int frame_write(const char *path, frame_header *header, const frame_content *content,
                const job_team *team) {
    file_piece pieces[CWENO_MAX_VARIABLES + 4];
    const int variables = strip_pieces(header, content->strip, team, pieces + 1);
    file_piece *history = pieces + 1 + variables, *scales = history + 1, *bands = history + 2;
    int error = ENOMEM;
    if (sum_bands(header, content->strip, team, bands) &&
        state_checksum(header, pieces + 1, bands, team, &header->state_checksum)) {
        pieces[0] = (file_piece){0, header, sizeof *header};
        *history = history_piece(header, content->history);
        *scales = scales_piece(header, content->scales);
        header->history_checksum = checksum(history->data, history->size);
        header->scales_checksum = checksum(scales->data, scales->size);
        header->header_checksum = header_checksum(header);
        if (!team_leads(team))
            pieces[0].size = history->size = scales->size = 0;
        const int count = variables + 4;
        error = team ? team_max(team, team->write(team->solver.context, path, pieces, count))
                     : file_write_pieces(path, pieces, count);
    }
    free(bands->data);
    return error;
}

bool frame_read_strip(const char *path, const frame_header *header, double *strip,
                      const job_team *team) {
    file_piece pieces[CWENO_MAX_VARIABLES], bands = {0};
    int count = strip_pieces(header, strip, team, pieces);
    int error = team ? team->read(team->solver.context, path, pieces, count)
                     : file_read_pieces(path, pieces, count);
    uint32_t found;
    const bool read = team_all(team, !error) && sum_bands(header, strip, team, &bands) &&
                      state_checksum(header, pieces, &bands, team, &found);
    free(bands.data);
    return read && found == header->state_checksum;
}

/* ---- Reading and verifying ---- */

/* Messages reach clients, who need not know the server's paths. */
static const char *file_name(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

static bool damaged(failure *why, const char *path, const char *how) {
    return failure_set(why, FAILURE_DAMAGED,
                       "The frame file %s is damaged: %s. Run the spec again to replace it.",
                       file_name(path), how);
}

static bool unreadable(failure *why, const char *path, int error) {
    if (error == ENODATA)
        return damaged(why, path, "it is cut short");
    if (error == ENOENT)
        return failure_set(why, FAILURE_NOT_FOUND, "The frame file %s is missing.",
                           file_name(path));
    return failure_errno(why, error, "Cannot read the frame file %s", file_name(path));
}

static bool header_is_sound(const char *path, const frame_header *header, failure *why) {
    if (memcmp(header->magic, magic, sizeof magic) != 0 ||
        header->header_checksum != header_checksum(header))
        return damaged(why, path, "its header does not match its checksum");
    if (header->version < FRAME_OF_AVERAGES || header->version > FRAME_OF_VOLUME)
        return failure_set(
            why, FAILURE_STORAGE,
            "The frame file %s has format version %u, and this program reads up to %d.",
            file_name(path), header->version, FRAME_OF_VOLUME);
    const bool whole_planes = header->version == FRAME_OF_VOLUME
                                  ? header->planes > 0 && header->rows % header->planes == 0
                                  : header->planes == 0;
    if (header->variables > CWENO_MAX_VARIABLES || !whole_planes ||
        (uint64_t)header->history_first + header->history_rows > CWENO_MAX_HISTORY_ROWS)
        return damaged(why, path, "its sizes are impossible");
    return true;
}

bool frame_read_header(const char *path, frame_header *header, failure *why) {
    int error = file_read_pieces(path, &(file_piece){0, header, sizeof *header}, 1);
    return error ? unreadable(why, path, error) : header_is_sound(path, header, why);
}

static bool history_is_sound(const char *path, const frame_header *header, const void *rows,
                             failure *why) {
    return checksum(rows, history_piece(header, NULL).size) == header->history_checksum ||
           damaged(why, path, "its history does not match its checksum");
}

bool frame_read_history(const char *path, const frame_header *header, double *history,
                        failure *why) {
    file_piece piece = history_piece(header, history);
    int error = piece.size ? file_read_pieces(path, &piece, 1) : 0;
    return error ? unreadable(why, path, error) : history_is_sound(path, header, piece.data, why);
}

/* A mapped file may change while it is read, so its sizes are taken from a copy of its header. */
static bool copy_header(const char *path, const frame_header *mapped, frame_header *header,
                        failure *why) {
    const size_t size = mapping_size(mapped);
    *header = size < FRAME_HEADER_SIZE ? (frame_header){0} : *mapped;
    if (size < FRAME_HEADER_SIZE)
        return damaged(why, path, "it is cut short");
    return header_is_sound(path, header, why) &&
           (size == frame_size(header) ||
            damaged(why, path, size < frame_size(header) ? "it is cut short" : "it is too long"));
}

static bool matches(const frame_header *mapped, file_piece piece, uint32_t sum) {
    return mapping_checksum((const char *)mapped + piece.offset, piece.size) == sum;
}

static bool state_is_damaged(const char *path, failure *why) {
    return damaged(why, path, "its state does not match its checksum");
}

static bool mapping_is_sound(const char *path, const frame_header *mapped, failure *why) {
    frame_header header;
    if (!copy_header(path, mapped, &header, why))
        return false;
    const file_piece state = {.offset = FRAME_HEADER_SIZE, .size = state_bytes(&header)};
    if (!matches(mapped, is_volume(&header) ? bands_piece(&header, 0, header.rows) : state,
                 header.state_checksum) ||
        !matches(mapped, scales_piece(&header, NULL), header.scales_checksum))
        return state_is_damaged(path, why);
    return history_is_sound(path, &header, (const char *)mapped + state.offset + state.size, why);
}

static size_t clamp(int64_t value, size_t high) {
    return value < 0 ? 0 : (size_t)value < high ? (size_t)value : high;
}

bool frame_check_cells(const char *path, const frame_header *mapped, const int first[3],
                       const int count[3], failure *why) {
    frame_header header;
    if (!copy_header(path, mapped, &header, why))
        return false;
    if (!is_volume(&header))
        return true;
    const size_t cells[3] = {header.columns, header.rows / header.planes, header.planes};
    size_t low[3], high[3];
    for (int d = 0; d < 3; d++) {
        low[d] = clamp(first[d], cells[d]);
        high[d] = clamp((int64_t)first[d] + count[d], cells[d]);
        if (high[d] <= low[d])
            return true;
    }
    const uint32_t *sums =
        (const uint32_t *)((const char *)mapped + bands_piece(&header, 0, 0).offset);
    for (size_t k = low[2]; k < high[2]; k++)
        for (size_t row = k * cells[1] + low[1]; row < k * cells[1] + high[1]; row++)
            for (size_t band = low[0] / FRAME_BAND; band * FRAME_BAND < high[0]; band++)
                if (band_checksum(&header, frame_state(mapped) + row * cells[0],
                                  header.rows * cells[0],
                                  band) != sums[row * bands_in_row(&header) + band])
                    return state_is_damaged(path, why);
    return true;
}

const double *frame_scales(const frame_header *mapped) {
    frame_header header;
    if (!copy_header("", mapped, &header, NULL) || !is_volume(&header))
        return NULL;
    return (const double *)((const char *)mapped + scales_piece(&header, NULL).offset);
}

const frame_header *frame_map_lazily(const char *path, failure *why) {
    const void *data;
    size_t size;
    int error = mapping_open(path, &data, &size);
    if (error ? unreadable(why, path, error) : mapping_is_sound(path, data, why))
        return data;
    mapping_close(data);
    return NULL;
}

const frame_header *frame_map(const char *path, failure *why) {
    const frame_header *mapped = frame_map_lazily(path, why);
    for (int k = 0; mapped && k < (int)mapped->planes; k++) {
        if (!frame_check_cells(path, mapped, (int[]){0, 0, k}, (int[]){INT32_MAX, INT32_MAX, 1},
                               why)) {
            mapping_close(mapped);
            return NULL;
        }
        mapping_release(mapped);
    }
    return mapped;
}

void frame_unmap(const frame_header *mapped) { mapping_close(mapped); }
