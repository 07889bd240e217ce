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

/* A C library that has another's thread id might signal that one. And a SIGSTOP must not be left to a stalled thread. */
static int is_ruled_out(const struct test_process *actor, const struct step *step) {
  if (step->call == CALL_pthread_create) return actor->is_stalled || actor->is_clone;
  if (step->call == CALL_raise) return actor->is_clone;
  return (step->call == CALL_stall || IS_CLONE(step)) && actor->is_threaded;
}

static int is_shared(const struct step *step) {
  for (const struct test_process *other = processes; other < processes + MAX_PROCESSES; other++)
    if (is_live(other) && other - processes != step->actor && other->fds[step->descriptor] != CLOSED_FD) return 1;
  return holder_of(DEVTTY, 0) != NULL;
}

static int lacks_option(const struct step *step) {
  if (HAS(step, NOCLDWAIT)) return !can_see_vanishing();
  if (HAS(step, TID) && thread_id() <= 0) return 1;
  return ((HAS(step, NOSIGNAL) || HAS(step, ALL)) && !offers.exit_signals) || (HAS(step, CLEAR) && !offers.clear_handlers);
}

int is_skipped(const struct step *step) {
  const struct test_process *actor = &processes[step->actor];
  if (actor->state != RUNNING || is_ruled_out(actor, step)) return 1;
  if (step->call == CALL_fork || step->call == CALL_spawn) return processes[step->child].state != UNBORN;
  /* Once its master is closed, the slave's path can be given to anyone's new terminal. */
  if (step->call == CALL_open) return step->descriptor <= TTY1 && !holder_of(step->descriptor + MASTER0, 0);
  if (step->call == CALL_read && HAS(step, BLOCKING) && actor->fds[step->descriptor] != CLOSED_FD)
    return step->descriptor > TTY1 || !holder_of(step->descriptor + MASTER0, 0) || terminals[step->descriptor].is_exclusive || has_reader();
  if (step->call == CALL_vhangup && actor->fds[step->descriptor] != CLOSED_FD)
    return step->descriptor > TTY1 || !holder_of(step->descriptor + MASTER0, 0) || (HAS(step, CLOSE) && is_shared(step));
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
  request->flags = step->flags;
  request->signals = step->signals;
  request->ids[0] = pid_of(step->ids[0]);
  request->ids[1] = pid_of(step->ids[1]);
  request->settings = terminal->settings;
  if (HAS(step, BLOCKING) && !offers.sleep) end_script(END_CUT, "a process that sleeps cannot be watched on this system");
  if (lacks_option(step)) end_script(END_CUT, "the agent cannot make the call on this system");
  switch (step->call) {
  case CALL_subreaper:
  case CALL_setuid:
  case CALL_pthread_create:
  case CALL_stall:
  case CALL_getrusage:
  case CALL_raise:
  case CALL_sigtimedwait:
  case CALL_tiocexcl:
  case CALL_waitid:
    if (!has_call(step->call)) end_script(END_CUT, "the agent cannot make the call on this system");
    break;
  case CALL_kill:
  case CALL_killpg: guard_kill(actor, request); break;
  case CALL_open:
    if (step->descriptor == DEVTTY && !offers.devtty) end_script(END_CUT, "/dev/tty may be a terminal that the agent did not make");
    strcpy(request->path, step->descriptor <= TTY1 ? terminal->path : step->descriptor == DEVTTY ? "/dev/tty" : "/dev/null");
    break;
  case CALL_wait:
    request->may_peek = offers.waitid;
    if (HAS(step, CONTINUED) && !WAIT_CONTINUED) end_script(END_CUT, "the C library has no WCONTINUED");
    for (const struct test_process *child = processes; HAS(step, UNTRACED) && child < processes + MAX_PROCESSES; child++)
      if (child->state == STOPPED && child->stop_stolen && child->parent == step->actor)
        end_script(END_CUT, "without waitid or a process table, a stop cannot be both watched and waited for");
    break;
  case CALL_vhangup:
  case CALL_read:
    strcpy(request->path, terminal->path);
    if (!offers.nonblocking && request->fd != CLOSED_FD && (step->descriptor == MASTER0 || step->descriptor == MASTER1))
      end_script(END_CUT, "a read of a master may block");
    if (step->call == CALL_read && may_be_hidden(step)) end_script(END_CUT, HIDDEN_LINE);
    break;
  case CALL_type:
    /* A missing echo only cuts the script short, so a system that has been seen to withhold one gets less time. */
    request->number = limit_ms / (withholds_echo || !offers.echo_ahead ? 100 : 5) + 10;
    request->echoes_ahead = offers.echo_ahead;
    request->types_promptly = offers.prompt_typing;
    terminal->has_mark_behind = terminal->has_line && !HAS(step, LINE);
    terminal->has_line |= HAS(step, LINE);
    if (terminal->has_mark_behind && offers.hides_lines && has_stopped_reader()) end_script(END_CUT, HIDDEN_LINE);
    /* POSIX promises an input queue of only 255 bytes. */
    if (++terminal->typed > 80) end_script(END_CUT, "more was typed than a terminal need hold");
    break;
  default: break;
  }
}
