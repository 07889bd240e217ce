/* Turns a step into a request. Every guard against harming a bystander is here. */
#include "supervisor.h"

static pid_t pid_of(struct id id) {
  if (id.name == ID_LITERAL) return id.sign;
  return id.sign * (id.name == ID_UNUSED || processes[id.name].state == UNBORN ? UNUSED_ID : processes[id.name].pid);
}

static int is_own_process(pid_t pid) {
  for (const struct test_process *process = processes; process < processes + MAX_PROCESSES; process++)
    if (is_held(process) && process->pid == pid) return 1;
  return 0;
}

static int is_founded(pid_t pgid) {
  for (const struct test_process *process = processes; process < processes + MAX_PROCESSES; process++)
    if (process->state != UNBORN && process->pid == pgid) return pgid > 1;
  return 0;
}

/* A group is ours if one of our processes founded it, and it has not ended since. */
static int is_own_group(pid_t pgid) {
  int lasts = is_own_process(pgid);
  for (const struct test_process *process = processes; process < processes + MAX_PROCESSES; process++)
    lasts |= is_held(process) && (process->view.pgid == pgid || group_of(process->pid) == pgid);
  return lasts && is_founded(pgid);
}

static int has_unseen_member(void) {
  for (const struct test_process *process = processes; process < processes + MAX_PROCESSES; process++)
    if (is_held(process) && process->state != ZOMBIE && process->view.pgid < 0 && group_of(process->pid) < 0) return 1;
  return 0;
}

/* A process whose group cannot be asked for may be all that is left of this one, and would miss its signal. */
static void guard_group(pid_t pgid, struct request *request) {
  if (is_own_group(pgid)) return;
  if (request->number != 0 && is_founded(pgid) && has_unseen_member())
    end_script(END_CUT, "without getpgid, whether a group of stopped processes lasts cannot be seen");
  request->number = 0;
}

/* An id that may be someone else's by now gets signal 0, which has the same result where it is nobody's. */
static void guard_kill(const struct test_process *actor, struct request *request) {
  pid_t pid = request->ids[0];
  if (HAS(request, INTMIN) || HAS(request, TID)) request->number = 0;
  if (request->call == CALL_killpg) {
    if (pid <= 1) end_script(END_CUT, "killpg needs a group of the script");
    else guard_group(pid, request);
  } else if (pid == 0) {
    if (!is_own_group(actor->view.pgid)) end_script(END_CUT, "the caller's group is not one that the script made");
  } else if (pid < 0) guard_group(-pid, request);
  else if (!is_own_process(pid)) request->number = 0;
}

/* Which of two readers gets a line is up to the scheduler. */
static int has_reader(void) {
  for (const struct test_process *process = processes; process < processes + MAX_PROCESSES; process++)
    if (process->is_reading) return 1;
  return 0;
}

#define HIDDEN_LINE "the mark behind a typed key may hide a line"

static int has_stopped_reader(void) {
  for (const struct test_process *process = processes; process < processes + MAX_PROCESSES; process++)
    if (process->state == STOPPED && process->making && process->making->call == CALL_read) return 1;
  return 0;
}

/* A key is known to have been handled only by the echo of a mark behind it, which stays there until the next line. */
static int may_be_hidden(const struct step *read) {
  for (int i = 0; offers.hides_lines && i < 2; i++)
    if (terminals[i].has_mark_behind && (read->descriptor == TTY0 + i || read->descriptor == DEVTTY)) return 1;
  return 0;
}

/* Which of two threads takes a signal is up to the system, so the process makes no call in which that could show. */
static int suits_sharing(const struct step *step) {
  static const int calls[] = {CALL_fork,   CALL_exec,    CALL_exit,    CALL_wait,   CALL_setsid, CALL_setpgid, CALL_getpgrp, CALL_getpgid,
                              CALL_getsid, CALL_getppid, CALL_signal, CALL_kill,   CALL_killpg, CALL_close,   CALL_tcgetpgrp, CALL_reran};
  for (int i = 0; i < COUNT(calls); i++)
    if (calls[i] == step->call) return !HAS(step, BLOCKING) && !HAS(step, THREAD);
  return 0;
}

/* A C library that has another's thread id might signal that one. And a SIGSTOP must not be left to a stalled thread. */
static int is_ruled_out(const struct test_process *actor, const struct step *step) {
  int call = step->call, adds_thread = call == CALL_pthread_create || call == CALL_stall || HAS(step, THREAD);
  if (actor->is_sharing ? !suits_sharing(step) : call == CALL_reran) return 1;
  int sets_handler = call == CALL_signal && !HAS(step, DEFAULT) && !HAS(step, IGNORE);
  if (actor->is_borrowing && (IS_BIRTH(step) || adds_thread || sets_handler || call == CALL_raise || call == CALL_setuid)) return 1;
  if (call == CALL_pthread_create) return actor->is_stalled || actor->is_clone;
  if (call == CALL_raise) return actor->is_clone;
  if (call == CALL_vfork && actor->is_stalled) return 1;
  return (call == CALL_stall || call == CALL_vfork || call == CALL_ttyname || IS_CLONE(step)) && actor->added_threads;
}

