/* What the C tests share. Each test runs in a scratch folder, and what these functions make is freed after it. */
#ifndef QV_TESTS_SUPPORT_H
#define QV_TESTS_SUPPORT_H

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "base/arena.h"
#include "base/numeric.h"
#include "quaver/quaver.h"

int enter_scratch(void **state);
int leave_scratch(void **state);
#define TEST(name) cmocka_unit_test_setup_teardown(name, enter_scratch, leave_scratch)
#define CLAIM(name) static void name(__attribute__((unused)) void **state)
#define RUN_TESTS(...)                                    \
    int main(void)                                        \
    {                                                     \
        const struct CMUnitTest tests[] = {__VA_ARGS__};  \
        return cmocka_run_group_tests(tests, NULL, NULL); \
    }

qv_arena *test_arena(void);
#define text(...) qv_format(test_arena(), __VA_ARGS__)
void write_file(const char *name, const char *content);

/* These take a job as YAML, and fail the test if it does not go through. */
const qv_result *run(const char *yaml);
const qv_result *modes(const char *yaml, int count);
const qv_result *modes_by(const char *method, const char *yaml, int count);
/* The job is bad input, and the message holds each of the words, which '|' separates. */
void assert_rejected(const char *yaml, const char *words);
void assert_says(const char *message, const char *words);

/* A number of the summary, which must be there. */
double number(const qv_result *result, const char *path);
#define frequency(result, mode) number(result, text("frequencies.%d", mode))
const double *history(const qv_result *result, const char *name, size_t *count);

/* A NaN fails both. */
#define assert_within(value, expected, bound) check_within(value, expected, bound, #value, __FILE__, __LINE__)
#define assert_near(value, expected, share) assert_within(value, expected, (share)*fabs((double)(expected)))
void check_within(double value, double expected, double bound, const char *name, const char *file, int line);

#endif
