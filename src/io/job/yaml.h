/* A YAML document as a tree that remembers where each value stands. Keys match in any letter case. */
#ifndef QV_IO_JOB_YAML_H
#define QV_IO_JOB_YAML_H

#include "base/text.h"

typedef enum { QV_YAML_NULL, QV_YAML_SCALAR, QV_YAML_LIST, QV_YAML_MAP } qv_yaml_kind;

typedef struct qv_array qv_array;
typedef struct qv_yaml qv_yaml;
struct qv_yaml {
    qv_yaml_kind kind;
    qv_place place, key_place;
    const char *key; /* its own in a map, or that of its list */
    const char *text;
    QV_LIST(qv_yaml) children;
    double weight;         /* values below it, with aliases expanded */
    const qv_array *array; /* that stands for the file of this name, or NULL */
};

qv_yaml *qv_yaml_parse(qv_arena *arena, const qv_file *file);

/* See qv_job_set(). */
bool qv_yaml_set(qv_arena *arena, qv_yaml *root, const char *path, const char *value);

#endif
