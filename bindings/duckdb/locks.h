/* The system's locks under one set of names. A gate admits many threads at once, or one alone. */
#ifndef TORNADO_DUCKDB_LOCKS_H
#define TORNADO_DUCKDB_LOCKS_H

#ifdef _WIN32
#include <windows.h>
typedef CRITICAL_SECTION mutex;
#define create_mutex(m) InitializeCriticalSectionAndSpinCount(m, 0)
#define destroy_mutex DeleteCriticalSection
#define lock EnterCriticalSection
#define unlock LeaveCriticalSection
typedef SRWLOCK gate;
#define create_gate(g) (InitializeSRWLock(g), true)
#define destroy_gate(g) ((void)(g))
#define enter_with_others AcquireSRWLockShared
#define leave_with_others ReleaseSRWLockShared
#define enter_alone AcquireSRWLockExclusive
#define leave_alone ReleaseSRWLockExclusive
#else
#include <pthread.h>
typedef pthread_mutex_t mutex;
#define create_mutex(m) (pthread_mutex_init(m, NULL) == 0)
#define destroy_mutex pthread_mutex_destroy
#define lock pthread_mutex_lock
#define unlock pthread_mutex_unlock
typedef pthread_rwlock_t gate;
#define create_gate(g) (pthread_rwlock_init(g, NULL) == 0)
#define destroy_gate pthread_rwlock_destroy
#define enter_with_others pthread_rwlock_rdlock
#define leave_with_others pthread_rwlock_unlock
#define enter_alone pthread_rwlock_wrlock
#define leave_alone pthread_rwlock_unlock
#endif

#endif
