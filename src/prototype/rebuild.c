/* Bringing parts and poses up to date with the records whose stamps have moved. */
#include "base/task.h"
#include "prototype/prototype.h"

/* A part to build again. */
typedef struct job {
    const vd_record *record; /* NULL where it is deleted. */
    uint32_t index;
    vd_part *part;
} job;

typedef struct rebuild {
    vdes_prototype *prototype;
    VD_ARRAY(job) jobs;
    vd_map listed; /* The ids that have a job. */
    bool moves_assembly;
    bool has_failures;
    vd_monitor monitor;
} rebuild;

vd_built_part *vd_prototype_part(const vdes_prototype *prototype, uint64_t id) {
    uint32_t index = vd_map_get(&prototype->part_indices, id);
    return index != VDES_NO_INDEX && prototype->parts.items[index].part ? &prototype->parts.items[index] : NULL;
}

static void release(vdes_prototype *prototype, vd_replaced *result) {
    vd_part_release(result->part.part);
    vdes_shape_release(result->part.shape);
    vd_assembly_release(result->assembly);
    vd_concept_summary_destroy(result->summary);
    vd_array_free(prototype->context, &result->failures);
}

static void exchange(vdes_prototype *prototype, vd_replaced *result) {
    vd_replaced other = *result;
    if (other.kind == VD_REPLACED_PART) {
        result->part = prototype->parts.items[other.index];
        prototype->parts.items[other.index] = other.part;
    } else if (other.kind == VD_REPLACED_ASSEMBLY) {
        result->assembly = prototype->assembly;
        prototype->assembly = other.assembly;
    } else if (other.kind == VD_REPLACED_SUMMARY) {
        result->summary = prototype->summary;
        prototype->summary = other.summary;
    } else {
        result->failures = prototype->failures;
        prototype->failures = other.failures;
    }
}

/* Puts a new result in place, or frees it where memory runs out. */
static vdes_status install(vdes_prototype *prototype, vd_replaced result, vdes_error *error) {
    if (!vd_array_push(prototype->context, &prototype->replaced, result)) {
        release(prototype, &result);
        return vd_fail_memory(error);
    }
    exchange(prototype, &prototype->replaced.items[prototype->replaced.count - 1]);
    return VDES_OK;
}

vd_checkpoint vd_prototype_mark(const vdes_prototype *prototype) {
    return (vd_checkpoint){prototype->replaced.count, prototype->followed, prototype->keeps_failed,
                           prototype->concept_ids.count};
}

void vd_prototype_rewind(vdes_prototype *prototype, vd_checkpoint checkpoint) {
    while (prototype->replaced.count > checkpoint.replaced_count) {
        vd_replaced *result = &prototype->replaced.items[--prototype->replaced.count];
        exchange(prototype, result);
        release(prototype, result);
    }
    prototype->followed = checkpoint.followed;
    prototype->keeps_failed = checkpoint.keeps_failed;
    vd_prototype_rewind_concept(prototype, checkpoint.concept_id_count);
}

void vd_prototype_forget(vdes_prototype *prototype) {
    for (size_t i = 0; i < prototype->replaced.count; i++) release(prototype, &prototype->replaced.items[i]);
    vd_array_free(prototype->context, &prototype->replaced);
    prototype->followed = 0;
    prototype->keeps_failed = false;
    vd_prototype_rewind_concept(prototype, prototype->concept_ids.count);
}

static bool add_job(rebuild *r, const vd_record *record) {
    vdes_prototype *prototype = r->prototype;
    uint64_t id = vd_record_id(record);
    if (vd_map_get(&r->listed, id) != VDES_NO_INDEX) return true;
    uint32_t index = vd_map_get(&prototype->part_indices, id);
    if (index == VDES_NO_INDEX) {
        index = (uint32_t)prototype->parts.count;
        if (!vd_array_push(prototype->context, &prototype->parts, (vd_built_part){0}) ||
            !vd_map_put(prototype->context, &prototype->part_indices, id, index))
            return false;
    }
    return vd_map_put(prototype->context, &r->listed, id, 0) &&
           vd_array_push(prototype->context, &r->jobs, (job){vd_model_record(prototype->model, id), index, NULL});
}

