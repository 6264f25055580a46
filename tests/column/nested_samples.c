/* Random lists, maps, structs and unions, whose children are any random columns. */
#include "samples.h"

enum { MOST_CHILDREN = 3 };

/* The sampler's place moves down for the child, and back. */
static sample sample_child(sampler *from, tornado_type type, size_t rows, size_t deeper,
                           bool is_alone) {
    sampler before = *from;
    from->nesting -= from->nesting > 0;
    from->depth += deeper;
    from->is_alone = is_alone;
    sample child = sample_column(from, type, rows);
    from->nesting = before.nesting;
    from->depth = before.depth;
    from->is_alone = before.is_alone;
    return child;
}

/* Copies the children to one array, and tells the parent how many rows each has. */
static const tornado_column *keep_children(sampler *from, tornado_column *parent,
                                           const sample *children, size_t count, size_t rows) {
    tornado_column *columns = from->allocate(from, count * sizeof *columns);
    int64_t *row_counts = from->allocate(from, count * sizeof *row_counts);
    for (size_t i = 0; i < count; i++) {
        columns[i] = children[i].column;
        row_counts[i] = (int64_t)rows;
    }
    parent->buffer_sizes = row_counts;
    return columns;
}

static void keep_buffers(sampler *from, tornado_column *column, const void *first,
                         const void *second) {
    column->buffer_count = second != NULL ? 2 : first != NULL;
    const void **buffers = from->allocate(from, column->buffer_count * sizeof *buffers);
    for (size_t i = 0; i < column->buffer_count; i++) {
        buffers[i] = i == 0 ? first : second;
    }
    column->buffers = buffers;
}

static void damage(sampler *from, uint8_t *bytes, size_t size) {
    if (from->may_damage && size > 0 && choose(from, 8) == 7) {
        bytes[choose(from, size)] = (uint8_t)choose(from, 256);
        from->has_damaged = true;
    }
}

static void sample_structs(sampler *from, sample *made) {
    tornado_column *column = &made->column;
    bool is_row = from->is_alone;
    size_t width = from->holds_entries ? 2 : is_row + choose(from, MOST_CHILDREN + !is_row);
    from->holds_entries = false;
    sample fields[MOST_CHILDREN];
    for (size_t j = 0; j < width; j++) {
        fields[j] = sample_child(from, (tornado_type)ANY_TYPE, column->offset + column->length,
                                 !is_row, is_row && width == 1);
    }
    column->width = width;
    column->values = keep_children(from, column, fields, width, 0);
    for (size_t e = 0; e < column->length; e++) {
        cell members[MOST_CHILDREN];
        for (size_t j = 0; j < width; j++) {
            members[j] = fields[j].cells[column->offset + e];
        }
        cell whole = is_row
                         ? model_row(from->hasher, members, width)
                         : (cell){false, model_digest(from->hasher, from->depth, members, width)};
        made->cells[e] = (cell){made->cells[e].is_null || whole.is_null, whole.key};
    }
}

typedef struct range {
    size_t start, size;
} range;

/* Returns how many rows the child needs. Most lists are short, and a few pass a batch. */
static size_t choose_ranges(sampler *from, tornado_column *column, range *ranges) {
    static const size_t long_sizes[] = {0, 3, 3, 3, 32, 33, 70, 600};
    size_t long_size = long_sizes[choose(from, sizeof long_sizes / sizeof *long_sizes)];
    bool is_fixed = column->type == TORNADO_TYPE_FIXED_LIST;
    column->width = is_fixed ? choose(from, 4) : 0;
    size_t end = is_fixed ? column->offset * column->width : choose(from, 3);
    for (size_t e = 0; e < column->length; e++) {
        size_t size = random_below(from, column->length) < 1 ? long_size : random_below(from, 4);
        ranges[e] = (range){end, is_fixed ? column->width : size};
        end += ranges[e].size;
    }
    bool is_free = column->type >= TORNADO_TYPE_LIST_VIEW32 && !is_fixed;
    size_t style = is_free ? choose(from, 3) : 0;
    for (size_t e = 0; e < column->length && style > 0; e++) {
        ranges[e].start = random_below(from, end - ranges[e].size + 1);
        ranges[e] = style == 2 ? ranges[random_below(from, e + 1)] : ranges[e];
    }
    return end;
}

