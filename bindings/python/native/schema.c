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

/* Appends a tuple of names for each struct of a schema that `describe` accepts. */
static bool list_field_names(const struct ArrowSchema *schema, PyObject *structs) {
    bool is_struct = strcmp(schema->format, "+s") == 0;
    PyObject *names = PyTuple_New(is_struct ? (Py_ssize_t)schema->n_children : 0);
    bool ok = names && (!schema->dictionary || list_field_names(schema->dictionary, structs));
    for (Py_ssize_t i = 0; ok && i < schema->n_children; i++) {
        const struct ArrowSchema *child = schema->children[i];
        ok = list_field_names(child, structs);
        if (ok && is_struct) {
            PyObject *name = PyBytes_FromString(child->name ? child->name : "");
            ok = name && PyTuple_SetItem(names, i, name) == 0;
        }
    }
    ok = ok && (!is_struct || PyList_Append(structs, names) == 0);
    Py_XDECREF(names);
    return ok;
}

static PyObject *field_names(PyObject *module, PyObject *capsule) {
    PyObject *checked = describe_schema(module, capsule);
    PyObject *structs = checked ? PyList_New(0) : NULL;
    Py_XDECREF(checked);
    if (structs && !list_field_names(schema_in(capsule), structs)) {
        Py_CLEAR(structs);
    }
    return structs;
}

PyMethodDef schema_functions[] = {
    {"field_names", field_names, METH_O, NULL},
    {"describe_schema", describe_schema, METH_O, NULL},
    {0},
};
