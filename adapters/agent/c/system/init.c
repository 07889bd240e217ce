/* Orphans that fall to init. Where the agent was started as init, that process reaps them and says which. */
#include "system.h"

static int news[2] = {-1, -1}, told_count;
static pid_t reaped[64];

void prepare_to_be_init(void) {
  if (getpid() == 1 && pipe(news) != 0) news[0] = -1;
}

static void end_wait_of_init(int number) { (void)number; }

/* Returns with 1 and the status once `last` has ended, or with 0 if this is not init or cannot wait. */
int serve_as_init(pid_t last, int *status) {
  struct sigaction action = {.sa_handler = end_wait_of_init};
  if (news[0] >= 0) sigaction(SIGCHLD, &action, NULL);
  while (news[0] >= 0) {
    pid_t pid = waitpid(-1, status, 0);
    if (pid == last) return 1;
    if (pid > 0 ? write(news[1], &pid, sizeof pid) < 0 : errno != EINTR) break;
  }
  return 0;
}

static int has_been_told(pid_t pid) {
  for (pid_t next; is_readable(news[0], 0) && read(news[0], &next, sizeof next) == (ssize_t)sizeof next;)
    reaped[told_count++ % COUNT(reaped)] = next;
  for (int i = 0; i < told_count && i < COUNT(reaped); i++)
    if (reaped[i] == pid) return 1;
  return 0;
}

/* Their pids may be used again. */
void forget_the_reaped(void) {
  if (news[0] >= 0) has_been_told(0);
  told_count = 0;
}

/* Whether an orphan has been reaped. */
int is_gone(pid_t pid) {
  int is_told = news[0] >= 0 && has_been_told(pid);
  if (is_told || (offers.zombies && state_in_table(pid) == REAPED)) return 1;
  if (news[0] < 0) return !offers.zombies && kill(pid, 0) != 0 && errno == ESRCH;
  /* Not every system wakes init when it is handed a zombie. */
  kill(1, SIGCHLD);
  return 0;
}
