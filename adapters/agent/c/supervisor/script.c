/* One script from start to clean-up. */
#include "supervisor.h"

/* In a script of this length, as a finding is, every process is read back after every step. */
#define SHORT_SCRIPT 16

static int uses_terminal(const struct step *steps, int count, int terminal) {
  for (int i = 0; i < count; i++)
    if (steps[i].descriptor == TTY0 + terminal || steps[i].descriptor == MASTER0 + terminal) return 1;
  return 0;
}

static int changes_user(const struct step *steps, int count) {
  for (int i = 0; i < count; i++)
    if (steps[i].call == CALL_setuid) return offers.users;
  return 0;
}

static void start_first_process(const struct step *steps, int count) {
  struct test_process *first = processes;
  errno = EPERM;
  if (!offers.sessions) fatal("setsid does not give p0 a group of its own");
  if (!offers.kills) fatal("SIGKILL does not end a process, so no script could be cleaned up");
  for (int i = 0; i < DESCRIPTOR_COUNT; i++) first->fds[i] = CLOSED_FD;
  /* One that this script does not use must not keep what the last left in it. */
  memset(terminals, 0, sizeof terminals);
  if ((first->fds[NONTTY] = open("/dev/null", O_RDWR)) < 0) fatal("open /dev/null");
  for (int i = 0; i < 2; i++) {
    int master, slave;
    if (!uses_terminal(steps, count, i)) continue;
    if (i == 0 && given_path[0]) {
      if ((errno = open_given(terminals, &first->fds[TTY0]))) fatal("the given terminal cannot be used");
    } else if (open_terminal(&terminals[i], &master, &slave) != 0) end_script(END_EXHAUSTED, "out of pseudo-terminals");
    else {
      first->fds[MASTER0 + i] = master;
      first->fds[TTY0 + i] = slave;
      if (changes_user(steps, count)) share_with_users(slave, FIRST_USER);
    }
  }
  unsigned exit_pipes = (unsigned)needs_exit_pipes();
  for (int i = 0; exit_pipes && i < count; i++) exit_pipes |= 1u << steps[i].child;
  for (int slot = 0; slot < MAX_PROCESSES; slot++)
    if (exit_pipes >> slot & 1) open_exit_pipe(slot);
  pid_t pid = ending == END_OK ? fork() : -1;
  if (pid == 0) {
    close_request_ends();
    become_first_process();
  }
  for (int slot = 0; slot < MAX_PROCESSES; slot++)
    if (exit_pipes >> slot & 1) close(EXIT_PIPE_FD(slot));
  /* The supervisor keeps no descriptor: the last close is the script's to make. */
  for (int i = 0; i < DESCRIPTOR_COUNT; i++)
    if (first->fds[i] != CLOSED_FD) close(first->fds[i]);
  if (pid < 0) {
    end_script(END_EXHAUSTED, "out of processes");
    return;
  }
  first->pid = pid;
  first->state = RUNNING;
  first->parent = -1;
  first->busy = first->hears_stops = first->hears_ends = 1;
  settle(0);
  errno = EPERM;
  if (ending == END_OK && first->state != RUNNING) fatal("setsid does not give p0 a group of its own");
}

static int has_children(const struct test_process *parent) {
  for (const struct test_process *child = processes; child < processes + MAX_PROCESSES; child++)
    if (is_held(child) && child->parent == parent - processes) return 1;
  return 0;
}

/* Where orphans would go to a pid 1 that may never reap them, parents reap their own children first. */
static void unwind_families(void) {
  for (int pass = 0; pass < MAX_PROCESSES; pass++) {
    for (struct test_process *child = processes + 1; child < processes + MAX_PROCESSES; child++) {
      if (!is_held(child) || child->parent < 0 || has_children(child)) continue;
      struct test_process *parent = &processes[child->parent];
      if (parent->state != RUNNING || parent->busy) continue;
      kill(child->pid, SIGKILL);
      if (!offers.zombies) renew_requests((int)(child - processes));
      child->state = REAPED;
      send_simple(parent, DO_REAP, child->pid);
      await_process(parent);
    }
  }
}

static int is_being_reaped(int last_slot) {
  if (reap_the_dead(WNOHANG)) return 1;
  for (const struct test_process *process = processes + 1; process < processes + MAX_PROCESSES; process++)
    if (process->state == ZOMBIE && process->parent <= last_slot && !is_gone(process->pid)) return 1;
  return 0;
}

