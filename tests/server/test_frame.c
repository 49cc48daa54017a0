#include "job_support.h"
#include "server/store/frame.h"

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <unistd.h>

enum { VARIABLES = 3, ROWS = 29, COLUMNS = 5, WIDTH = 14, HISTORY_ROWS = 4, MAX_RANKS = 3 };
enum { VALUES = VARIABLES * ROWS * COLUMNS, STATE_END = 256 + 8 * VALUES };

static const cweno_problem problem = {.equation.type = CWENO_SHALLOW_WATER,
                                      .grid = {.dimensions = 2, .cells = {COLUMNS, ROWS}}};

static void fill_strip(double *strip, int first_row, int rows) {
    for (int v = 0; v < VARIABLES; v++)
        for (int cell = 0; cell < rows * COLUMNS; cell++)
            *strip++ = 1000 * v + first_row * COLUMNS + cell + 0.1;
}

/* Rows 1 to 3 of the history go into the file. */
static int write_sample(const char *path, const double *strip, const job_team *team,
                        frame_header *header) {
    double history[HISTORY_ROWS * WIDTH];
    for (int i = 0; i < HISTORY_ROWS * WIDTH; i++)
        history[i] = -i;
    cweno_progress progress = {.time = 0.5, .step = 0.25, .steps = 6, .limited_cells = 7};
    progress.carry[7] = 8;
    *header = frame_describe(&problem, &progress, 2);
    header->history_first = 1;
    header->history_rows = HISTORY_ROWS - 1;
    return frame_write(path, header, &(frame_content){.strip = strip, .history = history}, team);
}

static file_path sample_file(const char *folder) {
    file_path path = path_join(folder, "2.frame");
    double state[VALUES];
    frame_header header;
    fill_strip(state, 0, ROWS);
    assert_int_equal(write_sample(path.text, state, NULL, &header), 0);
    return path;
}

/* From the definition, one bit at a time. */
static uint32_t plain_crc(const char *bytes, size_t size) {
    uint32_t crc = ~0U;
    for (size_t i = 0; i < size; i++) {
        crc ^= (unsigned char)bytes[i];
        for (int bit = 0; bit < 8; bit++)
            crc = crc >> 1 ^ (crc & 1 ? 0xedb88320U : 0);
    }
    return ~crc;
}

static uint32_t word_at(const char *bytes, size_t offset) {
    const unsigned char *b = (const unsigned char *)bytes + offset;
    return b[0] | b[1] << 8 | b[2] << 16 | (uint32_t)b[3] << 24;
}

static double double_at(const char *bytes, size_t offset) {
    double value;
    memcpy(&value, bytes + offset, sizeof value);
    return value;
}

static void the_bytes_are_as_documented(void **state) {
    file_path path = sample_file(*state);
    text_buffer file = {0};
    assert_int_equal(file_read_text(path.text, &file), 0);
    const char *bytes = file.data;
    assert_int_equal(file.length, STATE_END + 8 * 3 * WIDTH);
    assert_memory_equal(bytes, "CWENOFRM", 8);
    const uint32_t words[] = {1, 2, VARIABLES, ROWS, COLUMNS, WIDTH, 1, 3};
    for (size_t i = 0; i < 8; i++)
        assert_int_equal(word_at(bytes, 8 + 4 * i), words[i]);
    assert_near(double_at(bytes, 40), 0.5, 0);
    assert_near(double_at(bytes, 48), 0.25, 0);
    assert_int_equal(word_at(bytes, 56), 6);
    assert_int_equal(word_at(bytes, 64), 7);
    assert_near(double_at(bytes, 128), 8, 0);
    assert_int_equal(word_at(bytes, 136), plain_crc(bytes + 256, STATE_END - 256));
    assert_int_equal(word_at(bytes, 140), plain_crc(bytes + STATE_END, file.length - STATE_END));
    assert_int_equal(word_at(bytes, 252), plain_crc(bytes, 252));
    assert_near(double_at(bytes, 256 + 8 * (ROWS * COLUMNS + 6)), 1006.1, 0);
    assert_near(double_at(bytes, STATE_END), -WIDTH, 0);
    text_free(&file);
}

