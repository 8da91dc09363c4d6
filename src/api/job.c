#include "api/call.h"
#include "base/embedded.h"
#include "io/mesh/mesh_file.h"

#include <string.h>

/* A mesh stands for the job that names nothing else. */
static bool load_file(qv_arena *arena, const char *path, qv_file *file)
{
    if (!qv_file_read(arena, path, QV_NOWHERE, file))
        return false;
    if (!qv_is_mesh(arena, file))
        return qv_file_decode(arena, file) ||
               qv_reject(arena, (qv_place){.file = path}, "this is not a text file; name a job or a mesh");
    const char *slash = strrchr(path, '/'), *name = slash ? slash + 1 : path;
    qv_release(file->data);
    file->data = qv_format(arena, "model:\n  mesh: |-\n    %s\n", name);
    file->size = file->data ? strlen(file->data) : 0;
    return file->data != NULL;
}

static qv_status make_job(const char *text, const char *path, qv_job **out, qv_error *error)
{
    qv_call call = qv_call_begin(NULL);
    qv_arena *arena = call.arena;
    qv_job *job = QV_NEW(arena, qv_job, 1);
    const char *own_path = qv_format(arena, "%s", path ? path : "job.yaml");
    if (job && own_path) {
        *job = (qv_job){arena, .file = {own_path, text ? qv_format(arena, "%s", text) : NULL, text ? strlen(text) : 0}};
        const bool is_text =
            text ? job->file.data && qv_file_decode(arena, &job->file) : load_file(arena, own_path, &job->file);
        qv_arena *scratch = qv_arena_child(arena);
        if (is_text)
            qv_yaml_parse(scratch, &job->file);
        qv_arena_free(scratch);
    }
    const qv_status status = qv_call_end(&call, true, error);
    *out = status == QV_OK ? job : NULL;
    return status;
}

qv_status qv_job_load(const char *path, qv_job **job, qv_error *error)
{
    return make_job(NULL, path, job, error);
}

qv_status qv_job_parse(const char *text, const char *path, qv_job **job, qv_error *error)
{
    return make_job(text ? text : "", path, job, error);
}

qv_yaml *qv_job_tree(qv_arena *arena, const qv_job *job, const char **path, const char **text)
{
    qv_file *file = QV_NEW(arena, qv_file, 1);
    *path = qv_format(arena, "%s", job->file.path);
    *text = qv_format(arena, "%s", job->file.data);
    if (qv_failed(arena))
        return NULL;
    *file = (qv_file){*path, job->file.data, job->file.size};
    qv_yaml *root = qv_yaml_parse(arena, file);
    for (const qv_override *o = job->overrides.items; root && *text && o < job->overrides.items + job->overrides.count;
         o++) {
        qv_yaml_set(arena, root, o->key, o->value);
        *text = qv_format(arena, "%s\n# --set %s=%s", *text, o->key, o->value);
    }
    for (int i = 0; *text && i < job->arrays.count; i++)
        *text = qv_format(arena, "%s\n# array %s: %d by %d", *text, job->arrays.items[i].name,
                          job->arrays.items[i].rows, job->arrays.items[i].cols);
    if (root && job->arrays.count > 0)
        qv_bind_arrays(root, &job->arrays);
    return qv_failed(arena) ? NULL : root;
}

qv_status qv_job_set(qv_job *job, const char *key, const char *value, qv_error *error)
{
    qv_call call = qv_call_begin(NULL);
    const char *path, *text;
    qv_yaml *root = qv_job_tree(call.arena, job, &path, &text);
    if (root && qv_yaml_set(call.arena, root, key, value)) {
        const qv_override copy = {qv_format(job->arena, "%s", key), qv_format(job->arena, "%s", value)};
        if (!copy.key || !copy.value || !QV_PUSH(job->arena, job->overrides, copy))
            qv_fail(call.arena, QV_ERR_MEMORY, "out of memory");
    }
    return qv_call_end(&call, false, error);
}

void qv_job_free(qv_job *job)
{
    if (job)
        qv_arena_free(job->arena);
}

const char *qv_template_name(size_t index)
{
    for (const qv_embedded *file = qv_templates; file->name; file++)
        if (index-- == 0)
            return file->name;
    return NULL;
}

const char *qv_template_text(const char *name)
{
    return qv_embedded_text(qv_templates, name);
}
