/* Feeds bytes to one family of readers, as the file "input" in a folder of its own. Within a family the format is found
 * from the content, so the seeds decide which parser is reached. */
#include "target.h"

#include "base/context.h"
#include "io/job/job.h"
#include "io/matrix/dof_map.h"
#include "io/record/record_file.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static bool read_job_text(qv_arena *arena, const qv_file *file)
{
    const qv_yaml *root = qv_yaml_parse(arena, file);
    return root && qv_read_job(arena, root, file->path, false, NULL);
}

static bool read_job(qv_arena *arena, const char *path)
{
    qv_file file;
    return qv_file_read_text(arena, path, QV_NOWHERE, &file) && read_job_text(arena, &file);
}

static bool read_model(qv_arena *arena, const char *path, const char *model)
{
    char *text = qv_format(arena, "model: {%s}", model);
    return text && read_job_text(arena, &(qv_file){path, text, strlen(text)});
}

static bool read_deck(qv_arena *arena, const char *path)
{
    return read_model(arena, path, "mesh: input");
}

static bool read_gmsh(qv_arena *arena, const char *path)
{
    return read_model(arena, path, "mesh: input, materials: {steel: {young: 2e11, poisson: 0.3, density: 8000}}");
}

static bool read_matrix(qv_arena *arena, const char *path)
{
    return read_model(arena, path, "matrices: {stiffness: input, mass: input}");
}

static bool read_dofs(qv_arena *arena, const char *path)
{
    return qv_read_dof_map(arena, path, QV_NOWHERE, 3, &(qv_labels){0});
}

static bool read_record(qv_arena *arena, const char *path)
{
    qv_record_hints hints = {
        .order = QV_ACCELERATION, .step = 0.01, .skip = -1, .takes_first = true, .inherited = true};
    qv_arena *apart = qv_arena_create();
    const bool taken = qv_read_record(apart, path, &hints, &(qv_record){0});
    qv_arena_free(apart);
    hints.channel = 2;
    return qv_read_record(arena, path, &hints, &(qv_record){0}) || taken;
}

static char folder[] = "/tmp/quaver-fuzz-XXXXXX", input[sizeof folder + sizeof "/input"];

static void remove_folder(void)
{
    unlink(input);
    rmdir(folder);
}

bool read_bytes(const uint8_t *data, size_t size)
{
    static const char *const names[] = {"job", "deck", "gmsh", "matrix", "dofs", "record", NULL};
    static bool (*const readers[])(qv_arena *, const char *) = {read_job,    read_deck, read_gmsh,
                                                                read_matrix, read_dofs, read_record};
    const char *name = getenv("QUAVER_READER");
    const int reader = name ? qv_word_position(name, names) : -1;
    if (!*input && mkdtemp(folder) && atexit(remove_folder) == 0)
        snprintf(input, sizeof input, "%s/input", folder);
    unlink(input);
    FILE *file = reader >= 0 ? fopen(input, "we") : NULL;
    if (!file || fwrite(data, 1, size, file) != size || fclose(file) != 0)
        abort();

    qv_arena *arena = qv_arena_create();
    const bool taken = readers[reader](arena, input);
    if (!taken && qv_arena_context(arena)->status != QV_ERR_INPUT) { /* every refusal has its message */
        fprintf(stderr, "not refused as bad input: %s\n", qv_arena_context(arena)->error.message);
        abort();
    }
    qv_arena_free(arena);
    return taken;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    read_bytes(data, size);
    return 0;
}
