/* Both kinds of sketch. The caller keeps other threads away from one that is changing. */
#include "binding.h"

#include <math.h>

#include <tornadohash/hll.h>
#include <tornadohash/similarity.h>

#define HLL_CAPSULE "tornadohash.hll"
#define SIMILARITY_CAPSULE "tornadohash.similarity"

/* One of the two is NULL. */
typedef struct sketch {
    tornado_hll *hll;
    tornado_similarity *similarity;
} sketch;

static int to_hll(PyObject *capsule, void *hll) {
    *(tornado_hll **)hll = PyCapsule_GetPointer(capsule, HLL_CAPSULE);
    return *(tornado_hll **)hll != NULL;
}

static int to_similarity(PyObject *capsule, void *similarity) {
    *(tornado_similarity **)similarity = PyCapsule_GetPointer(capsule, SIMILARITY_CAPSULE);
    return *(tornado_similarity **)similarity != NULL;
}

static int to_sketch(PyObject *capsule, void *result) {
    sketch *either = result;
    *either = (sketch){0};
    return PyCapsule_IsValid(capsule, HLL_CAPSULE) ? to_hll(capsule, &either->hll)
                                                   : to_similarity(capsule, &either->similarity);
}

static void destroy_either(sketch either) {
    tornado_hll_destroy(either.hll);
    tornado_similarity_destroy(either.similarity);
}

static void destroy_sketch(PyObject *capsule) {
    sketch either;
    to_sketch(capsule, &either);
    destroy_either(either);
}

static PyObject *own_sketch(tornado_status status, sketch made, const tornado_error *error) {
    if (status != TORNADO_OK) {
        return raise_status(status, error);
    }
    PyObject *capsule = made.hll
                            ? PyCapsule_New(made.hll, HLL_CAPSULE, destroy_sketch)
                            : PyCapsule_New(made.similarity, SIMILARITY_CAPSULE, destroy_sketch);
    if (!capsule) {
        destroy_either(made);
    }
    return capsule;
}

static PyObject *create_sketch(PyObject *Py_UNUSED(module), PyObject *arguments) {
    int is_hll;
    const tornado_hasher *hasher;
    unsigned size;
    if (!PyArg_ParseTuple(arguments, "pO&I", &is_hll, to_hasher, &hasher, &size)) {
        return NULL;
    }
    sketch made = {0};
    tornado_error error = {{0}};
    tornado_status status =
        is_hll ? tornado_hll_create(hasher, size, NULL, &made.hll, &error)
               : tornado_similarity_create(hasher, size, NULL, &made.similarity, &error);
    return own_sketch(status, made, &error);
}

static PyObject *restore_sketch(PyObject *Py_UNUSED(module), PyObject *arguments) {
    int is_hll;
    const char *saved;
    Py_ssize_t size;
    if (!PyArg_ParseTuple(arguments, "py#", &is_hll, &saved, &size)) {
        return NULL;
    }
    sketch made = {0};
    tornado_error error = {{0}};
    tornado_status status =
        is_hll ? tornado_hll_restore(saved, (size_t)size, NULL, &made.hll, &error)
               : tornado_similarity_restore(saved, (size_t)size, NULL, &made.similarity, &error);
    return own_sketch(status, made, &error);
}

static PyObject *copy_sketch(PyObject *Py_UNUSED(module), PyObject *capsule) {
    sketch from, made = {0};
    if (!to_sketch(capsule, &from)) {
        return NULL;
    }
    tornado_status status = from.hll ? tornado_hll_copy(from.hll, &made.hll)
                                     : tornado_similarity_copy(from.similarity, &made.similarity);
    return own_sketch(status, made, NULL);
}

static PyObject *save_sketch(PyObject *Py_UNUSED(module), PyObject *capsule) {
    sketch from;
    if (!to_sketch(capsule, &from)) {
        return NULL;
    }
    size_t size = from.hll ? tornado_hll_saved_size(from.hll)
                           : tornado_similarity_saved_size(from.similarity);
    PyObject *saved = PyBytes_FromStringAndSize(NULL, (Py_ssize_t)size);
    if (saved && from.hll) {
        tornado_hll_save(from.hll, PyBytes_AsString(saved), size);
    } else if (saved) {
        tornado_similarity_save(from.similarity, PyBytes_AsString(saved), size);
    }
    return saved;
}

static PyObject *describe_sketch(PyObject *Py_UNUSED(module), PyObject *capsule) {
    sketch of;
    if (!to_sketch(capsule, &of)) {
        return NULL;
    }
    unsigned size = of.hll ? tornado_hll_precision(of.hll) : tornado_similarity_bins(of.similarity);
    unsigned long long fingerprint =
        of.hll ? tornado_hll_fingerprint(of.hll) : tornado_similarity_fingerprint(of.similarity);
    return Py_BuildValue("IK", size, fingerprint);
}

static tornado_status add_rows(sketch into, const tornado_hasher *hasher, const batch *rows,
                               tornado_error *error) {
    return into.hll ? tornado_hll_update_rows(into.hll, hasher, rows->columns, rows->width,
                                              rows->count, error)
                    : tornado_similarity_update_rows(into.similarity, hasher, rows->columns,
                                                     rows->width, rows->count, error);
}

