/* Messages that say which column is at fault. */
#ifndef TND_COLUMN_CHECK_FAULT_H
#define TND_COLUMN_CHECK_FAULT_H

#include "column/view/view.h"

/* Writes `column 2 "name": cause`, where `noun` is the first word. Returns `status`. */
tornado_status tnd_blame(tornado_status status, const char *noun, size_t number,
                         const tnd_source *source, const tornado_error *cause,
                         tornado_error *error);

#endif
