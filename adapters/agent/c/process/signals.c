/* The handlers of a test process, and what it sees of its own signals. */
#include "process.h"

int own_slot;
char own_path[1024];
struct typing typing;
void (*go_on)(int is_newborn);
void (*on_signal)(int number);
const struct request *making;

/*
 * In a race a process can fork before it has told what it caught, so each mark is the pid of the one who made it. The
 * second row is for a child of vfork, which has its parent's memory.
 */
static volatile sig_atomic_t marks[2][32], is_racing, borrower;

static volatile sig_atomic_t *own_marks(void) { return marks[borrower && getpid() == borrower]; }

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

void record(int number) {
  int saved = errno;
  for (int i = 0; i < signal_count; i++)
    if (signal_numbers[i] == number) own_marks()[i] = is_racing ? getpid() : 1;
  if (on_signal) on_signal(number);
  if (number == SIGCHLD) {
    /* A child that stopped or died cannot answer: spare the supervisor the wait for its next look. */
    static const struct reply nudge = {.kind = REPLY_NUDGE};
    send_reply(&nudge);
  }
  errno = saved;
}

/* Tells the supervisor of a call that may sleep, and whether it has something to return already. */
void announce(int fd) {
  int is_wait = making->call == CALL_wait && making->may_peek;
  struct reply reply = {.kind = REPLY_ENTERING, .slot = own_slot};
  reply.answer.value = is_wait ? peek(making->ids[0], HAS(making, UNTRACED), HAS(making, CONTINUED)).value != 0 : fd >= 0 && is_readable(fd, 0);
  send_reply(&reply);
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

void borrow_memory(int is_borrowed) {
  int saved = errno;
  for (int i = 0; i < signal_count; i++) marks[1][i] = 0;
  borrower = is_borrowed ? getpid() : 0;
  note_mask();
  errno = saved;
}

void see_signals(struct view *view, int with_dispositions, int is_thorough) {
  volatile sig_atomic_t *caught = own_marks();
  sigset_t pending;
  if (with_dispositions) see_dispositions(view);
  view->pending = (blocks_any || is_thorough) && sigpending(&pending) == 0 ? bits_of(&pending) : ~0u;
  for (int i = 0; i < signal_count; i++) {
    if (!caught[i]) continue;
    if (!is_racing || caught[i] == getpid()) view->caught |= 1u << i;
    caught[i] = 0;
  }
}
