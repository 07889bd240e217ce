/* Second threads: for one call, or for good. */
#include "process.h"

#ifndef JOBCHECK_NO_THREADS
struct thread_call { const struct request *request; sigset_t mask; struct answer answer; };

static void *run_thread_call(void *data) {
  struct thread_call *thread_call = data;
  change_mask(SIG_SETMASK, &thread_call->mask, NULL);
  thread_call->answer = perform(thread_call->request);
  return NULL;
}

static void leave_open_if_default(sigset_t *blocked, int number) {
  struct sigaction action;
  if (sigaction(number, NULL, &action) == 0 && action.sa_handler == SIG_DFL) sigdelset(blocked, number);
}

/* Which thread runs a handler decides whether the call is interrupted, so this one runs none. Either may begin a stop. */
struct answer perform_in_thread(const struct request *request) {
  struct thread_call thread_call = {.request = request, .answer = {.error = ENOMEM}};
  pthread_t thread;
  sigset_t blocked;
  has_had_threads = 1;
  sigfillset(&blocked);
  leave_open_if_default(&blocked, SIGTTIN);
  leave_open_if_default(&blocked, SIGTTOU);
  change_mask(SIG_BLOCK, &blocked, &thread_call.mask);
  if (pthread_create(&thread, NULL, run_thread_call, &thread_call) == 0) pthread_join(thread, NULL);
  change_mask(SIG_SETMASK, &thread_call.mask, NULL);
  return thread_call.answer;
}

static struct { void (*go_on)(void); sigset_t mask; } legacy;

static void *take_over(void *nothing) {
  change_mask(SIG_SETMASK, &legacy.mask, NULL);
  legacy.go_on();
  return nothing;
}

/* Returns only if there is no new thread. The old one blocks all signals, so that the one which answers takes them. */
struct answer hand_over(void (*go_on)(void), int leaves) {
  pthread_t thread;
  sigset_t all;
  has_had_threads = 1;
  sigfillset(&all);
  legacy.go_on = go_on;
  change_mask(SIG_BLOCK, &all, &legacy.mask);
  if (pthread_create(&thread, NULL, take_over, NULL) == 0) {
    if (leaves) pthread_exit(NULL);
    for (;;) nap(-1);
  }
  change_mask(SIG_SETMASK, &legacy.mask, NULL);
  return (struct answer){.error = ENOMEM};
}
#else
struct answer perform_in_thread(const struct request *request) { return perform(request); }

struct answer hand_over(void (*go_on)(void), int leaves) {
  (void)go_on, (void)leaves;
  return answer_of(LACKING_CALL);
}
#endif
