/* Has a step made, and reads back what it can have changed. */
#include "supervisor.h"

/* Some systems hold tcdrain, a last close or an exit until the output has been read. */
void read_output(void) {
  for (int i = 0; i < 2; i++) {
    struct test_process *reader = terminals[i].unread ? holder_of(MASTER0 + i, 1) : NULL;
    if (!reader) continue;
    struct request request;
    memset(&request, 0, sizeof request);
    request.call = DO_DRAIN;
    request.signals_only = 1;
    request.fd = reader->fds[MASTER0 + i];
    send_request(reader, &request);
    await_process(reader);
    terminals[i].unread = 0;
  }
}

static int count_live(void) {
  int count = 0;
  for (const struct test_process *process = processes; process < processes + MAX_PROCESSES; process++) count += is_live(process);
  return count;
}

/* How far a call that has left its caller as it was can have reached. IF_MADE is anything, unless it has failed. */
enum reach { CALLER, SIGNALS, ANYTHING, IF_MADE };

#define AS_REACH(name, arguments, reach, expression) reach,

static enum reach reach_of(const struct step *step, struct answer answer) {
  static const enum reach reaches[] = {CALLS(AS_REACH)};
  switch (step->call) {
  case CALL_kill:
  case CALL_killpg: return step->number || HAS(step, BADSIG) ? SIGNALS : CALLER;
  case CALL_waitid:
  case CALL_wait: return answer.value > 0 ? ANYTHING : CALLER;
  /* The parent has yet to let go of its child's exit pipe. */
  case CALL_fork: return needs_exit_pipes() ? ANYTHING : CALLER;
  /* On some systems, to ignore SIGCHLD reaps. */
  case CALL_signal: return step->number == SIGCHLD ? ANYTHING : CALLER;
  default: return reaches[step->call] != IF_MADE ? reaches[step->call] : answer.error ? CALLER : ANYTHING;
  }
}

/* A signal that the caller took may have gone to its whole group. */
static enum reach reach_from(const struct test_process *actor, const struct step *step, const struct view *before) {
  const struct view *now = &actor->view;
  if (is_thorough || actor->state != RUNNING || !actor->has_fresh_view || now->pgid != before->pgid || now->sid != before->sid ||
      now->ctty != before->ctty || memcmp(now->foreground, before->foreground, sizeof now->foreground))
    return ANYTHING;
  unsigned pending = now->pending == ~0u ? 0 : now->pending & (before->pending == ~0u ? ~0u : ~before->pending);
  enum reach reach = reach_of(step, actor->answer);
  return reach == CALLER && (stirred || now->caught || pending || actor->answer.error == EINTR || has_sleepers()) ? SIGNALS : reach;
}

void begin_step(void) {
  stirred = silence_due = terminals[0].has_new_output = terminals[1].has_new_output = 0;
  for (struct test_process *process = processes; process < processes + MAX_PROCESSES; process++) {
    process->has_fresh_view = process->notices_due = process->end_due = process->wants_dispositions = process->view.has_dispositions = 0;
    process->is_reading &= process->state == BLOCKED || process->state == STOPPED;
    process->earlier = process->state;
  }
}

enum extent run_step(const struct step *step) {
  struct test_process *actor = &processes[step->actor];
  struct request request;
  begin_step();
  if (is_skipped(step)) return SKIPPED;
  prepare(step, &request);
  if (ending != END_OK) return SKIPPED;
  int starts = IS_BIRTH(step);
  if (starts) processes[step->child].busy = processes[step->child].may_exist = 1;
  if (is_thorough ? starts || step->call == CALL_exec : step->call == CALL_exec)
    processes[starts ? step->child : step->actor].wants_dispositions = 1;
  request.with_dispositions = is_thorough && step->call == CALL_fork;
  int sends = step->call == CALL_kill || step->call == CALL_killpg || step->call == CALL_raise;
  silence_due = step->call == CALL_exit || (sends && (step->number == SIGSTOP || step->number == SIGKILL));
  int live = count_live();
  struct view before = actor->view;
  actor->making = step;
  actor->is_reading = step->call == CALL_read && HAS(step, BLOCKING) && request.fd != CLOSED_FD;
  send_request(actor, &request);
  if (await_process(actor))
    for (struct test_process *process = processes; process < processes + MAX_PROCESSES; process++) process->has_fresh_view = 0;
  if (step->call == CALL_wait || step->call == CALL_waitid) check_zombies(actor);
  if (step->call == CALL_spawn && actor->answer.error) reap_failed_child();
  enum reach reach = reach_from(actor, step, &before);
  if (reach == CALLER && step->call == CALL_fork && await_newborn()) reach = ANYTHING;
  if (reach != CALLER) settle(reach == SIGNALS);
  if (reach != CALLER && !offers.table) doubt_collected_stops(step, count_live() < live);
  if (reach != CALLER) doubt_sleepers(step);
  read_output();
  return reach == CALLER ? CALLER_SEEN : ALL_SEEN;
}
