/* Where a job's frames are: in the data folder, or in the one that a cluster shares. */
#include "server/service/internal.h"
#include "server/support/log.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

/* A job that began before the store had a shared folder keeps its frames where they are. */
file_path job_folder(const service *jobs, const char *id) {
    file_path local = path_join(jobs->local_frames.text, id);
    if (!jobs->settings.execution.slurm.shared_folder)
        return local;
    file_path shared = path_join(jobs->frames.text, id);
    return access(shared.text, F_OK) != 0 && access(local.text, F_OK) == 0 ? local : shared;
}

void job_remove_folder(const service *jobs, const char *id) {
    const file_path *roots[] = {&jobs->local_frames, &jobs->frames};
    for (int i = 0; i < (jobs->settings.execution.slurm.shared_folder ? 2 : 1); i++) {
        file_path folder = path_join(roots[i]->text, id);
        int error = folder_remove(folder.text);
        /* A run that is still writing there removes the folder when it stops. */
        if (error && error != ENOTEMPTY)
            log_warning("cannot remove %s: %s", folder.text, strerror(error));
    }
}

void job_remove_folders(const service *jobs, const id_list *list) {
    for (int i = 0; i < list->count; i++)
        job_remove_folder(jobs, list->ids[i]);
}
