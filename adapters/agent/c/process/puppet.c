/* A process of the script: records its signals, serves requests, and says after each what it sees of itself. */
#include "../system/system.h"

int own_slot;
char own_path[1024];
static volatile sig_atomic_t caught[32];

static void send_reply(const struct reply *reply) {
  while (write(REPLY_FD, reply, sizeof *reply) < 0)
    if (errno != EINTR) _exit(125);
}

static void record(int number) {
  int saved = errno;
  for (int i = 0; i < signal_count; i++)
    if (signal_numbers[i] == number) caught[i] = 1;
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

int set_action(int number, unsigned flags) {
  struct sigaction action;
  memset(&action, 0, sizeof action);
  sigemptyset(&action.sa_mask);
  action.sa_handler = flags & 1u << FLAG_DEFAULT ? SIG_DFL : flags & 1u << FLAG_IGNORE ? SIG_IGN : record;
  if (flags & 1u << FLAG_NOCLDSTOP) action.sa_flags = SA_NOCLDSTOP;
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
  view->has_dispositions = sigprocmask(SIG_BLOCK, NULL, &mask) == 0;
  if (view->has_dispositions) view->blocking = bits_of(&mask);
  for (int i = 0; i < signal_count; i++) {
    struct sigaction action;
    if (signal_numbers[i] == SIGKILL || signal_numbers[i] == SIGSTOP) continue;
    if (sigaction(signal_numbers[i], NULL, &action) != 0) view->has_dispositions = 0;
    else if (action.sa_handler == SIG_IGN) view->ignoring |= 1u << i;
    else if (action.sa_handler != SIG_DFL) view->catching |= 1u << i;
  }
}

/* The controlling terminal is the one on which tcgetpgrp answers. Opening /dev/tty would disturb the last close. */
static void see(const struct request *request, struct view *view) {
  sigset_t pending;
  view->pgid = getpgrp();
  view->sid = getsid(0);
  for (int i = 0; i < 2; i++) {
    view->foreground[i] = request->slaves[i] == CLOSED_FD ? -1 : tcgetpgrp(request->slaves[i]);
    if (view->foreground[i] >= 0) view->ctty |= 1 << i;
    else if (request->slaves[i] != CLOSED_FD && errno == ENOSYS) view->ctty = -1;
  }
  if (request->with_dispositions) see_dispositions(view);
  view->pending = sigpending(&pending) == 0 ? bits_of(&pending) : ~0u;
  for (int i = 0; i < signal_count; i++) {
    if (!caught[i]) continue;
    caught[i] = 0;
    view->caught |= 1u << i;
  }
}

#ifndef JOBCHECK_NO_THREADS
struct errand { const struct request *request; struct answer answer; };

static void *run_errand(void *data) {
  struct errand *errand = data;
  errand->answer = perform(errand->request);
  return NULL;
}
#endif

static struct answer perform_as_asked(const struct request *request) {
#ifndef JOBCHECK_NO_THREADS
  if (HAS(request, THREAD)) {
    struct errand errand = {request, {0, 0, 0}};
    pthread_t thread;
    if (pthread_create(&thread, NULL, run_errand, &errand) == 0) pthread_join(thread, NULL);
    else errand.answer.error = ENOMEM;
    return errand.answer;
  }
#endif
  return perform(request);
}

/* Serves until the supervisor goes. `first_reply` is REPLY_BORN, or REPLY_CALL to complete an exec. */
void serve(int first_reply) {
  struct reply reply;
  memset(&reply, 0, sizeof reply);
  reply.kind = first_reply;
  reply.slot = own_slot;
  send_reply(&reply);
  for (;;) {
    struct request request;
    ssize_t got = read(REQUEST_FD(own_slot), &request, sizeof request);
    if (got < 0 && errno == EINTR) continue;
    if (got != (ssize_t)sizeof request) _exit(125);
    memset(&reply, 0, sizeof reply);
    reply.slot = own_slot;
    reply.kind = request.call < CALL_COUNT ? REPLY_CALL : REPLY_VIEW;
    reply.answer = perform_as_asked(&request);
    if (reply.slot != own_slot) {
      reply.kind = REPLY_BORN;
      reply.slot = own_slot;
    }
    /* After these the request no longer lists the right descriptors. */
    reply.has_view = request.call != CALL_open && request.call != CALL_close;
    if (reply.has_view) see(&request, &reply.view);
    send_reply(&reply);
  }
}

void become_first_puppet(void) {
  sigset_t none;
  close_request_ends();
  /* The host's streams must close when the supervisor ends, and a wrong descriptor must not reach them. */
  int null = open("/dev/null", O_RDWR);
  for (int fd = 0; fd < 3; fd++) dup2(null, fd);
  if (null > 2) close(null);
  /* Its result is not trusted: some systems return 0. */
  setsid();
  if (getpgrp() != getpid() && getpgid(0) != getpid()) _exit(126);
  for (int i = 0; i < signal_count; i++)
    if (signal_numbers[i] != SIGKILL && signal_numbers[i] != SIGSTOP) set_action(signal_numbers[i], 0);
  sigemptyset(&none);
  sigprocmask(SIG_SETMASK, &none, NULL);
  own_slot = 0;
  serve(REPLY_BORN);
}
