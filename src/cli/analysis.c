/* From the arguments to the options of a call, and from its result to the screen, the folder and the exit status. */
#include "cli.h"

#include <jansson.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define JOURNAL "runs" /* inside the result's folder */

static qv_status set_wrapped(qv_job *job, const char *key, const char *text, const char ends[2], qv_error *error)
{
    char *wrapped = malloc(2 * strlen(text) + 3), *end = wrapped;
    snprintf(error->message, sizeof error->message, "out of memory");
    if (!wrapped)
        return QV_ERR_MEMORY;
    for (*end++ = ends[0]; *text; *end++ = *text++)
        if (*text == '\'')
            *end++ = '\'';
    *end++ = ends[1];
    *end = '\0';
    const qv_status status = qv_job_set(job, key, wrapped, error);
    free(wrapped);
    return status;
}

qv_status set_text(qv_job *job, const char *key, const char *text, qv_error *error)
{
    return set_wrapped(job, key, text, "''", error);
}

static qv_status apply_setting(qv_job *job, const char *setting, qv_error *error)
{
    const char *equals = strchr(setting, '=');
    char *key = equals ? strndup(setting, (size_t)(equals - setting)) : NULL;
    snprintf(error->message, sizeof error->message, "--set %s: write it as KEY=VALUE, like basis.method=full", setting);
    const qv_status status = key ? qv_job_set(job, key, equals + 1, error) : QV_ERR_INPUT;
    free(key);
    return status;
}

qv_status apply_options(const arguments *args, const flag_key *keys, qv_job *job, qv_error *error)
{
    qv_status status = QV_OK;
    for (; status == QV_OK && keys && keys->key; keys++)
        if (args->values[keys->flag])
            status = keys->is_list ? set_wrapped(job, keys->key, args->values[keys->flag], "[]", error)
                                   : qv_job_set(job, keys->key, args->values[keys->flag], error);
    for (const char **setting = args->settings; status == QV_OK && *setting; setting++)
        status = apply_setting(job, *setting, error);
    return status;
}

/* From --part, or from what Open MPI, MPICH and its kin, or Slurm tell the processes that they start. */
static bool set_share(const arguments *args, qv_options *options)
{
    static const char *const names[][2] = {{"OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"},
                                           {"PMI_RANK", "PMI_SIZE"},
                                           {"SLURM_PROCID", "SLURM_STEP_NUM_TASKS"}};
    if (args->values[PART]) {
        char *rest;
        const long part = strtol(args->values[PART], &rest, 10), count = *rest == '/' ? strtol(rest + 1, &rest, 10) : 0;
        qv_options_set_part(options, (int)part - 1, (int)count);
        return (!*rest && part >= 1 && part <= count && count <= 1000000) ||
               !complain(EXIT_BAD_INPUT, "--part is I/N, with I from 1 to N, not '%s'", args->values[PART]);
    }
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        const char *rank = getenv(names[i][0]), *count = getenv(names[i][1]);
        if (rank && count) {
            qv_options_set_rank(options, (int)strtol(rank, NULL, 10), (int)strtol(count, NULL, 10));
            break;
        }
    }
    return true;
}

static qv_options *make_options(const arguments *args, const char *folder)
{
    int threads = 0, count = 0;
    qv_options *options =
        parse_count(args, THREADS, &threads) && parse_count(args, COUNT, &count) ? qv_options_create() : NULL;
    if (!options)
        return NULL;
    qv_options_set_threads(options, threads);
    qv_options_set_mode_count(options, count);
    qv_options_set_verify(options, args->values[VERIFY] != NULL);
    qv_options_set_mode_method(options, args->values[METHOD]);
    attach_terminal(options, args->values[QUIET]);
    char *journal = NULL;
    const bool stored = (!folder || asprintf(&journal, "%s/" JOURNAL, folder) > 0) &&
                        qv_options_set_journal(options, journal) == QV_OK &&
                        qv_options_set_closed(options, args->values[CLOSED]) == QV_OK &&
                        qv_options_set_formats(options, args->values[FORMAT]) == QV_OK;
    free(journal);
    if (stored ? set_share(args, options) : !complain(EXIT_FAILED, "out of memory"))
        return options;
    qv_options_free(options);
    return NULL;
}

static bool lists(const qv_result *result, const char *file)
{
    json_t *summary = json_loads(qv_result_json(result), 0, NULL), *files = json_object_get(summary, "files");
    bool found = false;
    for (size_t i = 0; i < json_array_size(files); i++)
        found = found || !file || strcmp(json_string_value(json_array_get(files, i)), file) == 0;
    json_decref(summary);
    return found;
}

static void show(const arguments *args, const qv_result *result, const char *folder)
{
    if (args->values[JSON])
        puts(qv_result_json(result));
    else if (!args->values[QUIET]) {
        print_summary(qv_result_json(result));
        if (folder)
            printf("Results: %s%s\n", folder, lists(result, "report.html") ? "/report.html" : "");
    }
}

int analyse(const arguments *args, analysis solve, const char *folder)
{
    qv_options *options = make_options(args, folder);
    if (!options)
        return EXIT_BAD_INPUT;
    qv_result *result = NULL;
    qv_error error = {""};
    qv_status status = folder ? qv_result_check_folder(folder, &error) : QV_OK;
    if (status == QV_OK)
        status = solve(args, options, &result, &error);
    const bool is_part = status == QV_OK && qv_result_number(result, "suite.runs") > 0 && !lists(result, NULL);
    if (status == QV_OK && folder && !is_part)
        status = qv_result_write(result, folder, &error);
    int code = exit_status(status, &error);
    if (status == QV_OK && (!is_part || args->values[PART]))
        show(args, result, is_part ? NULL : folder);
    if (status == QV_OK && !is_part) /* a launcher would kill the other ranks at a status that is not 0 */
        code = qv_result_number(result, "suite.failed") > 0 ? EXIT_BAD_INPUT
               : qv_result_fell_short(result)               ? EXIT_FELL_SHORT
                                                            : EXIT_DONE;
    qv_result_free(result);
    qv_options_free(options);
    return code;
}
