/* Who may use the disk. Accepted jobs come first: scratch files get only what those will not need,
 * and a job that finds the disk full all the same waits for room instead of failing. */
#include "server/service/internal.h"
#include "server/store/spare.h"
#include "server/support/clock.h"

#include <math.h>
#include <stdio.h>

/* Queued jobs may have more set aside than the disk has, and small downloads should still work. */
static const double LEAST_SCRATCH_SHARE = 0.01;
/* So that a job does not spend all its tries on one moment's lack. */
static const double REST_SECONDS = 1;

static bool measure(const char *folder, disk_space *disk, failure *why) {
    int error = disk_measure(folder, disk);
    return !error || failure_errno(why, error, "Cannot reach the folder of the frames");
}

static bool frames_have_room(const service *jobs, double bytes, failure *why) {
    disk_space disk;
    return measure(jobs->frames.text, &disk, why) &&
           (disk.free >= SPARE_RESERVE_BYTES + bytes ||
            failure_set(why, FAILURE_DISK_FULL, "The disk%s is full. Delete jobs or free space.",
                        jobs->settings.execution.slurm.shared_folder ? " of --slurm-shared" : ""));
}

bool disk_takes_jobs(const service *jobs, failure *why) {
    return store_has_room(jobs->rows, why) &&
           (!jobs->settings.execution.slurm.shared_folder || frames_have_room(jobs, 0, why));
}

bool disk_lets_jobs_start(service *jobs, failure *why) {
    if (!store_has_room(jobs->rows, why) || !frames_have_room(jobs, jobs->room_awaited, why))
        return false;
    if (clock_seconds() < jobs->disk_rest_ends)
        return failure_set(why, FAILURE_DISK_FULL, "The disk was full a moment ago.");
    jobs->room_awaited = 0;
    return true;
}

disk_verdict disk_judge_failure(service *jobs, const char *id) {
    int64_t bytes;
    int frames;
    disk_space disk;
    db *reader = store_read(jobs->rows);
    bool found = jobs_disk_plan(reader, id, &bytes, &frames);
    if (!store_done(jobs->rows, reader, NULL) || !found ||
        !measure(jobs->frames.text, &disk, NULL) || (double)bytes > disk.total)
        return DISK_TOO_SMALL;
    double one_frame = (double)bytes / (frames + 1);
    if (frames_have_room(jobs, one_frame, NULL)) {
        jobs->disk_rest_ends = clock_seconds() + REST_SECONDS;
        return DISK_SHOWS_ROOM;
    }
    jobs->room_awaited = fmax(jobs->room_awaited, one_frame);
    return DISK_IS_FULL;
}

int64_t disk_counted(const service *jobs, db *reader) {
    return jobs_disk_used(reader) + jobs->scratch_bytes;
}

/* Other scratch files are taken off what is free, since they may not have been written yet. */
static bool scratch_fits(service *jobs, int64_t bytes, int64_t others, failure *why) {
    disk_space data, frames;
    if (!measure(jobs->settings.data_folder, &data, why) ||
        !measure(jobs->frames.text, &frames, why))
        return false;
    db *reader = store_read(jobs->rows);
    double promised = data.device == frames.device ? (double)jobs_totals(reader).set_aside : 0;
    int64_t under_limit = jobs->settings.max_disk_bytes - jobs_disk_used(reader) - others;
    if (!store_done(jobs->rows, reader, why))
        return false;
    double usable = data.free - SPARE_RESERVE_BYTES;
    double on_disk = fmax(usable - promised, LEAST_SCRATCH_SHARE * usable) - (double)others;
    bool limited = jobs->settings.max_disk_bytes > 0 && (double)under_limit < on_disk;
    double room = fmax(0, limited ? (double)under_limit : on_disk);
    if ((double)bytes <= room)
        return true;
    size_text wanted = size_format((double)bytes), left = size_format(room);
    char message[sizeof why->message / 2];
    snprintf(
        message, sizeof message,
        "The download needs %s of disk, and jobs and other downloads leave %s. Try again "
        "later, or ask for less with frame, fields or stride, or for .npy, which needs no disk.",
        wanted.text, left.text);
    return limited ? failure_limit(why, FAILURE_DISK_FULL, "--max-disk", "%s", message)
                   : failure_set(why, FAILURE_DISK_FULL, "%s", message);
}

bool disk_claim_scratch(service *jobs, int64_t bytes, failure *why) {
    int64_t others = atomic_fetch_add(&jobs->scratch_bytes, bytes);
    if (scratch_fits(jobs, bytes, others, why))
        return true;
    disk_release_scratch(jobs, bytes);
    return false;
}

void disk_release_scratch(service *jobs, int64_t bytes) { jobs->scratch_bytes -= bytes; }
