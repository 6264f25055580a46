find_package(absl REQUIRED)
find_package(benchmark REQUIRED)
find_package(Threads REQUIRED)
find_path(BOOST_INCLUDE_DIR boost/unordered/unordered_flat_map.hpp REQUIRED)

add_library(bench_main OBJECT main.cc)
target_link_libraries(bench_main PUBLIC benchmark::benchmark Threads::Threads PRIVATE bench_glue)
target_include_directories(bench_main PRIVATE ${tornadohash_SOURCE_DIR}/include)
target_compile_definitions(bench_main PRIVATE
  BENCH_COMPILER="${CMAKE_C_COMPILER_ID} ${CMAKE_C_COMPILER_VERSION}")
tornado_set_warnings(bench_main)

# The peers' check uses the cases' inputs too.
set(input_sources cases.cc inputs.cc string_data.cc)
add_library(bench_inputs OBJECT ${input_sources})
target_link_libraries(bench_inputs PRIVATE tornadohash bench_glue)
tornado_set_warnings(bench_inputs)

# Adds a program that times the cases on one build of the library, whose headers lie in `headers`.
# In newer_cases, each file stands with a word of the interface. Headers that lack it leave it out.
function(add_timing_program target library headers)
  add_executable(${target} group_by.cc
    keys.cc latency.cc create.cc family.cc threads.cc columns.cc table.cc sketches.cc)
  set(newer_cases nested.cc TORNADO_TYPE_LIST32)
  file(GLOB_RECURSE header_files ${headers}/*.h)
  foreach(header IN LISTS header_files)
    file(READ ${header} text)
    string(APPEND interface "${text}")
  endforeach()
  while(newer_cases)
    list(POP_FRONT newer_cases source word)
    if(interface MATCHES ${word} OR library STREQUAL tornadohash)
      target_sources(${target} PRIVATE ${source})
    endif()
  endwhile()
  target_include_directories(${target} PRIVATE ${headers})
  target_link_libraries(${target} PRIVATE ${library} m bench_main bench_glue)
  tornado_set_warnings(${target})
endfunction()

# Its loop that counts the rows is timed, as the peers' are.
set_source_files_properties(table.cc PROPERTIES COMPILE_OPTIONS "-O2;-funroll-loops")

add_library(bench_peer_tables OBJECT peer_tables.cc)
target_include_directories(bench_peer_tables SYSTEM PRIVATE ${BOOST_INCLUDE_DIR})
target_link_libraries(bench_peer_tables PUBLIC absl::flat_hash_map PRIVATE bench_scalar)
tornado_set_warnings(bench_peer_tables)

add_timing_program(tornado_bench tornadohash ${tornadohash_SOURCE_DIR}/include)
target_sources(tornado_bench PRIVATE peer_keys.cc peer_columns.cc)
target_link_libraries(tornado_bench PRIVATE bench_inputs bench_peers bench_peer_tables)

# scripts/bench --against names a folder with another commit's include/ and libtornadohash.a.
if(TORNADO_BENCH_AGAINST)
  add_timing_program(tornado_bench_against
    ${TORNADO_BENCH_AGAINST}/libtornadohash.a ${TORNADO_BENCH_AGAINST}/include)
  target_sources(tornado_bench_against PRIVATE ${input_sources})
  set_target_properties(tornado_bench_against PROPERTIES EXCLUDE_FROM_ALL ON)
endif()
