/* A row of the process table, on a system that has one of its own making. Each such system has a file that reads it. */
#ifndef JOBCHECK_TABLE_H
#define JOBCHECK_TABLE_H
#ifdef NATIVE_TABLE
/* ACTIVE also stands for a process that is on its way to another state. HELD_BACK is asleep until it is in the foreground,
   and LENDING until its child of vfork lets it go. */
enum activity { GONE, ACTIVE, ASLEEP, HELD_BACK, LENDING, HALTED, DEAD };
/* An id is 0 where the table does not have it. */
struct row { enum activity activity; int threads; pid_t parent, pgid, sid; };

/* The most threads of one process that are read. */
enum { MAX_THREADS = 16 };

struct row read_row(pid_t pid);

/* A process is at rest only if all its threads are, and in the same way. */
static inline void add_thread(struct row *row, enum activity activity) {
  int both_sleep = (activity == ASLEEP || activity == HELD_BACK) && (row->activity == ASLEEP || row->activity == HELD_BACK);
  if (row->threads++ == 0 || (both_sleep && activity == HELD_BACK)) row->activity = activity;
  else if (!both_sleep && activity != row->activity) row->activity = ACTIVE;
}
#endif
#endif
