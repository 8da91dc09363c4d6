/* Files are written to a hidden folder inside the target, and moved out only when all of them are complete. The summary
 * lists them, which tells an earlier result from the user's own files. */
#include "io/result/result.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#define SUMMARY "summary.json"
#define SET_ASIDE ".summary.json" /* the earlier one, while files are being moved */
#define STAGE ".partial"

static bool cannot(qv_arena *arena, const char *action, const char *path)
{
    return qv_fail(arena, QV_ERR_OUTPUT,
                   "%s: cannot %s: %s; check the free space and permissions, or choose another folder", path, action,
                   strerror(errno));
}

static const char *inside(qv_arena *arena, const char *folder, const char *name)
{
    const char *path = qv_format(arena, "%s/%s", folder, name);
    return path ? path : "";
}

static bool exists(const char *path)
{
    struct stat about;
    return lstat(path, &about) == 0;
}

/* The files of the result that is there now, its summary among them. */
static qv_strings earlier_files(qv_arena *arena, const char *folder)
{
    qv_strings names = {0};
    const char *path = inside(arena, folder, SUMMARY);
    json_t *summary = json_load_file(exists(path) ? path : inside(arena, folder, SET_ASIDE), 0, NULL);
    const json_t *files = json_object_get(summary, "quaver") ? json_object_get(summary, "files") : NULL;
    for (size_t i = 0; files && i <= json_array_size(files); i++) {
        const char *name = i == json_array_size(files) ? SUMMARY : json_string_value(json_array_get(files, i));
        const char *copy = name && !strchr(name, '/') ? qv_format(arena, "%s", name) : NULL;
        if (copy && !QV_PUSH(arena, names, copy))
            break;
    }
    json_decref(summary);
    return names;
}

static bool may_write(qv_arena *arena, const char *folder, const qv_strings *earlier, const char *name)
{
    const char *path = inside(arena, folder, name);
    struct stat about;
    if (lstat(path, &about) != 0)
        return true;
    for (int i = 0; i < earlier->count && !S_ISDIR(about.st_mode); i++)
        if (strcmp(earlier->items[i], name) == 0)
            return true;
    return qv_reject(
        arena, (qv_place){.file = path},
        "this is no part of an earlier result, and would be overwritten; move it, or choose another folder");
}

bool qv_check_folder(qv_arena *arena, const char *folder)
{
    char *nearest = qv_format(arena, "%s", folder);
    if (!nearest || !*nearest)
        return qv_reject(arena, QV_NOWHERE, "the folder for the results has no name; give one");
    for (char *slash; !exists(nearest) && (slash = strrchr(nearest, '/')) && slash > nearest;)
        *slash = '\0';
    const char *parent = exists(nearest) ? nearest : *nearest == '/' ? "/" : ".";
    struct stat about;
    if (stat(parent, &about) != 0 || !S_ISDIR(about.st_mode))
        return qv_reject(arena, (qv_place){.file = parent},
                         "this is a file, so it cannot hold results; choose a folder");
    if (access(parent, W_OK | X_OK) != 0)
        return cannot(arena, "write here", parent);
    static const char *const usual[] = {SUMMARY, "histories.csv", "results.h5", "report.html"};
    const qv_strings earlier = earlier_files(arena, folder);
    for (int i = 0; i < QV_COUNT(usual); i++)
        may_write(arena, folder, &earlier, usual[i]);
    return !qv_failed(arena);
}

bool qv_make_folders(qv_arena *arena, const char *folder)
{
    char *path = qv_format(arena, "%s/", folder);
    for (char *slash = path; slash && (slash = strchr(slash + 1, '/'));) {
        *slash = '\0';
        if (!exists(path) && mkdir(path, 0777) != 0 && errno != EEXIST)
            return cannot(arena, "make this folder", path);
        *slash = '/';
    }
    return path != NULL;
}

void qv_remove_flat_folder(const char *stage)
{
    const int descriptor = open(stage, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
    DIR *listing = descriptor < 0 ? NULL : fdopendir(descriptor);
    if (!listing)
        return;
    for (const struct dirent *entry; (entry = readdir(listing));)
        unlinkat(descriptor, entry->d_name, 0);
    closedir(listing);
    rmdir(stage);
}

static bool write_summary(qv_arena *arena, const qv_result *result, int index, FILE *out)
{
    (void)arena, (void)index;
    fprintf(out, "%s\n", result->json);
    return true;
}

static bool write_one(qv_arena *arena, const qv_result *result, const qv_output *output, const char *stage)
{
    const char *path = inside(arena, stage, output->name);
    if (output->create)
        return output->create(arena, result, path);
    FILE *out = fopen(path, "we");
    if (!out)
        return cannot(arena, "create this file", path);
    const bool made = output->write(arena, result, output->index, out), complete = !ferror(out);
    return (fclose(out) == 0 && complete ? true : cannot(arena, "write this file", path)) && made;
}

static bool move(qv_arena *arena, const char *from, const char *to)
{
    return rename(from, to) == 0 || cannot(arena, "put this file in place", to);
}

static bool move_in(qv_arena *arena, const qv_result *result, const char *folder, const char *stage,
                    const qv_strings *earlier)
{
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &before);
    const char *summary = inside(arena, folder, SUMMARY), *aside = inside(arena, folder, SET_ASIDE);
    bool ok = !exists(summary) || move(arena, summary, aside);
    for (int i = 0; ok && i < earlier->count; i++)
        unlink(inside(arena, folder, earlier->items[i]));
    for (int i = 0; ok && i < result->outputs.count; i++)
        ok = move(arena, inside(arena, stage, result->outputs.items[i].name),
                  inside(arena, folder, result->outputs.items[i].name));
    ok = ok && move(arena, inside(arena, stage, SUMMARY), summary);
    if (ok)
        unlink(aside);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return ok;
}

/* What is made from a run must not replace it. */
static bool spares_run(qv_arena *arena, const qv_result *result, const char *folder, const qv_strings *earlier)
{
    for (int i = 0; i < earlier->count && result->run.path; i++)
        if (strcmp(earlier->items[i], "results.h5") == 0)
            return qv_reject(arena, (qv_place){.file = folder},
                             "this folder holds a run, which would be lost; choose another");
    return true;
}

static bool write_locked(qv_arena *arena, const qv_result *result, const char *folder)
{
    const char *stage = inside(arena, folder, STAGE);
    const qv_strings earlier = earlier_files(arena, folder);
    qv_remove_flat_folder(stage); /* of a run that was killed */
    bool ok =
        spares_run(arena, result, folder, &earlier) && (mkdir(stage, 0777) == 0 || cannot(arena, "write here", folder));
    for (const qv_output *output = result->outputs.items; ok && output < result->outputs.items + result->outputs.count;
         output++)
        ok = may_write(arena, folder, &earlier, output->name) && write_one(arena, result, output, stage);
    ok = ok && write_one(arena, result, &(qv_output){SUMMARY, .write = write_summary}, stage) && !qv_failed(arena) &&
         move_in(arena, result, folder, stage, &earlier);
    qv_remove_flat_folder(stage);
    return ok;
}

bool qv_write_folder(qv_arena *arena, const qv_result *result, const char *folder)
{
    const bool is_new = !exists(folder);
    if (!qv_check_folder(arena, folder) || !qv_make_folders(arena, folder))
        return false;
    const int lock = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (lock < 0)
        return cannot(arena, "open this folder", folder);
    flock(lock, LOCK_EX); /* two runs with one folder take turns */
    const bool ok = write_locked(arena, result, folder);
    close(lock);
    if (!ok && is_new)
        rmdir(folder);
    return ok;
}
