/* Turns a step into a request. Every guard against harming a bystander is here. */
#include "supervisor.h"

static pid_t pid_of(struct id id) {
  if (id.name == ID_LITERAL) return id.sign;
  return id.sign * (id.name == ID_UNUSED || puppets[id.name].state == UNBORN ? UNUSED_ID : puppets[id.name].pid);
}

static int is_own_process(pid_t pid) {
  for (const struct puppet *puppet = puppets; puppet < puppets + MAX_PUPPETS; puppet++)
    if (is_held(puppet) && puppet->pid == pid) return 1;
  return 0;
}

/* A group is ours if one of our processes founded it, and it has not ended since. */
static int is_own_group(pid_t pgid) {
  int founded = 0, lasts = is_own_process(pgid);
  for (const struct puppet *puppet = puppets; puppet < puppets + MAX_PUPPETS; puppet++) {
    founded |= puppet->state != UNBORN && puppet->pid == pgid;
    lasts |= is_held(puppet) && (puppet->view.pgid == pgid || getpgid(puppet->pid) == pgid);
  }
  return pgid > 1 && founded && lasts;
}

/* An id that may be someone else's by now gets signal 0, which has the same result where it is nobody's. */
static void guard_kill(const struct puppet *actor, struct request *request) {
  pid_t pid = request->ids[0];
  if (request->call == CALL_killpg) {
    if (pid <= 1) end_script(END_CUT, "killpg needs a group of the script");
    else if (!is_own_group(pid)) request->number = 0;
  } else if (pid == 0) {
    if (!is_own_group(actor->view.pgid)) end_script(END_CUT, "the caller's group is not one that the script made");
  } else if (!(pid > 0 ? is_own_process(pid) : is_own_group(-pid))) request->number = 0;
}

static struct puppet *holder_of(int descriptor, int must_run) {
  for (struct puppet *puppet = puppets; puppet < puppets + MAX_PUPPETS; puppet++)
    if ((must_run ? puppet->state == RUNNING : is_live(puppet)) && puppet->fds[descriptor] != CLOSED_FD) return puppet;
  return NULL;
}

int is_skipped(const struct step *step) {
  const struct puppet *actor = &puppets[step->actor];
  if (actor->state != RUNNING) return 1;
  if (step->call == CALL_fork || step->call == CALL_spawn) return puppets[step->child].state != UNBORN;
  /* Once its master is closed, the slave's path can be given to anyone's new terminal. */
  if (step->call == CALL_open) return step->descriptor <= TTY1 && !holder_of(step->descriptor + MASTER0, 0);
  if (step->call != CALL_type || actor->fds[step->descriptor] == CLOSED_FD) return 0;
  return (step->descriptor != MASTER0 && step->descriptor != MASTER1) || !holder_of(step->descriptor - MASTER0, 0);
}

void prepare(const struct step *step, struct request *request) {
  struct puppet *actor = &puppets[step->actor];
  struct terminal *terminal = &terminals[step->descriptor == TTY1 || step->descriptor == MASTER1];
  memset(request, 0, sizeof *request);
  request->call = step->call;
  request->child = step->child;
  request->fd = actor->fds[step->descriptor];
  request->number = step->number;
  request->flags = step->flags;
  request->signals = step->signals;
  request->ids[0] = pid_of(step->ids[0]);
  request->ids[1] = pid_of(step->ids[1]);
  request->settings = terminal->settings;
  switch (step->call) {
  case CALL_kill:
  case CALL_killpg: guard_kill(actor, request); break;
  case CALL_open:
    if (step->descriptor == DEVTTY && !offers.devtty) end_script(END_CUT, "/dev/tty may be a terminal that the agent did not make");
    strcpy(request->path, step->descriptor <= TTY1 ? terminal->path : step->descriptor == DEVTTY ? "/dev/tty" : "/dev/null");
    break;
  case CALL_wait:
    request->may_peek = offers.waitid;
    if (HAS(step, CONTINUED) && !WAIT_CONTINUED) end_script(END_CUT, "the C library has no WCONTINUED");
    for (const struct puppet *child = puppets; HAS(step, UNTRACED) && child < puppets + MAX_PUPPETS; child++)
      if (child->state == STOPPED && child->stop_stolen && child->parent == step->actor)
        end_script(END_CUT, "without waitid or /proc, a stop cannot be both watched and waited for");
    break;
  case CALL_read:
    if (!offers.nonblocking && request->fd != CLOSED_FD && (step->descriptor == MASTER0 || step->descriptor == MASTER1))
      end_script(END_CUT, "a read of a master may block");
    break;
  case CALL_type:
    /* A missing echo only cuts the script short, so a system that has been seen to withhold one gets less time. */
    request->number = limit_ms / (withholds_echo || !offers.echo_ahead ? 100 : 5) + 10;
    request->echoes_ahead = offers.echo_ahead;
    /* POSIX promises an input queue of only 255 bytes. */
    if (++terminal->typed > 80) end_script(END_CUT, "more was typed than a terminal need hold");
    break;
  default: break;
  }
}

