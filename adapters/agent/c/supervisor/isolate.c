/*
 * Moves the work out of the caller's session, and sees to it that nothing outlives the agent. There are three processes:
 * the one that was started only waits; a guardian leads a new session; its child is the supervisor. When either of the
 * others ends, however it ends, the guardian kills what is left.
 */
#include "../system/system.h"
#ifdef __FreeBSD__
#include <sys/procctl.h>
#endif

int guardian_lifeline;

int adopt_orphans(void) {
#if defined(PR_SET_CHILD_SUBREAPER)
  return prctl(PR_SET_CHILD_SUBREAPER, 1L, 0L, 0L, 0L) == 0;
#elif defined(PROC_REAP_ACQUIRE)
  return procctl(P_PID, getpid(), PROC_REAP_ACQUIRE, NULL) == 0;
#else
  return 0;
#endif
}

/* SIGQUIT must leave no core. Where cores go to a program, Linux ignores a limit of 0 and obeys a limit of 1. */
static void forbid_cores(void) {
  FILE *pattern = fopen("/proc/sys/kernel/core_pattern", "r");
  rlim_t size = pattern && fgetc(pattern) == '|';
  struct rlimit limit = {size, size};
  if (pattern) fclose(pattern);
  setrlimit(RLIMIT_CORE, &limit);
}

static void forget_inheritance(void) {
  sigset_t none;
  sigemptyset(&none);
  sigprocmask(SIG_SETMASK, &none, NULL);
  for (int i = 0; i < signal_count; i++) set_action(signal_numbers[i], 1u << FLAG_DEFAULT);
  set_action(SIGPIPE, 1u << FLAG_IGNORE);
  for (int fd = 3; fd < REQUEST_FD(MAX_PUPPETS); fd++) close(fd);
  close(CLOSED_FD);
  forbid_cores();
}

/* Puppets take turns. That is several times cheaper on one CPU, and when the one that is woken does not cut in. */
static void stay_on_cpu(int index) {
#ifdef CPU_COUNT
  cpu_set_t allowed, chosen;
  if (index < 0 || sched_getaffinity(0, sizeof allowed, &allowed) != 0) return;
  index %= CPU_COUNT(&allowed);
  CPU_ZERO(&chosen);
  for (size_t cpu = 0; cpu < CPU_SETSIZE; cpu++)
    if (CPU_ISSET(cpu, &allowed) && index-- == 0) CPU_SET(cpu, &chosen);
  sched_setaffinity(0, sizeof chosen, &chosen);
#ifdef SCHED_BATCH
  struct sched_param no_priority = {0};
  sched_setscheduler(0, SCHED_BATCH, &no_priority);
#endif
#else
  (void)index;
#endif
}

static void share_roster(void) {
  static struct puppet unshared[MAX_PUPPETS];
  puppets = unshared;
#ifdef MAP_ANONYMOUS
  void *shared = mmap(NULL, sizeof unshared, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  if (shared != MAP_FAILED) puppets = shared;
#endif
}

static int exit_status_of(pid_t pid) {
  int status = 0;
  while (waitpid(pid, &status, 0) < 0 && errno == EINTR) continue;
  return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

/* Forks. The child holds one end of a pipe and the parent the other, so that each can see the other end. */
static pid_t fork_with_lifeline(int parents_end, int *lifeline) {
  int ends[2];
  if (pipe(ends) != 0) fatal("pipe");
  pid_t pid = fork();
  if (pid < 0) fatal("out of processes: fork");
  int kept = pid ? parents_end : !parents_end;
  close(ends[!kept]);
  *lifeline = ends[kept];
  return pid;
}

static void guard(pid_t supervisor, int to_starter, int to_supervisor) {
  struct pollfd lifelines[] = {{to_starter, POLLIN, 0}, {to_supervisor, POLLIN, 0}};
  while (poll(lifelines, 2, -1) < 0 && errno == EINTR) continue;
  if (lifelines[0].revents) kill(supervisor, SIGKILL);
  int status = exit_status_of(supervisor);
  kill_puppets();
  while (wait(NULL) > 0 || errno == EINTR) continue;
  _exit(status);
}

/* Returns in the supervisor. It leads no session, so the terminals that it opens cannot become its own. */
void isolate(int cpu) {
  int to_starter;
  forget_inheritance();
  share_roster();
  pid_t guardian = fork_with_lifeline(1, &to_starter);
  if (guardian) _exit(exit_status_of(guardian));
  if (setsid() < 0) fatal("setsid");
  adopt_orphans();
  pid_t supervisor = fork_with_lifeline(0, &guardian_lifeline);
  if (supervisor) guard(supervisor, to_starter, guardian_lifeline);
  close(to_starter);
  stay_on_cpu(cpu);
}
