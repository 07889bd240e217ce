#define AS_THREAD (CLONE_VM | CLONE_FS | CLONE_FILES | CLONE_SIGHAND | CLONE_THREAD)
static struct { pid_t owner, tid; int gate[2]; volatile int has_begun; } stalled;
static long double stacks[2][4096];

static int wait_at_gate(void *unused) {
  char byte;
  prctl(PR_SET_NAME, "at-gate", 0L, 0L, 0L);
  stalled.has_begun = 1;
  return syscall(SYS_read, (long)stalled.gate[0], &byte, 1L) < 0 || unused;
}

/* As in vfork, it sleeps until the thread that it has made ends. Only SIGKILL reaches it there. */
static int sleep_in_clone(void *unused) {
  prctl(PR_SET_NAME, "stalled", 0L, 0L, 0L);
  return clone(wait_at_gate, &stacks[1][2048], AS_THREAD | CLONE_VFORK, unused);
}

static long stall(int is_on) {
  sigset_t all, before;
  if (is_on == (stalled.owner == getpid())) return 0;
  stalled.owner = is_on ? getpid() : 0;
  if (!is_on) {
    if (write(stalled.gate[1], "x", 1) != 1) return -1;
    while (syscall(SYS_tgkill, (long)getpid(), (long)stalled.tid, 0L) == 0) sched_yield();
    return 0;
  }
  if (pipe(stalled.gate) != 0) return -1;
  stalled.has_begun = 0;
  sigfillset(&all);
  sigprocmask(SIG_BLOCK, &all, &before);
  stalled.tid = clone(sleep_in_clone, &stacks[0][2048], AS_THREAD, NULL);
  sigprocmask(SIG_SETMASK, &before, NULL);
  while (stalled.tid > 0 && !stalled.has_begun) sched_yield();
  return stalled.tid > 0 ? 0 : -1;
}
