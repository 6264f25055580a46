/* Arrow arrays with any format strings, nesting and damage, in buffers of exactly their size. A
 * sound one is accepted, an accepted one hashes as the model says, and a refusal gives its cause.
 */
#include "arrow_layout.h"

/* Nested arrays are built and read by recursion, to a bounded depth. */
/* NOLINTBEGIN(misc-no-recursion) */

enum { MOST_CHILDREN = 3, DEEPEST = 4, WIDEST_VALUE = 600, VIEW_DATA = 80 };

typedef struct node {
    struct ArrowSchema schema;
    struct ArrowArray array;
    layout layout;
    size_t length, offset, run_length;
    bool is_altered, is_map;
    uint8_t *validity, *values, *data;
    struct node *children[MOST_CHILDREN], *dictionary;
} node;

static bool may_be_refused;

static void release_schema(struct ArrowSchema *schema) {
    (void)schema;
    abort(); /* the input is only borrowed */
}

static void release_array(struct ArrowArray *array) {
    (void)array;
    abort();
}

static bool damages(sampler *from) {
    bool damaged = choose(from, 32) == 31;
    may_be_refused |= damaged;
    return damaged;
}

/* libFuzzer runs on little-endian machines. */
static void put(uint8_t *numbers, size_t index, size_t size, uint64_t number) {
    memcpy(numbers + index * size, &number, size);
}

static int64_t get(const uint8_t *numbers, size_t index, size_t size, bool is_signed) {
    uint64_t number = 0;
    memcpy(&number, numbers + index * size, size);
    uint64_t sign = (uint64_t)is_signed << (8 * size - 1);
    return (int64_t)((number ^ sign) - sign);
}

static const char *choose_format(sampler *from) {
    size_t index = choose(from, COUNT_OF(known_formats) + 8);
    if (index < COUNT_OF(known_formats)) {
        return known_formats[index].format;
    }
    size_t size = choose(from, 48);
    size = size < from->script_size ? size : from->script_size;
    const char *format = memcpy(allocate_block(from, size + 1), from->script, size);
    from->script += size;
    from->script_size -= size;
    return strncmp(format, "+u", 2) == 0 ? "+us:5,0" : format; /* no other has its buffers made */
}

static void make_validity(sampler *from, node *made) {
    size_t total = made->offset + made->length;
    made->validity = junk(from, (total + 7) / 8);
    /* Stretches with only NULLs, or with none, take their own paths. */
    size_t uniform = choose(from, 2) ? (total + 7) / 8 : choose(from, (total + 7) / 8 + 1);
    size_t style = choose(from, 3);
    memset(made->validity, style == 1 ? 0xff : 0, style == 0 ? 0 : uniform);
    made->array.null_count = -1;
}

static void make_offsets(sampler *from, node *made) {
    size_t longest = choose(from, 40);
    size_t end = 0;
    for (size_t i = 0; i <= made->offset + made->length; i++) {
        end += random_below(from, longest + 1);
        put(made->values, i, made->layout.size, end);
    }
    made->data = junk(from, end);
}

static void make_views(sampler *from, node *made) {
    made->data = junk(from, VIEW_DATA);
    for (size_t i = 0; i < made->offset + made->length; i++) {
        size_t size = random_below(from, 40);
        put(made->values, 4 * i, 4, size);
        put(made->values, 4 * i + 2, 4, 0);
        put(made->values, 4 * i + 3, 4, random_below(from, VIEW_DATA - size + 1));
    }
}

