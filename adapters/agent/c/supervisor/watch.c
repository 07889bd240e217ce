/* Sees that a test process which does not answer has stopped or died: through a process table, waitid, or an exit pipe and waitpid. */
#include "supervisor.h"

/* Some process has gone with no wait for it, since its parent ignores SIGCHLD. */
int has_vanished;
/* The step is one that stops or ends a process, whatever its signal actions. */
int silence_due;

static enum state state_from_peek(struct answer peeked, struct test_process *process) {
  if (peeked.error == ECHILD) return REAPED;
  if (peeked.error) return process->state;
  /* A stop that nobody has collected goes from view when the process is on its way to its end. */
  if (peeked.value == 0) return process->state == STOPPED && !process->stop_collected ? RUNNING : process->state;
  process->stop_collected = process->stop_stolen = needs_exit_pipes();
  if (peeked.status == REAPED && process->parent >= 0) end_script(END_CUT, "the agent reaped a process while it looked for a stop");
  return peeked.status == UNBORN ? process->state : (enum state)peeked.status;
}

static int is_out_of_sight(const struct test_process *process) {
  return !offers.table && !offers.adopts && process->parent < 0 && process != processes;
}

/* One that was stopped before another was born still holds that one's exit pipe. */
static int is_exit_pipe_shared(const struct test_process *process) {
  for (const struct test_process *other = processes; needs_exit_pipes() && other < processes + MAX_PROCESSES; other++)
    if (other != process && other->state == STOPPED && !(other->has_dropped >> (process - processes) & 1)) return 1;
  return 0;
}

/* Without a process table, only its parent can see what became of a process. */
static enum state state_from_parent(struct test_process *process) {
  while (process->parent >= 0 && ending == END_OK) {
    struct test_process *parent = &processes[process->parent];
    if (is_live(parent) && parent->busy) await_process(parent);
    if (parent->state == RUNNING) {
      send_simple(parent, offers.waitid ? DO_PEEK : DO_COLLECT, process->pid);
      await_process(parent);
      if (parent->state == RUNNING) return state_from_peek(parent->aside, process);
    }
    if (parent->state == STOPPED) end_script(END_CUT, "the child of a stopped process cannot be watched without a process table");
  }
  if (is_out_of_sight(process) && offers.init_reaps && is_gone(process->pid)) return REAPED;
  /* Like a stop that was waited for, an orphan's is taken to last until a step could have ended it. */
  if (is_out_of_sight(process) && process->state == STOPPED) process->stop_collected = 1;
  if (process->parent >= 0 || is_out_of_sight(process)) return process->state;
  return state_from_peek(offers.waitid ? peek(process->pid, 1, 1) : collect_stop(process->pid), process);
}

/* The BSDs hand the child of a parent that ignores SIGCHLD to the reaper, and until that has waited it is a zombie. */
static int is_disowned(const struct test_process *zombie) {
  pid_t parent = zombie->parent >= 0 && !can_adopt_in_script() ? parent_in_table(zombie->pid) : 0;
  return parent == 1 || (parent > 0 && parent == getpid());
}

static enum state state_from_table(struct test_process *process) {
  enum state state = state_in_table(process->pid);
  if (state == REAPED && !offers.zombies) {
    if (process->parent < 0 || (processes[process->parent].hears_ends && !processes[process->parent].ignores_sigchld)) return ZOMBIE;
    if (offers.waitid) return state_from_parent(process);
    end_script(END_CUT, "whether a process has left a zombie cannot be seen on this system");
  }
  /* It may go between the two looks. */
  return state != ZOMBIE || can_adopt_in_script() ? state : is_disowned(process) ? REAPED : state_in_table(process->pid);
}

static enum state look_at(struct test_process *process) {
  /* Its threads change places, and for a moment the process may seem dead. */
  if (has_threads(process) && process->making && process->making->call == CALL_exec) return RUNNING;
  if (process->may_sleep && (process->making->call == CALL_vfork ? is_lending(process) && is_held_in_vfork(process->pid) : is_asleep(process->pid)))
    return BLOCKED;
  if (offers.table && process->state == STOPPED && !has_threads(process) && is_still_stopped(process->pid)) return STOPPED;
  if (offers.table) return state_from_table(process);
  if (offers.waitid) return state_from_parent(process);
  if (has_let_go(process)) return ZOMBIE;
  return process->making && process->making->call == CALL_exit ? RUNNING : state_from_parent(process);
}

static void await_reaper(pid_t pid) {
  long deadline = now_ms() + limit_ms / 2;
  for (int tries = 0; ending == END_OK && !is_gone(pid); give_way(tries++))
    if (tries > 20 && now_ms() > deadline) end_script(END_CUT, "init has not reaped an orphan");
}

/* Sees to it that a dead process which no test process can wait for is gone. */
static void reap_if_ours(struct test_process *process) {
  int falls_to_init = process != processes && !offers.adopts;
  if (is_live(process) || (process->parent >= 0 && process->state != REAPED)) return;
  if (falls_to_init && offers.init_reaps && (process->parent < 0 || offers.zombies)) await_reaper(process->pid);
  else if (falls_to_init && process->parent < 0) end_script(END_CUT, "an orphan ended, and there is no telling when it is reaped");
  /* A racer may yet signal an orphan, so its pid is held until the clean-up. */
  else if (!falls_to_init && (process->parent >= 0 || (process->state == ZOMBIE && !race.length)))
    while (waitpid(process->pid, NULL, 0) < 0 && errno == EINTR) continue;
  process->state = REAPED;
}

