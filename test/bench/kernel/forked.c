/* musl 1.2.3 has a fault of its own (docs/targets.md), which would show on every kernel. This mends it. */
#define _GNU_SOURCE
#include <pthread.h>
#include <sys/syscall.h>
#include <unistd.h>

extern volatile int __thread_list_lock;

static void unlock_at_exit(void) { syscall(SYS_set_tid_address, &__thread_list_lock); }

__attribute__((constructor)) static void in_every_child(void) { pthread_atfork(NULL, NULL, unlock_at_exit); }
