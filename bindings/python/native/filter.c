/* The Bloom filter. The caller keeps other threads away from one that is changing. A filter may be
 * large, so every call that walks its blocks lets go of the GIL. */
#include "binding.h"

#include <tornadohash/filter.h>

#define FILTER_CAPSULE "tornadohash.filter"

static int to_filter(PyObject *capsule, void *filter) {
    *(tornado_filter **)filter = PyCapsule_GetPointer(capsule, FILTER_CAPSULE);
    return *(tornado_filter **)filter != NULL;
}

static void destroy_filter(PyObject *capsule) {
    tornado_filter_destroy(PyCapsule_GetPointer(capsule, FILTER_CAPSULE));
}

static PyObject *own_filter(tornado_status status, tornado_filter *made,
                            const tornado_error *error) {
    if (status != TORNADO_OK) {
        return raise_status(status, error);
    }
    PyObject *capsule = PyCapsule_New(made, FILTER_CAPSULE, destroy_filter);
    if (!capsule) {
        tornado_filter_destroy(made);
    }
    return capsule;
}

static PyObject *create_filter(PyObject *Py_UNUSED(module), PyObject *arguments) {
    const tornado_hasher *hasher;
    unsigned long long keys;
    double rate;
    if (!PyArg_ParseTuple(arguments, "O&Kd", to_hasher, &hasher, &keys, &rate)) {
        return NULL;
    }
    tornado_filter *made;
    tornado_status status;
    tornado_error error = {{0}};
    WITHOUT_GIL(status = tornado_filter_create(hasher, keys, rate, NULL, &made, &error));
    return own_filter(status, made, &error);
}

static PyObject *restore_filter(PyObject *Py_UNUSED(module), PyObject *arguments) {
    const char *saved;
    Py_ssize_t size;
    if (!PyArg_ParseTuple(arguments, "y#", &saved, &size)) {
        return NULL;
    }
    tornado_filter *made;
    tornado_status status;
    tornado_error error = {{0}};
    WITHOUT_GIL(status = tornado_filter_restore(saved, (size_t)size, NULL, &made, &error));
    return own_filter(status, made, &error);
}

static PyObject *copy_filter(PyObject *Py_UNUSED(module), PyObject *capsule) {
    tornado_filter *filter, *made;
    if (!to_filter(capsule, &filter)) {
        return NULL;
    }
    tornado_status status;
    WITHOUT_GIL(status = tornado_filter_copy(filter, &made));
    return own_filter(status, made, NULL);
}

static PyObject *save_filter(PyObject *Py_UNUSED(module), PyObject *capsule) {
    tornado_filter *filter;
    if (!to_filter(capsule, &filter)) {
        return NULL;
    }
    size_t size = tornado_filter_saved_size(filter);
    PyObject *saved = PyBytes_FromStringAndSize(NULL, (Py_ssize_t)size);
    if (saved) {
        char *bytes = PyBytes_AsString(saved);
        WITHOUT_GIL(tornado_filter_save(filter, bytes, size));
    }
    return saved;
}

static PyObject *describe_filter(PyObject *Py_UNUSED(module), PyObject *capsule) {
    tornado_filter *filter;
    if (!to_filter(capsule, &filter)) {
        return NULL;
    }
    return Py_BuildValue("nK", (Py_ssize_t)tornado_filter_size(filter),
                         (unsigned long long)tornado_filter_fingerprint(filter));
}

static PyObject *estimate_filter_rate(PyObject *Py_UNUSED(module), PyObject *capsule) {
    tornado_filter *filter;
    if (!to_filter(capsule, &filter)) {
        return NULL;
    }
    double rate;
    WITHOUT_GIL(rate = tornado_filter_estimate_rate(filter));
    return PyFloat_FromDouble(rate);
}