static void a_mapped_state_is_aligned_and_outlives_its_file(void **state) {
    file_path path = sample_file(*state);
    const frame_header *mapped = frame_map(path.text, NULL);
    assert_non_null(mapped);
    assert_int_equal(unlink(path.text), 0);
    double expected[VALUES];
    fill_strip(expected, 0, ROWS);
    assert_int_equal((uintptr_t)frame_state(mapped) % 64, 0);
    assert_memory_equal(frame_state(mapped), expected, sizeof expected);
    frame_unmap(mapped);
    failure why;
    assert_null(frame_map(path.text, &why));
    assert_int_equal(why.kind, FAILURE_NOT_FOUND);
}

static void any_changed_byte_or_length_is_found(void **state) {
    file_path path = sample_file(*state);
    int64_t size = size_of_file(path.text);
    failure why;
    for (int64_t offset = 0; offset < size; offset++) {
        flip_byte(path.text, offset);
        assert_null(frame_map(path.text, &why));
        assert_int_equal(why.kind, FAILURE_DAMAGED);
        flip_byte(path.text, offset);
    }
    for (int64_t length = size + 1; length >= 0; length -= 7) {
        assert_int_equal(truncate(path.text, length), 0);
        assert_null(frame_map(path.text, &why));
        assert_contains(why.message, length > size ? "too long" : "cut short");
    }
}

static void a_later_version_is_named(void **state) {
    file_path path = sample_file(*state);
    frame_header header;
    assert_true(frame_read_header(path.text, &header, NULL));
    header.version = 4;
    header.header_checksum = plain_crc((const char *)&header, 252);
    assert_int_equal(file_replace(path.text, &header, sizeof header, false), 0);
    failure why;
    assert_null(frame_map(path.text, &why));
    assert_contains(why.message, "format version 4");
}

/* ---- Volumes ---- */

enum { NX = 70, NY = 3, NZ = 4, CELLS = NX * NY * NZ, BANDS = 3, SCALES_AT = 256 + 2 * 8 * CELLS };

static file_path volume_file(const char *folder) {
    const cweno_problem volume = {.equation = {.variable_count = 2},
                                  .grid = {.dimensions = 3, .cells = {NX, NY, NZ}}};
    double state[2 * CELLS];
    for (int i = 0; i < 2 * CELLS; i++)
        state[i] = i + 0.1;
    frame_header header = frame_describe(&volume, &(cweno_progress){0}, 0);
    file_path path = path_join(folder, "0.frame");
    const frame_content content = {.strip = state, .scales = {[CWENO_SCALES - 1] = 7}};
    assert_int_equal(frame_write(path.text, &header, &content, NULL), 0);
    return path;
}

static void the_bytes_of_a_volume_are_as_documented(void **state) {
    file_path path = volume_file(*state);
    text_buffer file = {0};
    assert_int_equal(file_read_text(path.text, &file), 0);
    const char *bytes = file.data;
    const size_t sums = SCALES_AT + 400, sums_size = sizeof(uint32_t) * BANDS * NY * NZ;
    assert_int_equal(file.length, sums + sums_size);
    assert_int_equal(word_at(bytes, 8), 3);
    assert_int_equal(word_at(bytes, 20), NY * NZ);
    assert_int_equal(word_at(bytes, 136), plain_crc(bytes + sums, sums_size));
    assert_int_equal(word_at(bytes, 144), NZ);
    assert_int_equal(word_at(bytes, 148), plain_crc(bytes + SCALES_AT, 400));
    assert_near(double_at(bytes, sums - 8), 7, 0);
    double last_band[2][NX - 64]; /* of row 1 */
    for (int v = 0; v < 2; v++)
        for (int i = 64; i < NX; i++)
            last_band[v][i - 64] = v * CELLS + NX + i + 0.1;
    assert_int_equal(word_at(bytes, sums + sizeof(uint32_t) * (BANDS + 2)),
                     plain_crc((const char *)last_band, sizeof last_band));
    text_free(&file);
    for (int64_t offset = 0; offset < (int64_t)(sums + sums_size); offset += 13) {
        flip_byte(path.text, offset);
        assert_null(frame_map(path.text, NULL));
        flip_byte(path.text, offset);
    }
}

