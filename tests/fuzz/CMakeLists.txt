option(TORNADO_TEST_FUZZ "Build the libFuzzer targets, as scripts/stages/fuzz does" OFF)
if(NOT TORNADO_TEST_FUZZ)
  return()
endif()

file(GLOB sources CONFIGURE_DEPENDS *.c)
foreach(source IN LISTS sources)
  cmake_path(GET source STEM name)
  add_executable(fuzz_${name} ${source})
  target_include_directories(fuzz_${name} PRIVATE ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/tests)
  target_link_libraries(fuzz_${name} PRIVATE tornadohash_input m)
  target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
endforeach()

add_library(fuzz_model OBJECT ../column/comparison.c ../column/model.c ../column/samples.c
  ../column/nested_samples.c)
target_include_directories(fuzz_model PRIVATE ${PROJECT_SOURCE_DIR})
target_link_libraries(fuzz_model PRIVATE tornadohash)
# Instrumented, the model would take most of the time.
target_compile_options(fuzz_model PRIVATE -O2 -fno-sanitize=fuzzer-no-link,undefined)
foreach(target fuzz_arrow_format fuzz_columns)
  target_link_libraries(${target} PRIVATE fuzz_model)
  target_compile_options(${target} PRIVATE -fno-sanitize-coverage=trace-cmp)
endforeach()
