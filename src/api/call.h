/* What every entry into the library shares: an arena, the C locale, a limit on threads, and the way out. */
#ifndef QV_API_CALL_H
#define QV_API_CALL_H

#include "io/job/arrays.h"

#include <locale.h>
#include <quaver/quaver.h>

typedef struct {
    const char *key, *value;
} qv_override;

/* It keeps text, which each call parses for itself, so that calls share nothing that changes. */
struct qv_job {
    qv_arena *arena;
    qv_file file;
    QV_LIST(qv_override) overrides;
    qv_arrays arrays;
};

struct qv_options {
    int threads, mode_count;
    char mode_method[64];
    bool verify;
    char *closed, *formats, *journal;
    int share, n_shares; /* of a suite */
    bool share_only;
    qv_progress_callback on_progress;
    void *progress_user;
    qv_warning_callback on_warning;
    void *warning_user;
};

typedef struct {
    qv_arena *arena; /* NULL if memory is short */
    locale_t locale, outer_locale;
    int outer_threads;
} qv_call;

/* The options may be NULL. */
qv_call qv_call_begin(const qv_options *options);

/* The arena is freed, unless the call succeeded and `keep` is true. */
qv_status qv_call_end(qv_call *call, bool keep, qv_error *error);

/* The job's YAML with its overrides, and as text. */
qv_yaml *qv_job_tree(qv_arena *arena, const qv_job *job, const char **path, const char **text);

#endif
