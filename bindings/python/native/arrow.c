/* Reading what other libraries export through Arrow's PyCapsule interface. */
#include "binding.h"

#include <errno.h>

static void destroy_schema(PyObject *capsule) {
    struct ArrowSchema *schema = PyCapsule_GetPointer(capsule, SCHEMA_CAPSULE);
    if (schema->release) {
        schema->release(schema);
    }
    PyMem_Free(schema);
}

static void destroy_array(PyObject *capsule) {
    struct ArrowArray *array = PyCapsule_GetPointer(capsule, ARRAY_CAPSULE);
    if (array->release) {
        /* A producer's callback may run Python code, and we may be unwinding from an error. */
        PyObject *type, *value, *traceback;
        PyErr_Fetch(&type, &value, &traceback);
        array->release(array);
        PyErr_Restore(type, value, traceback);
    }
    PyMem_Free(array);
}

PyObject *new_schema_capsule(size_t size, struct ArrowSchema **schema) {
    *schema = PyMem_Calloc(1, size);
    return own_block(*schema, SCHEMA_CAPSULE, destroy_schema);
}

PyObject *new_array_capsule(size_t size, struct ArrowArray **array) {
    *array = PyMem_Calloc(1, size);
    return own_block(*array, ARRAY_CAPSULE, destroy_array);
}

static void *pointer_in(PyObject *capsule, const char *name) {
    if (!PyCapsule_IsValid(capsule, name)) {
        PyErr_Format(PyExc_TypeError, "the Arrow export is %R, not an %s capsule", capsule, name);
        return NULL;
    }
    return PyCapsule_GetPointer(capsule, name);
}

struct ArrowSchema *schema_in(PyObject *capsule) {
    return pointer_in(capsule, SCHEMA_CAPSULE);
}

struct ArrowArray *array_in(PyObject *capsule) {
    struct ArrowArray *array = pointer_in(capsule, ARRAY_CAPSULE);
    if (array && (!array->release || array->length < 0 || array->offset < 0 ||
                  array->offset > INT64_MAX - array->length)) {
        PyErr_SetString(PyExc_ValueError, array->release
                                              ? "the Arrow array has a bad length or offset"
                                              : "the Arrow array was already consumed");
        return NULL;
    }
    return array;
}

static struct ArrowArrayStream *stream_in(PyObject *capsule) {
    struct ArrowArrayStream *stream = pointer_in(capsule, "arrow_array_stream");
    if (stream && !stream->release) {
        PyErr_SetString(PyExc_ValueError, "the Arrow stream was already consumed");
        return NULL;
    }
    return stream;
}

static PyObject *raise_stream_error(struct ArrowArrayStream *stream, int code) {
    const char *cause = stream->get_last_error(stream);
    PyObject *type = code == ENOMEM ? PyExc_MemoryError
                     : code == EIO  ? PyExc_OSError
                                    : PyExc_ValueError;
    return PyErr_Format(type, "the Arrow stream failed: %s", cause ? cause : "no cause given");
}

static PyObject *array_length(PyObject *Py_UNUSED(module), PyObject *capsule) {
    const struct ArrowArray *array = array_in(capsule);
    return array ? PyLong_FromLongLong(array->length) : NULL;
}

static PyObject *stream_schema(PyObject *Py_UNUSED(module), PyObject *source) {
    struct ArrowArrayStream *stream = stream_in(source);
    struct ArrowSchema *schema;
    PyObject *capsule = stream ? new_schema_capsule(sizeof *schema, &schema) : NULL;
    if (!capsule) {
        return NULL;
    }
    int code;
    WITHOUT_GIL(code = stream->get_schema(stream, schema));
    if (code != 0) {
        Py_DECREF(capsule);
        return raise_stream_error(stream, code);
    }
    return capsule;
}

static PyObject *stream_next(PyObject *Py_UNUSED(module), PyObject *source) {
    struct ArrowArrayStream *stream = stream_in(source);
    struct ArrowArray *array;
    PyObject *capsule = stream ? new_array_capsule(sizeof *array, &array) : NULL;
    if (!capsule) {
        return NULL;
    }
    int code;
    WITHOUT_GIL(code = stream->get_next(stream, array));
    if (code == 0 && array->release) {
        return capsule;
    }
    Py_DECREF(capsule);
    return code == 0 ? Py_NewRef(Py_None) : raise_stream_error(stream, code);
}

PyMethodDef arrow_functions[] = {
    {"array_length", array_length, METH_O, NULL},
    {"stream_schema", stream_schema, METH_O, NULL},
    {"stream_next", stream_next, METH_O, NULL},
    {0},
};
