/* Groups. The caller keeps other threads away from one that is changing, and its hasher alive. */
#include "binding.h"

#include <tornadohash/groups.h>

#define GROUPS_CAPSULE "tornadohash.groups"

static int to_groups(PyObject *capsule, void *groups) {
    *(tornado_groups **)groups = PyCapsule_GetPointer(capsule, GROUPS_CAPSULE);
    return *(tornado_groups **)groups != NULL;
}

static void destroy_groups(PyObject *capsule) {
    tornado_groups_destroy(PyCapsule_GetPointer(capsule, GROUPS_CAPSULE));
}

static PyObject *create_groups(PyObject *Py_UNUSED(module), PyObject *hasher_capsule) {
    const tornado_hasher *hasher;
    if (!to_hasher(hasher_capsule, &hasher)) {
        return NULL;
    }
    tornado_groups *groups;
    tornado_error error = {{0}};
    tornado_status status = tornado_groups_create(hasher, NULL, &groups, &error);
    if (status != TORNADO_OK) {
        return raise_status(status, &error);
    }
    PyObject *capsule = PyCapsule_New(groups, GROUPS_CAPSULE, destroy_groups);
    if (!capsule) {
        tornado_groups_destroy(groups);
    }
    return capsule;
}

static PyObject *describe_groups(PyObject *Py_UNUSED(module), PyObject *capsule) {
    tornado_groups *groups;
    return to_groups(capsule, &groups)
               ? Py_BuildValue("nn", (Py_ssize_t)tornado_groups_size(groups),
                               (Py_ssize_t)tornado_groups_memory_size(groups))
               : NULL;
}

/* Named columns go as a struct, so that a table of one column gives its keys back as a table. */
static tornado_status write_ids(tornado_groups *groups, bool inserts, bool is_table,
                                const batch *rows, const Py_buffer *ids, tornado_error *error) {
    tornado_column table = tornado_column_of(TORNADO_TYPE_STRUCT, rows->columns, rows->count);
    table.width = rows->width;
    const tornado_column *columns = is_table ? &table : rows->columns;
    size_t width = is_table ? 1 : rows->width;
    tornado_status status = check_room(ids, rows, sizeof(uint32_t));
    if (status != TORNADO_OK) {
        return status;
    }
    return inserts ? tornado_groups_insert(groups, columns, width, rows->count, ids->buf, error)
                   : tornado_groups_find(groups, columns, width, rows->count, ids->buf, error);
}

static PyObject *group_batch(PyObject *Py_UNUSED(module), PyObject *arguments) {
    tornado_groups *groups;
    int inserts, is_table;
    batch rows;
    Py_buffer ids;
    if (!PyArg_ParseTuple(arguments, "O&ppO&w*", to_groups, &groups, &inserts, &is_table, to_batch,
                          &rows, &ids)) {
        return NULL;
    }
    tornado_status status;
    tornado_error error = {{0}};
    WITHOUT_GIL(status = write_ids(groups, inserts, is_table, &rows, &ids, &error));
    close_batch(&rows);
    PyBuffer_Release(&ids);
    return status == TORNADO_MISMATCH ? PyErr_Format(PyExc_TypeError, "%s", error.message)
                                      : none_or_raise(status, &error);
}

static PyObject *reserve_groups(PyObject *Py_UNUSED(module), PyObject *arguments) {
    tornado_groups *groups;
    unsigned long long capacity;
    if (!PyArg_ParseTuple(arguments, "O&K", to_groups, &groups, &capacity)) {
        return NULL;
    }
    tornado_status status;
    tornado_error error = {{0}};
    size_t wanted = capacity < SIZE_MAX ? (size_t)capacity : SIZE_MAX;
    WITHOUT_GIL(status = tornado_groups_reserve(groups, wanted, &error));
    return none_or_raise(status, &error);
}

static PyObject *truncate_groups(PyObject *Py_UNUSED(module), PyObject *arguments) {
    tornado_groups *groups;
    Py_ssize_t size;
    if (!PyArg_ParseTuple(arguments, "O&n", to_groups, &groups, &size)) {
        return NULL;
    }
    WITHOUT_GIL(tornado_groups_truncate(groups, (size_t)size));
    Py_RETURN_NONE;
}

static PyObject *clear_groups(PyObject *Py_UNUSED(module), PyObject *capsule) {
    tornado_groups *groups;
    if (!to_groups(capsule, &groups)) {
        return NULL;
    }
    WITHOUT_GIL(tornado_groups_clear(groups));
    Py_RETURN_NONE;
}

static PyObject *export_keys(PyObject *Py_UNUSED(module), PyObject *arguments) {
    tornado_groups *groups;
    Py_ssize_t first, count;
    if (!PyArg_ParseTuple(arguments, "O&nn", to_groups, &groups, &first, &count)) {
        return NULL;
    }
    struct ArrowSchema *schema;
    struct ArrowArray *array;
    PyObject *schema_capsule = new_schema_capsule(sizeof *schema, &schema);
    PyObject *array_capsule = schema_capsule ? new_array_capsule(sizeof *array, &array) : NULL;
    PyObject *pair = NULL;
    if (array_capsule) {
        tornado_status status;
        tornado_error error = {{0}};
        WITHOUT_GIL(status = tornado_groups_keys_arrow(groups, (size_t)first, (size_t)count, schema,
                                                       array, &error));
        pair = status == TORNADO_OK ? PyTuple_Pack(2, schema_capsule, array_capsule)
                                    : raise_status(status, &error);
    }
    Py_XDECREF(schema_capsule);
    Py_XDECREF(array_capsule);
    return pair;
}

/* An array that export_keys made, as tuples: (length, the address of each buffer, children). */
static PyObject *layout_of(const struct ArrowArray *array) {
    PyObject *buffers = PyTuple_New((Py_ssize_t)array->n_buffers);
    PyObject *children = PyTuple_New((Py_ssize_t)array->n_children);
    bool is_made = buffers && children;
    for (Py_ssize_t i = 0; is_made && i < array->n_buffers; i++) {
        PyObject *address = PyLong_FromVoidPtr((void *)array->buffers[i]);
        is_made = address && PyTuple_SetItem(buffers, i, address) == 0;
    }
    for (Py_ssize_t i = 0; is_made && i < array->n_children; i++) {
        PyObject *child = layout_of(array->children[i]);
        is_made = child && PyTuple_SetItem(children, i, child) == 0;
    }
    PyObject *layout =
        is_made ? Py_BuildValue("LOO", (long long)array->length, buffers, children) : NULL;
    Py_XDECREF(buffers);
    Py_XDECREF(children);
    return layout;
}

static PyObject *layout_of_keys(PyObject *Py_UNUSED(module), PyObject *capsule) {
    const struct ArrowArray *array = array_in(capsule);
    return array ? layout_of(array) : NULL;
}

PyMethodDef groups_functions[] = {
    {"create_groups", create_groups, METH_O, NULL},
    {"describe_groups", describe_groups, METH_O, NULL},
    {"group_batch", group_batch, METH_VARARGS, NULL},
    {"reserve_groups", reserve_groups, METH_VARARGS, NULL},
    {"truncate_groups", truncate_groups, METH_VARARGS, NULL},
    {"clear_groups", clear_groups, METH_O, NULL},
    {"export_keys", export_keys, METH_VARARGS, NULL},
    {"layout_of_keys", layout_of_keys, METH_O, NULL},
    {0},
};
