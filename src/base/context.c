#include "base/context.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

__attribute__((format(printf, 3, 0))) static void compose(qv_error *out, qv_place place, const char *format,
                                                          va_list arguments)
{
    int used = 0;
    if (place.file && place.column > 0)
        used = snprintf(out->message, QV_MESSAGE_SIZE, "%.1000s:%d:%d: ", place.file, place.line, place.column);
    else if (place.file && place.line > 0)
        used = snprintf(out->message, QV_MESSAGE_SIZE, "%.1000s:%d: ", place.file, place.line);
    else if (place.file)
        used = snprintf(out->message, QV_MESSAGE_SIZE, "%.1000s: ", place.file);
    vsnprintf(out->message + used, (size_t)(QV_MESSAGE_SIZE - used), format, arguments);
    /* Messages quote the input, which must not steer the terminal. */
    for (char *c = out->message; *c; c++)
        if ((unsigned char)*c < ' ' || *c == 0x7f)
            *c = ' ';
}

__attribute__((format(printf, 4, 0))) static void record_failure(const qv_arena *arena, qv_status status,
                                                                 qv_place place, const char *format, va_list arguments)
{
    if (qv_failed(arena))
        return;
    qv_context *context = qv_arena_context(arena);
    context->status = status;
    compose(&context->error, place, format, arguments);
}

bool qv_fail(const qv_arena *arena, qv_status status, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    record_failure(arena, status, QV_NOWHERE, format, arguments);
    va_end(arguments);
    return false;
}

bool qv_reject(const qv_arena *arena, qv_place place, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    record_failure(arena, QV_ERR_INPUT, place, format, arguments);
    va_end(arguments);
    return false;
}

bool qv_failed(const qv_arena *arena)
{
    return !arena || qv_arena_context(arena)->status != QV_OK;
}

void qv_warn(const qv_arena *arena, qv_place place, const char *format, ...)
{
    if (qv_failed(arena))
        return;
    qv_context *context = qv_arena_context(arena);
    qv_error warning;
    va_list arguments;
    va_start(arguments, format);
    compose(&warning, place, format, arguments);
    va_end(arguments);
    for (int i = 0; i < context->warnings.count; i++)
        if (strcmp(context->warnings.items[i], warning.message) == 0)
            return;
    const char *copy = qv_format(context->owner, "%s", warning.message);
    if (copy && QV_PUSH(context->owner, context->warnings, copy) && context->on_warning)
        context->on_warning(context->warning_user, copy);
}

bool qv_progress(const qv_arena *arena, const char *stage, double fraction)
{
    if (qv_failed(arena))
        return false;
    const qv_context *context = qv_arena_context(arena);
    if (context->on_progress && context->on_progress(context->progress_user, stage, fraction) != 0)
        return qv_fail(arena, QV_ERR_CANCELLED, "cancelled");
    return true;
}

double qv_clock(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}