/* Finds out whether the child that wait reported is gone: its result alone is not to be trusted. */
static void check_zombies(struct puppet *parent) {
  for (struct puppet *child = puppets; child < puppets + MAX_PUPPETS; child++) {
    if (child->state != ZOMBIE) continue;
    int reported = parent->has_answer && !parent->answer.error && parent->answer.value == child->pid;
    if (offers.procfs ? state_in_procfs(child->pid) == REAPED : reported) child->state = REAPED;
  }
}

/* Some systems hold tcdrain, a last close or an exit until the output has been read. */
static void read_output(void) {
  for (int i = 0; i < 2; i++) {
    struct puppet *reader = terminals[i].unread ? holder_of(MASTER0 + i, 1) : NULL;
    if (!reader) continue;
    struct request request;
    memset(&request, 0, sizeof request);
    request.call = DO_DRAIN;
    request.signals_only = 1;
    request.fd = reader->fds[MASTER0 + i];
    send_request(reader, &request);
    await_puppet(reader);
    terminals[i].unread = 0;
  }
}

static int count_live(void) {
  int count = 0;
  for (const struct puppet *puppet = puppets; puppet < puppets + MAX_PUPPETS; puppet++) count += is_live(puppet);
  return count;
}

/* How far a call that has left its caller as it was can have reached. */
enum reach { CALLER, SIGNALS, ANYTHING };

static enum reach reach_of(const struct step *step, struct answer answer) {
  switch (step->call) {
  case CALL_spawn:
  case CALL_close: return ANYTHING;
  case CALL_type:
  case CALL_tcsetwinsize: return SIGNALS;
  case CALL_kill:
  case CALL_killpg: return step->number ? SIGNALS : CALLER;
  case CALL_wait: return answer.value > 0 ? ANYTHING : CALLER;
  /* The parent has yet to let go of its child's lifeline. */
  case CALL_fork: return needs_lifelines() ? ANYTHING : CALLER;
  /* On some systems, to ignore SIGCHLD reaps. */
  case CALL_signal: return step->number == SIGCHLD ? ANYTHING : CALLER;
  case CALL_exec:
  case CALL_exit:
  case CALL_open:
  case CALL_setsid:
  case CALL_setpgid:
  case CALL_setpgrp:
  case CALL_tiocsctty:
  case CALL_tiocnotty:
  case CALL_tcsetpgrp: return answer.error ? CALLER : ANYTHING;
  default: return CALLER;
  }
}

/* A signal that the caller took may have gone to its whole group. */
static enum reach reach_from(const struct puppet *actor, const struct step *step, const struct view *before) {
  const struct view *now = &actor->view;
  if (is_thorough || actor->state != RUNNING || !actor->has_fresh_view || now->pgid != before->pgid || now->sid != before->sid ||
      now->ctty != before->ctty || memcmp(now->foreground, before->foreground, sizeof now->foreground))
    return ANYTHING;
  unsigned pending = now->pending == ~0u ? 0 : now->pending & (before->pending == ~0u ? ~0u : ~before->pending);
  enum reach reach = reach_of(step, actor->answer);
  return reach == CALLER && (stirred || now->caught || pending || actor->answer.error == EINTR) ? SIGNALS : reach;
}

void begin_step(void) {
  stirred = 0;
  for (struct puppet *puppet = puppets; puppet < puppets + MAX_PUPPETS; puppet++)
    puppet->has_fresh_view = puppet->notices_due = puppet->end_due = puppet->wants_dispositions = puppet->view.has_dispositions = 0;
}

enum extent run_step(const struct step *step) {
  struct puppet *actor = &puppets[step->actor];
  struct request request;
  begin_step();
  if (is_skipped(step)) return NOT_MADE;
  prepare(step, &request);
  if (ending != END_OK) return NOT_MADE;
  int starts = step->call == CALL_fork || step->call == CALL_spawn;
  if (starts) puppets[step->child].busy = puppets[step->child].may_exist = 1;
  if (is_thorough ? starts || step->call == CALL_exec : step->call == CALL_exec)
    puppets[starts ? step->child : step->actor].wants_dispositions = 1;
  request.with_dispositions = is_thorough && step->call == CALL_fork;
  int live = count_live();
  struct view before = actor->view;
  actor->making = step;
  send_request(actor, &request);
  if (await_puppet(actor))
    for (struct puppet *puppet = puppets; puppet < puppets + MAX_PUPPETS; puppet++) puppet->has_fresh_view = 0;
  if (step->call == CALL_wait) check_zombies(actor);
  enum reach reach = reach_from(actor, step, &before);
  if (reach == CALLER && step->call == CALL_fork && await_newborn()) reach = ANYTHING;
  if (reach != CALLER) settle(reach == SIGNALS);
  if (reach != CALLER && !offers.procfs) doubt_collected_stops(step, count_live() < live);
  read_output();
  return reach == CALLER ? CALLER_SEEN : ALL_SEEN;
}
