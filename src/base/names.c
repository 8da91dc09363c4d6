#include "base/names.h"

#include "base/context.h"
#include "base/numeric.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { LONGEST_COMPARED = 64, MOST_LISTED = 24 };

static int64_t hash_name(const char *name)
{
    uint64_t hash = 0;
    for (; *name; name++)
        hash = hash * 1000003U + (uint64_t)tolower((unsigned char)*name);
    return (int64_t)(hash >> 1);
}

static qv_slot *find_slot(const qv_index *index, const char *name, int64_t key)
{
    const uint64_t mask = (uint64_t)index->capacity - 1;
    for (uint64_t i = ((uint64_t)key * 0x9E3779B97F4A7C15U) >> 32;; i++) {
        qv_slot *slot = &index->slots[i & mask];
        if (!slot->stored || (slot->key == key && (!name || strcasecmp(slot->name, name) == 0)))
            return slot;
    }
}

static bool put(qv_arena *arena, qv_index *index, qv_slot entry)
{
    if (2 * index->count >= index->capacity) {
        qv_index larger = {.capacity = qv_imax(16, 2 * index->capacity), .count = index->count};
        larger.slots = QV_NEW(arena, qv_slot, larger.capacity);
        if (!larger.slots)
            return false;
        for (int i = 0; i < index->capacity; i++)
            if (index->slots[i].stored)
                *find_slot(&larger, index->slots[i].name, index->slots[i].key) = index->slots[i];
        qv_release(index->slots);
        *index = larger;
    }
    qv_slot *slot = find_slot(index, entry.name, entry.key);
    index->count += !slot->stored;
    *slot = entry;
    return true;
}

int qv_index_find_name(const qv_index *index, const char *name)
{
    return index->count ? find_slot(index, name, hash_name(name))->stored - 1 : -1;
}

int qv_index_find_number(const qv_index *index, int64_t number)
{
    return index->count ? find_slot(index, NULL, number)->stored - 1 : -1;
}

bool qv_index_put_name(qv_arena *arena, qv_index *index, const char *name, int value)
{
    return name && put(arena, index, (qv_slot){name, hash_name(name), value + 1});
}

bool qv_index_put_number(qv_arena *arena, qv_index *index, int64_t number, int value)
{
    return put(arena, index, (qv_slot){NULL, number, value + 1});
}

bool qv_drop_repeats(qv_arena *arena, qv_ints *values)
{
    int kept = 0;
    while (kept < values->count && (kept == 0 || values->items[kept] > values->items[kept - 1]))
        kept++;
    qv_index seen = {0};
    const int ascending = kept;
    for (int i = 0; i < values->count && ascending < values->count; i++)
        if (qv_index_find_number(&seen, values->items[i]) < 0 &&
            qv_index_put_number(arena, &seen, values->items[i], 0) && i >= ascending)
            values->items[kept++] = values->items[i];
    values->count = kept;
    qv_release(seen.slots);
    return !qv_failed(arena);
}

int qv_word_position(const char *word, const char *const *words)
{
    for (int i = 0; words[i]; i++)
        if (strcasecmp(word, words[i]) == 0)
            return i;
    return -1;
}

/* Insertions, deletions, changes and swaps of neighbours. */
static int edit_distance(const char *a, const char *b)
{
    const int rows = (int)strnlen(a, LONGEST_COMPARED), cols = (int)strnlen(b, LONGEST_COMPARED);
    int cost[LONGEST_COMPARED + 1][LONGEST_COMPARED + 1];
    for (int i = 0; i <= rows; i++)
        for (int j = 0; j <= cols; j++) {
            if (i == 0 || j == 0) {
                cost[i][j] = i + j;
                continue;
            }
            const int change = tolower((unsigned char)a[i - 1]) != tolower((unsigned char)b[j - 1]);
            cost[i][j] = qv_imin(qv_imin(cost[i - 1][j], cost[i][j - 1]) + 1, cost[i - 1][j - 1] + change);
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                cost[i][j] = qv_imin(cost[i][j], cost[i - 2][j - 2] + 1);
        }
    return cost[rows][cols];
}

const char *qv_suggest(qv_arena *arena, const char *word, const char *const *words)
{
    if (!words[0])
        return "none is defined";
    const char *closest = NULL;
    int least = qv_imin(3, (int)strnlen(word, LONGEST_COMPARED) / 3) + 1;
    for (int i = 0; words[i]; i++) {
        const int distance = edit_distance(word, words[i]);
        if (distance < least) {
            least = distance;
            closest = words[i];
        }
    }
    const char *text =
        closest ? qv_format(arena, "did you mean '%s'?", closest) : qv_format(arena, "use one of: %s", words[0]);
    for (int i = 1; text && !closest && words[i] && i <= MOST_LISTED; i++)
        text = qv_format(arena, "%s, %s", text, i < MOST_LISTED ? words[i] : "...");
    return text ? text : "";
}

static int compare_words(const void *a, const void *b)
{
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

const char *qv_suggest_from_index(qv_arena *arena, const char *word, const qv_index *index)
{
    const char **words = QV_NEW(arena, const char *, index->count + 1);
    if (!words)
        return "";
    size_t count = 0;
    for (int i = 0; i < index->capacity; i++)
        if (index->slots[i].stored)
            words[count++] = index->slots[i].name;
    qsort(words, count, sizeof *words, compare_words);
    return qv_suggest(arena, word, words);
}