static void make_buffers(sampler *from, node *made) {
    static const int64_t view_data_size = VIEW_DATA;
    kind kind = made->layout.kind;
    size_t total = made->offset + made->length;
    size_t size = kind == BITS ? (total + 7) / 8
                               : (total + (kind == OFFSETS || kind == LIST)) * made->layout.size;
    made->values = junk(from, size);
    if (kind == OFFSETS) {
        make_offsets(from, made);
    } else if (kind == VIEWS) {
        make_views(from, made);
    }
    if (kind == LIST_VIEW || kind == DENSE_UNION) {
        made->data = junk(from, total * (kind == LIST_VIEW ? made->layout.size : 4));
    }
    const void *buffers[] = {made->validity, made->values, made->data, &view_data_size};
    size_t count = kind == NULLS || kind == RUNS                                  ? 0
                   : kind == STRUCT || kind == FIXED_LIST || kind == SPARSE_UNION ? 1
                   : kind == VIEWS                                                ? 4
                                   : 2 + (kind == OFFSETS || kind == LIST_VIEW);
    made->array.n_buffers = (int64_t)count;
    made->array.buffers = allocate_block(from, count * sizeof *buffers);
    memcpy((void *)made->array.buffers, (const void *)(buffers + (kind >= SPARSE_UNION)),
           count * sizeof *buffers);
}

static node *make_flat(sampler *from, const char *format, size_t length, bool nullable) {
    node *made = allocate_block(from, sizeof *made);
    made->layout = layout_of(format);
    if (made->layout.size > WIDEST_VALUE) {
        return make_flat(from, "w:600", length, nullable);
    }
    may_be_refused |= made->layout.kind == KEYLESS;
    made->length = length;
    made->offset = choose(from, 2) ? choose(from, 20) : 0;
    made->schema =
        (struct ArrowSchema){.format = format, .name = format, .release = release_schema};
    made->array = (struct ArrowArray){
        .length = (int64_t)length, .offset = (int64_t)made->offset, .release = release_array};
    if (nullable && made->layout.kind != RUNS && made->layout.kind < SPARSE_UNION &&
        choose(from, 2)) {
        make_validity(from, made);
    }
    make_buffers(from, made);
    return made;
}

/* Spares the last offset: it is all that says how long the data is. */
static void damage_values(sampler *from, node *made) {
    size_t size = (made->offset + made->length) * made->layout.size;
    size_t changes = size > 0 && choose(from, 4) == 3 ? 1 + choose(from, 4) : 0;
    for (size_t i = 0; i < changes; i++) {
        made->values[choose(from, size)] = (uint8_t)choose(from, 256);
        made->is_altered = may_be_refused = true;
    }
}

static void damage_structs(sampler *from, node *made) {
    struct ArrowArray *array = &made->array;
    switch (damages(from) ? choose(from, 12) : SIZE_MAX) {
    case 0:
        made->schema.release = NULL;
        break;
    case 1:
        array->release = NULL;
        break;
    case 2:
        made->schema.format = NULL;
        break;
    case 3:
        array->n_buffers = (int64_t)choose(from, 3) - 1;
        break;
    case 4:
        array->n_children += 1;
        break;
    case 5:
        array->buffers = NULL;
        break;
    case 6:
        array->children = NULL;
        break;
    case 7:
        array->dictionary = NULL;
        break;
    case 8:
        array->length = -1 - (int64_t)choose(from, 3);
        break;
    case 9:
        array->offset = INT64_MIN;
        break;
    case 10:
        made->schema.n_children = -1;
        break;
    case 11:
        if (array->n_buffers > 1) {
            array->buffers[1 + choose(from, (size_t)array->n_buffers - 1)] = NULL;
        }
        break;
    default:
        break;
    }
}

static void adopt_children(sampler *from, node *made, size_t count) {
    made->schema.n_children = made->array.n_children = (int64_t)count;
    made->schema.children = allocate_block(from, count * sizeof(void *));
    made->array.children = allocate_block(from, count * sizeof(void *));
    for (size_t i = 0; i < count; i++) {
        made->schema.children[i] = damages(from) ? NULL : &made->children[i]->schema;
        made->array.children[i] = &made->children[i]->array;
    }
}

static node *make_node(sampler *from, size_t length, size_t depth);

static void make_fields(sampler *from, node *made, size_t count, size_t depth) {
    may_be_refused |= count == 0;
    for (size_t i = 0; i < count; i++) {
        size_t length = made->offset + made->length + choose(from, 3);
        made->children[i] = make_node(from, damages(from) ? length / 2 : length, depth + 1);
    }
    adopt_children(from, made, count);
}