static PyObject *update_sketch(PyObject *Py_UNUSED(module), PyObject *arguments) {
    sketch into;
    const tornado_hasher *hasher;
    batch rows;
    if (!PyArg_ParseTuple(arguments, "O&O&O&", to_sketch, &into, to_hasher, &hasher, to_batch,
                          &rows)) {
        return NULL;
    }
    tornado_status status;
    tornado_error error = {{0}};
    WITHOUT_GIL(status = add_rows(into, hasher, &rows, &error));
    close_batch(&rows);
    return none_or_raise(status, &error);
}

static PyObject *merge_sketch(PyObject *Py_UNUSED(module), PyObject *arguments) {
    sketch into, from;
    if (!PyArg_ParseTuple(arguments, "O&O&", to_sketch, &into, to_sketch, &from)) {
        return NULL;
    }
    tornado_error error = {{0}};
    tornado_status status =
        into.hll ? tornado_hll_merge(into.hll, from.hll, &error)
                 : tornado_similarity_merge(into.similarity, from.similarity, &error);
    return none_or_raise(status, &error);
}

static PyObject *check_sketch(PyObject *Py_UNUSED(module), PyObject *capsule) {
    sketch of;
    if (!to_sketch(capsule, &of)) {
        return NULL;
    }
    tornado_error error = {{0}};
    tornado_status status = of.hll ? tornado_hll_check(of.hll, &error)
                                   : tornado_similarity_check(of.similarity, &error);
    return none_or_raise(status, &error);
}

static PyObject *hll_estimate(PyObject *module, PyObject *capsule) {
    tornado_hll *hll;
    if (!to_hll(capsule, &hll)) {
        return NULL;
    }
    double estimate = tornado_hll_estimate(hll);
    /* The check says why there is no estimate. */
    return isnan(estimate) ? check_sketch(module, capsule) : PyFloat_FromDouble(estimate);
}

static PyObject *hll_bounds(PyObject *Py_UNUSED(module), PyObject *arguments) {
    tornado_hll *hll;
    double failure_probability, lower, upper;
    if (!PyArg_ParseTuple(arguments, "O&d", to_hll, &hll, &failure_probability)) {
        return NULL;
    }
    tornado_error error = {{0}};
    tornado_status status = tornado_hll_bounds(hll, failure_probability, &lower, &upper, &error);
    return status == TORNADO_OK ? Py_BuildValue("dd", lower, upper) : raise_status(status, &error);
}

static PyObject *similarity_estimate(PyObject *Py_UNUSED(module), PyObject *arguments) {
    tornado_similarity *a, *b;
    if (!PyArg_ParseTuple(arguments, "O&O&", to_similarity, &a, to_similarity, &b)) {
        return NULL;
    }
    double estimate;
    tornado_error error = {{0}};
    tornado_status status = tornado_similarity_estimate(a, b, &estimate, &error);
    return status == TORNADO_OK ? PyFloat_FromDouble(estimate) : raise_status(status, &error);
}

static PyObject *similarity_bounds(PyObject *Py_UNUSED(module), PyObject *arguments) {
    tornado_similarity *a, *b;
    double failure_probability, lower, upper;
    if (!PyArg_ParseTuple(arguments, "O&O&d", to_similarity, &a, to_similarity, &b,
                          &failure_probability)) {
        return NULL;
    }
    tornado_error error = {{0}};
    tornado_status status =
        tornado_similarity_bounds(a, b, failure_probability, &lower, &upper, &error);
    return status == TORNADO_OK ? Py_BuildValue("dd", lower, upper) : raise_status(status, &error);
}

static PyObject *similarity_signature(PyObject *Py_UNUSED(module), PyObject *arguments) {
    tornado_similarity *of;
    Py_buffer output;
    if (!PyArg_ParseTuple(arguments, "O&w*", to_similarity, &of, &output)) {
        return NULL;
    }
    size_t capacity = (size_t)output.len / sizeof(uint64_t);
    tornado_status status;
    WITHOUT_GIL(status = tornado_similarity_signature(of, output.buf, capacity));
    PyBuffer_Release(&output);
    return none_or_raise(status, NULL);
}

PyMethodDef sketch_functions[] = {
    {"create_sketch", create_sketch, METH_VARARGS, NULL},
    {"restore_sketch", restore_sketch, METH_VARARGS, NULL},
    {"copy_sketch", copy_sketch, METH_O, NULL},
    {"save_sketch", save_sketch, METH_O, NULL},
    {"describe_sketch", describe_sketch, METH_O, NULL},
    {"update_sketch", update_sketch, METH_VARARGS, NULL},
    {"merge_sketch", merge_sketch, METH_VARARGS, NULL},
    {"check_sketch", check_sketch, METH_O, NULL},
    {"hll_estimate", hll_estimate, METH_O, NULL},
    {"hll_bounds", hll_bounds, METH_VARARGS, NULL},
    {"similarity_estimate", similarity_estimate, METH_VARARGS, NULL},
    {"similarity_bounds", similarity_bounds, METH_VARARGS, NULL},
    {"similarity_signature", similarity_signature, METH_VARARGS, NULL},
    {0},
};
