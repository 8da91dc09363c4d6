/* What the machine allows. */
#ifndef QV_BASE_MACHINE_H
#define QV_BASE_MACHINE_H

/* Bytes that this process may use in all: the least of the machine's memory, its container's and its own limit. */
double qv_memory_limit(void);

#endif
