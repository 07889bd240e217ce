/* The handlers of a test process, and what it sees of its own signals. */
#include "process.h"

int own_slot;

/* In a race a process can fork before it has told what it caught, so each mark is the pid of the one who made it. */
static volatile sig_atomic_t caught[32], is_racing;

void take_request(struct request *request) {
  ssize_t got;
  while ((got = read(REQUEST_FD(own_slot), request, sizeof *request)) < 0 && errno == EINTR) continue;
  if (got != (ssize_t)sizeof *request) _exit(125);
  is_racing |= request->call == DO_MOVE;
}

void send_reply(const struct reply *reply) {
  while (write(REPLY_FD, reply, sizeof *reply) < 0)
    if (errno != EINTR) _exit(125);
}

static void record(int number) {
  int saved = errno;
  for (int i = 0; i < signal_count; i++)
    if (signal_numbers[i] == number) caught[i] = is_racing ? getpid() : 1;
  if (number == SIGCHLD) {
    /* A child that stopped or died cannot answer: spare the supervisor the wait for its next look. */
    static const struct reply nudge = {.kind = REPLY_NUDGE};
    send_reply(&nudge);
  }
  errno = saved;
}

/* A background call that restarted for ever would never end its step. */
static void record_then_ignore(int number) {
  int saved = errno;
  record(number);
  set_action(number, 1u << FLAG_IGNORE);
  errno = saved;
}

int set_action(int number, unsigned long long flags) {
  struct sigaction action;
  memset(&action, 0, sizeof action);
  sigemptyset(&action.sa_mask);
  action.sa_handler = flags & 1u << FLAG_DEFAULT ? SIG_DFL : flags & 1u << FLAG_IGNORE ? SIG_IGN : record;
  if (flags & 1u << FLAG_NOCLDSTOP) action.sa_flags = SA_NOCLDSTOP;
  if (flags & 1ULL << FLAG_NOCLDWAIT) action.sa_flags |= NO_CHILD_WAIT;
  if (flags & 1u << FLAG_RESTART) {
    action.sa_handler = record_then_ignore;
    action.sa_flags = SA_RESTART;
  }
  return sigaction(number, &action, NULL);
}

static unsigned bits_of(const sigset_t *set) {
  unsigned bits = 0;
  for (int i = 0; i < signal_count; i++)
    if (sigismember(set, signal_numbers[i]) == 1) bits |= 1u << i;
  return bits;
}

static void see_dispositions(struct view *view) {
  sigset_t mask;
  view->has_dispositions = change_mask(SIG_BLOCK, NULL, &mask) == 0;
  if (view->has_dispositions) view->blocking = bits_of(&mask);
  for (int i = 0; i < signal_count; i++) {
    struct sigaction action;
    if (signal_numbers[i] == SIGKILL || signal_numbers[i] == SIGSTOP) continue;
    if (sigaction(signal_numbers[i], NULL, &action) != 0) view->has_dispositions = 0;
    else if (action.sa_handler == SIG_IGN) view->ignoring |= 1u << i;
    else if (action.sa_handler != SIG_DFL) view->catching |= 1u << i;
  }
}

/* Only a blocked signal stays pending in a process that runs. */
static int blocks_any;

void note_mask(void) {
  sigset_t mask;
  blocks_any = change_mask(SIG_BLOCK, NULL, &mask) != 0 || bits_of(&mask);
}

void see_signals(struct view *view, int with_dispositions, int is_thorough) {
  sigset_t pending;
  if (with_dispositions) see_dispositions(view);
  view->pending = (blocks_any || is_thorough) && sigpending(&pending) == 0 ? bits_of(&pending) : ~0u;
  for (int i = 0; i < signal_count; i++) {
    if (!caught[i]) continue;
    if (!is_racing || caught[i] == getpid()) view->caught |= 1u << i;
    caught[i] = 0;
  }
}
