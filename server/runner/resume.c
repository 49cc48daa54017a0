#include "server/runner/resume.h"

#include "server/store/folder.h"
#include "server/support/team.h"

#include <stdlib.h>

/* The files that have not been tried. */
typedef struct {
    bool checkpoint;
    int frame_count;
} candidates;

static bool try_file(const char *folder, const cweno_problem *problem, int index, candidates *left,
                     folder_point *point) {
    /* A checkpoint counts only if it comes right after the last frame. */
    int right_index = index < 0 ? left->frame_count : index;
    bool sound = folder_read_point(folder, index, point, NULL);
    if (point->source >= 0 && point->source < left->frame_count)
        left->frame_count = point->source;
    if (sound && frame_fits(&point->header, problem) && (int)point->header.index == right_index)
        return true;
    free(point->history);
    point->history = NULL;
    return false;
}

static bool next_point(const char *folder, const cweno_problem *problem, candidates *left,
                       folder_point *point) {
    bool found = left->checkpoint && try_file(folder, problem, FOLDER_CHECKPOINT, left, point);
    left->checkpoint = false;
    while (!found && left->frame_count > 0)
        found = try_file(folder, problem, left->frame_count - 1, left, point);
    return found;
}

/* The leader chooses for all, since members may see a shared folder differently. */
static bool share_point(const job_team *team, bool found, folder_point *point) {
    team_broadcast(team, &found, sizeof found);
    if (!found || !team)
        return found;
    team_broadcast(team, point, sizeof *point);
    size_t size = (size_t)point->history_rows * point->header.history_width * sizeof(double);
    if (!team_leads(team))
        point->history = malloc(size + 1);
    if (!team_all(team, point->history != NULL)) {
        free(point->history);
        return false;
    }
    team_broadcast(team, point->history, size);
    return true;
}

typedef struct {
    file_path path;
    const frame_header *header;
    const job_team *team;
    bool damaged;
} state_reader;

static bool read_state(void *context, double *state, int first_row, int row_count) {
    (void)first_row;
    (void)row_count;
    state_reader *reader = context;
    reader->damaged = !frame_read_strip(reader->path.text, reader->header, state, reader->team);
    return !reader->damaged;
}

static resume_place place_of(const folder_point *point) {
    if (point->source == FOLDER_CHECKPOINT)
        return (resume_place){(int)point->header.index, (int)point->header.history_first};
    return (resume_place){point->source + 1, point->history_rows};
}

/* Frees the point's history. */
static cweno_solver *create_at(const cweno_problem *problem, cweno_options options,
                               const char *folder, folder_point *point, const job_team *team,
                               bool *damaged, cweno_error *error) {
    state_reader reader = {folder_frame(folder, point->source), &point->header, team, false};
    cweno_checkpoint checkpoint = {.progress = frame_progress(&point->header),
                                   .history = point->history,
                                   .history_rows = point->history_rows,
                                   .read_state = read_state,
                                   .context = &reader};
    options.resume = &checkpoint;
    cweno_solver *solver = cweno_solver_create(problem, &options, error);
    free(point->history);
    point->history = NULL;
    *damaged = reader.damaged;
    return solver;
}

cweno_solver *resume_solver(const cweno_problem *problem, cweno_options options, const char *folder,
                            const job_team *team, resume_place *place, cweno_error *error) {
    options.team = team ? &team->solver : NULL;
    candidates left = {0};
    if (folder && team_leads(team))
        left.frame_count = folder_count_frames(folder);
    left.checkpoint = left.frame_count > 0;

    folder_point point = {0};
    while (folder && share_point(team, next_point(folder, problem, &left, &point), &point)) {
        bool damaged;
        cweno_solver *solver = create_at(problem, options, folder, &point, team, &damaged, error);
        *place = place_of(&point);
        if (!damaged)
            return solver;
    }
    *place = (resume_place){0};
    return cweno_solver_create(problem, &options, error);
}

cweno_solver *resume_from_file(const cweno_problem *problem, cweno_options options,
                               const char *folder, int index, const job_team *team,
                               const job_team *sharing, cweno_error *error) {
    options.team = sharing ? &sharing->solver : NULL;
    folder_point point = {0};
    bool found =
        folder && team_leads(team) && try_file(folder, problem, index, &(candidates){0}, &point);
    if (share_point(team, found, &point)) {
        bool damaged;
        cweno_solver *solver =
            create_at(problem, options, folder, &point, sharing, &damaged, error);
        if (team_all(team, !damaged))
            return solver;
        cweno_solver_destroy(solver);
    }
    return cweno_solver_create(problem, &options, error);
}
