#include "csv_text.h"

/* Keeps a line end after the text, at which every scan stops. A last line that has none gets it. */
static bool append_text(csv_text *text) {
    window *in = text->window;
    bool grew = !text->ended && window_append(in);
    if (!grew && !text->ended) {
        text->ended = true;
        bool is_whole = in->decoder.read_error == 0 && in->decoder.failure == NULL;
        grew = in->end > in->at && in->end[-1] != '\n' && (is_whole || in->end[-1] == '\r');
        if (grew) {
            *in->end++ = '\n';
        }
    }
    *in->end = '\n';
    return grew;
}

static size_t unread_size(const window *in) {
    return (size_t)(in->end - in->at);
}

bool csv_text_allows(csv_text *text, size_t row_size) {
    window *in = text->window;
    return row_size <= in->options->longest_row ||
           set_problem(in->problem, in->line,
                       "the row is longer than the limit of %zu bytes for a row or a field; a "
                       "quote may have been left open",
                       in->options->longest_row);
}

bool csv_text_extend(csv_text *text) {
    window *in = text->window;
    size_t before = unread_size(in);
    if (before > 0 && !csv_text_allows(text, before - 1)) { /* a CR may wait for its LF */
        return false;
    }
    if (!append_text(text)) {
        return window_ended_well(in) && before > 0 &&
               set_problem(in->problem, in->line,
                           "a quote opens in this row and never closes: the file may be truncated");
    }
    /* A row is scanned anew each time, so a long one doubles in between. */
    while (before > DECODER_BLOCK && unread_size(in) < 2 * before &&
           unread_size(in) <= in->options->longest_row && append_text(text)) {
    }
    return true;
}

/* Reads until the window holds the sample's lines, and returns their size. */
static size_t hold_sample(csv_text *text) {
    window *in = text->window;
    size_t size = 0, scanned = 0, longest = in->options->longest_row;
    *in->end = '\n';
    for (size_t lines = 0; lines < SAMPLE_LINES;) {
        scanned = (size_t)(find_line_end(in->at + scanned) - in->at);
        if (scanned > longest) {
            break;
        }
        if (scanned + (in->at[scanned] == '\r') < unread_size(in)) {
            lines += scanned > size;
            scanned += in->at[scanned] == '\r' && in->at[scanned + 1] == '\n' ? 2 : 1;
            size = scanned;
        } else if (!append_text(text)) {
            break;
        }
    }
    return size;
}

/* Passes over a first line such as sep=; and returns the separator that is known, or 0. */
static uint8_t take_separator(window *in, const uint8_t *sample_end) {
    uint8_t declared = 0, given = in->options->csv.separator;
    if (in->at < sample_end) {
        uint8_t *line_end = find_line_end(in->at);
        declared = declared_separator(span_between(in->at, line_end));
        if (declared != 0) {
            window_end_line(in, line_end);
        }
    }
    return given != 0 ? given : declared;
}

bool csv_text_start(csv_text *text, csv_layout *layout) {
    window *in = text->window;
    size_t size = hold_sample(text);
    const uint8_t *end = in->at + size;
    window_drop_marks(in);
    uint8_t separator = take_separator(in, end);
    input_problem doubt = {0};
    if (find_layout((sample_text){in->at, end, in->line}, separator, in->options, layout, &doubt)) {
        if (layout->has_header) {
            in->line = layout->first_row.last_line;
            window_end_line(in, layout->first_row.line_end);
        }
        return true;
    }
    /* A text that was cut short explains whatever else is wrong with it. */
    if (text->ended && !window_ended_well(in)) {
        return false;
    }
    if (has_problem(&doubt)) {
        return set_problem(in->problem, doubt.line, "%s",
                           in->decoder.seems_binary ? BINARY_ADVICE : doubt.cause);
    }
    if (text->ended) {
        give_warning(in->options, 0, "the file has no rows, and no header");
        return false;
    }
    return set_problem(in->problem, in->line,
                       "no row ends within %d lines or the limit of %zu bytes; --skip passes over "
                       "lines above the table",
                       SAMPLE_LINES, in->options->longest_row);
}
