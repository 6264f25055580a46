#ifndef BENCH_ESTIMATES_TRACE_H
#define BENCH_ESTIMATES_TRACE_H

#ifdef __cplusplus
extern "C" {
#endif

/* The instructions between these two calls are the trace. On x86-64 the second prints their
 * addresses; elsewhere an emulator logs them. */
void trace_begin(void);
void trace_end(void);

#ifdef __cplusplus
}
#endif

#endif
