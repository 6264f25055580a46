/* The one way to specialize a loop. Write it once as an inline function, and have a copy stamped
 * out for each value of its constants. Every copy is a function, with the registers to itself.
 *
 *     #define ADD_LOOP(name, unused, words) static void name(job *j) { add(j, (words) + 1); }
 *     TND_SPECIALIZE(add_loop, add_loops, 1, 4, ADD_LOOP);
 *     ...
 *     add_loops[0][word_count - 1](&job);
 *
 * That defines a table of `rows` by `columns` functions of the given type, at most 8 by 8. Both
 * counts must be literals. */
#ifndef TND_SPECIALIZE_H
#define TND_SPECIALIZE_H

/* clang-format off */
/* NOLINTBEGIN(bugprone-macro-parentheses): the arguments are types and names */
#define TND_SPECIALIZE(type, table, rows, columns, stamp)                                          \
    TND_ROWS_##rows(TND_STAMP_ROW, table, columns, stamp)                                          \
    static type *const table[rows][columns] = {TND_ROWS_##rows(TND_NAME_ROW, table, columns, stamp)}
/* NOLINTEND(bugprone-macro-parentheses) */

#define TND_STAMP_ROW(table, columns, stamp, r) TND_COLUMNS_##columns(TND_STAMP_COPY, table, stamp, r)
#define TND_NAME_ROW(table, columns, stamp, r) {TND_COLUMNS_##columns(TND_NAME_COPY, table, stamp, r)},
#define TND_STAMP_COPY(table, stamp, r, c) stamp(table##_##r##_##c, r, c)
#define TND_NAME_COPY(table, stamp, r, c) table##_##r##_##c,

/* A macro cannot expand within itself, so rows and columns each need their own way to count. */
#define TND_ROWS_1(apply, x, y, z) apply(x, y, z, 0)
#define TND_ROWS_2(apply, x, y, z) TND_ROWS_1(apply, x, y, z) apply(x, y, z, 1)
#define TND_ROWS_3(apply, x, y, z) TND_ROWS_2(apply, x, y, z) apply(x, y, z, 2)
#define TND_ROWS_4(apply, x, y, z) TND_ROWS_3(apply, x, y, z) apply(x, y, z, 3)
#define TND_ROWS_5(apply, x, y, z) TND_ROWS_4(apply, x, y, z) apply(x, y, z, 4)
#define TND_ROWS_6(apply, x, y, z) TND_ROWS_5(apply, x, y, z) apply(x, y, z, 5)
#define TND_ROWS_7(apply, x, y, z) TND_ROWS_6(apply, x, y, z) apply(x, y, z, 6)
#define TND_ROWS_8(apply, x, y, z) TND_ROWS_7(apply, x, y, z) apply(x, y, z, 7)
#define TND_COLUMNS_1(apply, x, y, z) apply(x, y, z, 0)
#define TND_COLUMNS_2(apply, x, y, z) TND_COLUMNS_1(apply, x, y, z) apply(x, y, z, 1)
#define TND_COLUMNS_3(apply, x, y, z) TND_COLUMNS_2(apply, x, y, z) apply(x, y, z, 2)
#define TND_COLUMNS_4(apply, x, y, z) TND_COLUMNS_3(apply, x, y, z) apply(x, y, z, 3)
#define TND_COLUMNS_5(apply, x, y, z) TND_COLUMNS_4(apply, x, y, z) apply(x, y, z, 4)
#define TND_COLUMNS_6(apply, x, y, z) TND_COLUMNS_5(apply, x, y, z) apply(x, y, z, 5)
#define TND_COLUMNS_7(apply, x, y, z) TND_COLUMNS_6(apply, x, y, z) apply(x, y, z, 6)
#define TND_COLUMNS_8(apply, x, y, z) TND_COLUMNS_7(apply, x, y, z) apply(x, y, z, 7)
/* clang-format on */

#endif
