/* Preloaded into the command, to make one call go wrong:
 *   FAIL_ALLOCATION=N  the N-th allocation after the start fails; with 0 they are counted, to standard error
 *   KILL_AT_MOVE=N     the process is killed at its N-th change to a folder
 *   FAIL_MOVE=N        that change fails */
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <unistd.h>

// NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp,readability-inconsistent-declaration-parameter-name)
void *__libc_malloc(size_t size);
void *__libc_calloc(size_t count, size_t size);
void *__libc_realloc(void *memory, size_t size);

static long allocations, moves;

static long setting(const char *name)
{
    return getenv(name) ? strtol(getenv(name), NULL, 10) : -1;
}

/* Counting begins when the command sets up its signals, so that the libraries can load. */
static long fail_at = -1;

__sighandler_t signal(int number, __sighandler_t handler)
{
    fail_at = setting("FAIL_ALLOCATION");
    allocations = 0;
    sigaction(number, &(struct sigaction){.sa_handler = handler}, NULL);
    return SIG_DFL;
}

__attribute__((destructor)) static void report(void)
{
    if (fail_at == 0)
        fprintf(stderr, "%ld\n", allocations);
}

static bool allocation_fails(void)
{
    return ++allocations == fail_at && (errno = ENOMEM);
}

static bool move_fails(void)
{
    if (++moves == setting("KILL_AT_MOVE"))
        raise(SIGKILL);
    return moves == setting("FAIL_MOVE") && (errno = ENOSPC);
}

void *malloc(size_t size)
{
    return allocation_fails() ? NULL : __libc_malloc(size);
}

void *calloc(size_t count, size_t size)
{
    return allocation_fails() ? NULL : __libc_calloc(count, size);
}

void *realloc(void *memory, size_t size)
{
    return allocation_fails() ? NULL : __libc_realloc(memory, size);
}

int renameat(int from_folder, const char *from, int to_folder, const char *to)
{
    return move_fails() ? -1 : (int)syscall(SYS_renameat2, from_folder, from, to_folder, to, 0);
}

int unlinkat(int folder, const char *name, int flags)
{
    return move_fails() ? -1 : (int)syscall(SYS_unlinkat, folder, name, flags);
}
// NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp,readability-inconsistent-declaration-parameter-name)
