/* Unpacks gzip, of any number of members, by zlib. */
#ifndef CLI_GZIP_H
#define CLI_GZIP_H

#include "problem.h"
#include "source.h"

typedef struct gzip_reader gzip_reader;

/* NULL, with a problem, if there is no memory or the command was built without zlib. */
gzip_reader *gzip_create(byte_source packed, input_problem *problem);
void gzip_destroy(gzip_reader *reader);

/* Its read fails at damage, once it has given all the bytes before it. */
byte_source gzip_source(gzip_reader *reader);

/* Damage garbles the contents well before a member's checksum shows it. So once they have proved
 * bad, this reads on towards that checksum, for up to 64 MiB. It accepts NULL. */
void gzip_look_ahead(gzip_reader *reader);

/* The damage that has been met, or NULL. */
const char *gzip_failure(const gzip_reader *reader);

#endif
