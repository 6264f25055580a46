/* Compiled but never run: platform.cmake reads the target's name out of the object file. */
#include <stdint.h>

#if defined(_WIN32)
#define SYSTEM "windows"
#elif defined(__APPLE__)
#define SYSTEM "osx"
#elif defined(__FreeBSD__)
#define SYSTEM "freebsd"
#else
#define SYSTEM "linux"
#define IS_CALLED_LINUX
#endif

/* platform.hpp does not know Microsoft's macro, but DuckDB's own builds with it are named so. */
#if defined(__aarch64__) || defined(__ARM_ARCH_ISA_A64) || defined(_M_ARM64)
#define PROCESSOR "arm64"
#elif defined(__loongarch64)
#define PROCESSOR "loong64"
#elif defined(__riscv) && INTPTR_MAX == INT64_MAX
#define PROCESSOR "riscv64"
#elif INTPTR_MAX == INT64_MAX
#define PROCESSOR "amd64"
#else
#define PROCESSOR "i686"
#endif

#if defined(__MINGW32__)
#define LIBRARY "_mingw"
#elif defined(__ANDROID__)
#define LIBRARY "_android"
#elif defined(IS_CALLED_LINUX) && !defined(__GLIBC__)
#define LIBRARY "_musl"
#else
#define LIBRARY ""
#endif

const char duckdb_platform[] = "platform[" SYSTEM "_" PROCESSOR LIBRARY "]";
