#include "csv_signs.h"

#include <ctype.h>
#include <string.h>

#include "csv_fields.h"

enum { LONGEST_TITLE = 4 }; /* in lines */

static void warn_of_csv(csv_signs *signs, uint64_t line, const char *sign,
                        const input_options *options) {
    signs->is_settled = true;
    give_warning(options, line,
                 "%s, but each line is hashed as it stands; --column reads the cells of CSV, and "
                 "--lines says that lines are meant",
                 sign);
}

static span without_last_separators(span line) {
    while (line.size > 0 &&
           (line.start[line.size - 1] == ',' || line.start[line.size - 1] == ';')) {
        line.size--;
    }
    return line;
}

/* A cell that fills the line, or that runs on into the next. */
static bool is_quoted_cell(span line) {
    return line.size >= 2 && *line.start == '"' &&
           (line.start[line.size - 1] == '"' || memchr(line.start + 1, '"', line.size - 1) == NULL);
}

/* A few lines, a gap, and then a name above unbroken lines. */
static bool has_title(const csv_signs *signs) {
    size_t title = 0;
    while (title < signs->lines && (signs->blank_lines >> title & 1) == 0) {
        title++;
    }
    size_t header = title;
    while (header < signs->lines && (signs->blank_lines >> header & 1) != 0) {
        header++;
    }
    return title >= 1 && title <= LONGEST_TITLE && header + 2 <= signs->lines &&
           (signs->word_lines & 1) != 0 && (signs->word_lines >> header & 1) != 0 &&
           signs->blank_lines >> header == 0;
}

static void count_cells(csv_signs *signs, span line) {
    size_t separators = 0;
    for (const uint8_t *at = line.start; at < line.start + line.size; at++) {
        separators += *at == ',' || *at == ';' || *at == '\t';
        signs->number_lines |= (uint32_t)is_digit(*at) << signs->lines;
    }
    signs->separators = signs->lines == 0 ? separators : signs->separators;
    signs->is_uneven |= separators != signs->separators;
}

/* Several names, above rows that have as many cells and some number each. */
static bool has_header(const csv_signs *signs) {
    uint32_t all_but_first = ((uint32_t)1 << signs->lines) - 2;
    return signs->lines > 2 && signs->separators > 0 && !signs->is_uneven &&
           signs->number_lines == all_but_first;
}

void watch_end(csv_signs *signs, const input_options *options) {
    if (signs->is_settled || signs->lines == 0 || options->skip > 0) {
        return;
    }
    if (has_title(signs)) {
        warn_of_csv(signs, 0, "this looks like a table under a title", options);
    } else if (has_header(signs)) {
        warn_of_csv(signs, 0, "this looks like a table under a header", options);
    } else if (options->named_as_csv) {
        warn_of_csv(signs, 0, "this is named as a CSV file, which may have a header", options);
    }
}

void watch_line(csv_signs *signs, span line, uint64_t number, const input_options *options) {
    span cell = without_last_separators(line);
    if (number == 1 && declared_separator(line) != 0) {
        warn_of_csv(signs, number, "'sep=' starts a CSV file", options);
    } else if (is_quoted_cell(cell)) {
        warn_of_csv(signs, number, "this line is quoted as in CSV", options);
    } else if (signs->lines < WATCHED_LINES) {
        bool is_word_line = cell.size > 0 && (isalpha(*cell.start) || *cell.start >= 0x80);
        signs->blank_lines |= (uint32_t)(cell.size == 0) << signs->lines;
        signs->word_lines |= (uint32_t)is_word_line << signs->lines;
        count_cells(signs, line);
        if (++signs->lines == WATCHED_LINES) {
            watch_end(signs, options);
        }
    }
}
