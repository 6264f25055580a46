include(trials.cmake)
tornado_add_trials(bench_trials)

add_executable(tornado_experiments main.c)
target_link_libraries(tornado_experiments PRIVATE bench_trials)
tornado_set_warnings(tornado_experiments)

add_executable(tornado_curves curves.c)
target_include_directories(tornado_curves PRIVATE ${tornadohash_SOURCE_DIR})
target_link_libraries(tornado_curves PRIVATE tornadohash m)
tornado_set_warnings(tornado_curves)
