# Reading keys is apart from files, so that a fuzzer can drive it from memory.
add_library(tornadohash_input STATIC
  input/arrays.c input/batch.c input/csv.c input/csv_cells.c input/csv_fields.c input/csv_layout.c
  input/csv_names.c input/csv_plain.c input/csv_sample.c input/csv_signs.c input/csv_text.c
  input/decoder.c input/formats.c input/input.c input/integer_lines.c input/npy.c input/number.c
  input/problem.c input/source.c input/span.c input/string_lines.c input/utf8.c input/window.c)
target_include_directories(tornadohash_input PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(tornadohash_input PUBLIC tornadohash::tornadohash)

# A cross build may find the host's zlib, and a static one a shared library, so try to link it.
find_package(ZLIB QUIET)
if(ZLIB_FOUND)
  include(CheckSymbolExists)
  set(CMAKE_REQUIRED_LIBRARIES ZLIB::ZLIB)
  set(CMAKE_REQUIRED_QUIET ON)
  check_symbol_exists(inflateReset zlib.h TORNADO_ZLIB_LINKS)
endif()
if(ZLIB_FOUND AND TORNADO_ZLIB_LINKS)
  target_sources(tornadohash_input PRIVATE input/gzip.c)
  target_link_libraries(tornadohash_input PUBLIC ZLIB::ZLIB)
else()
  message(STATUS "No zlib: the tornadohash command will name gzip files, but not read them")
  target_sources(tornadohash_input PRIVATE input/gzip_absent.c)
endif()

add_executable(tornadohash_command
  arguments.c bound.c files.c hash.c kernels.c main.c messages.c output.c progress.c report.c
  settings.c sketches.c system.c)
target_link_libraries(tornadohash_command PRIVATE tornadohash_input)
set_target_properties(tornadohash_command PROPERTIES OUTPUT_NAME tornadohash)

foreach(target tornadohash_input tornadohash_command)
  target_compile_features(${target} PRIVATE c_std_11)
  target_compile_definitions(${target} PRIVATE
    $<$<BOOL:${MINGW}>:__USE_MINGW_ANSI_STDIO=1>
    $<$<BOOL:${MSVC}>:_CRT_SECURE_NO_WARNINGS _CRT_NONSTDC_NO_WARNINGS>)
  tornado_set_warnings(${target})
endforeach()
