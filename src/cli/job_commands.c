/* The commands that take a job. */
#include "cli.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef qv_status (*analysis)(const qv_job *, const qv_options *, qv_result **, qv_error *);

static qv_status apply_setting(qv_job *job, const char *setting, qv_error *error)
{
    const char *equals = strchr(setting, '=');
    char *key = equals ? strndup(setting, (size_t)(equals - setting)) : NULL;
    snprintf(error->message, sizeof error->message, "--set %s: write it as KEY=VALUE, like basis.method=full", setting);
    const qv_status status = key ? qv_job_set(job, key, equals + 1, error) : QV_ERR_INPUT;
    free(key);
    return status;
}

static qv_options *make_options(const arguments *args)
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
    if (qv_options_set_closed(options, args->values[CLOSED]) == QV_OK &&
        qv_options_set_formats(options, args->values[FORMAT]) == QV_OK)
        return options;
    complain(EXIT_FAILED, "out of memory");
    qv_options_free(options);
    return NULL;
}

static void show(const arguments *args, const qv_result *result, const char *folder)
{
    if (args->values[JSON])
        puts(qv_result_json(result));
    else if (!args->values[QUIET]) {
        print_summary(qv_result_json(result));
        if (folder)
            printf("Results: %s%s\n", folder, strstr(qv_result_json(result), "\"report.html\"") ? "/report.html" : "");
    }
}

static qv_status load_job(const arguments *args, qv_job **job, qv_error *error)
{
    qv_status status = qv_job_load(args->operands[0], job, error);
    for (const char **setting = args->settings; status == QV_OK && *setting; setting++)
        status = apply_setting(*job, *setting, error);
    return status;
}

/* With no `solve`, it compares the two operands. */
static int analyse(const arguments *args, analysis solve, const char *folder)
{
    qv_options *options = make_options(args);
    if (!options)
        return EXIT_BAD_INPUT;
    qv_job *job = NULL;
    qv_result *result = NULL;
    qv_error error;
    qv_status status = solve ? load_job(args, &job, &error) : QV_OK;
    if (status == QV_OK && folder)
        status = qv_result_check_folder(folder, &error);
    if (status == QV_OK)
        status = solve ? solve(job, options, &result, &error)
                       : qv_compare(args->operands[0], args->operands[1], options, &result, &error);
    if (status == QV_OK && folder)
        status = qv_result_write(result, folder, &error);

    int code = exit_status(status, &error);
    if (status == QV_OK) {
        show(args, result, folder);
        code = qv_result_fell_short(result) ? EXIT_FELL_SHORT : EXIT_DONE;
    }
    qv_result_free(result);
    qv_job_free(job);
    qv_options_free(options);
    return code;
}

static int analyse_to_folder(const arguments *args, analysis solve)
{
    const char *slash = strrchr(args->operands[0], '/'), *name = slash ? slash + 1 : args->operands[0],
               *dot = strrchr(name, '.');
    char folder[NAME_MAX + 1];
    snprintf(folder, sizeof folder, "%.*s.out", (int)(dot && dot > name ? (size_t)(dot - name) : strlen(name)), name);
    return analyse(args, solve, args->values[OUTPUT] ? args->values[OUTPUT] : folder);
}

int command_run(const arguments *args)
{
    return analyse_to_folder(args, qv_run);
}

int command_reduce(const arguments *args)
{
    return analyse_to_folder(args, qv_reduce);
}

int command_modes(const arguments *args)
{
    return analyse(args, qv_modes, args->values[OUTPUT]);
}

int command_compare(const arguments *args)
{
    return analyse(args, NULL, args->values[OUTPUT]);
}

int command_check(const arguments *args)
{
    return analyse(args, qv_check, NULL);
}
