/* Every kind of sketch. The caller keeps other threads away from one that is changing. */
#include "binding.h"

#include <math.h>

#include <tornadohash/hll.h>
#include <tornadohash/sample.h>
#include <tornadohash/similarity.h>

#define HLL_CAPSULE "tornadohash.hll"
#define SIMILARITY_CAPSULE "tornadohash.similarity"
#define SAMPLE_CAPSULE "tornadohash.sample"

/* As _KIND in Python. */
enum { SIMILARITY_KIND, HLL_KIND, SAMPLE_KIND };

/* All but one are NULL. */
typedef struct sketch {
    tornado_hll *hll;
    tornado_similarity *similarity;
    tornado_sample *sample;
} sketch;

/* Call the function of this name for the sketch's kind, without or with further arguments. */
#define ASK(of, name)                                                                              \
    ((of).hll      ? tornado_hll_##name((of).hll)                                                  \
     : (of).sample ? tornado_sample_##name((of).sample)                                            \
                   : tornado_similarity_##name((of).similarity))
#define CALL(of, name, ...)                                                                        \
    ((of).hll      ? tornado_hll_##name((of).hll, __VA_ARGS__)                                     \
     : (of).sample ? tornado_sample_##name((of).sample, __VA_ARGS__)                               \
                   : tornado_similarity_##name((of).similarity, __VA_ARGS__))

/* The same for a function that stores a sketch of this kind in `made`. */
#define MAKE(kind, made, error, name, ...)                                                         \
    ((kind) == HLL_KIND ? tornado_hll_##name(__VA_ARGS__, NULL, &(made).hll, error)                \
     : (kind) == SAMPLE_KIND                                                                       \
         ? tornado_sample_##name(__VA_ARGS__, NULL, &(made).sample, error)                         \
         : tornado_similarity_##name(__VA_ARGS__, NULL, &(made).similarity, error))

static int to_hll(PyObject *capsule, void *hll) {
    *(tornado_hll **)hll = PyCapsule_GetPointer(capsule, HLL_CAPSULE);
    return *(tornado_hll **)hll != NULL;
}

static int to_similarity(PyObject *capsule, void *similarity) {
    *(tornado_similarity **)similarity = PyCapsule_GetPointer(capsule, SIMILARITY_CAPSULE);
    return *(tornado_similarity **)similarity != NULL;
}

static int to_sample(PyObject *capsule, void *sample) {
    *(tornado_sample **)sample = PyCapsule_GetPointer(capsule, SAMPLE_CAPSULE);
    return *(tornado_sample **)sample != NULL;
}

/* For the kinds that count keys. */
static int to_counter(PyObject *capsule, void *result) {
    sketch *any = result;
    *any = (sketch){0};
    return PyCapsule_IsValid(capsule, HLL_CAPSULE) ? to_hll(capsule, &any->hll)
                                                   : to_sample(capsule, &any->sample);
}

static int to_sketch(PyObject *capsule, void *result) {
    sketch *any = result;
    *any = (sketch){0};
    return PyCapsule_IsValid(capsule, SIMILARITY_CAPSULE) ? to_similarity(capsule, &any->similarity)
                                                          : to_counter(capsule, any);
}

static void destroy_sketch(PyObject *capsule) {
    sketch any;
    to_sketch(capsule, &any);
    ASK(any, destroy);
}

static PyObject *own_sketch(tornado_status status, sketch made, const tornado_error *error) {
    if (status != TORNADO_OK) {
        return raise_status(status, error);
    }
    PyObject *capsule = made.hll ? PyCapsule_New(made.hll, HLL_CAPSULE, destroy_sketch)
                        : made.sample
                            ? PyCapsule_New(made.sample, SAMPLE_CAPSULE, destroy_sketch)
                            : PyCapsule_New(made.similarity, SIMILARITY_CAPSULE, destroy_sketch);
    if (!capsule) {
        ASK(made, destroy);
    }
    return capsule;
}

static PyObject *create_sketch(PyObject *Py_UNUSED(module), PyObject *arguments) {
    int kind;
    const tornado_hasher *hasher;
    unsigned size;
    if (!PyArg_ParseTuple(arguments, "iO&I", &kind, to_hasher, &hasher, &size)) {
        return NULL;
    }
    sketch made = {0};
    tornado_error error = {{0}};
    tornado_status status = MAKE(kind, made, &error, create, hasher, size);
    return own_sketch(status, made, &error);
}

static PyObject *restore_sketch(PyObject *Py_UNUSED(module), PyObject *arguments) {
    int kind;
    const char *saved;
    Py_ssize_t size;
    if (!PyArg_ParseTuple(arguments, "iy#", &kind, &saved, &size)) {
        return NULL;
    }
    sketch made = {0};
    tornado_error error = {{0}};
    tornado_status status = MAKE(kind, made, &error, restore, saved, (size_t)size);
    return own_sketch(status, made, &error);
}

static PyObject *copy_sketch(PyObject *Py_UNUSED(module), PyObject *capsule) {
    sketch from, made = {0};
    if (!to_sketch(capsule, &from)) {
        return NULL;
    }
    tornado_status status = from.hll ? tornado_hll_copy(from.hll, &made.hll)
                            : from.sample
                                ? tornado_sample_copy(from.sample, &made.sample)
                                : tornado_similarity_copy(from.similarity, &made.similarity);
    return own_sketch(status, made, NULL);
}

static PyObject *save_sketch(PyObject *Py_UNUSED(module), PyObject *capsule) {
    sketch from;
    if (!to_sketch(capsule, &from)) {
        return NULL;
    }
    size_t size = ASK(from, saved_size);
    PyObject *saved = PyBytes_FromStringAndSize(NULL, (Py_ssize_t)size);
    if (saved) {
        CALL(from, save, PyBytes_AsString(saved), size);
    }
    return saved;
}

static PyObject *describe_sketch(PyObject *Py_UNUSED(module), PyObject *capsule) {
    sketch of;
    if (!to_sketch(capsule, &of)) {
        return NULL;
    }
    unsigned size = of.hll      ? tornado_hll_precision(of.hll)
                    : of.sample ? tornado_sample_size(of.sample)
                                : tornado_similarity_bins(of.similarity);
    return Py_BuildValue("IK", size, (unsigned long long)ASK(of, fingerprint));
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
    WITHOUT_GIL(status =
                    CALL(into, update_rows, hasher, rows.columns, rows.width, rows.count, &error));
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
        into.hll      ? tornado_hll_merge(into.hll, from.hll, &error)
        : into.sample ? tornado_sample_merge(into.sample, from.sample, &error)
                      : tornado_similarity_merge(into.similarity, from.similarity, &error);
    return none_or_raise(status, &error);
}

static PyObject *check_sketch(PyObject *Py_UNUSED(module), PyObject *capsule) {
    sketch of;
    if (!to_sketch(capsule, &of)) {
        return NULL;
    }
    tornado_error error = {{0}};
    return none_or_raise(CALL(of, check, &error), &error);
}

static PyObject *count_estimate(PyObject *module, PyObject *capsule) {
    sketch of;
    if (!to_counter(capsule, &of)) {
        return NULL;
    }
    double estimate = of.hll ? tornado_hll_estimate(of.hll) : tornado_sample_estimate(of.sample);
    /* The check says why there is no estimate. */
    return isnan(estimate) ? check_sketch(module, capsule) : PyFloat_FromDouble(estimate);
}

static PyObject *count_bounds(PyObject *Py_UNUSED(module), PyObject *arguments) {
    sketch of;
    double failure, lower, upper;
    if (!PyArg_ParseTuple(arguments, "O&d", to_counter, &of, &failure)) {
        return NULL;
    }
    tornado_error error = {{0}};
    tornado_status status = of.hll
                                ? tornado_hll_bounds(of.hll, failure, &lower, &upper, &error)
                                : tornado_sample_bounds(of.sample, failure, &lower, &upper, &error);
    return status == TORNADO_OK ? Py_BuildValue("dd", lower, upper) : raise_status(status, &error);
}

static PyObject *hll_reduced(PyObject *Py_UNUSED(module), PyObject *arguments) {
    tornado_hll *hll;
    unsigned precision;
    if (!PyArg_ParseTuple(arguments, "O&I", to_hll, &hll, &precision)) {
        return NULL;
    }
    sketch made = {0};
    tornado_error error = {{0}};
    tornado_status status = tornado_hll_reduced(hll, precision, &made.hll, &error);
    return own_sketch(status, made, &error);
}

static PyObject *sample_part(PyObject *Py_UNUSED(module), PyObject *arguments) {
    tornado_sample *a, *b;
    int in_b;
    if (!PyArg_ParseTuple(arguments, "O&O&p", to_sample, &a, to_sample, &b, &in_b)) {
        return NULL;
    }
    sketch made = {0};
    tornado_error error = {{0}};
    tornado_status status = in_b ? tornado_sample_intersection(a, b, &made.sample, &error)
                                 : tornado_sample_difference(a, b, &made.sample, &error);
    return own_sketch(status, made, &error);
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
    {"count_estimate", count_estimate, METH_O, NULL},
    {"count_bounds", count_bounds, METH_VARARGS, NULL},
    {"hll_reduced", hll_reduced, METH_VARARGS, NULL},
    {"sample_part", sample_part, METH_VARARGS, NULL},
    {"similarity_estimate", similarity_estimate, METH_VARARGS, NULL},
    {"similarity_bounds", similarity_bounds, METH_VARARGS, NULL},
    {"similarity_signature", similarity_signature, METH_VARARGS, NULL},
    {0},
};
