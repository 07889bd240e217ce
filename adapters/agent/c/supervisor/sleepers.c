/*
 * Linux and the BSDs show a process as running from the moment that it is woken. Elsewhere one that is shown asleep may be
 * about to run. It is then waited for if it has reason to wake, and the script is cut short if there is no telling.
 */
#include "supervisor.h"

int has_sleepers(void) {
  for (const struct test_process *process = processes; process < processes + MAX_PROCESSES; process++)
    if (process->state == BLOCKED) return 1;
  return 0;
}

static int has_news_of_child(const struct test_process *parent) {
  const struct step *wait = parent->making;
  for (const struct test_process *child = processes; child < processes + MAX_PROCESSES; child++) {
    if (child->earlier == UNBORN || child->parent != parent - processes || child->state == child->earlier) continue;
    if (wait->ids[0].name != ID_LITERAL && wait->ids[0].name != child - processes) continue;
    if (child->state == STOPPED ? HAS(wait, UNTRACED) : child->state == ZOMBIE) return 1;
    if (child->earlier == STOPPED && is_live(child) && HAS(wait, CONTINUED)) return 1;
  }
  return 0;
}

static int watches_master(const struct test_process *sleeper) { return IS_POLLING(sleeper->making) && sleeper->making->descriptor >= MASTER0; }

/* Output may reach a master after the write has returned, on any system. */
static int is_owed_output(const struct test_process *sleeper) {
  return watches_master(sleeper) && terminals[sleeper->making->descriptor & 1].has_new_output;
}

static int has_reason_to_wake(const struct test_process *sleeper, const struct step *step) {
  int terminal = sleeper->making->descriptor & 1;
  if (sleeper->making->call == CALL_vfork) return 0;
  if (sleeper->notices_due && sleeper->hears_stops && !(sleeper->mask & signal_bit(SIGCHLD)) && !(sleeper->restarts & signal_bit(SIGCHLD))) return 1;
  if (step == sleeper->making) return sleeper->is_due;
  if (sleeper->making->call == CALL_wait) return has_news_of_child(sleeper);
  int has_worked = !processes[step->actor].answer.error;
  if (watches_master(sleeper)) return !sleeper->is_overdue && !holder_of(terminal, 0) && !holder_of(DEVTTY, 0);
  if (step->call == CALL_type && (HAS(step, LINE) || (HAS(step, CHAR) && terminals[terminal].may_be_raw)) && has_worked)
    return step->descriptor == MASTER0 + terminal;
  if (step->call == CALL_vhangup && has_worked) return step->descriptor == sleeper->making->descriptor;
  return !sleeper->is_overdue && !has_far_end(terminal);
}

static int may_have_been_signalled(const struct test_process *sleeper, const struct step *step) {
  unsigned fatal = signal_bit(SIGHUP) | signal_bit(SIGINT) | signal_bit(SIGQUIT) | signal_bit(SIGTERM);
  if (step == sleeper->making) return 0;
  if (sleeper->making->call == CALL_vfork && !(sleeper->defaults & fatal) && step->signals != signal_bit(SIGKILL)) return 0;
  for (const struct test_process *process = processes; process < processes + MAX_PROCESSES; process++)
    if (process != sleeper && process->earlier != UNBORN && (process->state != process->earlier || process->view.caught)) return 1;
  if (step->call == CALL_kill && step->ids[0].sign > 0) return step->number && step->ids[0].name == sleeper - processes;
  if (step->call == CALL_kill || step->call == CALL_killpg) return step->number;
  if (step->call == CALL_type) return processes[step->actor].answer.error != EBADF;
  return HAS(step, NO_ICANON) || step->call == CALL_tcsetwinsize || step->call == CALL_close || step->call == CALL_tiocnotty || step->call == CALL_vhangup;
}

static int stays_asleep(struct test_process *sleeper, int wait_ms) {
  for (long deadline = now_ms() + wait_ms; sleeper->state == BLOCKED && ending == END_OK; collect_replies(1)) {
    if (await_process(sleeper)) settle(0);
    else if (now_ms() > deadline) return 1;
  }
  return 0;
}

void doubt_sleepers(const struct step *step) {
  static int wakes_fail;
  int is_exact = offers.stop_barrier && offers.prompt_wakes && offers.echo_ahead;
  for (struct test_process *sleeper = processes; sleeper < processes + MAX_PROCESSES; sleeper++) {
    if (sleeper->state != BLOCKED || !sleeper->may_sleep) continue;
    if (is_owed_output(sleeper) || (!is_exact && has_reason_to_wake(sleeper, step)))
      wakes_fail |= sleeper->is_overdue = stays_asleep(sleeper, limit_ms / (wakes_fail && !is_exact ? 20 : 2));
    else if (!offers.prompt_wakes && may_have_been_signalled(sleeper, step) && stays_asleep(sleeper, limit_ms / 100))
      end_script(END_CUT, "there is no telling on this system whether a sleeping process has been woken");
  }
}