static PyObject *update_filter(PyObject *Py_UNUSED(module), PyObject *arguments) {
    tornado_filter *filter;
    const tornado_hasher *hasher;
    batch rows;
    if (!PyArg_ParseTuple(arguments, "O&O&O&", to_filter, &filter, to_hasher, &hasher, to_batch,
                          &rows)) {
        return NULL;
    }
    tornado_status status;
    tornado_error error = {{0}};
    WITHOUT_GIL(status = tornado_filter_update_rows(filter, hasher, rows.columns, rows.width,
                                                    rows.count, &error));
    close_batch(&rows);
    return none_or_raise(status, &error);
}

static PyObject *update_filter_by_hashes(PyObject *Py_UNUSED(module), PyObject *arguments) {
    tornado_filter *filter;
    const tornado_hasher *hasher;
    Py_buffer hashes;
    if (!PyArg_ParseTuple(arguments, "O&O&y*", to_filter, &filter, to_hasher, &hasher, &hashes)) {
        return NULL;
    }
    size_t count = (size_t)hashes.len / sizeof(uint64_t);
    tornado_status status;
    tornado_error error = {{0}};
    WITHOUT_GIL(status = tornado_filter_update_hashes(filter, hasher, hashes.buf, count, &error));
    PyBuffer_Release(&hashes);
    return none_or_raise(status, &error);
}

static PyObject *probe_filter(PyObject *Py_UNUSED(module), PyObject *arguments) {
    tornado_filter *filter;
    const tornado_hasher *hasher;
    batch rows;
    Py_buffer mask;
    if (!PyArg_ParseTuple(arguments, "O&O&O&w*", to_filter, &filter, to_hasher, &hasher, to_batch,
                          &rows, &mask)) {
        return NULL;
    }
    tornado_error error = {{0}};
    tornado_status status = check_room(&mask, &rows, 1);
    if (status == TORNADO_OK) {
        WITHOUT_GIL(status = tornado_filter_contains_rows(filter, hasher, rows.columns, rows.width,
                                                          rows.count, mask.buf, &error));
    }
    close_batch(&rows);
    PyBuffer_Release(&mask);
    return none_or_raise(status, &error);
}

static PyObject *merge_filter(PyObject *Py_UNUSED(module), PyObject *arguments) {
    tornado_filter *filter, *other;
    if (!PyArg_ParseTuple(arguments, "O&O&", to_filter, &filter, to_filter, &other)) {
        return NULL;
    }
    tornado_status status;
    tornado_error error = {{0}};
    WITHOUT_GIL(status = tornado_filter_merge(filter, other, &error));
    return none_or_raise(status, &error);
}

static PyObject *filter_bound(PyObject *Py_UNUSED(module), PyObject *arguments) {
    tornado_options options;
    unsigned long long keys;
    double rate, bound;
    if (!PyArg_ParseTuple(arguments, "O&Kd", to_options, &options, &keys, &rate)) {
        return NULL;
    }
    uint64_t size;
    tornado_error error = {{0}};
    tornado_status status = tornado_filter_choose_size(keys, rate, &size, &error);
    if (status == TORNADO_OK) {
        status = tornado_filter_bound(&options, keys, size, &bound, &error);
    }
    return status == TORNADO_OK ? PyFloat_FromDouble(bound) : raise_status(status, &error);
}

PyMethodDef filter_functions[] = {
    {"create_filter", create_filter, METH_VARARGS, NULL},
    {"restore_filter", restore_filter, METH_VARARGS, NULL},
    {"copy_filter", copy_filter, METH_O, NULL},
    {"save_filter", save_filter, METH_O, NULL},
    {"describe_filter", describe_filter, METH_O, NULL},
    {"estimate_filter_rate", estimate_filter_rate, METH_O, NULL},
    {"update_filter", update_filter, METH_VARARGS, NULL},
    {"update_filter_by_hashes", update_filter_by_hashes, METH_VARARGS, NULL},
    {"probe_filter", probe_filter, METH_VARARGS, NULL},
    {"merge_filter", merge_filter, METH_VARARGS, NULL},
    {"filter_bound", filter_bound, METH_VARARGS, NULL},
    {0},
};
