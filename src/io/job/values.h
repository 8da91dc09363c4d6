/* Typed values from a YAML tree. A wrong one is rejected by its place, and gives the fallback, so that one check of
 * qv_failed() serves several calls. A NULL node is an absent value. */
#ifndef QV_IO_JOB_VALUES_H
#define QV_IO_JOB_VALUES_H

#include "base/names.h"
#include "io/job/yaml.h"

#define QV_KEYS(...) ((const char *const[]){__VA_ARGS__, NULL})

typedef enum { QV_ANY, QV_NOT_NEGATIVE, QV_POSITIVE, QV_FRACTION /* from 0 up to, but not, 1 */ } qv_range;

const qv_yaml *qv_get(const qv_yaml *map, const char *key);
const qv_yaml *qv_need(qv_arena *arena, const qv_yaml *map, const char *key);

/* A map with none but these keys; with any keys if they are NULL. False also after an earlier failure. */
bool qv_is_map_of(qv_arena *arena, const qv_yaml *node, const char *const *keys);

/* Which one of these keys the map has. -1, and rejected, unless it is exactly one. */
int qv_one_of(qv_arena *arena, const qv_yaml *map, const char *const *keys);

/* Give a map those entries of another that it lacks, except these. */
void qv_copy_entries(qv_arena *arena, const qv_yaml *from, const char *const *except, qv_yaml *to);

/* One value counts as a list of one. */
int qv_count(const qv_yaml *list);
const qv_yaml *qv_item(const qv_yaml *list, int index);

/* The item, or the last one if the list is shorter. */
const qv_yaml *qv_item_or_last(const qv_yaml *list, int index);

static inline int qv_entry_count(const qv_yaml *map)
{
    return map && map->kind == QV_YAML_MAP ? map->children.count : 0;
}

const char *qv_text(qv_arena *arena, const qv_yaml *node, const char *fallback);
double qv_number(qv_arena *arena, const qv_yaml *node, qv_range range, double fallback);
int qv_integer(qv_arena *arena, const qv_yaml *node, int least, int most, int fallback);
int qv_choice(qv_arena *arena, const qv_yaml *node, const char *const *words, int fallback);
bool qv_flag(qv_arena *arena, const qv_yaml *node, bool fallback);
bool qv_is_word(const qv_yaml *node, const char *word);

bool qv_numbers(qv_arena *arena, const qv_yaml *node, qv_range range, qv_doubles *values);
bool qv_fixed_numbers(qv_arena *arena, const qv_yaml *node, qv_range range, int count, double *values);

#endif
