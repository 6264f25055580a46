#include "string_lines.h"

#include "utf8.h"
#include "words.h"

/* Measures a whole line. It may doubt that a line is ASCII for the bytes that follow it. */
static inline size_t measure_line(const uint8_t *line, bool *surely_ascii) {
    uint64_t all_bits = 0;
    for (size_t size = 0;; size += 8) {
        uint64_t word = load_word(line + size);
        uint64_t ends = mark_equal(word, '\n') | mark_equal(word, '\r');
        all_bits |= word;
        if (ends != 0) {
            *surely_ascii = (all_bits & EACH_BYTE(0x80)) == 0;
            return size + first_marked_byte(ends);
        }
    }
}

static bool refuse_long_line(window *text) {
    return set_problem(text->problem, text->line, "the line is longer than the limit of %zu bytes",
                       text->options->longest_row);
}

static bool hold_line(window *text) {
    while (!window_has_line(text)) {
        window_drop_marks(text);
        size_t unread = (size_t)(text->end - text->at);
        if (unread > text->options->longest_row && unread >= UTF8_MAX_SIZE) {
            return refuse_long_line(text);
        }
        if (!window_refill(text)) {
            return false;
        }
    }
    return true;
}

/* The fast path, for short lines that start with neither a mark nor a quote. It stops at any other.
 * Its state is in local variables, which the stores of bytes would otherwise force into memory. */
static void read_plain_lines(window *text, key_batch *batch) {
    uint8_t *at = text->at, *lines_end = text->lines_end, *copies = batch->stores->text;
    int32_t *offsets = batch->stores->values.offsets;
    size_t count = batch->count, used = (size_t)offsets[count];
    size_t room = batch->text_capacity, longest = text->options->longest_row;
    bool is_unchecked = text->decoder.encoding == ENCODING_BYTES;
    while (count < BATCH_CAPACITY && at < lines_end && *at != '"' && *at != 0xef) {
        bool surely_ascii;
        size_t size = measure_line(at, &surely_ascii);
        uint8_t *line_end = at + size;
        if (size > longest || used + size > room || line_end + 1 == lines_end ||
            !(surely_ascii || is_unchecked || utf8_valid_size(at, size) == size)) {
            break;
        }
        copy_in_steps(copies + used, (span){at, size});
        used += size;
        offsets[++count] = (int32_t)used;
        at = line_end + 1;
        if (*line_end == '\r') {
            at += *at == '\n';
        }
    }
    text->at = at;
    text->line += count - batch->count;
    batch->count = count;
}

/* Reads any whole line. Returns whether the batch can take more. */
static bool read_line(window *text, csv_signs *signs, key_batch *batch) {
    window_drop_marks(text);
    uint8_t *line_end = find_line_end(text->at);
    span line = span_between(text->at, line_end);
    if (line.size > text->options->longest_row) {
        return refuse_long_line(text);
    }
    bool fits = batch_has_room(batch, 0, line.size);
    if ((!fits && batch->count > 0) || !window_check_utf8(text, line)) {
        return false;
    }
    if (is_worth_watching(signs, line.start)) {
        watch_line(signs, line, text->line, text->options);
    }
    if (fits) {
        batch_copy_string(batch, 0, line);
    } else {
        batch_lend_string(batch, 0, line);
    }
    batch->count++;
    window_end_line(text, line_end);
    return fits;
}

void read_strings(window *text, csv_signs *signs, key_batch *batch) {
    if (!hold_line(text)) {
        if (signs->lines < WATCHED_LINES) {
            watch_end(signs, text->options);
        }
        return;
    }
    if (text->line == 1 && text->decoder.seems_binary) {
        give_warning(text->options, 0,
                     "this looks like binary data, but is hashed as lines; --binary reads a raw "
                     "array of integers, and --encoding says that it is text");
    }
    do {
        if (signs->is_settled || signs->lines == WATCHED_LINES) {
            read_plain_lines(text, batch);
        }
    } while (batch->count < BATCH_CAPACITY && window_has_line(text) &&
             read_line(text, signs, batch));
}
