/** Quaver: time-history response of structures in reduced space.
 *
 * Load a job, pass it to qv_run(), qv_modes() or qv_check(), then read or write the result. Every handle is opaque,
 * and belongs to the caller until its free function, which accepts NULL. Separate threads may make any calls at once,
 * also on one job or result, as long as none of them changes or frees it. The library prints nothing. Strings are
 * UTF-8. */
#ifndef QUAVER_QUAVER_H
#define QUAVER_QUAVER_H

#include <quaver/job.h>
#include <quaver/options.h>
#include <quaver/result.h>
#include <quaver/status.h>

#ifdef __cplusplus
extern "C" {
#endif

/** The library's version, as "major.minor.patch". */
QV_API const char *qv_version(void);

/** Solve a job: model, basis, response, expansion.
 *
 * @param[in]  job      Borrowed for this call only.
 * @param[in]  options  Borrowed for this call only; NULL for the defaults.
 * @param[out] result   The caller's to release with qv_result_free(); NULL on failure.
 * @param[out] error    Receives a message on failure; may be NULL.
 * @return QV_OK also when the tolerance was not reached; see qv_result_fell_short(). Likewise when only some runs of a
 *         suite failed; see "suite.failed" in the summary. */
QV_API qv_status qv_run(const qv_job *job, const qv_options *options, qv_result **result, qv_error *error);

/** Natural frequencies, shapes and mass participation of the job's model, without its contacts.
 * The parameters are those of qv_run(). */
QV_API qv_status qv_modes(const qv_job *job, const qv_options *options, qv_result **result, qv_error *error);

/** The reduced model alone, which qv_result_write() saves. The parameters are those of qv_run(). */
QV_API qv_status qv_reduce(const qv_job *job, const qv_options *options, qv_result **result, qv_error *error);

/** New histories, envelopes and frames from a stored run, or from sensors through its basis. `run` is a result's folder
 * or its results.h5, and `request` has the key `outputs` as a job does. The other parameters are those of qv_run(). */
QV_API qv_status qv_expand(const char *run, const qv_job *request, const qv_options *options, qv_result **result,
                           qv_error *error);

/** Errors of peaks and envelopes, and MAC and TRAC, of one stored run against another. Each path is a result's folder
 * or its results.h5. The other parameters are those of qv_run(). */
QV_API qv_status qv_compare(const char *run, const char *reference, const qv_options *options, qv_result **result,
                            qv_error *error);

/** Read, correct and describe a ground motion. The job has the keys `record`, which is a signal, and optionally `pair`
 * and `spectrum`. Its values are in metres and seconds. The parameters are those of qv_run(). */
QV_API qv_status qv_ground_motion(const qv_job *job, const qv_options *options, qv_result **result, qv_error *error);

/** Validate a job, and describe its model and the expected cost without solving.
 * The parameters are those of qv_run(). */
QV_API qv_status qv_check(const qv_job *job, const qv_options *options, qv_result **result, qv_error *error);

#ifdef __cplusplus
}
#endif
#endif
