/* From the arguments to the options of a call, and from its result to the screen, the folder and the exit status. */
#include "cli.h"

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

/* Gives an exit status. */
static int set_options(const arguments *args, const char *folder, qv_options *options)
{
    int threads = 0, count = 0;
    if (!parse_count(args, THREADS, &threads) || !parse_count(args, COUNT, &count))
        return EXIT_BAD_INPUT;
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
    if (!stored)
        return complain(EXIT_FAILED, "out of memory");
    return set_share(args, options) ? EXIT_DONE : EXIT_BAD_INPUT;
}

static bool has_report(const json_t *summary)
{
    const json_t *files = json_object_get(summary, "files");
    for (size_t i = 0; i < json_array_size(files); i++)
        if (strcmp(json_string_value(json_array_get(files, i)), "report.html") == 0)
            return true;
    return false;
}

static void show(const arguments *args, const qv_result *result, const json_t *summary, const char *folder)
{
    if (args->values[JSON])
        puts(qv_result_json(result));
    else if (!args->values[QUIET]) {
        print_summary(summary);
        if (folder)
            printf("Results: %s%s\n", folder, has_report(summary) ? "/report.html" : "");
    }
}

int analyse(const arguments *args, analysis solve, const char *folder)
{
    qv_options *options = qv_options_create();
    const int refusal = options ? set_options(args, folder, options) : complain(EXIT_FAILED, "out of memory");
    if (refusal != EXIT_DONE) {
        qv_options_free(options);
        return refusal;
    }
    qv_result *result = NULL;
    qv_error error = {""};
    qv_status status = folder ? qv_result_check_folder(folder, &error) : QV_OK;
    if (status == QV_OK)
        status = solve(args, options, &result, &error);
    json_t *summary = status == QV_OK ? json_loads(qv_result_json(result), 0, NULL) : NULL;
    if (status == QV_OK && !summary) {
        status = QV_ERR_MEMORY;
        error = (qv_error){"out of memory"};
    }
    const bool is_part = status == QV_OK && qv_result_number(result, "suite.runs") > 0 &&
                         json_array_size(json_object_get(summary, "files")) == 0;
    if (status == QV_OK && folder && !is_part)
        status = qv_result_write(result, folder, &error);
    int code = exit_status(status, &error);
    if (status == QV_OK && (!is_part || args->values[PART]))
        show(args, result, summary, is_part ? NULL : folder);
    if (status == QV_OK && !is_part) /* a launcher would kill the other ranks at a status that is not 0 */
        code = qv_result_number(result, "suite.failed") > 0 ? EXIT_BAD_INPUT
               : qv_result_fell_short(result)               ? EXIT_FELL_SHORT
                                                            : EXIT_DONE;
    json_decref(summary);
    qv_result_free(result);
    qv_options_free(options);
    return code;
}
