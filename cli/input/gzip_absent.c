/* Takes the place of gzip.c in a build without zlib, where no reader is ever made. */
#include "gzip.h"

gzip_reader *gzip_create(byte_source packed, input_problem *problem) {
    (void)packed;
    set_problem(problem, 0,
                "this is gzip, and this tornadohash was built without zlib: pipe the file through "
                "'gzip -dc'");
    return NULL;
}

void gzip_destroy(gzip_reader *reader) {
    (void)reader;
}

byte_source gzip_source(gzip_reader *reader) {
    return (byte_source){NULL, reader};
}

void gzip_look_ahead(gzip_reader *reader) {
    (void)reader;
}

const char *gzip_failure(const gzip_reader *reader) {
    (void)reader;
    return NULL;
}
