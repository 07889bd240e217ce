/* Watches processes through a system's own process table, as procfs.c does through Linux's. */
#include "system.h"

#ifdef NATIVE_TABLE
/* Threads are read one at a time, and one may wake another meanwhile. A second reading also waits for the locks under
   which a stop is told to the parent. */
static struct row steady_row(pid_t pid) {
  struct row row = read_row(pid);
  if (row.activity != HALTED && row.threads <= 1) return row;
  struct row again = read_row(pid);
  if (again.activity != row.activity || again.threads != row.threads) again.activity = ACTIVE;
  return again;
}

enum state state_in_table(pid_t pid) {
  static const enum state states[] = {REAPED, RUNNING, RUNNING, BLOCKED, RUNNING, STOPPED, ZOMBIE};
  return states[steady_row(pid).activity];
}

int is_asleep(pid_t pid) { return steady_row(pid).activity == ASLEEP; }

int is_held_in_vfork(pid_t pid) { return steady_row(pid).activity == LENDING; }

int is_still_stopped(pid_t pid) { return steady_row(pid).activity == HALTED; }

int has_running_task(pid_t pid) {
  struct row row = steady_row(pid);
  return row.activity == ACTIVE && row.threads > 1;
}

int is_off_cpu(pid_t pid) { return TABLE_IS_PROMPT && steady_row(pid).activity != ACTIVE; }

pid_t parent_in_table(pid_t pid) { return read_row(pid).parent; }

int is_uniprocessor(void) { return count_cpus() == 1; }

void keep_table_open(int is_wanted) { (void)is_wanted; }

/* A system may refuse to tell of a zombie, or of a process in another session. */
static pid_t if_listed(pid_t id) { return offers.table && id > 0 ? id : -1; }

pid_t group_of(pid_t pid) {
  pid_t told = getpgid(pid);
  return told >= 0 ? told : if_listed(read_row(pid).pgid);
}

pid_t session_of(pid_t pid) {
  pid_t told = getsid(pid);
  return told >= 0 ? told : if_listed(read_row(pid).sid);
}
#else
pid_t group_of(pid_t pid) { return (void)pid, getpgid(pid); }

pid_t session_of(pid_t pid) { return (void)pid, getsid(pid); }
#endif

#if !defined(NATIVE_TABLE) || !defined(__OpenBSD__)
int may_control_caller(int terminal) { return terminal >= 0; }
#endif
