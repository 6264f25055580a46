#ifndef TORNADOHASH_SAMPLE_H
#define TORNADOHASH_SAMPLE_H

#include "base.h"

#endif
