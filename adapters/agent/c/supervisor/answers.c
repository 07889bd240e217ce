/* Keeps the roster in step with what calls have returned. */
#include "supervisor.h"

int withholds_echo, stirred;

static int is_collecting(const struct step *step) { return step->call == CALL_wait || (step->call == CALL_waitid && !HAS(step, NOWAIT)); }

static void note_exec(struct test_process *process) {
  process->hears_stops = process->added_threads = process->is_stalled = process->is_clone = process->ends_quietly = 0;
  process->is_sharing = process->is_borrowing = 0;
  process->defaults = ~0u;
  process->restarts = 0;
  for (struct test_process *child = processes; child < processes + MAX_PROCESSES; child++)
    if (child->parent == process - processes) child->ends_quietly = 0;
}

static void note_birth(struct test_process *parent, const struct step *step, pid_t pid) {
  struct test_process *child = &processes[step->child];
  child->pid = pid;
  child->state = RUNNING;
  child->parent = step->actor;
  child->hears_stops = step->call != CALL_spawn && parent->hears_stops && !HAS(step, CLEAR);
  child->hears_ends = step->call == CALL_spawn || parent->hears_ends || HAS(step, CLEAR);
  child->ignores_sigchld = parent->ignores_sigchld;
  child->defaults = step->call == CALL_spawn || HAS(step, CLEAR) ? ~0u : parent->defaults;
  child->restarts = parent->restarts & ~child->defaults;
  child->is_clone = IS_CLONE(step);
  child->is_borrowing = step->call == CALL_vfork;
  child->ends_quietly = HAS(step, NOSIGNAL);
  child->mask = parent->mask;
  memcpy(child->fds, parent->fds, sizeof child->fds);
}

/* The parent of a vfork answers only later, so the child gives its own pid. */
void take_birth(struct test_process *child, pid_t pid) {
  for (struct test_process *parent = processes; child->state == UNBORN && pid > 1 && parent < processes + MAX_PROCESSES; parent++) {
    if (!parent->busy || !parent->making || parent->making->call != CALL_vfork || parent->making->child != child - processes) continue;
    note_birth(parent, parent->making, pid);
    child->may_exist = 0;
    stirred = 1;
  }
}

static void note_terminals(const struct test_process *process, const struct step *step) {
  for (int i = 0; i < 2; i++) {
    int is_through_devtty = step->descriptor == DEVTTY && (HAS(step, NO_ICANON) || process->view.ctty >> i & 1);
    if (step->descriptor != TTY0 + i && step->descriptor != MASTER0 + i && !is_through_devtty) continue;
    terminals[i].may_be_raw |= HAS(step, NO_ICANON);
    terminals[i].may_echo_again |= WAITS_FOR_OUTPUT && terminals[i].may_be_raw && HAS(step, ICANON);
    terminals[i].has_new_output |= step->call == CALL_write && step->descriptor != MASTER0 + i && !HAS(step, EMPTY);
  }
}

void note_answer(struct test_process *process, const struct step *step, struct answer answer) {
  int starts = IS_BIRTH(step);
  if (answer.error == ENOMEM || answer.error == ENFILE || answer.error == EMFILE || (starts && answer.error == EAGAIN))
    end_script(END_EXHAUSTED, starts ? "out of processes" : "out of memory, threads or descriptors");
  if (step->call == CALL_type && answer.error == ETIMEDOUT) {
    withholds_echo = 1;
    end_script(END_CUT, "typed input was not echoed");
  }
  if ((step->call == CALL_exec || step->call == CALL_spawn) && answer.error == ENOENT)
    end_script(END_CUT, "the agent's file is gone");
  if (answer.value == NOT_MADE && HAS(step, FRESH)) end_script(END_EXHAUSTED, "out of pseudo-terminals");
  if (answer.value == NOT_MADE && (step->call == CALL_read || step->call == CALL_vhangup || step->call == CALL_type))
    end_script(END_CUT, "the terminal cannot be opened again");
  if (starts) processes[step->child].may_exist = !answer.error && answer.value <= 1;
  /* After a change back to canonical mode, the BSDs echo waiting input again when it is next asked for. */
  for (int i = 0; i < 2; i++) terminals[i].unread |= terminals[i].may_echo_again && !IS_ON_MASTER(step) && (step->call == CALL_read || IS_POLLING(step));
  if (answer.error) return;
  if (starts && answer.value <= 1) end_script(END_CUT, "the new process has no usable pid");
  else if (starts && processes[step->child].state == UNBORN) note_birth(process, step, (pid_t)answer.value);
  note_terminals(process, step);
  for (struct test_process *child = processes; is_collecting(step) && child < processes + MAX_PROCESSES; child++)
    if (child->state == STOPPED && child->pid == answer.value) child->stop_collected = 1;
  if (step->call == CALL_exec) note_exec(process);
  if (step->call == CALL_stall) process->is_stalled = !HAS(step, OFF);
  if (step->call == CALL_pthread_create) process->added_threads++, process->is_sharing = HAS(step, SHARING);
  if (step->call == CALL_subreaper) process->is_subreaper = 1;
  if (step->call == CALL_block) process->mask |= step->signals;
  if (step->call == CALL_unblock) process->mask &= ~step->signals;
  if (step->call == CALL_signal) process->defaults = HAS(step, DEFAULT) ? process->defaults | step->signals : process->defaults & ~step->signals;
  if (step->call == CALL_signal) process->restarts = HAS(step, RESTART) ? process->restarts | step->signals : process->restarts & ~step->signals;
  if (step->call == CALL_signal && step->number == SIGCHLD) {
    process->hears_stops = HAS(step, CATCH) || HAS(step, RESTART);
    process->ignores_sigchld = HAS(step, IGNORE);
  }
  if (step->call == CALL_exec || (step->call == CALL_signal && step->number == SIGCHLD)) process->hears_ends = !HAS(step, NOCLDWAIT);
  if (step->call == CALL_open) process->fds[step->descriptor] = (int)answer.value;
  if (step->call == CALL_tiocexcl && step->descriptor <= TTY1) terminals[step->descriptor].is_exclusive = !HAS(step, OFF);
  if (step->call == CALL_close || HAS(step, CLOSE)) process->fds[step->descriptor] = CLOSED_FD;
  if (step->call == CALL_write) terminals[0].unread = terminals[1].unread = !HAS(step, UNREAD);
  if (HAS(step, UNREAD)) terminals[step->descriptor == TTY1].is_left_full = WAITS_FOR_OUTPUT;
  if (step->call == CALL_read && IS_ON_MASTER(step) && !HAS(step, FRESH) && answer.value > 0) terminals[step->descriptor == MASTER1].is_left_full = 0;
}

/* Runs when a call returns, which for a call that stopped its caller is in a later step. */
void take_answer(struct test_process *process, struct answer answer) {
  if (!process->making) return;
  process->answer = answer;
  process->has_answer = 1;
  process->may_sleep = process->is_due = process->is_overdue = 0;
  note_answer(process, process->making, answer);
}

void take_raced(const struct reply *reply) {
  int place = reply->place;
  if (place < 0 || place >= race.length) return;
  race.begun_ns[place] = reply->begun_ns;
  race.ended_ns[place] = reply->ended_ns;
  /* A child that was looked for has been taken in already. */
  if (!reply->ended_ns || race.is_answered[place]) return;
  race.answers[place] = reply->answer;
  race.is_answered[place] = 1;
  note_answer(&processes[race.steps[place].actor], &race.steps[place], reply->answer);
}
