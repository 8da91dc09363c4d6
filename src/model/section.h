/* Cross-sections of beams. Local z runs along the depth, and local y along the width. */
#ifndef QV_MODEL_SECTION_H
#define QV_MODEL_SECTION_H

#include <stdbool.h>

#define QV_FIBRES 4
#define QV_SECTION_SIZES 4

typedef struct {
    double area, iy, iz, torsion;
    double shear_y, shear_z;     /* shear areas; 0 for no shear deformation */
    double fibres[QV_FIBRES][2]; /* y and z of the corners, from the centroid: the top two, then the bottom two */
    double radius;               /* of a round section, whose corners are all at the centre */
    double torsion_arm;          /* the largest shear stress is T torsion_arm / J */
} qv_section;

typedef struct {
    const char *name;
    const char *sizes[QV_SECTION_SIZES + 1];
    /* Returns NULL, or what is wrong with the sizes. */
    const char *(*compute)(const double *sizes, double poisson, qv_section *section);
} qv_section_shape;

/* NULL past the last. */
const qv_section_shape *qv_section_shape_at(int index);
const qv_section_shape *qv_section_shape_find(const char *name);

/* Put the corners on a rectangle about the centroid. */
void qv_section_outline(qv_section *section, double width, double depth);

#endif
