/* Ownership of memory. Whatever is allocated in an arena, child arenas too, is freed with it, so a function that
 * fails simply returns. All arenas of one tree share a context, which holds the first failure. */
#ifndef QV_BASE_ARENA_H
#define QV_BASE_ARENA_H

#include <stdbool.h>
#include <stddef.h>

typedef struct qv_arena qv_arena;
typedef struct qv_context qv_context;

#define QV_PRINTF(format_index) __attribute__((format(printf, format_index, (format_index) + 1)))
#define QV_COUNT(array) ((int)(sizeof(array) / sizeof((array)[0])))

/* The root of a new tree, or NULL. */
qv_arena *qv_arena_create(void);

/* Scratch space that can be freed before its parent. NULL on failure, and allocating in NULL gives NULL. */
qv_arena *qv_arena_child(qv_arena *parent);
void qv_arena_free(qv_arena *arena);
qv_context *qv_arena_context(const qv_arena *arena);

/* Have release(object) called when the arena is freed; on failure it is called at once. */
bool qv_arena_adopt(qv_arena *arena, void (*release)(void *), void *object);

/* Zeroed memory. On failure NULL, with the context failed, so one qv_failed() checks several calls. */
void *qv_allocate(qv_arena *arena, size_t count, size_t size);
#define QV_NEW(arena, type, count) ((type *)qv_allocate(arena, (size_t)(count), sizeof(type)))

/* The same, not zeroed, for room that may be little used. */
void *qv_reserve(qv_arena *arena, size_t count, size_t size);

/* Like realloc: added memory is not zeroed, and the old block survives a failure. */
void *qv_resize(qv_arena *arena, void *memory, size_t count, size_t size);

/* Free one allocation early. */
void qv_release(void *memory);

double *qv_duplicate(qv_arena *arena, const double *values, size_t count);
char *qv_format(qv_arena *arena, const char *format, ...) QV_PRINTF(2);

/* A growing array. QV_APPEND gives a new zeroed item, or NULL; it may move the others. */
#define QV_LIST(type) \
    struct {          \
        type *items;  \
        int count;    \
        int capacity; \
    }
#define QV_APPEND(arena, list)                                                                \
    (qv_make_room(arena, &(list).items, &(list).capacity, (list).count, sizeof *(list).items) \
         ? &(list).items[(list).count++]                                                      \
         : NULL)
#define QV_PUSH(arena, list, item)                                                            \
    (qv_make_room(arena, &(list).items, &(list).capacity, (list).count, sizeof *(list).items) \
         ? ((list).items[(list).count] = (item), (list).count++, true)                        \
         : false)
bool qv_make_room(qv_arena *arena, void *items_address, int *capacity, int count, size_t size);

typedef QV_LIST(int) qv_ints;
typedef QV_LIST(double) qv_doubles;
typedef QV_LIST(const char *) qv_strings;

#endif
