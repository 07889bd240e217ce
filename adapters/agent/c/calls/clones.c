/* What only Linux's clone can make: unusual children, and a thread that cannot be stopped. */
#include "lacks.h"

#if defined(__linux__) && defined(CLONE_VFORK) && defined(PR_SET_NAME) && !defined(JOBCHECK_NO_CLONE) && \
    !defined(JOBCHECK_NO_SYSCALL) && !defined(JOBCHECK_NO_THREADS)
/* The C library does not hear of this child, and may go on believing in its parent's thread id. */
pid_t clone_process(int has_exit_signal, int clears_handlers) {
  /* With every argument 0, it does not matter in which order this machine takes them. */
  if (!clears_handlers) return (pid_t)syscall(SYS_clone, 0L, 0L, 0L, 0L, 0L);
#ifdef SYS_clone3
  unsigned long long arguments[8] = {1ULL << 32, 0, 0, 0, has_exit_signal ? SIGCHLD : 0};
  return (pid_t)syscall(SYS_clone3, arguments, sizeof arguments);
#else
  (void)has_exit_signal;
  return lacking_call();
#endif
}

#define AS_THREAD (CLONE_VM | CLONE_FS | CLONE_FILES | CLONE_SIGHAND | CLONE_THREAD)

/* The C library's setuid would wait for a stalled thread that it knew of. So these are not its own, and use no more of it than syscall. */
static struct { pid_t owner, tid; int gate[2]; volatile int has_begun, has_failed; } stall;
static long double stacks[2][4096];

static int wait_at_gate(void *nothing) {
  char byte;
  syscall(SYS_prctl, (long)PR_SET_NAME, "at-gate", 0L, 0L, 0L);
  stall.has_begun = 1;
  syscall(SYS_read, (long)stall.gate[0], &byte, 1L);
  return nothing != NULL;
}

/* As in vfork, it sleeps until the thread that it has made ends. The middle of a stack serves, whichever way that grows. */
static int sleep_in_clone(void *nothing) {
  syscall(SYS_prctl, (long)PR_SET_NAME, STALLED_NAME, 0L, 0L, 0L);
  stall.has_failed = clone(wait_at_gate, &stacks[1][2048], AS_THREAD | CLONE_VFORK, nothing) < 0;
  return 0;
}

int begin_stall(void) {
  sigset_t all, before;
  if (stall.owner == getpid()) return 0;
  if (pipe(stall.gate) != 0) return -1;
  for (int i = 0; i < 2; i++) fcntl(stall.gate[i], F_SETFD, FD_CLOEXEC);
  stall.has_begun = stall.has_failed = 0;
  sigfillset(&all);
  sigprocmask(SIG_BLOCK, &all, &before);
  stall.tid = clone(sleep_in_clone, &stacks[0][2048], AS_THREAD, NULL);
  sigprocmask(SIG_SETMASK, &before, NULL);
  for (int tries = 0; stall.tid > 0 && !stall.has_begun && !stall.has_failed;) give_way(tries++);
  if (stall.has_begun) stall.owner = getpid();
  errno = ENOMEM;
  return stall.has_begun ? 0 : -1;
}

int end_stall(void) {
  if (stall.owner != getpid()) return 0;
  stall.owner = 0;
  if (write(stall.gate[1], "x", 1) != 1) return -1;
  for (int tries = 0; syscall(SYS_tgkill, (long)getpid(), (long)stall.tid, 0L) == 0;) give_way(tries++);
  return close(stall.gate[0]) | close(stall.gate[1]);
}
#else
pid_t clone_process(int has_exit_signal, int clears_handlers) {
  (void)has_exit_signal, (void)clears_handlers;
  return lacking_call();
}

int begin_stall(void) { return lacking_call(); }

int end_stall(void) { return lacking_call(); }
#endif
