/*
 * Moves the work out of the caller's session, and sees to it that nothing outlives the agent. There are three processes:
 * the one that was started only waits, or reaps if it is init; a guardian leads a new session; its child is the supervisor. When either of the
 * others ends, however it ends, the guardian kills what is left.
 */
#include "supervisor.h"

static void forget_inheritance(void) {
  sigset_t none;
  sigemptyset(&none);
  sigprocmask(SIG_SETMASK, &none, NULL);
  for (int i = 0; i < signal_count; i++) set_action(signal_numbers[i], SIG_DFL, 0);
  set_action(SIGPIPE, SIG_IGN, 0);
  for (int fd = 3; fd < EXIT_PIPE_FD(0); fd++) close(fd);
  close(CLOSED_FD);
  forbid_cores();
}

static int as_exit_status(int status) { return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status); }

static int exit_status_of(pid_t pid) {
  int status = 0;
  while (waitpid(pid, &status, 0) < 0 && errno == EINTR) continue;
  return as_exit_status(status);
}

/* Forks. The child holds one end of a pipe and the parent the other, so that each can see the other end. */
static pid_t fork_with_exit_pipe(int parents_end, int *exit_pipe) {
  int ends[2];
  if (pipe(ends) != 0) fatal("pipe");
  pid_t pid = fork();
  if (pid < 0) fatal("out of processes: fork");
  int kept = pid ? parents_end : !parents_end;
  close(ends[!kept]);
  *exit_pipe = ends[kept];
  return pid;
}

static void guard(pid_t supervisor, int to_starter, int to_supervisor) {
  int exit_pipes[] = {to_starter, to_supervisor}, closed;
  while ((closed = first_ready(exit_pipes, 2, 0, -1)) < 0 && errno == EINTR) continue;
  if (closed == 0) kill(supervisor, SIGKILL);
  int status = exit_status_of(supervisor);
  kill_processes();
  reap_the_dead(0);
  put_given_back();
  _exit(status);
}

/* Returns in the supervisor. It leads no session, so the terminals that it opens cannot become its own. */
void isolate(int cpu) {
  static struct test_process unshared[MAX_PROCESSES];
  int to_starter, guardian_lives[2], status = 0;
  char nothing;
  forget_inheritance();
  processes = shared_or(unshared, sizeof unshared);
  prepare_for_given();
  before_leaving = kill_processes;
  prepare_to_be_init();
  if (pipe(guardian_lives) != 0) fatal("pipe");
  pid_t guardian = fork_with_exit_pipe(1, &to_starter);
  if (guardian) {
    if (serve_as_init(guardian, &status) && (WIFEXITED(status) || WIFSIGNALED(status))) _exit(as_exit_status(status));
    /* If waitpid does not wait, the agent must not seem to have ended. */
    close(guardian_lives[1]);
    while (read(guardian_lives[0], &nothing, 1) < 0 && errno == EINTR) continue;
    _exit(exit_status_of(guardian));
  }
  close(guardian_lives[0]);
  offers.sessions = setsid() >= 0;
  adopt_orphans();
  pid_t supervisor = fork_with_exit_pipe(0, &guardian_exit_pipe);
  if (supervisor) guard(supervisor, to_starter, guardian_exit_pipe);
  close(to_starter);
  close(guardian_lives[1]);
  stay_on_cpu(cpu);
}