static int is_shared(const struct step *step) {
  for (const struct test_process *other = processes; other < processes + MAX_PROCESSES; other++)
    if (is_live(other) && other - processes != step->actor && other->fds[step->descriptor] != CLOSED_FD) return 1;
  return holder_of(DEVTTY, 0) != NULL;
}

int is_skipped(const struct step *step) {
  const struct test_process *actor = &processes[step->actor];
  if (actor->state != RUNNING || is_ruled_out(actor, step)) return 1;
  if (IS_BIRTH(step)) return processes[step->child].state != UNBORN;
  if (IS_POLLING(step)) return !HAS(step, FRESH) && actor->fds[step->descriptor] == CLOSED_FD;
  if (step->call == CALL_procstat) return step->ids[0].name < 0 || step->ids[0].sign < 0 || !is_held(&processes[step->ids[0].name]);
  if (step->call == CALL_open) return step->descriptor <= TTY1 && !has_far_end(step->descriptor);
  if (step->call == CALL_read && HAS(step, BLOCKING) && actor->fds[step->descriptor] != CLOSED_FD)
    return step->descriptor > TTY1 || !has_far_end(step->descriptor) || terminals[step->descriptor].is_exclusive || has_reader();
  if (step->call == CALL_vhangup && actor->fds[step->descriptor] != CLOSED_FD)
    return step->descriptor > TTY1 || !has_far_end(step->descriptor) || (HAS(step, CLOSE) && is_shared(step));
  if (step->call == CALL_raise) return !HAS(step, WHILE_BLOCKED) && (actor->mask & step->signals) != 0;
  if (step->call != CALL_type || actor->fds[step->descriptor] == CLOSED_FD) return 0;
  return (step->descriptor != MASTER0 && step->descriptor != MASTER1) || !holder_of(step->descriptor - MASTER0, 0);
}

void prepare(const struct step *step, struct request *request) {
  struct test_process *actor = &processes[step->actor];
  struct terminal *terminal = &terminals[step->descriptor == TTY1 || step->descriptor == MASTER1];
  memset(request, 0, sizeof *request);
  request->call = step->call;
  request->child = step->child;
  request->fd = actor->fds[step->descriptor];
  request->number = step->call == CALL_kill && HAS(step, BADSIG) ? UNUSED_SIGNAL : step->number;
  memcpy(request->flags, step->flags, sizeof request->flags);
  request->descriptor = step->descriptor;
  for (int i = 0; i < 2; i++)
    if (has_far_end(i)) strcpy(request->paths[i], terminals[i].path);
  request->signals = step->signals;
  request->ids[0] = pid_of(step->ids[0]);
  request->ids[1] = pid_of(step->ids[1]);
  request->settings = terminal->settings;
  /* Almost any other step can lead to a close or an exit. */
  if ((terminals[0].is_left_full || terminals[1].is_left_full) && !((step->call == CALL_read || IS_POLLING(step)) && IS_ON_MASTER(step)))
    end_script(END_CUT, "output is left unread, and a close or an exit may wait for it");
  switch (step->call) {
  case CALL_kill:
  case CALL_killpg: guard_kill(actor, request); break;
  case CALL_open:
    if (step->descriptor == DEVTTY && !offers.devtty) end_script(END_CUT, "/dev/tty may be a terminal that the agent did not make");
    break;
#ifdef NATIVE_TABLE
  case CALL_pthread_create:
    /* Besides these there are the first, the new one, and two for single calls, of which one may be on its way out. */
    if (actor->added_threads + 4 > MAX_THREADS) end_script(END_CUT, "a process has more threads than the agent can watch");
    break;
#endif
  case CALL_wait:
    request->may_peek = offers.waitid;
    if (HAS(step, CONTINUED) && !WCONTINUED) end_script(END_CUT, "the C library has no WCONTINUED");
    for (const struct test_process *child = processes; HAS(step, UNTRACED) && child < processes + MAX_PROCESSES; child++)
      if (child->state == STOPPED && child->stop_stolen && child->parent == step->actor)
        end_script(END_CUT, "without waitid or a process table, a stop cannot be both watched and waited for");
    break;
  case CALL_select:
  case CALL_poll:
  case CALL_read:
    if (!offers.nonblocking && step->call == CALL_read && (request->fd != CLOSED_FD || HAS(step, FRESH)) && IS_ON_MASTER(step))
      end_script(END_CUT, "a read of a master may block");
    if (may_be_hidden(step)) end_script(END_CUT, HIDDEN_LINE);
    break;
  case CALL_type:
    /* A missing echo only cuts the script short, so a system that has been seen to withhold one gets less time. */
    request->typing.within_ms = limit_ms / (withholds_echo || !offers.echo_ahead ? 100 : 5) + 10;
    request->typing.echoes_ahead = offers.echo_ahead;
    request->typing.is_prompt = offers.prompt_typing;
    request->may_be_raw = terminal->may_be_raw;
    terminal->has_mark_behind = terminal->has_line && !HAS(step, LINE);
    terminal->has_line |= HAS(step, LINE);
    if (terminal->has_mark_behind && offers.hides_lines && has_stopped_reader()) end_script(END_CUT, HIDDEN_LINE);
    /* POSIX promises an input queue of only 255 bytes. */
    if (++terminal->typed > 80) end_script(END_CUT, "more was typed than a terminal need hold");
    break;
  default: break;
  }
}
