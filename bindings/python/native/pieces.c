/* A string in pieces. The caller keeps its hasher alive, and other threads away. */
#include "binding.h"

#include <tornadohash/pieces.h>

#define PIECES_CAPSULE "tornadohash.pieces"

/* Below this, letting other threads run costs more than the hashing. */
enum { BYTES_WORTH_THE_GIL = 8192 };

static int to_pieces(PyObject *capsule, void *pieces) {
    *(tornado_pieces **)pieces = PyCapsule_GetPointer(capsule, PIECES_CAPSULE);
    return *(tornado_pieces **)pieces != NULL;
}

static void destroy_pieces(PyObject *capsule) {
    PyMem_Free(PyCapsule_GetPointer(capsule, PIECES_CAPSULE));
}

static PyObject *own_copy(const tornado_pieces *pieces) {
    tornado_pieces *copy = PyMem_Malloc(sizeof *copy);
    if (copy) {
        *copy = *pieces;
    }
    return own_block(copy, PIECES_CAPSULE, destroy_pieces);
}

static PyObject *start_pieces(PyObject *Py_UNUSED(module), PyObject *capsule) {
    const tornado_hasher *hasher;
    if (!to_hasher(capsule, &hasher)) {
        return NULL;
    }
    tornado_pieces pieces;
    tornado_pieces_start(&pieces, hasher);
    return own_copy(&pieces);
}

static PyObject *copy_pieces(PyObject *Py_UNUSED(module), PyObject *capsule) {
    tornado_pieces *pieces;
    return to_pieces(capsule, &pieces) ? own_copy(pieces) : NULL;
}

static PyObject *add_piece(PyObject *Py_UNUSED(module), PyObject *arguments) {
    tornado_pieces *pieces;
    Py_buffer piece;
    if (!PyArg_ParseTuple(arguments, "O&s*", to_pieces, &pieces, &piece)) {
        return NULL;
    }
    if (piece.len < BYTES_WORTH_THE_GIL) {
        tornado_pieces_add(pieces, piece.buf, (size_t)piece.len);
    } else {
        WITHOUT_GIL(tornado_pieces_add(pieces, piece.buf, (size_t)piece.len));
    }
    PyBuffer_Release(&piece);
    Py_RETURN_NONE;
}

static PyObject *hash_pieces(PyObject *Py_UNUSED(module), PyObject *capsule) {
    tornado_pieces *pieces;
    return to_pieces(capsule, &pieces) ? PyLong_FromUnsignedLongLong(tornado_pieces_hash(pieces))
                                       : NULL;
}

PyMethodDef pieces_functions[] = {
    {"start_pieces", start_pieces, METH_O, NULL},
    {"copy_pieces", copy_pieces, METH_O, NULL},
    {"add_piece", add_piece, METH_VARARGS, NULL},
    {"hash_pieces", hash_pieces, METH_O, NULL},
    {0},
};
