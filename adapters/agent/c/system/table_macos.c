/* The process table of macOS: sysctl for the process, and libproc for its threads. It has been compiled, but never run. */
#include "system.h"

#if defined(NATIVE_TABLE) && defined(__APPLE__)
#include <libproc.h>
#include <sys/sysctl.h>

struct row read_row(pid_t pid) {
  struct kinfo_proc process;
  uint64_t threads[MAX_THREADS];
  int name[] = {CTL_KERN, KERN_PROC, KERN_PROC_PID, pid};
  size_t size = sizeof process;
  if (sysctl(name, 4, &process, &size, NULL, 0) != 0) return (struct row){.activity = errno == ESRCH ? GONE : ACTIVE};
  if (size == 0) return (struct row){.activity = GONE};
  struct row row = {process.kp_proc.p_stat == SZOMB ? DEAD : ACTIVE, 0, process.kp_eproc.e_ppid, process.kp_eproc.e_pgid, 0};
  if (row.activity == DEAD || process.kp_proc.p_flag & P_WEXIT) return row;
  int count = proc_pidinfo(pid, PROC_PIDLISTTHREADS, 0, threads, sizeof threads) / (int)sizeof *threads;
  for (int i = 0; i < count; i++) {
    struct proc_threadinfo thread;
    int is_read = proc_pidinfo(pid, PROC_PIDTHREADINFO, threads[i], &thread, sizeof thread) == (int)sizeof thread;
    if (!is_read || thread.pth_run_state == TH_STATE_RUNNING) add_thread(&row, ACTIVE);
    else if (process.kp_proc.p_stat == SSTOP) add_thread(&row, HALTED);
    else add_thread(&row, thread.pth_run_state == TH_STATE_WAITING ? ASLEEP : ACTIVE);
  }
  return row;
}
#endif
