/* Look-up by name or by number, and suggestions for a name that is not found. Letter case never matters. */
#ifndef QV_BASE_NAMES_H
#define QV_BASE_NAMES_H

#include "base/arena.h"

#include <stdint.h>

typedef struct {
    const char *name; /* NULL in a table of numbers */
    int64_t key;      /* the number, or the name's hash */
    int stored;       /* the value plus 1; 0 in a vacant slot */
} qv_slot;

/* A hash table from names, or from numbers, to indices. All zeros is an empty one. Names are borrowed. */
typedef struct {
    qv_slot *slots;
    int capacity;
    int count;
} qv_index;

/* The value, or -1. */
int qv_index_find_name(const qv_index *index, const char *name);
int qv_index_find_number(const qv_index *index, int64_t number);
bool qv_index_put_name(qv_arena *arena, qv_index *index, const char *name, int value);
bool qv_index_put_number(qv_arena *arena, qv_index *index, int64_t number, int value);

/* Keep the first of each value, in order. */
bool qv_drop_repeats(qv_arena *arena, qv_ints *values);

/* The position of a word in a NULL-terminated list, or -1. */
int qv_word_position(const char *word, const char *const *words);

/* "did you mean 'x'?" if one of the words is close, else "use one of: x, y". Never NULL. */
const char *qv_suggest(qv_arena *arena, const char *word, const char *const *words);
const char *qv_suggest_from_index(qv_arena *arena, const char *word, const qv_index *index);

#endif
