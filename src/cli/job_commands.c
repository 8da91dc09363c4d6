/* The commands that take a job or stored runs. */
#include "cli.h"

#include <limits.h>
#include <stdio.h>
#include <string.h>

typedef qv_status (*job_analysis)(const qv_job *, const qv_options *, qv_result **, qv_error *);

static qv_status on_job(job_analysis solve, const arguments *args, const qv_options *options, qv_result **result,
                        qv_error *error)
{
    qv_job *job = NULL;
    qv_status status = qv_job_load(args->operands[0], &job, error);
    if (status == QV_OK)
        status = apply_options(args, NULL, job, error);
    if (status == QV_OK)
        status = solve(job, options, result, error);
    qv_job_free(job);
    return status;
}

static qv_status run(const arguments *args, const qv_options *options, qv_result **result, qv_error *error)
{
    return on_job(qv_run, args, options, result, error);
}

static qv_status reduce(const arguments *args, const qv_options *options, qv_result **result, qv_error *error)
{
    return on_job(qv_reduce, args, options, result, error);
}

static qv_status modes(const arguments *args, const qv_options *options, qv_result **result, qv_error *error)
{
    return on_job(qv_modes, args, options, result, error);
}

static qv_status check(const arguments *args, const qv_options *options, qv_result **result, qv_error *error)
{
    return on_job(qv_check, args, options, result, error);
}

static qv_status compare(const arguments *args, const qv_options *options, qv_result **result, qv_error *error)
{
    return qv_compare(args->operands[0], args->operands[1], options, result, error);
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
    return analyse_to_folder(args, run);
}

int command_reduce(const arguments *args)
{
    return analyse_to_folder(args, reduce);
}

int command_modes(const arguments *args)
{
    return args->values[FORMAT] ? analyse_to_folder(args, modes) : analyse(args, modes, args->values[OUTPUT]);
}

int command_compare(const arguments *args)
{
    return analyse(args, compare, args->values[OUTPUT]);
}

int command_check(const arguments *args)
{
    return analyse(args, check, NULL);
}
