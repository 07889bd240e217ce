/* Releases two processes together, each with a branch of steps, and says what came of them. */
#include "supervisor.h"

static int sends_signal(const struct step *step) {
  return (step->call == CALL_kill || step->call == CALL_killpg) && step->number != 0;
}

/* A signal is aimed before the race and sent during it, so no id that it names may be set free meanwhile. */
static int is_safe(const struct step *steps, int count, int first) {
  int signals = 0, named = 0, reaps = 0, ends = 0, forks = 0;
  for (int i = 0; i < count; i++) {
    const struct step *step = &steps[i];
    reaps |= step->call == CALL_signal && step->number == SIGCHLD && HAS(step, IGNORE);
    if (HAS(step, BLOCKING) || step->call == CALL_subreaper || step->call == CALL_vfork || step->call == CALL_pthread_create) return 0;
    if (i < first) continue;
    reaps |= step->call == CALL_wait || step->call == CALL_waitid;
    ends += step->call == CALL_exit || sends_signal(step);
    forks += step->call == CALL_fork;
    signals += sends_signal(step);
    named += sends_signal(step) && step->ids[0].sign != 0;
    if (sends_signal(step) && step->ids[0].name >= 0 && !is_held(&processes[step->ids[0].name])) return 0;
  }
  return forks <= 1 && !(signals && reaps) && (offers.adopts || ends == 0 || (!forks && (!named || ends == 1)));
}

/* From next to nothing up to several times what it takes to ask a process something, either way round. */
static long long next_offset(long long round_trip_ns) {
  static unsigned long state = 1;
  state = (state * 1103515245UL + 12345UL) & 0x7fffffffUL;
  long long offset = (4 * round_trip_ns * (long long)(64 + (state >> 8 & 63)) / 128) >> (state >> 16) % 12;
  return state >> 15 & 1 ? offset : -offset;
}

/* Puts the racers on CPUs of their own, and gives how long it then takes to reach both. */
static long long line_up(struct test_process *const *racers) {
  long long started = 0;
  for (int round = 0; round < 2; round++) {
    started = now_ns();
    for (int i = 0; i < 2; i++) send_simple(racers[i], round ? DO_PING : DO_MOVE, race_cpu(i));
    for (int i = 0; i < 2; i++) await_process(racers[i]);
  }
  return now_ns() - started;
}

static pid_t parent_of_lost;

static int is_lost_child(pid_t pid) {
  for (const struct test_process *process = processes; process < processes + MAX_PROCESSES; process++)
    if (process->state != UNBORN && process->pid == pid) return 0;
  return parent_in_table(pid) == parent_of_lost;
}

/* A process that is stopped or killed in fork may have made a child all the same. Gives whether one was found. */
static int find_lost_child(const struct step *step, int place) {
  struct test_process *forker = &processes[step->actor], *child = &processes[step->child];
  if (child->state != UNBORN || forker->state == RUNNING) return 0;
  parent_of_lost = is_live(forker) ? forker->pid : getpid();
  pid_t pid = find_process(is_lost_child);
  if (pid <= 1) return 0;
  race.answers[place] = answer_of(pid);
  race.is_answered[place] = 1;
  note_answer(forker, step, race.answers[place]);
  if (!is_live(forker)) child->parent = -1;
  return 1;
}

static void release(struct test_process *const *racers, struct request *requests, int length) {
  long long round_trip = line_up(racers), offset = next_offset(round_trip < 500000 ? round_trip : 500000);
  long long start = now_ns() + (round_trip < 1000000 ? 2 * round_trip : 2000000) + 30000;
  /* The one on the supervisor's own CPU would keep it from reaching the other, so it is told last. */
  for (int side = 1; side >= 0 && ending == END_OK; side--) {
    int branch_length = 0, slot = (int)(racers[side] - processes);
    for (int i = 0; i < length; i++) branch_length += race.steps[i].actor == slot;
    racers[side]->making = NULL;
    for (int i = 0; i < length; i++) {
      if (race.steps[i].actor != slot) continue;
      requests[i].place = i;
      requests[i].branch_length = branch_length;
      requests[i].start_ns = start + ((offset > 0) != side ? 0 : side ? offset : -offset);
      if (race.steps[i].call == CALL_exec) racers[side]->making = &race.steps[i];
      if (race.steps[i].call == CALL_fork) processes[race.steps[i].child].busy = processes[race.steps[i].child].may_exist = 1;
      send_request(racers[side], &requests[i]);
    }
  }
}

/* The race is the steps from `first` to the end. */
void run_race(const struct step *steps, int count, int first) {
  struct request requests[2 * MAX_BRANCH];
  struct test_process *racers[2] = {&processes[steps[first].actor], NULL};
  int length = count - first, lengths[2] = {0, 0}, is_sound = offers.races && length <= 2 * MAX_BRANCH;
  begin_step();
  memset(&race, 0, sizeof race);
  for (int i = 0; is_sound && i < length; i++) {
    const struct step *step = &steps[first + i];
    int side = &processes[step->actor] != racers[0];
    if (side && !racers[1]) racers[1] = &processes[step->actor];
    is_sound = HAS(step, RACING) && racers[side] == &processes[step->actor] && ++lengths[side] <= MAX_BRANCH && !is_skipped(step);
    if (is_sound) prepare(step, &requests[i]);
    requests[i].may_peek = 0;
  }
  if (!is_sound || !racers[1]) end_script(END_CUT, "the race is not between two running processes that can take its steps");
  else if (!is_safe(steps, count, first)) end_script(END_CUT, "the race could signal an id that is no longer the script's");
  if (ending != END_OK) return;
  race.steps = steps + first;
  race.length = length;
  release(racers, requests, length);
  for (int is_moving = 1; is_moving && ending == END_OK;) {
    await_newborn();
    for (struct test_process *process = processes; process < processes + MAX_PROCESSES; process++) process->has_fresh_view = 0;
    settle(0);
    is_moving = 0;
    for (int i = 0; i < length; i++) is_moving |= race.steps[i].call == CALL_fork && find_lost_child(&race.steps[i], i);
  }
  for (struct test_process *process = processes; process < processes + MAX_PROCESSES; process++)
    if (process->state == ZOMBIE && state_in_table(process->pid) == REAPED) process->state = REAPED;
}

/* Whether some call of one branch was under way while one of the other was. One that never returned has no end. */
static int has_overlapped(void) {
  for (int a = 0; a < race.length; a++)
    for (int b = 0; b < race.length; b++)
      if (race.steps[a].actor != race.steps[b].actor && race.begun_ns[a] && race.begun_ns[a] <= race.begun_ns[b] &&
          (race.is_answered[a] && race.ended_ns[a] ? race.begun_ns[b] < race.ended_ns[a] : race.begun_ns[b] - race.begun_ns[a] < 50000))
        return 1;
  return 0;
}

void put_race(void) {
  put("- race.results=");
  for (int i = 0; i < race.length; i++) {
    struct test_process *actor = &processes[race.steps[i].actor];
    int is_exec = race.steps[i].call == CALL_exec && actor->has_answer;
    if (i > 0) put(",");
    if (race.is_answered[i] || is_exec) put_result(race.is_answered[i] ? race.answers[i] : actor->answer, race.steps[i].call);
    else put("-");
    if (is_exec) actor->has_answer = 0;
  }
  put(" race.overlapped=%s", has_overlapped() ? "yes" : "no");
}