static vdes_status find_jobs(rebuild *r, vdes_error *error) {
    vdes_prototype *prototype = r->prototype;
    for (; prototype->followed < vd_model_changed_count(prototype->model); prototype->followed++) {
        const vd_record *record = vd_model_changed(prototype->model, prototype->followed);
        bool is_part = vd_record_is(record, "part");
        if (is_part && !add_job(r, record)) return vd_fail_memory(error);
        VD_TRY(vd_prototype_note_for_concept(prototype, record, error));
        r->moves_assembly |= is_part || vd_record_is(record, "instance") || vd_record_is(record, "assembly") ||
                             vd_record_is(record, "mate");
    }
    return VDES_OK;
}

static vdes_status build_part(void *data, size_t index, vdes_error *error) {
    rebuild *r = data;
    job *work = &r->jobs.items[index];
    if (!work->record) return VDES_OK;
    vdes_resolver resolver = vd_prototype_resolver(r->prototype);
    vdes_progress progress = vd_monitor_nested(&r->monitor);
    return vd_part_build(r->prototype->context, work->record, r->prototype->parts.items[work->index].part, &resolver,
                         &progress, &work->part, error);
}

/* A local edit may leave failed what had failed before it, and nothing else. */
static vdes_status refuse_if_new(rebuild *r, const vd_part_failure *failure, vdes_error *error) {
    const vdes_prototype *prototype = r->prototype;
    r->has_failures = true;
    if (prototype->keeps_failed) return VDES_OK;
    for (size_t i = 0; i < prototype->failures.count; i++)
        if (prototype->failures.items[i].id == failure->id) return VDES_OK;
    if (error) *error = failure->error;
    return failure->error.status;
}

static vdes_status install_part(rebuild *r, job *work, vdes_error *error) {
    vdes_prototype *prototype = r->prototype;
    vd_built_part built = {work->part, NULL};
    if (built.part) {
        prototype->parts_built++;
        for (uint32_t i = 0; i < vd_part_failure_count(built.part); i++)
            VD_TRY(refuse_if_new(r, vd_part_failure_at(built.part, i), error));
        const vdes_shape *shape = prototype->parts.items[work->index].shape;
        if (shape && vdes_shape_mesh(shape) == vd_part_mesh(built.part)) built.shape = vdes_shape_retain(shape);
    }
    work->part = NULL;
    return install(prototype, (vd_replaced){.kind = VD_REPLACED_PART, .index = work->index, .part = built}, error);
}

static const vd_part *find_part(void *prototype, const vd_record *record) {
    const vd_built_part *built = vd_prototype_part(prototype, vd_record_id(record));
    return built ? built->part : NULL;
}

vd_part_lookup vd_prototype_lookup(vdes_prototype *prototype) {
    return (vd_part_lookup){find_part, prototype};
}

vdes_status vd_prototype_assemble(vdes_prototype *prototype, const vdes_progress *progress, vd_assembly **assembly,
                                  vdes_error *error) {
    return vd_assembly_build(prototype->context, prototype->model, &(vd_part_lookup){find_part, prototype}, progress,
                             assembly, error);
}

static vdes_status rebuild_assembly(rebuild *r, vdes_error *error) {
    vdes_prototype *prototype = r->prototype;
    vd_assembly *assembly;
    VD_TRY(vd_prototype_assemble(prototype, r->monitor.progress, &assembly, error));
    prototype->assemblies_built++;
    VD_TRY(install(prototype, (vd_replaced){.kind = VD_REPLACED_ASSEMBLY, .assembly = assembly}, error));
    for (size_t i = 0; i < assembly->failures.count; i++) VD_TRY(refuse_if_new(r, &assembly->failures.items[i], error));
    return VDES_OK;
}

