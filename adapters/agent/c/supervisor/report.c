/* Says what a step returned, and what is different from the last report. */
#include "supervisor.h"

struct reported { enum state state; long pgid, sid, ctty, pending; };
static struct reported last[MAX_PROCESSES];
static long last_foreground[2];

void reset_report(void) {
  for (int slot = 0; slot < MAX_PROCESSES; slot++) last[slot] = (struct reported){UNBORN, -1, -1, -1, -1};
  last_foreground[0] = last_foreground[1] = -1;
}

static void put_signal(const char *what, int number) {
  int i = 0;
  while (i < signal_count && signal_numbers[i] != number) i++;
  if (i < signal_count) put(":%s:%s", what, signal_names[i]);
  else put(":%s:%d", what, number);
}

void put_result(struct answer answer, int call) {
  if (answer.error) put("%s", errno_name(answer.error));
  else put("%ld", call == CALL_open ? 0 : answer.value);
  if (answer.event == HAS_CONTINUED && answer.status == SIGCONT) put(":continued");
  if (answer.event == HAS_CONTINUED && answer.status != SIGCONT) put_signal("continued", answer.status);
  if (answer.event == HAS_STOPPED) put_signal("stopped", answer.status);
  if (answer.event == WAS_KILLED) put_signal("killed", answer.status);
  if (answer.event == HAS_USER) put(":uid:%s", user_name(answer.status));
  if (answer.event == HAS_EXITED) put(":exited:%d", answer.status & 255);
}

static void put_answer(struct test_process *process) {
  process->has_answer = 0;
  put_result(process->answer, process->making->call);
}

/* A caller that did not last the step may or may not have answered first, so its answer is held back either way. */
void put_outcome(const struct step *step, int made) {
  struct test_process *actor = &processes[step->actor];
  if (!made) put("skipped");
  else if (actor->state == RUNNING && actor->has_answer) put_answer(actor);
  else put("-");
}

static void put_signals(int slot, const char *key, unsigned set) {
  const char *separator = "";
  put(" p%d.%s=%s", slot, key, set ? "" : "none");
  for (int i = 0; i < signal_count; i++) {
    if (!(set >> i & 1)) continue;
    put("%s%s", separator, signal_names[i]);
    separator = ",";
  }
}

/* Gives whether there is a new value to be put. A negative one is put as not seen. */
static int differs(const char *subject, int index, const char *key, long *before, long now) {
  if (now < 0) now = -1;
  if (*before == now) return 0;
  *before = now;
  if (now < 0) put(" %s%d.%s=?", subject, index, key);
  return now >= 0;
}

static void ask_about(struct test_process *silent) {
  silent->view.pgid = offers.ids_of_others ? group_of(silent->pid) : -1;
  silent->view.sid = offers.ids_of_others ? session_of(silent->pid) : -1;
  /* A system may do away with a zombie in a step in which nobody waits for it. */
  if (silent->state == ZOMBIE && silent->view.pgid < 0 && offers.zombies && state_in_table(silent->pid) == REAPED)
    silent->state = REAPED;
}

static void put_process(int slot, int asks_about_the_silent) {
  static const char *const states[] = {"", "running", "stopped", "blocked", "zombie", "reaped"};
  static const char *const cttys[] = {"none", "tty0", "tty1", "both"};
  struct test_process *process = &processes[slot];
  struct view *view = &process->view;
  struct reported *before = &last[slot];
  int runs = process->state == RUNNING;
  if (!runs && is_held(process) && asks_about_the_silent) ask_about(process);
  if (before->state == UNBORN) put(" p%d.pid=%ld", slot, (long)process->pid);
  if (before->state != process->state) put(" p%d.state=%s", slot, states[before->state = process->state]);
  if (!is_held(process)) return;
  if (differs("p", slot, "pgid", &before->pgid, view->pgid)) put(" p%d.pgid=%ld", slot, before->pgid);
  if (differs("p", slot, "sid", &before->sid, view->sid)) put(" p%d.sid=%ld", slot, before->sid);
  if (differs("p", slot, "ctty", &before->ctty, runs ? view->ctty : -1)) put(" p%d.ctty=%s", slot, cttys[view->ctty & 3]);
  if (differs("p", slot, "pending", &before->pending, runs && view->pending != ~0u ? (long)view->pending : -1))
    put_signals(slot, "pending", view->pending);
  if (!runs) return;
  if (view->caught) put_signals(slot, "caught", view->caught);
  view->caught = 0;
  if (view->has_dispositions && process->wants_dispositions) {
    put_signals(slot, "catching", view->catching);
    put_signals(slot, "ignoring", view->ignoring);
    put_signals(slot, "blocking", view->blocking);
  }
  view->has_dispositions = 0;
  if (!process->has_answer) return;
  put(" p%d.returned=", slot);
  put_answer(process);
}

void put_changes(int asks_about_the_silent) {
  for (int slot = 0; slot < MAX_PROCESSES; slot++)
    if (processes[slot].state != UNBORN) put_process(slot, asks_about_the_silent);
  for (int i = 0; i < 2; i++) {
    long foreground = -1;
    for (int slot = 0; slot < MAX_PROCESSES && foreground < 0; slot++)
      if (processes[slot].state == RUNNING) foreground = processes[slot].view.foreground[i];
    if (differs("tty", i, "foreground", &last_foreground[i], foreground)) put(" tty%d.foreground=%ld", i, foreground);
  }
}
