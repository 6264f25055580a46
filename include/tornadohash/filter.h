#ifndef TORNADOHASH_FILTER_H
#define TORNADOHASH_FILTER_H

#include "base.h"

#endif
