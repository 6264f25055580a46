# Sets `result` to DuckDB's name for the compiler's target, such as linux_amd64 or osx_arm64. LOAD
# refuses an extension that bears another.
#
# DuckDB names itself by its compiler's macros, in platform.hpp, so this asks for the same ones.
# The machine's own name would mislead: DuckDB calls every processor that it does not know amd64 or
# i686, by the size of a pointer, and every system that it does not know linux.
function(tornado_derive_duckdb_platform result)
  set(probe ${CMAKE_CURRENT_BINARY_DIR}/platform-probe)
  set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
  try_compile(compiled ${probe} ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/platform_probe.c
    COPY_FILE ${probe}.bin OUTPUT_VARIABLE output)
  set(names "")
  if(compiled)
    file(STRINGS ${probe}.bin lines REGEX "platform\\[[a-z0-9_]+\\]")
    string(REGEX MATCHALL "platform\\[[a-z0-9_]+\\]" names "${lines}")
    list(REMOVE_DUPLICATES names)
  endif()
  list(LENGTH names count)
  if(count EQUAL 0)
    message(FATAL_ERROR "Set TORNADO_DUCKDB_PLATFORM to what PRAGMA platform gives: it could not "
      "be derived.\n${output}")
  endif()
  # A universal binary for macOS has two names, and the footer has room for one: this machine's.
  if(count GREATER 1 AND CMAKE_SYSTEM_PROCESSOR STREQUAL arm64)
    list(FILTER names INCLUDE REGEX arm64)
  elseif(count GREATER 1)
    list(FILTER names EXCLUDE REGEX arm64)
  endif()
  string(REGEX REPLACE "platform\\[([a-z0-9_]+)\\].*" "\\1" name "${names}")
  set(${result} ${name} PARENT_SCOPE)
endfunction()
