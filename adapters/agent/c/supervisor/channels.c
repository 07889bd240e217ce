/* The pipes between the supervisor and the test processes. */
#include "supervisor.h"

#define WATCHED_END(slot) EXIT_PIPE_FD(MAX_PROCESSES + (slot))

static int request_ends[MAX_PROCESSES], reply_end;

/* Makes a pipe with end `theirs` at a fixed number, and gives the other end. */
static int open_channel(int theirs, int fixed) {
  int ends[2];
  if (pipe(ends) != 0) fatal("pipe");
  int ours = fcntl(ends[!theirs], F_DUPFD, REQUEST_FD(MAX_PROCESSES));
  if (ours < 0 || dup2(ends[theirs], fixed) < 0) fatal("dup");
  close(ends[0]);
  close(ends[1]);
  return ours;
}

void open_channels(void) {
  reply_end = open_channel(1, REPLY_FD);
  for (int slot = 0; slot < MAX_PROCESSES; slot++) request_ends[slot] = open_channel(0, REQUEST_FD(slot));
}

/* A test process that held these would not see the supervisor go. */
void close_request_ends(void) {
  close(reply_end);
  close(guardian_exit_pipe);
  for (int slot = 0; slot < MAX_PROCESSES; slot++) close(request_ends[slot]);
}

/* Whoever reads the old pipe finds its end. That wakes it on a system where a signal just before the read is lost. */
void renew_requests(int slot) {
  close(request_ends[slot]);
  request_ends[slot] = open_channel(0, REQUEST_FD(slot));
}

/*
 * Gives new pipes in place of those of processes whose end will not be seen: a child whose pid never came, and an orphan
 * that is out of sight. Even one that has been killed can take a later script's request before it goes.
 */
void dismiss_strays(void) {
  int may_reply = 0;
  for (int slot = 0; slot < MAX_PROCESSES; slot++) {
    const struct test_process *process = &processes[slot];
    if (!process->may_exist && !(is_live(process) && !offers.adopts && !offers.table)) continue;
    renew_requests(slot);
    may_reply |= process->busy;
  }
  if (!may_reply) return;
  close(reply_end);
  reply_end = open_channel(1, REPLY_FD);
}

int needs_exit_pipes(void) { return !offers.table && !offers.waitid; }

/* Neither an exit pipe nor a table of the living shows whether a zombie is left. */
int can_see_vanishing(void) { return SA_NOCLDWAIT != 0 && (offers.zombies || offers.waitid); }

void open_exit_pipe(int slot) {
  int ends[2];
  if (pipe(ends) != 0) fatal("pipe");
  if (dup2(ends[0], WATCHED_END(slot)) < 0 || dup2(ends[1], EXIT_PIPE_FD(slot)) < 0) fatal("dup");
  close(ends[0]);
  close(ends[1]);
}

/* A process closes its descriptors on its way to its end. */
int has_let_go(const struct test_process *process) { return is_readable(WATCHED_END((int)(process - processes)), 0); }

void send_request(struct test_process *process, struct request *request) {
  request->slaves[0] = process->fds[TTY0];
  request->slaves[1] = process->fds[TTY1];
  for (int slot = 0; needs_exit_pipes() && slot < MAX_PROCESSES; slot++)
    if (processes[slot].state != UNBORN) request->exit_pipes |= 1u << slot;
  process->has_dropped = process->asked_to_drop;
  process->asked_to_drop = request->exit_pipes;
  request->is_thorough = is_thorough;
  process->busy = 1;
  while (write(request_ends[process - processes], request, sizeof *request) < 0 && errno == EINTR) continue;
}

void send_simple(struct test_process *process, int call, pid_t pid) {
  struct request request;
  memset(&request, 0, sizeof request);
  request.call = call;
  request.ids[0] = pid;
  request.signals_only = 1;
  send_request(process, &request);
}

void send_ping(struct test_process *process, int signals_only) {
  struct request request;
  memset(&request, 0, sizeof request);
  request.call = DO_PING;
  request.signals_only = signals_only;
  request.with_dispositions = process->wants_dispositions && !process->view.has_dispositions;
  send_request(process, &request);
}

static void take_reply(const struct reply *reply) {
  struct test_process *process = &processes[(unsigned)reply->slot % MAX_PROCESSES];
  if (reply->kind == REPLY_NUDGE) stirred = 1;
  if (reply->kind == REPLY_RACED) take_raced(reply);
  if (reply->kind == REPLY_ENTERING) {
    process->may_sleep = stirred = 1;
    process->is_due = reply->answer.value != 0;
  }
  if (reply->kind >= REPLY_NUDGE) return;
  if (reply->kind == REPLY_BORN) take_birth(process, (pid_t)reply->answer.value);
  unsigned caught = process->view.caught | reply->view.caught;
  process->busy = 0;
  process->has_fresh_view = reply->has_view;
  struct view known = process->view, *view = &process->view;
  if (reply->signals_only) view->pending = reply->view.pending;
  else if (reply->has_view) *view = reply->view;
  if (known.has_dispositions && !view->has_dispositions) {
    view->has_dispositions = 1;
    view->catching = known.catching;
    view->ignoring = known.ignoring;
    view->blocking = known.blocking;
  }
  process->view.caught = caught;
  if (reply->kind == REPLY_CALL) take_answer(process, reply->answer);
  else process->aside = reply->answer;
}

#define TICK_US 1000

static int has_ticks;
static volatile sig_atomic_t awaits_tick;

static void end_wait(int number) {
  static const struct reply tick = {.kind = REPLY_TICK};
  int saved = errno;
  (void)number;
  if (awaits_tick) send_reply(&tick);
  awaits_tick = 0;
  errno = saved;
}

/* To set a timer for each wait costs a virtual machine more than most steps do. One that keeps going serves them all. */
void use_ticks(int is_wanted) {
  if (host_is_here && offers.table) has_ticks = tick_every(is_wanted ? TICK_US : 0, end_wait);
}

/* Gives whether anything came. A wait may end early. */
int collect_replies(int wait_ms) {
  struct reply replies[MAX_PROCESSES];
  int count = 0, is_timed_by_tick = has_ticks && wait_ms > 0;
  if (!is_timed_by_tick && !is_readable(reply_end, wait_ms)) return 0;
  awaits_tick = is_timed_by_tick;
  ssize_t got = read(reply_end, replies, sizeof replies);
  awaits_tick = 0;
  for (ssize_t i = 0; i < got / (ssize_t)sizeof *replies; i++) {
    take_reply(&replies[i]);
    count += replies[i].kind != REPLY_TICK;
  }
  return count > 0;
}

/* The pipes serve every script, so what the dead left in them has to go. */
void reset_channels(void) {
  char leftovers[4096];
  for (int slot = 0; slot < MAX_PROCESSES; slot++)
    while (processes[slot].busy && is_readable(REQUEST_FD(slot), 0) && read(REQUEST_FD(slot), leftovers, sizeof leftovers) > 0)
      continue;
  while (is_readable(reply_end, 0) && read(reply_end, leftovers, sizeof leftovers) > 0) continue;
  memset(processes, 0, MAX_PROCESSES * sizeof *processes);
}