static void make_lists(sampler *from, node *made, size_t depth) {
    size_t total = made->offset + made->length;
    size_t size = made->layout.size;
    size_t rows = made->layout.kind == FIXED_LIST ? total * FIXED_LIST_WIDTH : 0;
    for (size_t i = 0; made->layout.kind == LIST && i <= total; i++) {
        rows += random_below(from, 3);
        put(made->values, i, size, rows);
    }
    for (size_t i = 0; made->layout.kind == LIST_VIEW && i < total; i++) {
        rows = total + 3;
        put(made->values, i, size, random_below(from, total));
        put(made->data, i, size, random_below(from, 4));
    }
    rows = damages(from) ? rows / 2 : rows;
    made->is_map = strcmp(made->schema.format, "+m") == 0;
    if (made->is_map && !damages(from)) {
        made->children[0] = make_flat(from, "+s", rows, true);
        make_fields(from, made->children[0], 2, depth);
    } else {
        made->children[0] = make_node(from, rows, depth + 1);
    }
    adopt_children(from, made, 1);
}

static void make_unions(sampler *from, node *made, size_t depth) {
    size_t total = made->offset + made->length;
    for (size_t i = 0; i < total; i++) {
        made->values[i] = random_below(from, 2) ? FIRST_UNION_CODE : 0;
        if (made->layout.kind == DENSE_UNION) {
            put(made->data, i, 4, random_below(from, total));
        }
    }
    make_fields(from, made, 2, depth);
}

static void make_runs(sampler *from, node *made, size_t depth) {
    size_t step = 1 + choose(from, 8);
    size_t count = (made->offset + made->length + step - 1) / step + choose(from, 2);
    const char *sound_format = known_formats[1 + step % 3].format;
    const char *format = damages(from) ? choose_format(from) : sound_format;
    node *ends = make_flat(from, format, count, false);
    for (size_t run = 0; ends->layout.size <= 8 && ends->layout.kind == SIGNED && run < count;
         run++) {
        put(ends->values, ends->offset + run, ends->layout.size, (run + 1) * step);
    }
    damage_values(from, ends);
    damage_structs(from, ends);
    ends->is_altered |= format != sound_format;
    made->run_length = step;
    made->children[0] = ends;
    made->children[1] = make_node(from, damages(from) ? count / 2 : count, depth + 1);
    adopt_children(from, made, 2);
}

static void make_dictionary(sampler *from, node *made, size_t depth) {
    size_t count = damages(from) ? 0 : 1 + choose_length(from);
    size_t bound = made->layout.size == 1 && count > 128 ? 128 : count;
    bool has_indices =
        (made->layout.kind == SIGNED || made->layout.kind == UNSIGNED) && made->layout.size <= 8;
    for (size_t i = 0; has_indices && count > 0 && i < made->offset + made->length; i++) {
        put(made->values, i, made->layout.size, random_below(from, bound));
    }
    made->dictionary = make_node(from, count, depth + 1);
    made->schema.dictionary = &made->dictionary->schema;
    made->array.dictionary = &made->dictionary->array;
}

static node *make_node(sampler *from, size_t length, size_t depth) {
    enum { DICTIONARY, RUN_END, NESTED };
    size_t shape = choose(from, 6);
    const char *format =
        shape == DICTIONARY && !damages(from) ? known_formats[choose(from, INDEX_FORMATS)].format
        : shape == RUN_END                    ? "+r"
        : shape == NESTED
            ? known_formats[COUNT_OF(known_formats) - 1 - choose(from, NESTED_FORMATS)].format
            : choose_format(from);
    node *made = make_flat(from, format, length, true);
    if (depth == DEEPEST) {
        may_be_refused |= made->layout.kind >= STRUCT;
    } else if (shape == DICTIONARY) {
        make_dictionary(from, made, depth);
    } else if (made->layout.kind == STRUCT) {
        make_fields(from, made, choose(from, MOST_CHILDREN + 1), depth);
    } else if (made->layout.kind == RUNS) {
        make_runs(from, made, depth);
    } else if (made->layout.kind >= SPARSE_UNION) {
        make_unions(from, made, depth);
    } else if (made->layout.kind >= LIST) {
        make_lists(from, made, depth);
    }
    damage_values(from, made);
    damage_structs(from, made);
    return made;
}

