static struct { pthread_t old; sigset_t mask; int leaves; } handover;

static void *take_over(void *unused) {
  if (handover.leaves) pthread_join(handover.old, NULL);
  pthread_sigmask(SIG_SETMASK, &handover.mask, NULL);
  reply.line = order.line;
  if (write(REPLIES, &reply, sizeof reply) < 0) _exit(0);
  serve();
  return unused;
}

/* A new thread answers for this step, and makes the calls from now on. The old one takes no more signals. */
static long hand_over(int leaves) {
  pthread_t thread;
  sigset_t all;
  sigfillset(&all);
  pthread_sigmask(SIG_BLOCK, &all, &handover.mask);
  handover.old = pthread_self(), handover.leaves = leaves;
  int failure = pthread_create(&thread, NULL, take_over, NULL);
  if (!failure && leaves) pthread_exit(NULL);
  while (!failure) pause();
  pthread_sigmask(SIG_SETMASK, &handover.mask, NULL);
  errno = failure;
  return -1;
}
