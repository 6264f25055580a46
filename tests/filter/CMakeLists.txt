tornado_add_suite(filter SOURCES filter.c KERNELS)
tornado_add_suite(filter_rates SOURCES rates.c)

if(CMAKE_SYSTEM_NAME STREQUAL Linux)
  find_package(Threads REQUIRED)
  tornado_add_suite(filter_stack SOURCES stack.c LIBRARIES Threads::Threads NATIVE)
endif()
