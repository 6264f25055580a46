add_library(column_model STATIC comparison.c model.c nested_samples.c samples.c)
target_link_libraries(column_model PUBLIC test_support)

tornado_add_suite(known_values SOURCES known_values.c KERNELS)
tornado_add_suite(known_nested SOURCES known_nested.c KERNELS)
tornado_add_suite(against_model SOURCES against_model.c KERNELS LIBRARIES column_model)
tornado_add_suite(nested_against_model SOURCES nested_against_model.c KERNELS
  LIBRARIES column_model)
tornado_add_suite(nested_refusals SOURCES nested_refusals.c)
tornado_add_suite(nested_sharing SOURCES nested_sharing.c LIBRARIES column_model)
tornado_add_suite(arrow_reading SOURCES arrow_reading.c KERNELS)
tornado_add_suite(arrow_refusals SOURCES arrow_refusals.c)
tornado_add_suite(column_refusals SOURCES column_refusals.c)
tornado_add_suite(column_costs SOURCES costs.c)
tornado_add_suite(grouping SOURCES grouping.c)
tornado_add_suite(spread SOURCES spread.c)

if(CMAKE_SYSTEM_NAME STREQUAL Linux)
  find_package(Threads REQUIRED)
  tornado_add_suite(column_heap_and_stack SOURCES memory.c
    LIBRARIES column_model Threads::Threads -Wl,--wrap=malloc,--wrap=calloc)
endif()
