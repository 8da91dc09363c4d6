/** What a call found. Pointers that these functions return live as long as the result. Values are in the job's units.
 */
#ifndef QUAVER_RESULT_H
#define QUAVER_RESULT_H

#include <quaver/status.h>

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct qv_result qv_result;

/** Open a stored run, from its folder or its results.h5, to read its summary, histories and envelopes.
 * `*result` is NULL on failure. */
QV_API qv_status qv_result_open(const char *path, qv_result **result, qv_error *error);

/** The summary as one JSON object: the content of summary.json. */
QV_API const char *qv_result_json(const qv_result *result);

/** A number of the summary, by a dotted path such as "histories.tip.peak" or "frequencies.0".
 * True is 1 and false is 0. NaN if the path leads to no number. */
QV_API double qv_result_number(const qv_result *result, const char *path);

/** True if Quaver chose both the basis and the step, and did not reach the tolerance. */
QV_API bool qv_result_fell_short(const qv_result *result);

/** A history at the output steps, or for the name "time" those steps. NULL, and a count of 0, if there is none. */
QV_API const double *qv_result_history(const qv_result *result, const char *name, size_t *count);

/** An envelope's peak at each point, in the order of its CSV file. NULL, and a count of 0, if there is none. */
QV_API const double *qv_result_envelope(const qv_result *result, const char *name, size_t *count);

/** The times of those peaks. */
QV_API const double *qv_result_envelope_times(const qv_result *result, const char *name, size_t *count);

/** Where an envelope's points are. Returns their count, which is 0 if there is none.
 *
 * @param[out] ids        Three for each point: the numbers of its node, its element, and its integration point or row,
 *                        each 0 if it has none. May be NULL.
 * @param[out] positions  Three for each point, NaN if unknown. May be NULL. */
QV_API size_t qv_result_envelope_points(const qv_result *result, const char *name, int64_t *ids, double *positions);

/** The "stiffness", "mass", "damping" or "basis" that qv_reduce() gave. The basis has a row for every DOF.
 *
 * @param[out] shape   Its rows and columns.
 * @param[out] values  Receives them, one column after another; NULL to learn the shape alone. */
QV_API qv_status qv_result_matrix(const qv_result *result, const char *name, size_t shape[2], double *values,
                                  qv_error *error);

/** The mass-normalised shape of a mode, counted from 0, on every DOF of the model, fixed ones too.
 * NULL, and a count of 0, if there is none. Only qv_modes() gives shapes. */
QV_API const double *qv_result_shape(const qv_result *result, size_t mode, size_t *count);

/** Find out, before a long run, whether qv_result_write() may write to this folder. Changes nothing. */
QV_API qv_status qv_result_check_folder(const char *folder, qv_error *error);

/** Write the result's files to a folder, whole or not at all. They replace an earlier result there; other files stay.
 */
QV_API qv_status qv_result_write(const qv_result *result, const char *folder, qv_error *error);

QV_API void qv_result_free(qv_result *result);

#ifdef __cplusplus
}
#endif
#endif
