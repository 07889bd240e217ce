/* FreeBSD's process table: sysctl gives a kinfo_proc for each thread. */
#include "system.h"

#if defined(NATIVE_TABLE) && defined(__FreeBSD__)
#include <sys/param.h>
#include <sys/sysctl.h>
#include <sys/user.h>

static enum activity activity_of(const struct kinfo_proc *thread) {
  int is_interruptible = (thread->ki_tdflags & TDF_SINTR) != 0;
  if (thread->ki_stat == SZOMB) return DEAD;
  if (thread->ki_flag & P_WEXIT || thread->ki_kiflag & KI_LOCKBLOCK) return ACTIVE;
  /* SSTOP is also shown while fork or exec holds the other threads, and of a thread that has yet to stop. */
  if (thread->ki_stat == SSTOP) return thread->ki_flag & P_STOPPED_SIG && (is_interruptible || !thread->ki_wmesg[0]) ? HALTED : ACTIVE;
  if (thread->ki_stat == SSLEEP && !strcmp(thread->ki_wmesg, "ppwait")) return LENDING;
  if (thread->ki_stat != SSLEEP || !is_interruptible || !strcmp(thread->ki_wmesg, "pipelk")) return ACTIVE;
  return strcmp(thread->ki_wmesg, "ttybg") ? ASLEEP : HELD_BACK;
}

struct row read_row(pid_t pid) {
  struct kinfo_proc threads[MAX_THREADS];
  int name[] = {CTL_KERN, KERN_PROC, KERN_PROC_PID | KERN_PROC_INC_THREAD, pid};
  size_t size = sizeof threads;
  if (sysctl(name, 4, threads, &size, NULL, 0) != 0) return (struct row){.activity = errno == ESRCH ? GONE : ACTIVE};
  if (size == 0) return (struct row){.activity = GONE};
  struct row row = {.parent = threads->ki_ppid, .pgid = threads->ki_pgid, .sid = threads->ki_sid};
  for (size_t i = 0; i < size / sizeof *threads; i++) add_thread(&row, activity_of(&threads[i]));
  return row;
}
#endif
