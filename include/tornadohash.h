/* tornadohash: tornado tabulation hashing for columns of keys. Not a cryptographic hash or a MAC.
 */
#ifndef TORNADOHASH_H
#define TORNADOHASH_H

#include "tornadohash/arrow.h"
#include "tornadohash/base.h"
#include "tornadohash/bounds.h"
#include "tornadohash/collisions.h"
#include "tornadohash/column.h"
#include "tornadohash/filter.h"
#include "tornadohash/groups.h"
#include "tornadohash/hasher.h"
#include "tornadohash/hll.h"
#include "tornadohash/keys.h"
#include "tornadohash/partition.h"
#include "tornadohash/pieces.h"
#include "tornadohash/sample.h"
#include "tornadohash/similarity.h"
#include "tornadohash/split.h"
#include "tornadohash/succinct.h"
#include "tornadohash/table.h"

#endif
