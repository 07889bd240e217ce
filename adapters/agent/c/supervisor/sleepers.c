/*
 * Linux and the BSDs show a process as running from the moment that it is woken. Elsewhere one that is shown asleep may be
 * about to run. It is then waited for if it has reason to wake, and the script is cut short if there is no telling.
 */
#include "supervisor.h"

int has_sleepers(void) {
  for (const struct puppet *puppet = puppets; puppet < puppets + MAX_PUPPETS; puppet++)
    if (puppet->state == BLOCKED) return 1;
  return 0;
}

static int has_news_of_child(const struct puppet *parent) {
  const struct step *wait = parent->making;
  for (const struct puppet *child = puppets; child < puppets + MAX_PUPPETS; child++) {
    if (child->earlier == UNBORN || child->parent != parent - puppets || child->state == child->earlier) continue;
    if (wait->ids[0].name != ID_LITERAL && wait->ids[0].name != child - puppets) continue;
    if (child->state == STOPPED ? HAS(wait, UNTRACED) : child->state == ZOMBIE) return 1;
    if (child->earlier == STOPPED && is_live(child) && HAS(wait, CONTINUED)) return 1;
  }
  return 0;
}

static int has_reason_to_wake(const struct puppet *sleeper, const struct step *step) {
  int master = sleeper->making->descriptor + MASTER0;
  if (sleeper->notices_due && sleeper->hears_stops && !(sleeper->mask & signal_bit(SIGCHLD))) return 1;
  if (step == sleeper->making) return sleeper->is_due;
  if (sleeper->making->call == CALL_wait) return has_news_of_child(sleeper);
  int has_worked = !puppets[step->actor].answer.error;
  if (step->call == CALL_type && HAS(step, LINE) && has_worked) return step->descriptor == master;
  if (step->call == CALL_vhangup && has_worked) return step->descriptor == sleeper->making->descriptor;
  return !holder_of(master, 0);
}

static int may_have_been_signalled(const struct puppet *sleeper, const struct step *step) {
  for (const struct puppet *puppet = puppets; puppet < puppets + MAX_PUPPETS; puppet++)
    if (puppet != sleeper && puppet->earlier != UNBORN && (puppet->state != puppet->earlier || puppet->view.caught)) return 1;
  if (step->call == CALL_kill && step->ids[0].sign > 0) return step->number && step->ids[0].name == sleeper - puppets;
  if (step->call == CALL_kill || step->call == CALL_killpg) return step->number;
  if (step->call == CALL_type) return puppets[step->actor].answer.error != EBADF;
  return step->call == CALL_tcsetwinsize || step->call == CALL_close || step->call == CALL_tiocnotty || step->call == CALL_vhangup;
}

static int stays_asleep(struct puppet *sleeper, int wait_ms) {
  for (long deadline = now_ms() + wait_ms; sleeper->state == BLOCKED && ending == END_OK; collect_replies(1)) {
    if (await_puppet(sleeper)) settle(0);
    else if (now_ms() > deadline) return 1;
  }
  return 0;
}

void doubt_sleepers(const struct step *step) {
  static int wakes_fail;
  if (offers.stop_barrier && offers.prompt_wakes && offers.echo_ahead) return;
  for (struct puppet *sleeper = puppets; sleeper < puppets + MAX_PUPPETS; sleeper++) {
    if (sleeper->state != BLOCKED || !sleeper->may_sleep) continue;
    if (has_reason_to_wake(sleeper, step)) wakes_fail |= stays_asleep(sleeper, limit_ms / (wakes_fail ? 20 : 2));
    else if (!offers.prompt_wakes && may_have_been_signalled(sleeper, step) && stays_asleep(sleeper, limit_ms / 100))
      end_script(END_CUT, "there is no telling on this system whether a sleeping process has been woken");
  }
}
