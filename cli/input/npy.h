/* The header of NumPy's .npy format, in versions 1 to 3. */
#ifndef CLI_NPY_H
#define CLI_NPY_H

#include "problem.h"

typedef struct array_type {
    size_t width; /* in bytes */
    bool is_signed, is_big_endian, is_bool;
} array_type;

typedef struct npy_header {
    array_type type;
    uint64_t count;
    bool by_columns; /* the elements do not lie in the order of their indexes */
} npy_header;

/* Reads the dictionary that a header holds, as in {'descr': '<i8', 'fortran_order': False,
 * 'shape': (3,), }. False, with a problem, if it is damaged or the elements are not integers. */
bool parse_npy_header(const char *text, npy_header *header, input_problem *problem);

#endif
