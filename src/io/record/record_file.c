#include "io/record/record_file.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#define SAME_STEP 1e-4

const char *const qv_record_layout_names[] = {"rows", "columns", "time", NULL};

/* The first sees the file before it is decoded. Plain text takes whatever is left. */
static const qv_record_format *const formats[] = {&qv_uff_record,  &qv_geonet_record, &qv_csmip_record,
                                                  &qv_smc_record,  &qv_knet_record,   &qv_esm_record,
                                                  &qv_peer_record, &qv_text_record};

const qv_unit *qv_leading_unit(const char *text)
{
    char word[24];
    text += strspn(text, " \t([");
    snprintf(word, sizeof word, "%.*s", (int)strcspn(text, " \t\n.,;)]\""), text);
    return qv_unit_find(word);
}

bool qv_read_record(qv_arena *arena, const char *path, const qv_record_hints *hints, qv_record *record)
{
    qv_file file;
    *record = (qv_record){0};
    if (!qv_file_read(arena, path, hints->asked, &file))
        return false;
    const qv_record_format *const *format = formats;
    if (!(*format)->recognises(&file) && !qv_file_decode(arena, &file))
        return qv_reject(arena, (qv_place){.file = path}, "this is not a text file; export the record as text or CSV");
    while (!(*format)->recognises(&file))
        format++;
    if (!(*format)->read(arena, &file, hints, record))
        return false;
    qv_release(file.data);

    if (record->count < 2)
        return qv_reject(arena, (qv_place){.file = path}, "the file has only %d sample; a signal needs at least two",
                         record->count);
    const double step =
        record->times ? (record->times[record->count - 1] - record->times[0]) / (record->count - 1) : record->step;
    if (step > 0 && hints->step > 0 && !hints->inherited && fabs(step - hints->step) > SAME_STEP * step)
        return qv_reject(arena, hints->asked, "'%s' has a step of %g s, not %g s; remove 'step'", path, step,
                         hints->step);
    if (step == 0)
        record->step = hints->step;
    return step > 0 || hints->step > 0 ||
           qv_reject(arena, hints->asked, "'%s' has no times; add 'step:' with the seconds between its samples", path);
}
