#ifndef TORNADOHASH_SUCCINCT_H
#define TORNADOHASH_SUCCINCT_H

#include "base.h"

#endif
