#include "io/job/values.h"

#include <math.h>
#include <string.h>
#include <strings.h>

const qv_yaml *qv_get(const qv_yaml *map, const char *key)
{
    for (int i = 0; i < qv_entry_count(map); i++)
        if (strcasecmp(map->children.items[i].key, key) == 0)
            return map->children.items[i].kind == QV_YAML_NULL ? NULL : &map->children.items[i];
    return NULL;
}

const qv_yaml *qv_need(qv_arena *arena, const qv_yaml *map, const char *key)
{
    const qv_yaml *node = qv_get(map, key);
    if (!node && map)
        qv_reject(arena, map->place, "'%s' needs a value for '%s'; add one", map->key, key);
    return node;
}

static bool wrong_type(qv_arena *arena, const qv_yaml *node, const char *wanted)
{
    static const char *const kinds[] = {"empty", NULL, "a list", "a map"};
    if (node->kind == QV_YAML_SCALAR)
        return qv_reject(arena, node->place, "'%s' must be %s, not '%.60s'", node->key, wanted, node->text);
    return qv_reject(arena, node->place, "'%s' must be %s, not %s", node->key, wanted, kinds[node->kind]);
}

bool qv_is_map_of(qv_arena *arena, const qv_yaml *node, const char *const *keys)
{
    if (node && node->kind != QV_YAML_MAP) {
        const char *example = qv_format(arena, "a map of keys, like {%s: ...}", keys ? keys[0] : "name");
        return example && wrong_type(arena, node, example);
    }
    for (int i = 0; keys && i < qv_entry_count(node); i++) {
        const qv_yaml *child = &node->children.items[i];
        if (qv_word_position(child->key, keys) >= 0)
            continue;
        double number;
        const char *cure = qv_parse_number(child->key, &number) ? "write decimals with a point, not a comma"
                           : strcasecmp(child->key, "array") == 0
                               ? "no array of that name was handed over from C or Python; name a 'file'"
                           : strchr(child->key, ':') ? "put a space after the colon"
                                                     : qv_suggest(arena, child->key, keys);
        return qv_reject(arena, child->key_place, "unknown key '%s'; %s", child->key, cure);
    }
    return !qv_failed(arena);
}

int qv_one_of(qv_arena *arena, const qv_yaml *map, const char *const *keys)
{
    int found = -1;
    for (int i = 0; keys[i]; i++) {
        const qv_yaml *node = qv_get(map, keys[i]);
        if (node && found >= 0) {
            qv_reject(arena, node->key_place, "'%s' and '%s' cannot stand together; keep one", keys[found], keys[i]);
            return -1;
        }
        found = node ? i : found;
    }
    if (found < 0 && map)
        qv_reject(arena, map->place, "'%s' lacks a key; %s", map->key, qv_suggest(arena, "", keys));
    return found;
}

void qv_copy_entries(qv_arena *arena, const qv_yaml *from, const char *const *except, qv_yaml *to)
{
    for (int i = 0; i < qv_entry_count(from); i++)
        if (qv_word_position(from->children.items[i].key, except) < 0 && !qv_get(to, from->children.items[i].key))
            (void)QV_PUSH(arena, to->children, from->children.items[i]);
}

int qv_count(const qv_yaml *list)
{
    return !list ? 0 : list->kind == QV_YAML_LIST ? list->children.count : 1;
}

const qv_yaml *qv_item(const qv_yaml *list, int index)
{
    return index < 0 || index >= qv_count(list) ? NULL
           : list->kind == QV_YAML_LIST         ? &list->children.items[index]
                                                : list;
}

const qv_yaml *qv_item_or_last(const qv_yaml *list, int index)
{
    return qv_item(list, index < qv_count(list) ? index : qv_count(list) - 1);
}

const char *qv_text(qv_arena *arena, const qv_yaml *node, const char *fallback)
{
    return node && (node->kind == QV_YAML_SCALAR || wrong_type(arena, node, "text")) ? node->text : fallback;
}

double qv_number(qv_arena *arena, const qv_yaml *node, qv_range range, double fallback)
{
    static const char *const wanted[] = {"a finite number", "a number that is 0 or more", "a number above 0",
                                         "a fraction from 0 to below 1, such as 0.05 for 5 %"};
    double value;
    if (!node)
        return fallback;
    if (node->kind == QV_YAML_SCALAR && qv_parse_number(node->text, &value) &&
        (range == QV_ANY || (range == QV_POSITIVE ? value > 0 : value >= 0)) && (range != QV_FRACTION || value < 1))
        return value;
    wrong_type(arena, node, wanted[range]);
    return fallback;
}

int qv_integer(qv_arena *arena, const qv_yaml *node, int least, int most, int fallback)
{
    double value;
    if (!node)
        return fallback;
    if (node->kind == QV_YAML_SCALAR && qv_parse_number(node->text, &value) && value == floor(value) &&
        value >= least && value <= most)
        return (int)value;
    const char *wanted = qv_format(arena, "a whole number from %d to %d", least, most);
    wrong_type(arena, node, wanted ? wanted : "");
    return fallback;
}

int qv_choice(qv_arena *arena, const qv_yaml *node, const char *const *words, int fallback)
{
    const char *word = qv_text(arena, node, NULL);
    const int at = word ? qv_word_position(word, words) : fallback;
    if (word && at < 0)
        qv_reject(arena, node->place, "'%s' cannot be '%s'; %s", node->key, word, qv_suggest(arena, word, words));
    return at < 0 ? fallback : at;
}

bool qv_flag(qv_arena *arena, const qv_yaml *node, bool fallback)
{
    return qv_choice(arena, node, QV_KEYS("false", "true", "no", "yes"), fallback) % 2;
}

bool qv_is_word(const qv_yaml *node, const char *word)
{
    return node && node->kind == QV_YAML_SCALAR && strcasecmp(node->text, word) == 0;
}

bool qv_numbers(qv_arena *arena, const qv_yaml *node, qv_range range, qv_doubles *values)
{
    if (node && qv_count(node) == 0)
        return qv_reject(arena, node->place, "'%s' is an empty list; give at least one number", node->key);
    for (int i = 0; i < qv_count(node); i++)
        if (!QV_PUSH(arena, *values, qv_number(arena, qv_item(node, i), range, 0)))
            return false;
    return !qv_failed(arena);
}

bool qv_fixed_numbers(qv_arena *arena, const qv_yaml *node, qv_range range, int count, double *values)
{
    if (node && qv_count(node) != count)
        return qv_reject(arena, node->place, "'%s' must be a list of %d numbers, not %d", node->key, count,
                         qv_count(node));
    for (int i = 0; i < qv_count(node); i++)
        values[i] = qv_number(arena, qv_item(node, i), range, 0);
    return !qv_failed(arena);
}
