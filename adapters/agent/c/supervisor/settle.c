/*
 * Waits until a step has had all its effects. Every test process has then answered, or is seen to be asleep, stopped or dead,
 * in a round in which none changed state. A test process takes its signals before it can answer, so none is still on its way.
 */
#include "supervisor.h"

static int await_all(enum state state) {
  int changed = 0;
  for (struct test_process *process = processes; process < processes + MAX_PROCESSES; process++)
    if (process->state == state && process->busy) changed |= await_process(process);
  return changed;
}

static int run_round(int keep_fresh_views, int signals_only) {
  int changed = 0;
  /* The silent come first: one that is continued may signal others and stop again, with no change to be seen. */
  for (struct test_process *process = processes; process < processes + MAX_PROCESSES; process++) {
    if (!is_live(process) || (process->state == RUNNING && !has_threads(process))) continue;
    if (process->state == RUNNING) await_threads(process);
    else if (process->state == STOPPED) changed |= await_process(process);
    keep_fresh_views = 0;
  }
  /* That may have woken a sleeper. */
  for (struct test_process *process = processes; process < processes + MAX_PROCESSES; process++)
    if (process->state == BLOCKED) changed |= await_process(process);
  for (struct test_process *process = processes; process < processes + MAX_PROCESSES; process++)
    if (process->state == RUNNING && !process->busy && !(keep_fresh_views && process->has_fresh_view))
      send_ping(process, signals_only && !changed);
  changed |= await_all(RUNNING);
  /* A sleeper's answer may have come in among theirs. */
  for (struct test_process *process = processes; process < processes + MAX_PROCESSES; process++)
    if (process->state == BLOCKED && !process->busy) changed |= await_process(process);
  return changed;
}

static int lacks_notice(const struct test_process *process) {
  unsigned child = signal_bit(SIGCHLD);
  return process->state == RUNNING && process->notices_due && process->hears_stops &&
         !((process->view.caught | process->view.pending) & child);
}

/* Where a stop can be seen before its SIGCHLD is sent, the signal itself is the only handshake. */
static void await_notices(void) {
  static int never_sent[2]; /* for a stop, and for an end */
  long deadline = now_ms() + limit_ms / 4;
  for (struct test_process *process = processes; process < processes + MAX_PROCESSES; process++) {
    while (lacks_notice(process) && !never_sent[process->end_due] && ending == END_OK && now_ms() < deadline) {
      collect_replies(1);
      while (run_round(0, 0)) continue;
    }
    never_sent[process->end_due] |= lacks_notice(process);
  }
}

static int is_id_in_use(pid_t id) {
  for (const struct test_process *process = processes; process < processes + MAX_PROCESSES; process++)
    if (is_held(process) && (process->pid == id || group_of(process->pid) == id || session_of(process->pid) == id)) return 1;
  return 0;
}

/* A process that reaps itself can be seen to be gone before it has given back its ids, and tcsetpgrp can tell. */
static void await_free_ids(void) {
  static int never_freed;
  long deadline = now_ms() + limit_ms / 2;
  for (const struct test_process *process = processes; process < processes + MAX_PROCESSES; process++) {
    while (process->state == REAPED && !never_freed && is_id_taken(process->pid, guardian_exit_pipe) &&
           !is_id_in_use(process->pid)) {
      collect_replies(1);
      never_freed = now_ms() > deadline;
    }
  }
  has_vanished = 0;
}

/* A exit pipe closes before an exit's signals go out. Only the SIGCHLD, which is the last of them, shows that they have. */
static void await_ends(void) {
  for (int has_ends = 1; has_ends && ending == END_OK;) {
    has_ends = 0;
    await_notices();
    for (struct test_process *parent = processes; parent < processes + MAX_PROCESSES; parent++) {
      if (!parent->end_due || !is_live(parent)) continue;
      if (parent->notices_due > 1 || parent->state != RUNNING || !(parent->view.caught & signal_bit(SIGCHLD)))
        end_script(END_CUT, "without waitid or a process table, a process's end shows only through a SIGCHLD of its own");
      parent->end_due = 0;
      has_ends = 1;
    }
    while (has_ends && ending == END_OK && run_round(0, 0)) continue;
  }
}

/* Whether a zombie can go in a step in which nobody calls wait. */
static int has_unseen_reapers(void) {
  for (const struct test_process *process = processes; process < processes + MAX_PROCESSES; process++)
    if (process->is_subreaper || (process->making && HAS(process->making, BLOCKING))) return offers.zombies;
  return 0;
}

/* Gives whether it stopped or died. */
int await_newborn(void) { return await_all(RUNNING); }

/* With `signals_only`, ids and terminals are read back only if some process stops, continues or ends. */
void settle(int signals_only) {
  int changed = await_all(RUNNING);
  /* A parent that was asked about its child may have answered before the call was made. */
  while (ending == END_OK && run_round(!changed && offers.table, signals_only && !changed)) changed = 1;
  if (needs_exit_pipes()) await_ends();
  else if (!offers.stop_barrier) await_notices();
  if ((changed || !signals_only) && has_unseen_reapers()) {
    check_zombies(processes);
    has_vanished = 1;
  }
  if (has_vanished && ending == END_OK) await_free_ids();
}

/*
 * Without a process table, a stop that was collected looks like a death in progress, after any step that can send SIGKILL or
 * SIGCONT. A process that then answers or ends has settled the matter. Silence settles nothing.
 */
void doubt_collected_stops(const struct step *step, int has_deaths) {
  int is_kill = step->call == CALL_kill || step->call == CALL_killpg;
  int may_wake = is_kill ? step->number == SIGKILL || step->number == SIGCONT
                         : step->call == CALL_close || step->call == CALL_tiocnotty || step->call == CALL_vhangup ||
                               step->call == CALL_setsid || step->call == CALL_setpgid;
  long deadline = may_wake || has_deaths ? now_ms() + limit_ms / 100 : 0;
  for (struct test_process *process = processes; (may_wake || has_deaths) && process < processes + MAX_PROCESSES; process++) {
    while (process->state == STOPPED && process->stop_collected && ending == END_OK) {
      if (now_ms() > deadline) end_script(END_CUT, "without a process table, a stopped process cannot be watched once it has been waited for or orphaned");
      collect_replies(1);
      if (await_process(process)) settle(0);
    }
  }
}