static vdes_status rebuild_concept(rebuild *r, vdes_error *error) {
    vd_concept_summary *summary;
    VD_TRY(vd_prototype_update_concept(r->prototype, r->monitor.progress, error));
    VD_TRY(vd_concept_summarise(r->prototype->network, &summary, error));
    if (!summary) return VDES_OK;
    VD_TRY(install(r->prototype, (vd_replaced){.kind = VD_REPLACED_SUMMARY, .summary = summary}, error));
    for (size_t i = 0; i < summary->failures.count; i++) VD_TRY(refuse_if_new(r, &summary->failures.items[i], error));
    return VDES_OK;
}

/* Each record is listed once, with the first reason found. */
static bool list_failure(vdes_context *context, vd_failure_array *failures, vd_map *listed, vd_failure failure) {
    return vd_map_get(listed, failure.id) != VDES_NO_INDEX ||
           (vd_map_put(context, listed, failure.id, 0) && vd_array_push(context, failures, failure));
}

static vdes_status list_failures(vdes_prototype *prototype, vdes_error *error) {
    vdes_context *context = prototype->context;
    vd_failure_array failures = {0};
    vd_map listed = {0};
    bool done = true;
    for (const vd_record *record = vd_model_top(prototype->model); done && record;
         record = vd_record_following(record)) {
        if (vd_record_check(record, NULL) != VDES_OK)
            done = list_failure(context, &failures, &listed, (vd_failure){vd_record_id(record), NULL});
        const vd_part *part = find_part(prototype, record);
        for (uint32_t i = 0; done && part && i < vd_part_failure_count(part); i++) {
            const vd_part_failure *failure = vd_part_failure_at(part, i);
            done = list_failure(context, &failures, &listed, (vd_failure){failure->id, &failure->error});
        }
    }
    for (size_t i = 0; done && i < prototype->assembly->failures.count; i++) {
        const vd_part_failure *failure = &prototype->assembly->failures.items[i];
        done = list_failure(context, &failures, &listed, (vd_failure){failure->id, &failure->error});
    }
    for (size_t i = 0; done && prototype->summary && i < prototype->summary->failures.count; i++) {
        const vd_part_failure *failure = &prototype->summary->failures.items[i];
        done = list_failure(context, &failures, &listed, (vd_failure){failure->id, &failure->error});
    }
    vd_map_free(context, &listed);
    if (done) return install(prototype, (vd_replaced){.kind = VD_REPLACED_FAILURES, .failures = failures}, error);
    vd_array_free(context, &failures);
    return vd_fail_memory(error);
}

static vdes_status run(rebuild *r, vdes_error *error) {
    vdes_prototype *prototype = r->prototype;
    VD_TRY(vd_model_evaluate(prototype->model, error));
    if (!prototype->keeps_failed) VD_TRY(vd_model_verify(prototype->model, error));
    VD_TRY(find_jobs(r, error));
    VD_TRY(vd_parallel_for(prototype->context, r->jobs.count, build_part, r, &r->monitor, "building parts", error));
    for (size_t i = 0; i < r->jobs.count; i++) VD_TRY(install_part(r, &r->jobs.items[i], error));
    if (r->moves_assembly) VD_TRY(rebuild_assembly(r, error));
    VD_TRY(rebuild_concept(r, error));
    /* This alone looks at every record, so a sound model skips it. */
    if (r->has_failures || prototype->failures.count || vd_model_fault_count(prototype->model))
        VD_TRY(list_failures(prototype, error));
    return VDES_OK;
}

vdes_status vdes_prototype_rebuild(vdes_prototype *prototype, const vdes_progress *progress, vdes_error *error) {
    VD_REQUIRE(prototype, error);
    if (!prototype->checkpoints.count) return VDES_OK;
    vd_checkpoint start = vd_prototype_mark(prototype);
    rebuild r = {.prototype = prototype, .monitor = {.progress = progress}};
    vdes_status status = run(&r, error);
    for (size_t i = 0; i < r.jobs.count; i++) vd_part_release(r.jobs.items[i].part);
    vd_array_free(prototype->context, &r.jobs);
    vd_map_free(prototype->context, &r.listed);
    if (status != VDES_OK) vd_prototype_rewind(prototype, start);
    return status;
}