static bool bit_at(const uint8_t *bitmap, size_t bit) {
    return bitmap[bit / 8] >> bit % 8 & 1;
}

static int64_t number_at(const node *in, size_t at) {
    EXPECT((in->layout.kind == SIGNED || in->layout.kind == UNSIGNED) && in->layout.size <= 8);
    return get(in->values, at, in->layout.size, in->layout.kind == SIGNED);
}

/* The sanitizer stops these if the library accepted an offset or view that leads outside. */
static uint64_t key_at(const tornado_hasher *hasher, const node *in, size_t at) {
    size_t size = in->layout.size;
    const uint8_t *value = in->values + at * size;
    switch (in->layout.kind) {
    case BITS:
        return bit_at(in->values, at);
    case FLOAT:
        return model_float_key((uint64_t)get(value, 0, size, false), size);
    case FIXED:
        return model_signature(hasher, value, size);
    case OFFSETS: {
        int64_t start = get(value, 0, size, true);
        EXPECT(start >= 0 && start <= get(value, 1, size, true));
        return model_signature(hasher, in->data + start,
                               (size_t)(get(value, 1, size, true) - start));
    }
    case INTERVAL: {
        int64_t first = get(value, 0, 4, true);
        return size == 4   ? model_interval_key(hasher, 30 * first, 0, 1)
               : size == 8 ? model_interval_key(hasher, first, get(value, 1, 4, true), 1000000)
                           : model_interval_key(hasher, 30 * first + get(value, 1, 4, true),
                                                get(value, 1, 8, true), 1);
    }
    case VIEWS:
        size = (size_t)get(value, 0, 4, false);
        EXPECT(size <= 12 || get(value, 2, 4, true) == 0);
        return model_signature(hasher, size <= 12 ? value + 4 : in->data + get(value, 3, 4, true),
                               size);
    default:
        if (size <= 8) {
            return (uint64_t)number_at(in, at);
        }
        uint8_t big[32];
        memset(big, in->layout.kind == SIGNED && value[size - 1] >= 0x80 ? 0xff : 0, sizeof big);
        return model_big_key(hasher, memcpy(big, value, size));
    }
}

/* Where a value stands, as the format counts it. */
typedef struct place {
    const tornado_hasher *hasher;
    size_t depth;
    bool is_alone;
} place;

static bool is_undefined; /* run ends were altered: then only the sanitizers judge */

static cell read_cell(place where, const node *in, size_t index);

static cell read_struct(place where, const node *in, size_t at) {
    size_t width = (size_t)in->array.n_children;
    place below = {where.hasher, where.depth + !where.is_alone, where.is_alone && width == 1};
    cell fields[MOST_CHILDREN];
    for (size_t i = 0; i < width; i++) {
        fields[i] = read_cell(below, in->children[i], at);
    }
    return where.is_alone ? model_row(where.hasher, fields, width)
                          : (cell){false, model_digest(where.hasher, where.depth, fields, width)};
}

static cell read_list(place where, const node *in, size_t at) {
    size_t size = in->layout.size;
    int64_t start = size == 0 ? (int64_t)at * FIXED_LIST_WIDTH : get(in->values, at, size, true);
    int64_t count = size == 0                 ? FIXED_LIST_WIDTH
                    : in->layout.kind == LIST ? get(in->values, at + 1, size, true) - start
                                              : get(in->data, at, size, true);
    EXPECT(start >= 0 && count >= 0 && (size_t)(start + count) <= in->children[0]->length);
    cell *members = calloc((size_t)count + 1, sizeof *members);
    for (int64_t i = 0; i < count; i++) {
        members[i] = read_cell((place){where.hasher, where.depth + 1, false}, in->children[0],
                               (size_t)(start + i));
    }
    uint64_t key = (in->is_map ? model_map_key : model_digest)(where.hasher, where.depth, members,
                                                               (size_t)count);
    free(members);
    return (cell){false, key};
}

