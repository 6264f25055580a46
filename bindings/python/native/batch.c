/* From a Batch of Arrow capsules to the library's columns. */
#include "binding.h"

static bool read_stretch(PyObject *tuple, Py_ssize_t count, struct ArrowSchema *named,
                         tornado_column *column) {
    const char *name;
    int by_value;
    PyObject *schema_capsule, *array_capsule;
    Py_ssize_t start;
    if (!PyArg_ParseTuple(tuple, "zpOOn", &name, &by_value, &schema_capsule, &array_capsule,
                          &start)) {
        return false;
    }
    const struct ArrowSchema *schema = schema_in(schema_capsule);
    const struct ArrowArray *array = schema ? array_in(array_capsule) : NULL;
    if (!array) {
        return false;
    }
    if (start < 0 || count < 0 || count > array->length - start) {
        PyErr_SetString(PyExc_ValueError, "the rows lie outside the array");
        return false;
    }
    *named = *schema;
    if (name) {
        named->name = name;
    }
    *column = tornado_column_of_arrow(named, array);
    column->offset = (size_t)start;
    column->length = (size_t)count;
    column->flags = by_value ? TORNADO_BY_VALUE : 0;
    return true;
}

static bool open_batch(PyObject *tuple, batch *rows) {
    Py_ssize_t count;
    PyObject *stretches;
    if (!PyArg_ParseTuple(tuple, "nO!", &count, &PyTuple_Type, &stretches)) {
        return false;
    }
    rows->count = (size_t)count;
    rows->width = (size_t)PyTuple_Size(stretches);
    rows->columns = PyMem_Calloc(rows->width, sizeof *rows->columns);
    rows->named = PyMem_Calloc(rows->width, sizeof *rows->named);
    if (!rows->columns || !rows->named) {
        PyErr_NoMemory();
        return false;
    }
    for (size_t i = 0; i < rows->width; i++) {
        PyObject *stretch = PyTuple_GetItem(stretches, (Py_ssize_t)i);
        if (!read_stretch(stretch, count, &rows->named[i], &rows->columns[i])) {
            return false;
        }
    }
    return true;
}

int to_batch(PyObject *tuple, void *rows) {
    /* Python calls again, without the tuple, if a later argument is bad. */
    if (tuple) {
        *(batch *)rows = (batch){0};
        if (open_batch(tuple, rows)) {
            return Py_CLEANUP_SUPPORTED;
        }
    }
    close_batch(rows);
    return 0;
}

void close_batch(batch *rows) {
    PyMem_Free(rows->columns);
    PyMem_Free(rows->named);
}

tornado_status check_room(const Py_buffer *output, const batch *rows, size_t size) {
    return (size_t)output->len / size < rows->count ? TORNADO_BUFFER_TOO_SMALL : TORNADO_OK;
}

/* Says yes, which is the safe answer, for an array with more than `*budget` parts. */
static bool starts_within(const struct ArrowArray *array, uintptr_t low, uintptr_t high,
                          int *budget) {
    if (!array) {
        return false;
    }
    if (--*budget < 0) {
        return true;
    }
    for (int64_t i = 0; array->buffers && i < array->n_buffers; i++) {
        if ((uintptr_t)array->buffers[i] - low < high - low) {
            return true;
        }
    }
    for (int64_t i = 0; array->children && i < array->n_children; i++) {
        if (starts_within(array->children[i], low, high, budget)) {
            return true;
        }
    }
    return starts_within(array->dictionary, low, high, budget);
}

static PyObject *may_lie_within(PyObject *Py_UNUSED(module), PyObject *arguments) {
    PyObject *capsule;
    unsigned long long low, high;
    if (!PyArg_ParseTuple(arguments, "OKK", &capsule, &low, &high)) {
        return NULL;
    }
    const struct ArrowArray *array = array_in(capsule);
    int budget = 256;
    return array ? PyBool_FromLong(starts_within(array, (uintptr_t)low, (uintptr_t)high, &budget))
                 : NULL;
}

PyMethodDef batch_functions[] = {
    {"may_lie_within", may_lie_within, METH_VARARGS, NULL},
    {0},
};