/* Views and entries keep their junk under a NULL. A constant child has room for any damage. */
static void store_ranges(sampler *from, sample *made, const range *ranges, size_t end,
                         bool is_bounded) {
    tornado_column *column = &made->column;
    tornado_type type = column->type;
    size_t size = type == TORNADO_TYPE_LIST32 || type == TORNADO_TYPE_LIST_VIEW32 ? 4 : 8;
    size_t stride = type == TORNADO_TYPE_LIST_ENTRY ? 2 : 1;
    bool has_offsets = type <= TORNADO_TYPE_LIST64;
    uint8_t *starts = junk_values(from, column, stride * size, has_offsets);
    uint8_t *sizes = starts + size;
    if (!has_offsets && stride == 1) {
        sizes = junk(from, (column->offset + column->length) * size);
        keep_buffers(from, column, sizes, NULL);
        sizes += column->offset * size;
    }
    for (size_t e = 0; e < column->length; e++) {
        if (has_offsets || !made->cells[e].is_null) {
            put_number(starts, e * stride, size, ranges[e].start);
            put_number(sizes, e * stride, size, has_offsets ? end : ranges[e].size);
        }
    }
    if (is_bounded) {
        damage(from, choose(from, 2) ? starts : sizes, column->length * size);
    }
}

static void sample_lists(sampler *from, sample *made) {
    tornado_column *column = &made->column;
    range *ranges = from->allocate(from, column->length * sizeof *ranges);
    size_t rows = choose_ranges(from, column, ranges);
    bool is_map = choose(from, 4) == 0;
    from->holds_entries = is_map;
    sample child =
        sample_child(from, is_map ? TORNADO_TYPE_STRUCT : (tornado_type)ANY_TYPE, rows, 1, false);
    column->flags |= is_map ? TORNADO_MAP : 0;
    column->data = keep_children(from, column, &child, 1, rows);
    if (column->type != TORNADO_TYPE_FIXED_LIST) {
        store_ranges(from, made, ranges, rows, child.column.encoding != TORNADO_CONSTANT);
    }
    for (size_t e = 0; e < column->length; e++) {
        made->cells[e].key = (is_map ? model_map_key : model_digest)(
            from->hasher, from->depth, child.cells + ranges[e].start, ranges[e].size);
    }
}

static void sample_unions(sampler *from, sample *made) {
    static const uint8_t odd_codes[MOST_CHILDREN] = {200, 0, 7};
    tornado_column *column = &made->column;
    bool is_dense = column->type == TORNADO_TYPE_DENSE_UNION;
    bool is_variant = choose(from, 4) == 0;
    const uint8_t *codes = choose(from, 2) ? odd_codes : NULL;
    size_t total = column->offset + column->length;
    size_t rows = is_dense ? 1 + column->length / 2 : total;
    column->width = 1 + choose(from, MOST_CHILDREN);
    column->flags |= is_variant ? TORNADO_VARIANT : 0;
    sample children[MOST_CHILDREN];
    for (size_t j = 0; j < column->width; j++) {
        children[j] = sample_child(from, (tornado_type)ANY_TYPE, rows, !is_variant,
                                   is_variant && from->is_alone);
    }
    column->data = keep_children(from, column, children, column->width, rows);
    uint8_t *tags = junk_values(from, column, 1, 0);
    uint8_t *offsets = junk(from, 4 * total);
    keep_buffers(from, column, codes, is_dense ? offsets : NULL);
    for (size_t e = 0; e < column->length; e++) {
        if (!made->cells[e].is_null) {
            size_t place = random_below(from, column->width);
            size_t row = is_dense ? random_below(from, rows) : column->offset + e;
            tags[e] = codes != NULL ? codes[place] : (uint8_t)place;
            put_number(offsets, column->offset + e, 4, row);
            cell value = children[place].cells[row];
            made->cells[e] =
                is_variant ? value : model_union(from->hasher, from->depth, place, value);
        }
    }
    damage(from, tags, column->length);
    damage(from, offsets, 4 * total);
}

void sample_nested(sampler *from, sample *made) {
    if (made->column.type == TORNADO_TYPE_STRUCT) {
        sample_structs(from, made);
    } else if (made->column.type >= TORNADO_TYPE_SPARSE_UNION) {
        sample_unions(from, made);
    } else {
        sample_lists(from, made);
    }
}
