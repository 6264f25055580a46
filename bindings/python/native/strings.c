/* Copying Python's strings into Arrow's layout, in one pass over the objects. The GIL is held and
 * no Python code runs, so no object changes on the way. */
#include "binding.h"

#include <math.h>
#include <string.h>

/* Strings lie all over the heap, so each is asked for this many turns before it is read. */
enum { LOOK_AHEAD = 16 };
enum { FIRST_BYTES_A_STRING = 16 };

#ifdef __GNUC__
#define PREFETCH(address) __builtin_prefetch(address)
#else
#define PREFETCH(address) ((void)(address))
#endif

typedef struct packing {
    PyObject *null_markers; /* a tuple of the objects that stand for NULL */
    int nan_is_null;
    int64_t *offsets; /* one more than there are objects */
    bool *nulls;      /* false at first */
    PyObject *data;   /* a bytearray, whose bytes and size follow */
    char *bytes;
    Py_ssize_t capacity;
    bool saw_bytes; /* so it is not all text */
} packing;

typedef enum outcome { PACKED, NOT_ALL_STRINGS, FAILED } outcome;

static bool is_null(const packing *into, PyObject *object) {
    for (Py_ssize_t i = 0; i < PyTuple_Size(into->null_markers); i++) {
        if (object == PyTuple_GetItem(into->null_markers, i)) {
            return true;
        }
    }
    return into->nan_is_null && PyFloat_Check(object) && isnan(PyFloat_AsDouble(object));
}

/* The bytes of a bytes, or the UTF-8 of a str, which the str then keeps. NULL for anything else,
 * and with an exception set for a str that has no UTF-8. */
static const char *bytes_of(packing *into, PyObject *object, Py_ssize_t *size) {
    if (PyUnicode_CheckExact(object) || PyUnicode_Check(object)) {
        return PyUnicode_AsUTF8AndSize(object, size);
    }
    char *bytes;
    if (!PyBytes_Check(object) || PyBytes_AsStringAndSize(object, &bytes, size) < 0) {
        return NULL;
    }
    into->saw_bytes = true;
    return bytes;
}

/* Makes room for `size` bytes after `end`, and then as much again, or at first `wish` more. */
static bool make_room(packing *into, Py_ssize_t end, Py_ssize_t size, Py_ssize_t wish) {
    if (size > PY_SSIZE_T_MAX / 4 - end) {
        PyErr_NoMemory();
        return false;
    }
    into->capacity = end + size + (end ? end : wish);
    if (PyByteArray_Resize(into->data, into->capacity) < 0) {
        return false;
    }
    into->bytes = PyByteArray_AsString(into->data);
    return true;
}

static outcome pack(const Py_buffer *objects, packing *into) {
    const char *slots = objects->buf;
    Py_ssize_t count = objects->shape[0], stride = objects->strides[0], end = 0;
    into->offsets[0] = 0;
    for (Py_ssize_t i = 0; i < count; i++) {
        if (i + LOOK_AHEAD < count) {
            const char *later = *(const char *const *)(slots + (i + LOOK_AHEAD) * stride);
            PREFETCH(later);
        }
        PyObject *object = *(PyObject *const *)(slots + i * stride);
        object = object ? object : Py_None; /* NumPy reads an unset slot so */
        Py_ssize_t size;
        const char *bytes = bytes_of(into, object, &size);
        if (bytes) {
            if (size >= into->capacity - end &&
                !make_room(into, end, size, count * FIRST_BYTES_A_STRING)) {
                return FAILED;
            }
            memcpy(into->bytes + end, bytes, (size_t)size);
            end += size;
        } else if (is_null(into, object)) {
            into->nulls[i] = true;
        } else {
            return PyErr_Occurred() ? FAILED : NOT_ALL_STRINGS;
        }
        into->offsets[i + 1] = end;
    }
    return PACKED;
}

static bool fit_together(const Py_buffer *objects, const Py_buffer *offsets,
                         const Py_buffer *nulls) {
    bool fit = objects->ndim == 1 && strcmp(objects->format, "O") == 0 &&
               offsets->len / (Py_ssize_t)sizeof(int64_t) > objects->shape[0] &&
               nulls->len >= objects->shape[0];
    if (!fit) {
        PyErr_SetString(PyExc_ValueError, "expected an array of objects, and room for each");
    }
    return fit;
}

/* Fills the offsets and the nulls, and returns the bytes and Arrow's format for them, or None if
 * some object is neither a string nor NULL. */
static PyObject *pack_strings(PyObject *Py_UNUSED(module), PyObject *arguments) {
    PyObject *array;
    Py_buffer objects = {0}, offsets, nulls;
    packing into = {0};
    if (!PyArg_ParseTuple(arguments, "OO!pw*w*", &array, &PyTuple_Type, &into.null_markers,
                          &into.nan_is_null, &offsets, &nulls)) {
        return NULL;
    }
    if (PyObject_GetBuffer(array, &objects, PyBUF_RECORDS_RO) == 0 &&
        fit_together(&objects, &offsets, &nulls)) {
        into.offsets = offsets.buf;
        into.nulls = nulls.buf;
        into.data = PyByteArray_FromStringAndSize(NULL, 0);
    }
    outcome result = into.data ? pack(&objects, &into) : FAILED;
    PyBuffer_Release(&objects);
    PyBuffer_Release(&offsets);
    PyBuffer_Release(&nulls);
    if (result == PACKED) {
        return Py_BuildValue("Ns", into.data, into.saw_bytes ? "Z" : "U");
    }
    Py_XDECREF(into.data);
    return result == FAILED ? NULL : Py_NewRef(Py_None);
}

PyMethodDef string_functions[] = {
    {"pack_strings", pack_strings, METH_VARARGS, NULL},
    {0},
};
