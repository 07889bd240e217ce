/* NetBSD's process table: sysctl gives a kinfo_proc2 for the process, and a kinfo_lwp for each thread. */
#include "system.h"

#if defined(NATIVE_TABLE) && defined(__NetBSD__)
#include <sys/param.h>
#include <sys/sysctl.h>

/* The states of a process, which the headers show only to the kernel. */
enum { PROCESS_ACTIVE = 2, PROCESS_STOPPED = 4, PROCESS_ZOMBIE = 5 };

static enum activity activity_of(const struct kinfo_proc2 *process, const struct kinfo_lwp *thread) {
  if (process->p_realstat == PROCESS_STOPPED) return thread->l_stat == LSSTOP ? HALTED : ACTIVE;
  if (process->p_realstat == PROCESS_ACTIVE && thread->l_stat == LSSLEEP && !strcmp(thread->l_wmesg, "vfork")) return LENDING;
  if (process->p_realstat != PROCESS_ACTIVE || thread->l_stat != LSSLEEP || !(thread->l_flag & L_SINTR)) return ACTIVE;
  /* A background call sleeps for a second, and then tries again. */
  return strncmp(thread->l_wmesg, "ttypaus", 7) && strncmp(thread->l_wmesg, "pipelk", 6) ? ASLEEP : ACTIVE;
}

struct row read_row(pid_t pid) {
  struct kinfo_proc2 process;
  struct kinfo_lwp threads[MAX_THREADS];
  int name[] = {CTL_KERN, KERN_PROC2, KERN_PROC_PID, pid, sizeof process, 1}, of_threads[] = {CTL_KERN, KERN_LWP, pid, sizeof *threads, MAX_THREADS};
  size_t size = sizeof process;
  if (sysctl(name, 6, &process, &size, NULL, 0) != 0) return (struct row){.activity = errno == ESRCH ? GONE : ACTIVE};
  if (size == 0) return (struct row){.activity = GONE};
  struct row row = {process.p_realstat == PROCESS_ZOMBIE ? DEAD : ACTIVE, 0, process.p_ppid, process.p__pgid, process.p_sid};
  size = sizeof threads;
  /* Threads are not shown during exec and exit. */
  if (row.activity == DEAD || sysctl(of_threads, 5, threads, &size, NULL, 0) != 0) return row;
  for (size_t i = 0; i < size / sizeof *threads; i++)
    if (threads[i].l_stat != LSZOMB) add_thread(&row, activity_of(&process, &threads[i]));
  return row;
}
#endif
