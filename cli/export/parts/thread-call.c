static sigset_t thread_call_mask;

static void *in_thread(void *unused) {
  pthread_sigmask(SIG_SETMASK, &thread_call_mask, NULL);
  reply.value = script();
  reply.error = errno;
  return unused;
}

/* Has the same line run again in a second thread. Meanwhile the first runs no handler, but may be the one to stop. */
#define THREAD(call) (reply.line ? (call) : from_thread())
static long from_thread(void) {
  pthread_t thread;
  sigset_t others;
  struct sigaction action;
  sigfillset(&others);
  if (sigaction(SIGTTIN, NULL, &action) == 0 && action.sa_handler == SIG_DFL) sigdelset(&others, SIGTTIN);
  if (sigaction(SIGTTOU, NULL, &action) == 0 && action.sa_handler == SIG_DFL) sigdelset(&others, SIGTTOU);
  pthread_sigmask(SIG_BLOCK, &others, &thread_call_mask);
  reply.line = order.line;
  if (pthread_create(&thread, NULL, in_thread, NULL) == 0) pthread_join(thread, NULL);
  pthread_sigmask(SIG_SETMASK, &thread_call_mask, NULL);
  errno = reply.error;
  return reply.value;
}