static cell read_union(place where, const node *in, size_t at) {
    EXPECT(in->values[at] == FIRST_UNION_CODE || in->values[at] == 0);
    size_t child = in->values[at] == 0;
    size_t row = in->layout.kind == DENSE_UNION ? (size_t)get(in->data, at, 4, true) : at;
    cell value = read_cell((place){where.hasher, where.depth + 1, false}, in->children[child], row);
    return model_union(where.hasher, where.depth, child, value);
}

static cell read_cell(place where, const node *in, size_t index) {
    kind kind = in->layout.kind;
    EXPECT(index < in->length && kind != KEYLESS);
    size_t at = in->offset + index;
    is_undefined |= kind == RUNS && in->children[0]->is_altered;
    if (is_undefined || kind == NULLS || (in->validity != NULL && !bit_at(in->validity, at))) {
        return (cell){.is_null = true};
    }
    return kind == RUNS             ? read_cell(where, in->children[1], at / in->run_length)
           : in->dictionary != NULL ? read_cell(where, in->dictionary, (size_t)number_at(in, at))
           : kind == STRUCT         ? read_struct(where, in, at)
           : kind >= SPARSE_UNION   ? read_union(where, in, at)
           : kind >= LIST           ? read_list(where, in, at)
                                    : (cell){false, key_at(where.hasher, in, at)};
}

/* NOLINTEND(misc-no-recursion) */

static void judge_row(const tornado_hasher *hasher, const node *root, size_t row, uint64_t hash) {
    is_undefined = false;
    cell value = read_cell((place){hasher, 0, true}, root, row);
    EXPECT(is_undefined || hash == model_row_hash(hasher, &value, 1));
}

static void judge(const tornado_hasher *hasher, const node *root, uint32_t parts) {
    uint64_t *hashes = allocate_block(NULL, root->length * sizeof *hashes);
    uint32_t *partitions = allocate_block(NULL, root->length * sizeof *partitions);
    tornado_error error = {""};
    tornado_status status = tornado_hash_arrow(hasher, &root->schema, &root->array, hashes, &error);
    EXPECT(tornado_partition_arrow(hasher, &root->schema, &root->array, parts, partitions, NULL) ==
           status);
    EXPECT(status == TORNADO_OK ? error.message[0] == 0 : may_be_refused && error.message[0] != 0);
    for (size_t row = 0; row < root->length; row++) {
        EXPECT(partitions[row] == tornado_partition(hashes[row], parts));
        if (status == TORNADO_OK) {
            judge_row(hasher, root, row, hashes[row]);
        } else {
            EXPECT(hashes[row] == 0);
        }
    }
}

/* The model has no conversions. But by value, too, a row's hash is the same in any slice. */
static void judge_by_value(const tornado_hasher *hasher, const node *root) {
    tornado_column column = tornado_column_of_arrow(&root->schema, &root->array);
    column.flags = TORNADO_BY_VALUE;
    size_t count = root->length;
    uint64_t *hashes = allocate_block(NULL, count * sizeof *hashes);
    tornado_status status = tornado_hash_column(hasher, &column, count, hashes, NULL);
    /* A decimal's scale may be too large. */
    EXPECT(status == TORNADO_OK || status == TORNADO_TOO_LARGE || may_be_refused);
    if (status != TORNADO_OK || count == 0) {
        return;
    }
    uint64_t last;
    column.offset = count - 1;
    column.length = 1;
    status = tornado_hash_column(hasher, &column, 1, &last, NULL);
    EXPECT(may_be_refused || (status == TORNADO_OK && last == hashes[count - 1]));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static tornado_hasher *hashers[4];
    sampler from = sampler_of(data, size);
    size_t kernel = choose(&from, tornado_kernel_count());
    EXPECT(kernel < COUNT_OF(hashers));
    if (hashers[kernel] == NULL) {
        hashers[kernel] = must_create((tornado_options)TORNADO_OPTIONS_INIT, kernel);
    }
    may_be_refused = false;
    const node *root = make_node(&from, choose_length(&from), 0);
    judge(hashers[kernel], root, 1 + (uint32_t)choose(&from, 600));
    judge_by_value(hashers[kernel], root);
    release_blocks();
    return 0;
}
