#include "api/study/cost.h"

#include <math.h>

bool study_write_cost(text_buffer *out, const study_request *study,
                      bool (*interrupted)(void *context), void *context) {
    spec_estimate total = {0};
    int jobs = 0;
    for (int member = 0; member < study->member_count; member++) {
        if (interrupted(context))
            return false;
        fault_list faults = {0};
        spec *job_spec = study_member_spec(study, member, &faults);
        out->failed |= faults.kind == FAULT_NO_MEMORY;
        fault_list_free(&faults);
        if (!job_spec)
            continue;
        jobs++;
        total.steps += job_spec->estimate.steps;
        total.cell_updates += job_spec->estimate.cell_updates;
        total.disk_bytes += job_spec->estimate.disk_bytes;
        total.memory_bytes = fmax(total.memory_bytes, job_spec->estimate.memory_bytes);
        spec_destroy(job_spec);
    }
    json_writer json = {.out = out};
    json_begin_object(&json, NULL);
    json_integer(&json, "jobs", jobs);
    json_integer(&json, "refused", study->member_count - jobs);
    json_begin_object(&json, "estimate");
    json_number(&json, "steps", total.steps);
    json_number(&json, "cell_updates", total.cell_updates);
    json_number(&json, "memory_bytes", total.memory_bytes);
    json_number(&json, "disk_bytes", total.disk_bytes);
    json_end_object(&json);
    json_end_object(&json);
    return true;
}
