enable_language(CXX)
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)

# For code that only sets the cases up and calls them. It compiles sooner than at -O3.
add_library(bench_glue INTERFACE)
target_include_directories(bench_glue INTERFACE ${tornadohash_SOURCE_DIR})
target_compile_options(bench_glue INTERFACE -O1)

file(GLOB folders CONFIGURE_DEPENDS */CMakeLists.txt)
foreach(folder IN LISTS folders)
  cmake_path(GET folder PARENT_PATH folder)
  add_subdirectory(${folder})
endforeach()
