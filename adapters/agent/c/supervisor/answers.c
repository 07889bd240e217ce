/* Keeps the roster in step with what calls have returned. */
#include "supervisor.h"

int withholds_echo;

static int is_collecting(const struct step *step) { return step->call == CALL_wait || (step->call == CALL_waitid && !HAS(step, NOWAIT)); }

static void note_exec(struct puppet *puppet) {
  puppet->hears_stops = puppet->is_threaded = puppet->is_stalled = puppet->is_clone = puppet->ends_quietly = 0;
  for (struct puppet *child = puppets; child < puppets + MAX_PUPPETS; child++)
    if (child->parent == puppet - puppets) child->ends_quietly = 0;
}

void note_answer(struct puppet *puppet, const struct step *step, struct answer answer) {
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
  if (starts) puppets[step->child].may_exist = !answer.error && answer.value <= 1;
  if (answer.error) return;
  if (starts) {
    struct puppet *child = &puppets[step->child];
    if (answer.value <= 1) {
      end_script(END_CUT, "the new process has no usable pid");
      return;
    }
    child->pid = (pid_t)answer.value;
    child->state = RUNNING;
    child->parent = step->actor;
    child->hears_stops = step->call == CALL_fork && puppet->hears_stops && !HAS(step, CLEAR);
    child->hears_ends = step->call == CALL_spawn || puppet->hears_ends || HAS(step, CLEAR);
    child->ignores_sigchld = puppet->ignores_sigchld;
    child->is_clone = IS_CLONE(step);
    child->ends_quietly = HAS(step, NOSIGNAL);
    child->mask = puppet->mask;
    memcpy(child->fds, puppet->fds, sizeof child->fds);
  }
  for (struct puppet *child = puppets; is_collecting(step) && child < puppets + MAX_PUPPETS; child++)
    if (child->state == STOPPED && child->pid == answer.value) child->stop_collected = 1;
  if (step->call == CALL_exec) note_exec(puppet);
  if (step->call == CALL_stall) puppet->is_stalled = !HAS(step, OFF);
  if (step->call == CALL_pthread_create) puppet->is_threaded = 1;
  if (step->call == CALL_subreaper) puppet->is_subreaper = 1;
  if (step->call == CALL_block) puppet->mask |= step->signals;
  if (step->call == CALL_unblock) puppet->mask &= ~step->signals;
  if (step->call == CALL_signal && step->number == SIGCHLD) {
    puppet->hears_stops = HAS(step, CATCH);
    puppet->ignores_sigchld = HAS(step, IGNORE) || HAS(step, RESTART);
  }
  if (step->call == CALL_exec || (step->call == CALL_signal && step->number == SIGCHLD)) puppet->hears_ends = !HAS(step, NOCLDWAIT);
  if (step->call == CALL_open) puppet->fds[step->descriptor] = (int)answer.value;
  if (step->call == CALL_tiocexcl && step->descriptor <= TTY1) terminals[step->descriptor].is_exclusive = !HAS(step, OFF);
  if (step->call == CALL_close || HAS(step, CLOSE)) puppet->fds[step->descriptor] = CLOSED_FD;
  if (step->call == CALL_write) terminals[0].unread = terminals[1].unread = !HAS(step, UNREAD);
}

/* Runs when a call returns, which for a call that stopped its caller is in a later step. */
void take_answer(struct puppet *puppet, struct answer answer) {
  if (!puppet->making) return;
  puppet->answer = answer;
  puppet->has_answer = 1;
  puppet->may_sleep = puppet->is_due = 0;
  note_answer(puppet, puppet->making, answer);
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
  note_answer(&puppets[race.steps[place].actor], &race.steps[place], reply->answer);
}
