#ifndef TORNADOHASH_GROUPS_H
#define TORNADOHASH_GROUPS_H

#include "base.h"

#endif
