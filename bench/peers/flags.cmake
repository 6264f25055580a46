# Unlike clang, gcc does not unroll by default, which costs the shortest peers up to a third.
set(peer_speed_flags -O3 -fno-plt -funroll-loops)
# Clang flattens only one level of calls, and would leave XXH3 and the maps' lookups out of line.
if(CMAKE_CXX_COMPILER_ID MATCHES Clang)
  list(APPEND peer_speed_flags -mllvm -inline-threshold=2000)
endif()
# gcc and clang both know these spellings. Under clang, a later -O3 would undo them.
set(peer_scalar_flags -O3 -fno-tree-vectorize -fno-tree-slp-vectorize)
