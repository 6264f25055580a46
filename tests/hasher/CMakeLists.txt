tornado_add_suite(creation SOURCES creation.c KERNELS)
tornado_add_suite(saved_hasher SOURCES saved_hasher.c)

find_package(Threads REQUIRED)
tornado_add_suite(threads SOURCES threads.c LIBRARIES Threads::Threads NATIVE)
if(CMAKE_SYSTEM_NAME STREQUAL Linux)
  tornado_add_suite(entropy SOURCES entropy.c)
  tornado_add_suite(stack SOURCES stack.c LIBRARIES Threads::Threads)
endif()
