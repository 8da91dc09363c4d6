/* A still picture of the model, coloured by an envelope. */
#ifndef QV_IO_REPORT_PICTURE_H
#define QV_IO_REPORT_PICTURE_H

#include "field/expansion.h"
#include "io/report/html.h"

/* Whether the model's elements have an extent to draw. */
bool qv_can_picture(const qv_mesh *mesh);

bool qv_write_picture(qv_arena *arena, FILE *out, const qv_problem *problem, const qv_field *field,
                      qv_envelope envelope, const char *unit);

#endif