/* On the BSDs the child of a posix_spawn that failed is disowned too, and would keep its group alive under no name. */
void reap_failed_child(void) {
  pid_t pid = offers.adopts && offers.waitid ? (pid_t)peek(-1, 0, 0).value : 0;
  for (const struct test_process *process = processes; process < processes + MAX_PROCESSES; process++)
    if (is_held(process) && process->pid == pid) return;
  if (pid > 1) waitpid(pid, NULL, WNOHANG);
}

/* The slot of the subreaper that has adopted an orphan, or -1. */
static int heir_of(const struct test_process *orphan) {
  pid_t parent = -1;
  for (int slot = 0; slot < MAX_PROCESSES; slot++) {
    if (!processes[slot].is_subreaper || !is_live(&processes[slot])) continue;
    if (parent < 0) parent = parent_in_table(orphan->pid);
    if (processes[slot].pid == parent) return slot;
  }
  return -1;
}

static int owes_notice(const struct test_process *child) {
  if (child->state == STOPPED) return !child->is_stalled;
  return child->state >= ZOMBIE && !child->ends_quietly && processes[child->parent].hears_ends;
}

static void set_state(struct test_process *process, enum state state) {
  process->state = state;
  /* A write may have gone through, though its caller stops or ends before it can say so. */
  if (WAITS_FOR_OUTPUT && process->busy && process->making && process->making->call == CALL_write) terminals[0].unread = terminals[1].unread = 1;
  if (process->parent >= 0 && owes_notice(process)) processes[process->parent].notices_due++;
  if (is_live(process)) return;
  if (process->parent >= 0) processes[process->parent].end_due = 1;
  has_vanished |= state == REAPED;
  reap_if_ours(process);
  for (struct test_process *child = processes; child < processes + MAX_PROCESSES; child++) {
    if (!is_held(child) || child->parent != process - processes) continue;
    child->parent = heir_of(child);
    child->ends_quietly = 0;
    reap_if_ours(child);
  }
}

static int has_stuck_output(void) {
  for (int i = 0; WAITS_FOR_OUTPUT && i < 2; i++)
    if ((terminals[i].unread || terminals[i].is_left_full) && holder_of(MASTER0 + i, 0)) return 1;
  return 0;
}

/* Why silence from this test process would be no fault of the system, or NULL. */
static const char *excuse_for(const struct test_process *process) {
  if (is_out_of_sight(process) || is_exit_pipe_shared(process)) return "a silent process cannot be watched on this system";
  return has_stuck_output() ? "a call may be waiting for output that no running process can read" : NULL;
}

/* Waits until the test process has answered, fallen asleep in its call, stopped or died. Gives whether its state changed. */
int await_process(struct test_process *process) {
  enum state before = process->state, state = RUNNING;
  int look = stirred || before != RUNNING, waits = 0, yields = 0;
  long deadline = 0;
  while (process->busy && ending == END_OK) {
    if (look && !collect_replies(0) && (state = look_at(process)) != RUNNING) break;
    if (!process->busy) break;
    /* The shortest wait can last a whole tick, and a process that falls silent does not end it. */
    if (offers.zombies && (look || silence_due) && yields < 3) {
      give_way(yields++);
      look = 1;
      continue;
    }
    /* The time-out only brings the next look forward: nothing is concluded from it. */
    int quiet = !collect_replies(waits < 20 ? 1 : 10);
    look = quiet || stirred || before != RUNNING;
    if (!quiet) continue;
    if (waits == 20) flush_lines();
    /* Silence that has an excuse only cuts the script short, so it gets less time. */
    const char *excuse = excuse_for(process);
    if (!waits++) deadline = now_ms() + (excuse ? limit_ms / 50 : limit_ms);
    else if (now_ms() > deadline && waits > 20)
      end_script(excuse ? END_CUT : END_HANG, excuse ? excuse : "a process neither answers, stops nor ends");
  }
  /* It may have answered just before it stopped or died, or while its parent was being asked. */
  while (state != RUNNING && collect_replies(0)) continue;
  if (state == BLOCKED && !process->busy) state = RUNNING;
  if (state == STOPPED && !process->busy) send_ping(process, 0);
  if (ending != END_OK || state == before) return 0;
  set_state(process, state);
  return 1;
}

/* A thread that does not answer can take a SIGSTOP for its process, or tell the parent of a SIGCONT. */
void await_threads(const struct test_process *process) {
  long deadline = now_ms() + limit_ms;
  for (int tries = 0; ending == END_OK && has_running_task(process->pid); give_way(tries++))
    if (tries > 20 && now_ms() > deadline) end_script(END_HANG, "a thread neither sleeps, stops nor ends");
}

/* Finds out which zombies are gone. What `parent` says that it has waited for is trusted only where no table lists zombies. */
void check_zombies(const struct test_process *parent) {
  for (struct test_process *child = processes; child < processes + MAX_PROCESSES; child++) {
    if (child->state != ZOMBIE) continue;
    int is_reported = parent->has_answer && !parent->answer.error && parent->answer.value == child->pid && !HAS(parent->making, NOWAIT);
    enum state state = offers.zombies ? state_in_table(child->pid) : is_reported ? REAPED : ZOMBIE;
    /* It is neither while it is being done away with. */
    for (int tries = 0; state == RUNNING && tries < limit_ms / 5; state = state_in_table(child->pid)) give_way(tries++);
    if (state == REAPED) child->state = REAPED;
  }
}
