/* An Arrow schema as nested tuples: (format, metadata, children, dictionary). */
#include "binding.h"

#include <string.h>

/* Each level of nesting may have its encodings, and the library refuses what is deeper. */
enum { MAX_LEVELS = 4 * TORNADO_MAX_NESTING };

/* Metadata is a count of pairs, and then each key and each value after its size. */
static Py_ssize_t metadata_size(const char *metadata) {
    int32_t pairs, size;
    Py_ssize_t end = sizeof pairs;
    memcpy(&pairs, metadata, sizeof pairs);
    for (int64_t i = 0; i < 2 * (int64_t)pairs; i++) {
        memcpy(&size, metadata + end, sizeof size);
        if (size < 0) {
            return 0;
        }
        end += (Py_ssize_t)sizeof size + size;
    }
    return end;
}

static PyObject *describe(const struct ArrowSchema *schema, int level) {
    if (level > MAX_LEVELS) {
        return PyErr_Format(PyExc_ValueError,
                            "the Arrow type is nested more than %d deep, or contains itself",
                            TORNADO_MAX_NESTING);
    }
    if (!schema || !schema->release || !schema->format || schema->n_children < 0 ||
        (schema->n_children > 0 && !schema->children)) {
        return PyErr_Format(PyExc_ValueError, "the Arrow schema is released or incomplete");
    }
    PyObject *children = PyTuple_New((Py_ssize_t)schema->n_children);
    for (Py_ssize_t i = 0; children && i < schema->n_children; i++) {
        PyObject *child = describe(schema->children[i], level + 1);
        if (!child || PyTuple_SetItem(children, i, child) < 0) {
            Py_CLEAR(children);
        }
    }
    if (!children) {
        return NULL;
    }
    PyObject *dictionary =
        schema->dictionary ? describe(schema->dictionary, level + 1) : Py_NewRef(Py_None);
    const char *metadata = schema->metadata ? schema->metadata : "";
    return Py_BuildValue("yy#NN", schema->format, metadata,
                         schema->metadata ? metadata_size(metadata) : 0, children, dictionary);
}

static PyObject *describe_schema(PyObject *Py_UNUSED(module), PyObject *capsule) {
    const struct ArrowSchema *schema = schema_in(capsule);
    return schema ? describe(schema, 0) : NULL;
}

PyMethodDef schema_functions[] = {
    {"describe_schema", describe_schema, METH_O, NULL},
    {0},
};
