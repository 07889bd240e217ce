/* Keeps the roster in step with what calls have returned. */
#include "supervisor.h"

int withholds_echo;

static int is_collecting(const struct step *step) { return step->call == CALL_wait || (step->call == CALL_waitid && !HAS(step, NOWAIT)); }

static void note_exec(struct test_process *process) {
  process->hears_stops = process->is_threaded = process->is_stalled = process->is_clone = process->ends_quietly = 0;
  for (struct test_process *child = processes; child < processes + MAX_PROCESSES; child++)
    if (child->parent == process - processes) child->ends_quietly = 0;
}

void note_answer(struct test_process *process, const struct step *step, struct answer answer) {
  int starts = step->call == CALL_fork || step->call == CALL_spawn;
  if (answer.error == ENOMEM || answer.error == ENFILE || answer.error == EMFILE || (starts && answer.error == EAGAIN))
    end_script(END_EXHAUSTED, starts ? "out of processes" : "out of memory, threads or descriptors");
  if (step->call == CALL_type && answer.error == ETIMEDOUT) {
    withholds_echo = 1;
    end_script(END_CUT, "typed input was not echoed");
  }
  if ((step->call == CALL_exec || step->call == CALL_spawn) && answer.error == ENOENT)
    end_script(END_CUT, "the agent's file is gone");
  if ((step->call == CALL_read || step->call == CALL_vhangup) && answer.status == NOT_REOPENED)
    end_script(END_CUT, "the terminal cannot be opened again");
  if (starts) processes[step->child].may_exist = !answer.error && answer.value <= 1;
  if (answer.error) return;
  if (starts) {
    struct test_process *child = &processes[step->child];
    if (answer.value <= 1) {
      end_script(END_CUT, "the new process has no usable pid");
      return;
    }
    child->pid = (pid_t)answer.value;
    child->state = RUNNING;
    child->parent = step->actor;
    child->hears_stops = step->call == CALL_fork && process->hears_stops && !HAS(step, CLEAR);
    child->hears_ends = step->call == CALL_spawn || process->hears_ends || HAS(step, CLEAR);
    child->ignores_sigchld = process->ignores_sigchld;
    child->is_clone = IS_CLONE(step);
    child->ends_quietly = HAS(step, NOSIGNAL);
    child->mask = process->mask;
    memcpy(child->fds, process->fds, sizeof child->fds);
  }
  for (struct test_process *child = processes; is_collecting(step) && child < processes + MAX_PROCESSES; child++)
    if (child->state == STOPPED && child->pid == answer.value) child->stop_collected = 1;
  if (step->call == CALL_exec) note_exec(process);
  if (step->call == CALL_stall) process->is_stalled = !HAS(step, OFF);
  if (step->call == CALL_pthread_create) process->is_threaded = 1;
  if (step->call == CALL_subreaper) process->is_subreaper = 1;
  if (step->call == CALL_block) process->mask |= step->signals;
  if (step->call == CALL_unblock) process->mask &= ~step->signals;
  if (step->call == CALL_signal && step->number == SIGCHLD) {
    process->hears_stops = HAS(step, CATCH);
    process->ignores_sigchld = HAS(step, IGNORE) || HAS(step, RESTART);
  }
  if (step->call == CALL_exec || (step->call == CALL_signal && step->number == SIGCHLD)) process->hears_ends = !HAS(step, NOCLDWAIT);
  if (step->call == CALL_open) process->fds[step->descriptor] = (int)answer.value;
  if (step->call == CALL_tiocexcl && step->descriptor <= TTY1) terminals[step->descriptor].is_exclusive = !HAS(step, OFF);
  if (step->call == CALL_close || HAS(step, CLOSE)) process->fds[step->descriptor] = CLOSED_FD;
  if (step->call == CALL_write) terminals[0].unread = terminals[1].unread = !HAS(step, UNREAD);
}

/* Runs when a call returns, which for a call that stopped its caller is in a later step. */
void take_answer(struct test_process *process, struct answer answer) {
  if (!process->making) return;
  process->answer = answer;
  process->has_answer = 1;
  process->may_sleep = process->is_due = 0;
  note_answer(process, process->making, answer);
}

void take_raced(const struct reply *reply) {
  int place = reply->place;
  if (place < 0 || place >= race.length) return;
  race.begun_ns[place] = reply->begun_ns;
  race.ended_ns[place] = reply->ended_ns;
  /* A child that was looked for has been taken in already. */
  if (!reply->ended_ns || race.is_answered[place]) return;
  race.answers[place] = reply->answer;
  race.is_answered[place] = 1;
  note_answer(&processes[race.steps[place].actor], &race.steps[place], reply->answer);
}
