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

uint64_t frame_size(const frame_header *header) {
    file_piece history = history_piece(header, NULL);
    return history.offset + history.size;
}

frame_header frame_describe(const cweno_problem *problem, const cweno_progress *progress,
                            int index) {
    frame_header header = {.version = problem->method == CWENO_METHOD_SEMI_DISCRETE
                                          ? FRAME_OF_CENTRES
                                          : FRAME_OF_AVERAGES,
                           .index = index,
                           .variables = cweno_variable_count(problem),
                           .rows = problem->grid.dimensions == 2 ? problem->grid.cells[1] : 1,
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
           header->rows == right.rows && header->columns == right.columns &&
           header->history_width == right.history_width;
}

/* ---- Strips ---- */

/* Where one member's rows of one variable lie in the file. */
static file_piece strip_place(const frame_header *header, const job_team *team, int rank,
                              int variable) {
    int first = 0, count = (int)header->rows;
    if (team)
        cweno_team_strip((int)header->rows, rank, team->solver.size, &first, &count);
    uint64_t row = (uint64_t)variable * header->rows + first;
    return (file_piece){.offset = FRAME_HEADER_SIZE + row * row_bytes(header),
                        .size = count * row_bytes(header)};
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

/* The checksum of the whole state, put together from those of the strips. */
static bool state_checksum(const frame_header *header, const file_piece *pieces,
                           const job_team *team, uint32_t *result) {
    int size = team ? team->solver.size : 1, rank = team ? team->solver.rank : 0;
    int variables = (int)header->variables;
    double *parts = calloc((size_t)variables * size + 1, sizeof *parts);
    if (!team_all(team, parts != NULL)) {
        free(parts);
        return false;
    }
    for (int v = 0; v < variables; v++)
        parts[v * size + rank] = checksum(pieces[v].data, pieces[v].size);
    if (team)
        team->solver.sum(team->solver.context, parts, (size_t)variables * size);
    uLong whole = 0;
    for (int i = 0; i < variables * size; i++)
        whole = crc32_combine(whole, (uLong)parts[i],
                              (z_off_t)strip_place(header, team, i % size, i / size).size);
    free(parts);
    *result = (uint32_t)whole;
    return true;
}

int frame_write(const char *path, frame_header *header, const double *strip, const double *history,
                const job_team *team) {
    file_piece pieces[CWENO_MAX_VARIABLES + 2];
    int count = 1 + strip_pieces(header, strip, team, pieces + 1);
    if (!state_checksum(header, pieces + 1, team, &header->state_checksum))
        return ENOMEM;
    pieces[0] = (file_piece){0, header, sizeof *header};
    pieces[count] = history_piece(header, history);
    header->history_checksum = checksum(pieces[count].data, pieces[count].size);
    header->header_checksum = header_checksum(header);
    if (!team)
        return file_write_pieces(path, pieces, count + 1);
    if (!team_leads(team))
        pieces[0].size = pieces[count].size = 0;
    return team_max(team, team->write(team->solver.context, path, pieces, count + 1));
}

bool frame_read_strip(const char *path, const frame_header *header, double *strip,
                      const job_team *team) {
    file_piece pieces[CWENO_MAX_VARIABLES];
    int count = strip_pieces(header, strip, team, pieces);
    int error = team ? team->read(team->solver.context, path, pieces, count)
                     : file_read_pieces(path, pieces, count);
    uint32_t found;
    return team_all(team, !error) && state_checksum(header, pieces, team, &found) &&
           found == header->state_checksum;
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
    if (header->version != FRAME_OF_AVERAGES && header->version != FRAME_OF_CENTRES)
        return failure_set(
            why, FAILURE_STORAGE,
            "The frame file %s has format version %u, and this program reads up to %d.",
            file_name(path), header->version, FRAME_OF_CENTRES);
    if (header->variables > CWENO_MAX_VARIABLES ||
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

static bool mapping_is_sound(const char *path, const frame_header *mapped, size_t size,
                             failure *why) {
    if (size < FRAME_HEADER_SIZE)
        return damaged(why, path, "it is cut short");
    const frame_header header = *mapped; /* the file may change while it is checked */
    if (!header_is_sound(path, &header, why))
        return false;
    if (size != frame_size(&header))
        return damaged(why, path,
                       size < frame_size(&header) ? "it is cut short" : "it is too long");
    const char *state = (const char *)frame_state(mapped);
    if (mapping_checksum(state, state_bytes(&header)) != header.state_checksum)
        return damaged(why, path, "its state does not match its checksum");
    return history_is_sound(path, &header, state + state_bytes(&header), why);
}

const frame_header *frame_map(const char *path, failure *why) {
    const void *data;
    size_t size;
    int error = mapping_open(path, &data, &size);
    if (error ? unreadable(why, path, error) : mapping_is_sound(path, data, size, why))
        return data;
    mapping_close(data);
    return NULL;
}

void frame_unmap(const frame_header *mapped) { mapping_close(mapped); }
