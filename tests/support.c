#include "support.h"

#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static qv_arena *arena;
static char *folder;

int enter_scratch(void **state)
{
    (void)state;
    arena = qv_arena_create();
    folder = text("%s/quaver-test-XXXXXX", getenv("TMPDIR") ? getenv("TMPDIR") : "/tmp");
    return folder && mkdtemp(folder) ? chdir(folder) : -1;
}

static int remove_entry(const char *path, const struct stat *about, int kind, struct FTW *place)
{
    (void)about, (void)kind, (void)place;
    return remove(path);
}

int leave_scratch(void **state)
{
    (void)state;
    const int status = chdir("/") | nftw(folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
    qv_arena_free(arena);
    return status;
}

qv_arena *test_arena(void)
{
    return arena;
}

void write_file(const char *name, const char *content)
{
    FILE *out = fopen(name, "w");
    assert_non_null(out);
    fputs(content, out);
    assert_int_equal(fclose(out), 0);
}

static void release_result(void *result)
{
    qv_result_free(result);
}

/* A count of 0 runs the job. */
static qv_status attempt(const char *yaml, const char *method, int count, qv_result **result, qv_error *error)
{
    qv_job *job = NULL;
    qv_options *options = qv_options_create();
    qv_options_set_mode_count(options, count);
    qv_options_set_mode_method(options, method);
    qv_status status = qv_job_parse(yaml, "job.yaml", &job, error);
    if (status == QV_OK)
        status = (count > 0 ? qv_modes : qv_run)(job, options, result, error);
    if (status == QV_OK)
        qv_arena_adopt(arena, release_result, *result);
    qv_job_free(job);
    qv_options_free(options);
    return status;
}

const qv_result *modes_by(const char *method, const char *yaml, int count)
{
    qv_result *result = NULL;
    qv_error error;
    if (attempt(yaml, method, count, &result, &error) != QV_OK)
        fail_msg("%s", error.message);
    return result;
}

const qv_result *modes(const char *yaml, int count)
{
    return modes_by(NULL, yaml, count);
}

const qv_result *run(const char *yaml)
{
    return modes_by(NULL, yaml, 0);
}

void assert_says(const char *message, const char *words)
{
    char *rest = text("%s", words);
    for (const char *word; (word = strsep(&rest, "|"));)
        if (!strstr(message, word))
            fail_msg("'%s' is not in: %s", word, message);
}

void assert_rejected(const char *yaml, const char *words)
{
    qv_result *result = NULL;
    qv_error error = {"no error"};
    const qv_status status = attempt(yaml, NULL, 0, &result, &error);
    assert_says(error.message, words);
    assert_int_equal(status, QV_ERR_INPUT);
}

double number(const qv_result *result, const char *path)
{
    const double value = qv_result_number(result, path);
    if (isnan(value))
        fail_msg("the summary has no number at %s", path);
    return value;
}

const double *history(const qv_result *result, const char *name, size_t *count)
{
    const double *values = qv_result_history(result, name, count);
    assert_non_null(values);
    return values;
}

void check_within(double value, double expected, double bound, const char *name, const char *file, int line)
{
    if (fabs(value - expected) <= bound)
        return;
    print_error("%s is %.12g, not %.12g within %.3g\n", name, value, expected, bound);
    _fail(file, line);
}
