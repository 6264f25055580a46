find_path(WYHASH_INCLUDE_DIR wyhash.h PATH_SUFFIXES wyhash REQUIRED)

add_executable(tornado_why probes.c)
target_include_directories(tornado_why PRIVATE ${tornadohash_SOURCE_DIR})
target_include_directories(tornado_why SYSTEM PRIVATE ${WYHASH_INCLUDE_DIR})
target_link_libraries(tornado_why PRIVATE bench_trials)
tornado_set_warnings(tornado_why)
