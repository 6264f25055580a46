/* Presenting Python's buffers as Arrow arrays, so that all input takes one path. Each struct
 * borrows from the arguments that it was made of, and keeps them alive. */
#include "binding.h"

enum { MAX_BUFFERS = 3 };

typedef struct borrowed_schema {
    struct ArrowSchema schema;
    PyObject *arguments;
    struct ArrowSchema *children[];
} borrowed_schema;

typedef struct borrowed_array {
    struct ArrowArray array;
    const void *buffers[MAX_BUFFERS];
    Py_buffer views[MAX_BUFFERS];
    PyObject *arguments;
    struct ArrowArray *children[];
} borrowed_array;

/* These capsules never leave the package, so only their destructors release them: with the GIL. */
static void release_schema(struct ArrowSchema *schema) {
    Py_DECREF(((borrowed_schema *)schema)->arguments);
    schema->release = NULL;
}

static void release_array(struct ArrowArray *array) {
    borrowed_array *borrowed = (borrowed_array *)array;
    for (int i = 0; i < MAX_BUFFERS; i++) {
        PyBuffer_Release(&borrowed->views[i]);
    }
    Py_DECREF(borrowed->arguments);
    array->release = NULL;
}

static bool borrow_schemas(PyObject *children, PyObject *dictionary, borrowed_schema *borrowed) {
    borrowed->schema.n_children = PyTuple_Size(children);
    borrowed->schema.children = borrowed->children;
    for (Py_ssize_t i = 0; i < borrowed->schema.n_children; i++) {
        borrowed->children[i] = schema_in(PyTuple_GetItem(children, i));
        if (!borrowed->children[i]) {
            return false;
        }
    }
    borrowed->schema.dictionary = dictionary == Py_None ? NULL : schema_in(dictionary);
    return dictionary == Py_None || borrowed->schema.dictionary;
}

static PyObject *make_schema(PyObject *Py_UNUSED(module), PyObject *arguments) {
    struct ArrowSchema fields = {.flags = ARROW_FLAG_NULLABLE, .release = release_schema};
    Py_ssize_t metadata_size;
    PyObject *children, *dictionary;
    if (!PyArg_ParseTuple(arguments, "sz#O!O", &fields.format, &fields.metadata, &metadata_size,
                          &PyTuple_Type, &children, &dictionary)) {
        return NULL;
    }
    struct ArrowSchema *schema;
    size_t size = sizeof(borrowed_schema) + (size_t)PyTuple_Size(children) * sizeof(void *);
    PyObject *capsule = new_schema_capsule(size, &schema);
    if (capsule) {
        *schema = fields;
        ((borrowed_schema *)schema)->arguments = Py_NewRef(arguments);
        if (!borrow_schemas(children, dictionary, (borrowed_schema *)schema)) {
            Py_CLEAR(capsule);
        }
    }
    return capsule;
}

static bool borrow_buffers(PyObject *buffers, borrowed_array *borrowed) {
    Py_ssize_t count = PyTuple_Size(buffers);
    if (count > MAX_BUFFERS) {
        PyErr_SetString(PyExc_ValueError, "too many buffers");
        return false;
    }
    for (Py_ssize_t i = 0; i < count; i++) {
        PyObject *buffer = PyTuple_GetItem(buffers, i);
        if (buffer != Py_None &&
            PyObject_GetBuffer(buffer, &borrowed->views[i], PyBUF_SIMPLE) < 0) {
            return false;
        }
        borrowed->buffers[i] = borrowed->views[i].buf;
    }
    borrowed->array.n_buffers = count;
    borrowed->array.buffers = borrowed->buffers;
    return true;
}

static bool borrow_arrays(PyObject *children, PyObject *dictionary, borrowed_array *borrowed) {
    borrowed->array.n_children = PyTuple_Size(children);
    borrowed->array.children = borrowed->children;
    for (Py_ssize_t i = 0; i < borrowed->array.n_children; i++) {
        borrowed->children[i] = array_in(PyTuple_GetItem(children, i));
        if (!borrowed->children[i]) {
            return false;
        }
    }
    borrowed->array.dictionary = dictionary == Py_None ? NULL : array_in(dictionary);
    return dictionary == Py_None || borrowed->array.dictionary;
}

static PyObject *make_array(PyObject *Py_UNUSED(module), PyObject *arguments) {
    long long length;
    PyObject *buffers, *children, *dictionary;
    if (!PyArg_ParseTuple(arguments, "LO!O!O", &length, &PyTuple_Type, &buffers, &PyTuple_Type,
                          &children, &dictionary)) {
        return NULL;
    }
    struct ArrowArray *array;
    size_t size = sizeof(borrowed_array) + (size_t)PyTuple_Size(children) * sizeof(void *);
    PyObject *capsule = new_array_capsule(size, &array);
    if (capsule) {
        borrowed_array *borrowed = (borrowed_array *)array;
        *array = (struct ArrowArray){.length = length, .null_count = -1, .release = release_array};
        borrowed->arguments = Py_NewRef(arguments);
        if (!borrow_buffers(buffers, borrowed) || !borrow_arrays(children, dictionary, borrowed)) {
            Py_CLEAR(capsule);
        }
    }
    return capsule;
}

PyMethodDef buffer_functions[] = {
    {"make_schema", make_schema, METH_VARARGS, NULL},
    {"make_array", make_array, METH_VARARGS, NULL},
    {0},
};
