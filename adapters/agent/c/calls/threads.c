/* Second threads: for one call, or for good. */
#include "lacks.h"

#ifndef JOBCHECK_NO_THREADS
static struct { long (*call)(void); sigset_t mask; long value; int error; } thread_call;

static void *run_thread_call(void *nothing) {
  sigset_t all;
  change_mask(SIG_SETMASK, &thread_call.mask, NULL);
  errno = 0;
  thread_call.value = thread_call.call();
  thread_call.error = errno;
  /* A thread can outlast pthread_join by several steps, and its mask would still count. */
  sigfillset(&all);
  change_mask(SIG_BLOCK, &all, NULL);
  return nothing;
}

static void leave_open_if_default(sigset_t *blocked, int number) {
  struct sigaction action;
  if (sigaction(number, NULL, &action) == 0 && action.sa_handler == SIG_DFL) sigdelset(blocked, number);
}

/* Which thread runs a handler decides whether the call is interrupted, so this one runs none. Either may begin a stop. */
long in_thread(long (*call)(void)) {
  pthread_t thread;
  sigset_t blocked;
  thread_call.call = call, thread_call.value = -1, thread_call.error = ENOMEM;
  note_threads();
  sigfillset(&blocked);
  leave_open_if_default(&blocked, SIGTTIN);
  leave_open_if_default(&blocked, SIGTTOU);
  change_mask(SIG_BLOCK, &blocked, &thread_call.mask);
  if (pthread_create(&thread, NULL, run_thread_call, NULL) == 0) pthread_join(thread, NULL);
  change_mask(SIG_SETMASK, &thread_call.mask, NULL);
  errno = thread_call.error;
  return thread_call.value;
}

static struct { pthread_t old; sigset_t mask; int leaves, is_shared; } handover;

static void *take_over(void *nothing) {
  change_mask(SIG_SETMASK, &handover.mask, NULL);
  go_on(0);
  return nothing;
}

/* Each of two threads counts for itself, since both may be in the handler at once. */
static volatile sig_atomic_t runs[2][32];

/* A new thread makes the calls from now on, and this returns only if there is none. The old one blocks all signals, unless it shares them. */
long hand_over(int leaves, int shares_signals) {
  pthread_t thread;
  sigset_t all;
  note_threads();
  sigfillset(&all);
  change_mask(SIG_BLOCK, &all, &handover.mask);
  handover.old = pthread_self(), handover.leaves = leaves, handover.is_shared = shares_signals;
  for (int number = 0; number < 32; number++) runs[0][number] = runs[1][number] = 0;
  int failure = pthread_create(&thread, NULL, take_over, NULL);
  if (!failure && leaves) pthread_exit(NULL);
  if (failure || shares_signals) change_mask(SIG_SETMASK, &handover.mask, NULL);
  while (!failure) nap(-1);
  errno = ENOMEM;
  return -1;
}

void count_run(int number) {
  if (handover.is_shared) runs[!pthread_equal(pthread_self(), handover.old)][number & 31]++;
}

/* Whether a handler has run more than once since this was last asked. */
long has_rerun(int number) {
  int count = runs[0][number & 31] + runs[1][number & 31];
  runs[0][number & 31] = runs[1][number & 31] = 0;
  return count > 1;
}
#endif
