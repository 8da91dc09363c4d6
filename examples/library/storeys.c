/* Two storeys under a pulse of the ground, from arrays in memory.
 *   cc storeys.c $(pkg-config --cflags --libs quaver) */
#include <quaver/quaver.h>

#include <stdio.h>

static const char *const job_text =
    "units: SI\n"
    "model: {matrices: {stiffness: {array: K}, mass: {array: M}, influence: {x: ones}}}\n"
    "damping: {modal: 0.05}\n"
    "motions: [{direction: x, acceleration: {array: pulse, step: 0.05, unit: g}}]\n"
    "time: {step: 0.01, end: 2}\n"
    "outputs: {histories: [{name: roof, at: 2}]}\n";

/* Returning 1 would cancel the run. */
static int show_progress(void *user, const char *stage, double fraction)
{
    fprintf(user, "%s: %.0f %%\n", stage, 100 * fraction);
    return 0;
}

int main(void)
{
    const int64_t rows[] = {0, 1, 1}, columns[] = {0, 0, 1};
    const double stiffness[] = {4e7, -2e7, 2e7}, mass[] = {5e4, 0, 0, 5e4}, pulse[] = {0, 0.3, 0, -0.3, 0};
    qv_error error = {"out of memory"};
    qv_job *job = NULL;
    qv_result *result = NULL;
    qv_options *options = qv_options_create();
    if (options)
        qv_options_set_progress(options, show_progress, stderr);

    const bool ok = options && qv_job_parse(job_text, "storeys", &job, &error) == QV_OK &&
                    qv_job_add_sparse(job, "K", 2, 2, 3, rows, columns, stiffness, &error) == QV_OK &&
                    qv_job_add_dense(job, "M", 2, 2, mass, &error) == QV_OK &&
                    qv_job_add_dense(job, "pulse", 5, 1, pulse, &error) == QV_OK &&
                    qv_run(job, options, &result, &error) == QV_OK;
    if (ok)
        printf("The roof moves %.6g m, with an estimated error of %.2g %%.\n",
               qv_result_number(result, "histories.roof.peak"), 100 * qv_result_number(result, "accuracy.estimate"));
    else
        fprintf(stderr, "%s\n", error.message);

    qv_result_free(result);
    qv_job_free(job);
    qv_options_free(options);
    return !ok;
}
