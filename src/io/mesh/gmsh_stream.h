/* The values of a Gmsh file, as text or binary. After a failure they are all zero. */
#ifndef QV_IO_MESH_GMSH_STREAM_H
#define QV_IO_MESH_GMSH_STREAM_H

#include "base/text.h"

typedef struct {
    qv_arena *arena;
    const qv_file *file;
    const char *at;
    int line;
    bool binary, swapped;
    size_t size_bytes; /* of a count or a tag, in binary */
} qv_gmsh_stream;

qv_place qv_gmsh_place(const qv_gmsh_stream *s);
/* The rest of the line, without its end. */
const char *qv_gmsh_line(qv_gmsh_stream *s, int *length);
/* In binary these are a C int, a size_t and a double. */
long long qv_gmsh_int(qv_gmsh_stream *s);
long long qv_gmsh_size(qv_gmsh_stream *s);
double qv_gmsh_real(qv_gmsh_stream *s);
/* A count that has been read, or 0 if the file cannot hold so many. */
long long qv_gmsh_count(qv_gmsh_stream *s, long long count);

#endif
