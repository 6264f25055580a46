# clang-cl on Debian, with Wine's C headers and import libraries in the place of Microsoft's.
# The caller sets CMAKE_C_COMPILER to a link named clang-cl, and CMAKE_C_COMPILER_TARGET.
set(CMAKE_SYSTEM_NAME Windows)
set(CMAKE_LINKER lld-link)
set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
set(CMAKE_TRY_COMPILE_CONFIGURATION Release)
find_program(CMAKE_AR NAMES llvm-lib llvm-lib-14 REQUIRED)
find_program(CMAKE_RC_COMPILER llvm-rc REQUIRED)

set(headers /usr/include/wine/wine)
set(libraries /usr/lib/x86_64-linux-gnu/wine/x86_64-windows)
# Wine has no library for the stack protector, which /GS- turns off.
set(CMAKE_C_FLAGS_INIT "/GS- /D_UCRT /imsvc ${headers}/msvcrt /imsvc ${headers}/windows \
/FI \"${CMAKE_CURRENT_LIST_DIR}/wine_gaps.h\"")
set(CMAKE_EXE_LINKER_FLAGS_INIT "/manifest:no /nodefaultlib")
set(CMAKE_C_STANDARD_LIBRARIES
  "${libraries}/libucrtbase.a ${libraries}/libkernel32.a ${libraries}/libntdll.a" CACHE STRING "")
