/* `quaver expand`. Its options are short ways to set the keys of a request. */
#include "cli.h"

#include <stdio.h>

static const flag_key keys[] = {{ENVELOPES, "outputs.envelopes", true},
                                {WINDOW, "window", true},
                                {WITHIN, "within"},
                                {COMPONENT, "component"},
                                {FRAMES, "frames", true},
                                {SERIES, "series"},
                                {SUGGEST, "suggest.count"},
                                {0}};

static qv_status expand(const arguments *args, const qv_options *options, qv_result **result, qv_error *error)
{
    qv_job *job = NULL;
    qv_status status = args->operands[1] ? qv_job_load(args->operands[1], &job, error)
                                         : qv_job_parse("{}", "quaver expand", &job, error);
    if (status == QV_OK && args->values[HISTORY])
        status = qv_job_set(job, "outputs.histories", "[{}]", error);
    for (int k = 0; k < 2 && status == QV_OK && args->values[HISTORY]; k++)
        status = set_text(job, k ? "outputs.histories.0.at" : "outputs.histories.0.name", args->values[HISTORY], error);
    if (status == QV_OK)
        status = apply_options(args, keys, job, error);
    if (status == QV_OK)
        status = qv_expand(args->operands[0], job, options, result, error);
    qv_job_free(job);
    return status;
}

int command_expand(const arguments *args)
{
    return analyse(args, expand, args->values[OUTPUT] ? args->values[OUTPUT] : "expand.out");
}