/* Parents first, and each is gone before the next. A fault that depends on that order then shows each time, or never. */
static void end_one_by_one(long deadline) {
  for (int slot = 0; slot < MAX_PROCESSES; slot++) {
    if (!is_live(&processes[slot]) || processes[slot].pid <= 1) continue;
    kill(processes[slot].pid, SIGKILL);
    renew_requests(slot);
    processes[slot].state = ZOMBIE;
    for (int tries = 0; is_being_reaped(slot) && now_ms() < deadline;) give_way(tries++);
  }
}

/* A zombie that init has yet to reap still has its session, and so perhaps a terminal that the next script would get. */
static int is_anyone_left(int with_zombies) {
  if (reap_the_dead(WNOHANG)) return 1;
  for (struct test_process *process = processes + 1; !offers.adopts && process < processes + MAX_PROCESSES; process++)
    if (is_held(process) && (with_zombies ? !is_gone(process->pid) : offers.table && state_in_table(process->pid) < ZOMBIE)) return 1;
  return 0;
}

/* Goes by pid alone: groups and sessions are what is under test. Gives whether everyone is gone. */
static int clean_up(void) {
  enum ending how = ending;
  const char *reason = end_reason;
  long deadline = now_ms() + limit_ms;
  ending = END_OK;
  for (int i = 0; i < 2; i++) terminals[i].unread = terminals[i].is_left_full;
  if (how != END_HANG) read_output();
  if (!offers.adopts && !(offers.init_reaps && offers.zombies) && how != END_HANG) unwind_families();
  ending = how;
  end_reason = reason;
  if (!offers.adopts && offers.init_reaps && !offers.zombies) end_one_by_one(deadline - limit_ms / 2);
  dismiss_strays();
  int tries = 0;
  for (kill_processes(); is_anyone_left(offers.init_reaps && now_ms() < deadline - limit_ms / 2); kill_processes()) {
    if (now_ms() > deadline) return 0;
    if (!collect_replies(0)) give_way(tries++);
  }
  reset_channels();
  return 1;
}

static void take_step(const struct step *step, int index) {
  enum extent extent = run_step(step);
  if (ending != END_OK) return;
  put("done %d ", index);
  put_outcome(step, extent != SKIPPED);
  put_changes(extent == ALL_SEEN);
  end_line();
}

/* The whole race is run at its last step. */
static void take_racing_step(const struct step *steps, int count, int first, int index) {
  if (index == count - 1) run_race(steps, count, first);
  if (ending != END_OK) return;
  put("done %d ", index);
  if (index < count - 1) put("later");
  else {
    put_race();
    put_changes(1);
  }
  end_line();
}

void run_script(const char *tag, const struct step *steps, int count) {
  static const char *const endings[] = {"ok", "cut", "hang", "exhausted"};
  static char lack[64];
  int wanted = count;
  for (count = 0; count < wanted && steps[count].call < CALL_COUNT && !lacked_by(&steps[count]);) count++;
  if (count < wanted) snprintf(lack, sizeof lack, "the target lacks %s", steps[count].call < CALL_COUNT ? lacked_by(&steps[count]) : "an agent of this release");
  /* Half a race is none. */
  while (count < wanted && count > 0 && HAS(&steps[count - 1], RACING)) count--;
  ending = END_OK;
  stirred = race.length = 0;
  is_thorough = 1;
  reset_report();
  forget_the_reaped();
  start_first_process(steps, count);
  put("begin %s", tag);
  if (ending == END_OK) put_changes(1);
  end_line();
  int i = 0, first_racing = -1;
  use_ticks(1);
  keep_table_open(host_is_here);
  for (; i < count && ending == END_OK; i++) {
    /* Sent before the call is made, so that the log of a system that dies names the step. A host that would die with
       it is spared the wake-up. */
    put("step %d %s", i, steps[i].text);
    end_line();
    if (!host_is_here || i == 0) flush_lines();
    if (!host_is_here) await_sent(STDOUT_FILENO);
    is_thorough = count <= SHORT_SCRIPT || i == count - 1;
    if (first_racing < 0 && HAS(&steps[i], RACING)) first_racing = i;
    if (first_racing < 0) take_step(&steps[i], i);
    else take_racing_step(steps, count, first_racing, i);
    if (ending != END_OK) break;
  }
  if (count < wanted) end_script(END_CUT, lack);
  use_ticks(0);
  keep_table_open(0);
  if (!host_is_here) flush_lines();
  int clean = clean_up();
  put_given_back();
  if (!clean) end_script(END_HANG, "a process outlives SIGKILL");
  put("end %s %s %d", tag, endings[ending], i);
  if (ending != END_OK) put(" %s", end_reason);
  end_line();
  flush_lines();
  if (!clean) _exit(1);
}