static void a_volume_is_verified_in_parts(void **state) {
    file_path path = volume_file(*state);
    const int cell[3] = {40, 1, 2};
    flip_byte(path.text, 256 + 8 * (int64_t)(CELLS + (cell[2] * NY + cell[1]) * NX + cell[0]));
    failure why;
    const frame_header *mapped = frame_map_lazily(path.text, &why);
    assert_non_null(mapped);
    assert_near(frame_scales(mapped)[CWENO_SCALES - 1], 7, 0);
    const int cells[3] = {NX, NY, NZ};
    for (int d = 0; d < 3; d++)
        for (int at = -1; at <= cells[d]; at++) {
            int first[3] = {-4, -4, -4}, count[3] = {99, 99, 99};
            first[d] = at;
            count[d] = 1;
            const bool is_hit = d == 0 ? at >= 32 && at < 64 : at == cell[d];
            assert_int_equal(frame_check_cells(path.text, mapped, first, count, &why), !is_hit);
        }
    assert_int_equal(why.kind, FAILURE_DAMAGED);
    frame_unmap(mapped);
}

/* ---- A team of threads ---- */

typedef struct member {
    job_team team;
    pthread_barrier_t *barrier;
    struct member *all;
    const char *path;
    double offered[VARIABLES * MAX_RANKS];
    bool worked;
} member;

static void reduce(member *self, double *values, size_t count, bool largest) {
    memcpy(self->offered, values, count * sizeof *values);
    pthread_barrier_wait(self->barrier);
    for (size_t i = 0; i < count; i++) {
        values[i] = self->all[0].offered[i];
        for (int rank = 1; rank < self->team.solver.size; rank++) {
            double other = self->all[rank].offered[i];
            values[i] = largest ? fmax(values[i], other) : values[i] + other;
        }
    }
    pthread_barrier_wait(self->barrier);
}

static void reduce_max(void *self, double *values, size_t count) {
    reduce(self, values, count, true);
}
static void reduce_sum(void *self, double *values, size_t count) {
    reduce(self, values, count, false);
}

static int write_own(void *self, const char *path, const file_piece *pieces, int count) {
    (void)self;
    int file = open(path, O_WRONLY | O_CREAT, 0600), error = 0;
    for (const file_piece *piece = pieces; piece < pieces + count; piece++)
        if (pwrite(file, piece->data, piece->size, (off_t)piece->offset) != (ssize_t)piece->size)
            error = EIO;
    close(file);
    return error;
}

static int read_own(void *self, const char *path, const file_piece *pieces, int count) {
    (void)self;
    return file_read_pieces(path, pieces, count);
}

static void *write_and_read(void *context) {
    member *self = context;
    int first, rows;
    cweno_team_strip(ROWS, self->team.solver.rank, self->team.solver.size, &first, &rows);
    double strip[VALUES], back[VALUES];
    frame_header header;
    fill_strip(strip, first, rows);
    self->worked = write_sample(self->path, strip, &self->team, &header) == 0 &&
                   frame_read_strip(self->path, &header, back, &self->team) &&
                   memcmp(strip, back, sizeof(double) * VARIABLES * rows * COLUMNS) == 0;
    return NULL;
}

static void any_team_writes_the_same_bytes(void **state) {
    file_path alone = sample_file(*state);
    for (int size = 1; size <= MAX_RANKS; size++) {
        file_path path = path_format("%s/team%d", (char *)*state, size);
        pthread_barrier_t barrier;
        pthread_barrier_init(&barrier, NULL, size);
        member members[MAX_RANKS];
        pthread_t threads[MAX_RANKS];
        for (int rank = 0; rank < size; rank++) {
            cweno_team solver = {rank, size, &members[rank], NULL, reduce_max, reduce_sum};
            members[rank] =
                (member){.team = {.solver = solver, .write = write_own, .read = read_own},
                         .barrier = &barrier,
                         .all = members,
                         .path = path.text};
            assert_int_equal(pthread_create(&threads[rank], NULL, write_and_read, &members[rank]),
                             0);
        }
        for (int rank = 0; rank < size; rank++) {
            pthread_join(threads[rank], NULL);
            assert_true(members[rank].worked);
        }
        pthread_barrier_destroy(&barrier);
        assert_same_files(alone.text, path.text);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        scratch_test(the_bytes_are_as_documented),
        scratch_test(a_mapped_state_is_aligned_and_outlives_its_file),
        scratch_test(any_changed_byte_or_length_is_found),
        scratch_test(a_later_version_is_named),
        scratch_test(the_bytes_of_a_volume_are_as_documented),
        scratch_test(a_volume_is_verified_in_parts),
        scratch_test(any_team_writes_the_same_bytes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
