/* A process of the script: serves requests, and says after each what it sees of itself. */
#include "process.h"

/* The controlling terminal is the one on which tcgetpgrp answers. Opening /dev/tty would disturb the last close. */
static void see_ids(const struct request *request, struct view *view) {
  static pid_t pgid, sid;
  static int slot = -1;
  view->pgid = getpgrp();
  /* A process that stays in its group stays in its session. */
  if (request->is_thorough || request->call == CALL_setsid || view->pgid != pgid || slot != own_slot) sid = getsid(0);
  pgid = view->pgid;
  slot = own_slot;
  view->sid = sid;
  for (int i = 0; i < 2; i++) {
    view->foreground[i] = request->slaves[i] == CLOSED_FD ? -1 : tcgetpgrp(request->slaves[i]);
    if (view->foreground[i] >= 0 && !may_control_caller(request->slaves[i])) view->foreground[i] = -1;
    else if (view->foreground[i] >= 0) view->ctty |= 1 << i;
    else if (request->slaves[i] != CLOSED_FD && errno == ENOSYS) view->ctty = -1;
  }
}

static void drop_exit_pipes(unsigned exit_pipes) {
  static unsigned dropped;
  for (int slot = 0; slot < MAX_PROCESSES; slot++)
    if (slot != own_slot && (exit_pipes & ~dropped) >> slot & 1) close(EXIT_PIPE_FD(slot));
  dropped |= exit_pipes & ~(1u << own_slot);
}

static void serve_on(int is_newborn) { serve(is_newborn ? REPLY_BORN : REPLY_CALL); }

static void count_for_threads(int number) { count_run(number); }

/* Serves until the supervisor goes. `first_reply` is REPLY_BORN, or REPLY_CALL to complete an exec or a pthread_create. */
void serve(int first_reply) {
  struct reply reply;
  memset(&reply, 0, sizeof reply);
  reply.kind = first_reply;
  reply.slot = own_slot;
  /* The parent of a vfork cannot say. */
  if (first_reply == REPLY_BORN) reply.answer.value = getpid();
  go_on = serve_on;
  on_signal = count_for_threads;
  note_mask();
  send_reply(&reply);
  for (;;) {
    struct request request;
    take_request(&request);
    memset(&reply, 0, sizeof reply);
    reply.slot = own_slot;
    reply.kind = request.call < CALL_COUNT && !request.branch_length ? REPLY_CALL : REPLY_VIEW;
    reply.answer = request.branch_length ? run_branch(&request) : perform(&request);
    if (reply.slot != own_slot) {
      reply.kind = REPLY_BORN;
      reply.slot = own_slot;
    }
    drop_exit_pipes(request.exit_pipes);
    /* After these the request no longer lists the right descriptors. */
    reply.has_view = request.call != CALL_open && request.call != CALL_close;
    reply.signals_only = request.signals_only;
    if (request.call == CALL_block || request.call == CALL_unblock) note_mask();
    if (reply.has_view && !request.signals_only) see_ids(&request, &reply.view);
    if (reply.has_view) see_signals(&reply.view, request.with_dispositions && reply.kind != REPLY_CALL, request.is_thorough);
    send_reply(&reply);
  }
}

void become_first_process(void) {
  sigset_t none;
  /* The host's streams must close when the supervisor ends, and a wrong descriptor must not reach them. */
  int null = open("/dev/null", O_RDWR);
  for (int fd = 0; fd < 3; fd++) dup2(null, fd);
  if (null > 2) close(null);
  /* Its result is not trusted: some systems return 0. */
  setsid();
  if (getpgrp() != getpid() && getpgid(0) != getpid()) _exit(126);
  for (int i = 0; i < signal_count; i++)
    if (signal_numbers[i] != SIGKILL && signal_numbers[i] != SIGSTOP) set_action(signal_numbers[i], record, 0);
  sigemptyset(&none);
  sigprocmask(SIG_SETMASK, &none, NULL);
  own_slot = 0;
  serve(REPLY_BORN);
}
