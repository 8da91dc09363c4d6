/* What goes to standard error. */
#include "cli.h"

#include <stdarg.h>
#include <stdio.h>
#include <time.h>
#include <unistd.h>

#define QUIET_SECONDS 1.0 /* work that is done by then shows no progress */
#define BAR_SECONDS 0.1
#define LINE_SECONDS 10.0 /* between lines in a log file */
#define BAR_WIDTH 30

static struct {
    double next;
    bool is_terminal, shown;
} bar;

static double now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

void clear_progress(void)
{
    if (bar.shown)
        fputs("\r\033[K", stderr);
    bar.shown = false;
}

static int show_progress(void *user, const char *stage, double fraction)
{
    (void)user;
    if (now() < bar.next)
        return 0;
    bar.next = now() + (bar.is_terminal ? BAR_SECONDS : LINE_SECONDS);
    bar.shown = bar.is_terminal;
    const int filled = (int)(BAR_WIDTH * fraction);
    if (bar.is_terminal)
        fprintf(stderr, "\r[%-*.*s] %3.0f %% %s\033[K", BAR_WIDTH, filled,
                "==============================", 100 * fraction, stage);
    else
        fprintf(stderr, "%s: %.0f %%\n", stage, 100 * fraction);
    return 0;
}

static void show_warning(void *user, const char *message)
{
    (void)user;
    clear_progress();
    fprintf(stderr, "warning: %s\n", message);
}

void attach_terminal(qv_options *options, bool quiet)
{
    bar.is_terminal = isatty(STDERR_FILENO);
    bar.next = now() + (bar.is_terminal ? QUIET_SECONDS : LINE_SECONDS);
    qv_options_set_warning(options, show_warning, NULL);
    if (!quiet)
        qv_options_set_progress(options, show_progress, NULL);
}

int complain(int status, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    fputs("quaver: ", stderr);
    vfprintf(stderr, format, values);
    fputc('\n', stderr);
    va_end(values);
    return status;
}

int exit_status(qv_status status, const qv_error *error)
{
    clear_progress();
    if (status != QV_OK)
        fprintf(stderr, "%s\n", error->message);
    return status == QV_OK ? EXIT_DONE : status == QV_ERR_INPUT ? EXIT_BAD_INPUT : EXIT_FAILED;
}
