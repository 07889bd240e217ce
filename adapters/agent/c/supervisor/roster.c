/* The supervisor's record of the test processes. */
#include "supervisor.h"

struct test_process *processes;
struct race race;
struct terminal terminals[2];
int limit_ms = 5000, guardian_exit_pipe;
/* Whether everything is read back from every process after this step, and not only what the step bears on. */
int is_thorough;
enum ending ending;
const char *end_reason;

void end_script(enum ending how, const char *reason) {
  if (ending != END_OK) return;
  ending = how;
  end_reason = reason;
}

int is_live(const struct test_process *process) { return process->state == RUNNING || process->state == STOPPED || process->state == BLOCKED; }

/* Until a process is reaped, nobody else can have its pid or a group of that id. */
int is_held(const struct test_process *process) { return is_live(process) || process->state == ZOMBIE; }

int has_threads(const struct test_process *process) { return process->added_threads || process->is_stalled; }

struct test_process *holder_of(int descriptor, int must_run) {
  for (struct test_process *process = processes; process < processes + MAX_PROCESSES; process++)
    if ((must_run ? process->state == RUNNING : is_live(process)) && process->fds[descriptor] != CLOSED_FD) return process;
  return NULL;
}

/* Whether a terminal can still be opened by its path. Once its master is closed, that can be given to anyone's new terminal. */
int has_far_end(int terminal) { return (terminal == 0 && given_path[0]) || holder_of(MASTER0 + terminal, 0); }

/* Whether a child of its vfork has yet to call exec or end. */
int is_lending(const struct test_process *process) {
  const struct step *step = process->making;
  return step && step->call == CALL_vfork && is_live(&processes[step->child]) && processes[step->child].is_borrowing;
}

/* Reaps what has ended, and gives whether a child is left. A system may report one zombie for ever. */
int reap_the_dead(int options) {
  for (pid_t last = 0, pid;; last = pid) {
    while ((pid = waitpid(-1, NULL, options)) < 0 && errno == EINTR) continue;
    if (pid <= 0 || pid == last) return pid == 0;
  }
}

void kill_processes(void) {
  for (int slot = MAX_PROCESSES - 1; processes && slot >= 0; slot--) {
    if (!is_live(&processes[slot]) || processes[slot].pid <= 1) continue;
    kill(processes[slot].pid, SIGKILL);
    processes[slot].state = ZOMBIE; /* so that it is never signalled again, once its pid may be free */
  }
}
