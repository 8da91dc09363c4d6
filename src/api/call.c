#include "api/call.h"

#include <omp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

const char *qv_version(void)
{
    return QV_VERSION;
}

qv_options *qv_options_create(void)
{
    return calloc(1, sizeof(qv_options));
}

void qv_options_free(qv_options *options)
{
    if (options) {
        free(options->closed);
        free(options->formats);
        free(options->journal);
    }
    free(options);
}

static qv_status replace_text(char **text, const char *value)
{
    free(*text);
    *text = value ? strdup(value) : NULL;
    return *text || !value ? QV_OK : QV_ERR_MEMORY;
}

qv_status qv_options_set_closed(qv_options *options, const char *names)
{
    return replace_text(&options->closed, names);
}

qv_status qv_options_set_formats(qv_options *options, const char *formats)
{
    return replace_text(&options->formats, formats);
}

qv_status qv_options_set_journal(qv_options *options, const char *folder)
{
    return replace_text(&options->journal, folder);
}

void qv_options_set_rank(qv_options *options, int rank, int count)
{
    options->share = rank;
    options->n_shares = count;
    options->share_only = false;
}

void qv_options_set_part(qv_options *options, int part, int count)
{
    qv_options_set_rank(options, part, count);
    options->share_only = true;
}

void qv_options_set_threads(qv_options *options, int threads)
{
    options->threads = threads;
}

void qv_options_set_progress(qv_options *options, qv_progress_callback callback, void *user)
{
    options->on_progress = callback;
    options->progress_user = user;
}

void qv_options_set_warning(qv_options *options, qv_warning_callback callback, void *user)
{
    options->on_warning = callback;
    options->warning_user = user;
}

void qv_options_set_verify(qv_options *options, int verify)
{
    options->verify = verify;
}

void qv_options_set_mode_count(qv_options *options, int count)
{
    options->mode_count = count;
}

void qv_options_set_mode_method(qv_options *options, const char *method)
{
    snprintf(options->mode_method, sizeof options->mode_method, "%s", method ? method : "");
}

qv_call qv_call_begin(const qv_options *options)
{
    qv_call call = {.locale = newlocale(LC_ALL_MASK, "C", (locale_t)0), .outer_threads = omp_get_max_threads()};
    call.arena = call.locale ? qv_arena_create() : NULL;
    call.outer_locale = uselocale(call.locale);
    if (options && options->threads > 0)
        omp_set_num_threads(options->threads < omp_get_num_procs() ? options->threads : omp_get_num_procs());
    if (options && call.arena) {
        qv_context *context = qv_arena_context(call.arena);
        context->on_progress = options->on_progress;
        context->progress_user = options->progress_user;
        context->on_warning = options->on_warning;
        context->warning_user = options->warning_user;
    }
    return call;
}

qv_status qv_call_end(qv_call *call, bool keep, qv_error *error)
{
    qv_context *context = call->arena ? qv_arena_context(call->arena) : NULL;
    const qv_status status = context ? context->status : QV_ERR_MEMORY;
    if (error)
        *error = context ? context->error : (qv_error){"out of memory"};
    if (context) {
        context->on_progress = NULL;
        context->on_warning = NULL;
    }
    if (!keep || status != QV_OK)
        qv_arena_free(call->arena);
    omp_set_num_threads(call->outer_threads);
    uselocale(call->outer_locale);
    if (call->locale)
        freelocale(call->locale);
    return status;
}
