/* Failures, warnings and progress of one call into the library. */
#ifndef QV_BASE_CONTEXT_H
#define QV_BASE_CONTEXT_H

#include "base/arena.h"

#include <quaver/options.h>

struct qv_context {
    qv_arena *owner;
    qv_status status;
    qv_error error;
    qv_strings warnings;
    qv_progress_callback on_progress;
    void *progress_user;
    qv_warning_callback on_warning;
    void *warning_user;
};

/* Where an input stands. The line and column count from 1, and are 0 if unknown. */
typedef struct {
    const char *file;
    int line;
    int column;
} qv_place;

/* Both record a failure, unless there is an earlier one, and return false. qv_reject is for bad input. */
bool qv_fail(const qv_arena *arena, qv_status status, const char *format, ...) QV_PRINTF(3);
bool qv_reject(const qv_arena *arena, qv_place place, const char *format, ...) QV_PRINTF(3);
bool qv_failed(const qv_arena *arena);

/* The same warning is given once only. */
void qv_warn(const qv_arena *arena, qv_place place, const char *format, ...) QV_PRINTF(3);
#define QV_NOWHERE ((qv_place){0})

/* False if the caller has cancelled. */
bool qv_progress(const qv_arena *arena, const char *stage, double fraction);

/* Seconds since some fixed moment. */
double qv_clock(void);

#endif
