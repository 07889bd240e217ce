/* OpenBSD's process table: sysctl gives a kinfo_proc for the process, and then one for each thread. */
#include "system.h"

#if defined(NATIVE_TABLE) && defined(__OpenBSD__)
#include <sys/param.h>
#include <sys/proc.h>
#include <sys/stat.h>
#include <sys/sysctl.h>

static enum activity activity_of(const struct kinfo_proc *thread) {
#ifdef P_INSCHED
  /* It has yet to look for signals, and may not sleep after all. */
  if (thread->p_flag & P_INSCHED) return ACTIVE;
#endif
  if (thread->p_stat == SSTOP) return thread->p_flag & P_SUSPSINGLE ? ACTIVE : HALTED;
  if (thread->p_stat == SSLEEP && !strcmp(thread->p_wmesg, "ppwait")) return LENDING;
  if (thread->p_stat != SSLEEP || !(thread->p_flag & P_SINTR)) return ACTIVE;
  /* A background call sleeps for a second, and then tries again. */
  return strcmp(thread->p_wmesg, "ttybg") && strncmp(thread->p_wmesg, "pipeiol", 7) ? ASLEEP : ACTIVE;
}

/* Gives how many there are, or -1. */
static int read_records(pid_t pid, int options, struct kinfo_proc *records, int most) {
  int name[] = {CTL_KERN, KERN_PROC, KERN_PROC_PID | options, pid, sizeof *records, most};
  size_t size = (size_t)most * sizeof *records;
  return sysctl(name, 6, records, &size, NULL, 0) == 0 ? (int)(size / sizeof *records) : -1;
}

struct row read_row(pid_t pid) {
  struct kinfo_proc records[MAX_THREADS + 1];
  int count = read_records(pid, KERN_PROC_SHOW_THREADS, records, MAX_THREADS + 1);
  if (count <= 0) return (struct row){.activity = count == 0 || errno == ESRCH ? GONE : ACTIVE};
  struct row row = {records->p_psflags & PS_ZOMBIE ? DEAD : ACTIVE, 0, records->p_ppid, records->p__pgid, records->p_sid};
  for (int i = 1; i < count && !(records->p_psflags & PS_EXITING); i++) add_thread(&row, activity_of(&records[i]));
  return row;
}

/* Here tcgetpgrp answers root on any terminal. */
int may_control_caller(int terminal) {
  struct kinfo_proc own;
  struct stat status;
  if (read_records(getpid(), 0, &own, 1) != 1 || fstat(terminal, &status) != 0) return 1;
  return (dev_t)own.p_tdev == status.st_rdev && own.p_tsess == own.p_sess;
}
#endif
