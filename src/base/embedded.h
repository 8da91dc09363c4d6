/* Text files that the build compiles into the library, by their names without the extension. */
#ifndef QV_BASE_EMBEDDED_H
#define QV_BASE_EMBEDDED_H

#include <string.h>

typedef struct {
    const char *name, *text;
} qv_embedded;

/* Each ends with a NULL name. */
extern const qv_embedded qv_templates[], qv_report_assets[];

static inline const char *qv_embedded_text(const qv_embedded *files, const char *name)
{
    while (files->name && strcmp(files->name, name) != 0)
        files++;
    return files->text;
}

#endif
