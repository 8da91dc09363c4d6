#include "base/arena.h"

#include "base/context.h"

#include <limits.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

/* Precedes each allocation, and links it into its arena's ring. */
typedef struct block {
    _Alignas(max_align_t) struct block *previous;
    struct block *next;
    void (*finish)(void *memory);
} block;

struct qv_arena {
    block ring;
    qv_context *context;
};

typedef struct {
    qv_arena arena;
    qv_context context;
} root;

typedef struct {
    void (*release)(void *);
    void *object;
} adopted;

static void link_after(block *anchor, block *item)
{
    item->previous = anchor;
    item->next = anchor->next;
    anchor->next->previous = item;
    anchor->next = item;
}

/* Newest first, so that an object outlives what was built on it. */
static void empty_arena(void *memory)
{
    qv_arena *arena = memory;
    for (block *item = arena->ring.next, *next; item != &arena->ring; item = next) {
        next = item->next;
        if (item->finish)
            item->finish(item + 1);
        free(item);
    }
}

static qv_arena *start_arena(qv_arena *arena, qv_context *context)
{
    arena->ring.previous = arena->ring.next = &arena->ring;
    arena->context = context;
    ((block *)arena - 1)->finish = empty_arena;
    return arena;
}

qv_arena *qv_arena_create(void)
{
    block *header = calloc(1, sizeof(block) + sizeof(root));
    if (!header)
        return NULL;
    header->previous = header->next = header;
    root *tree = (root *)(header + 1);
    tree->context.owner = &tree->arena;
    return start_arena(&tree->arena, &tree->context);
}

qv_arena *qv_arena_child(qv_arena *parent)
{
    qv_arena *child = QV_NEW(parent, qv_arena, 1);
    return child ? start_arena(child, parent->context) : NULL;
}

void qv_arena_free(qv_arena *arena)
{
    qv_release(arena);
}

qv_context *qv_arena_context(const qv_arena *arena)
{
    return arena->context;
}

static void release_adopted(void *memory)
{
    const adopted *entry = memory;
    entry->release(entry->object);
}

bool qv_arena_adopt(qv_arena *arena, void (*release)(void *), void *object)
{
    adopted *entry = QV_NEW(arena, adopted, 1);
    if (!entry) {
        release(object);
        return false;
    }
    *entry = (adopted){release, object};
    ((block *)entry - 1)->finish = release_adopted;
    return true;
}

static bool fits(size_t count, size_t size)
{
    return size == 0 || count <= (PTRDIFF_MAX - sizeof(block)) / size;
}

static void *out_of_memory(qv_arena *arena, size_t count, size_t size)
{
    qv_fail(arena, QV_ERR_MEMORY,
            "out of memory when asking for %.3g GiB; use a smaller model or basis, fewer output steps, or more memory",
            (double)count * (double)size / (1 << 30));
    return NULL;
}

/* Large pages spare most of the page faults, which otherwise cost as much as the arithmetic. */
static void advise_large_pages(void *memory, size_t size)
{
#ifdef MADV_HUGEPAGE
    const size_t page = 4096, before = (uintptr_t)memory & (page - 1);
    if (size >= (size_t)4 << 20)
        madvise((char *)memory - before, size + before, MADV_HUGEPAGE);
#else
    (void)memory, (void)size;
#endif
}

static void *keep(qv_arena *arena, block *header, size_t count, size_t size)
{
    if (!header)
        return out_of_memory(arena, count, size);
    header->finish = NULL;
    advise_large_pages(header, sizeof(block) + count * size);
    link_after(&arena->ring, header);
    return header + 1;
}

void *qv_allocate(qv_arena *arena, size_t count, size_t size)
{
    return arena ? keep(arena, fits(count, size) ? calloc(1, sizeof(block) + count * size) : NULL, count, size) : NULL;
}

void *qv_reserve(qv_arena *arena, size_t count, size_t size)
{
    return arena ? keep(arena, fits(count, size) ? malloc(sizeof(block) + count * size) : NULL, count, size) : NULL;
}

void *qv_resize(qv_arena *arena, void *memory, size_t count, size_t size)
{
    if (!memory)
        return qv_allocate(arena, count, size);
    block *header = fits(count, size) ? realloc((block *)memory - 1, sizeof(block) + count * size) : NULL;
    if (!header)
        return out_of_memory(arena, count, size);
    advise_large_pages(header, sizeof(block) + count * size);
    header->previous->next = header;
    header->next->previous = header;
    return header + 1;
}

void qv_release(void *memory)
{
    if (!memory)
        return;
    block *header = (block *)memory - 1;
    header->previous->next = header->next;
    header->next->previous = header->previous;
    if (header->finish)
        header->finish(memory);
    free(header);
}

double *qv_duplicate(qv_arena *arena, const double *values, size_t count)
{
    double *copy = QV_NEW(arena, double, count);
    if (copy && count > 0)
        memcpy(copy, values, count * sizeof *copy);
    return copy;
}

char *qv_format(qv_arena *arena, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const int length = vsnprintf(NULL, 0, format, arguments);
    va_end(arguments);
    char *text = QV_NEW(arena, char, (size_t)length + 1);
    if (!text)
        return NULL;
    va_start(arguments, format);
    vsnprintf(text, (size_t)length + 1, format, arguments);
    va_end(arguments);
    return text;
}

bool qv_make_room(qv_arena *arena, void *items_address, int *capacity, int count, size_t size)
{
    char *items;
    memcpy(&items, items_address, sizeof items);
    if (count == *capacity) {
        if (count > INT_MAX / 2)
            return out_of_memory(arena, 2 * (size_t)count, size);
        const int larger = count < 4 ? 4 : 2 * count;
        items = qv_resize(arena, items, (size_t)larger, size);
        if (!items)
            return false;
        memcpy(items_address, &items, sizeof items);
        *capacity = larger;
    }
    memset(items + (size_t)count * size, 0, size);
    return true;
}
