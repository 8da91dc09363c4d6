/** A job: the YAML description of one analysis. Its keys are checked when it is used. */
#ifndef QUAVER_JOB_H
#define QUAVER_JOB_H

#include <quaver/status.h>

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct qv_job qv_job;

/** Read a job file. Paths inside it are relative to its folder. A mesh file is taken as the job that names just it.
 * `*job` is NULL on failure. */
QV_API qv_status qv_job_load(const char *path, qv_job **job, qv_error *error);

/** Read a job from YAML text, as if it were the content of the file `path`, which need not exist. */
QV_API qv_status qv_job_parse(const char *text, const char *path, qv_job **job, qv_error *error);

/** Override one key, creating missing parents.
 *
 * @param[in] key    Dotted, with list items counted from 0: "motions.0.acceleration.scale".
 * @param[in] value  YAML if it starts with a bracket, a brace or a quote, else one word or number.
 *                   "null" removes the key. */
QV_API qv_status qv_job_set(qv_job *job, const char *key, const char *value, qv_error *error);

/** Hand over a matrix or a signal, which the job names as `{array: NAME}` where it would say `{file: PATH}`.
 *
 * @param[in] values  `rows` times `cols`, one row after another; copied. A signal has a row for each sample, and its
 *                    first column holds the times unless the job gives a `step`. */
QV_API qv_status qv_job_add_dense(qv_job *job, const char *name, size_t rows, size_t cols, const double *values,
                                  qv_error *error);

/** The same from `count` entries, whose rows and columns count from 0. Entries at one position add up. A symmetric
 * matrix may have one triangle or both. */
QV_API qv_status qv_job_add_sparse(qv_job *job, const char *name, size_t rows, size_t cols, size_t count,
                                   const int64_t *row, const int64_t *column, const double *values, qv_error *error);

QV_API void qv_job_free(qv_job *job);

/** The name of the index-th commented job to start from, or NULL past the last. The first is the default. */
QV_API const char *qv_template_name(size_t index);

/** The YAML text of a template, or NULL if there is none of that name. */
QV_API const char *qv_template_text(const char *name);

#ifdef __cplusplus
}
#endif
#endif
