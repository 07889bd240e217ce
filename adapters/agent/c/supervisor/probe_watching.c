/* Proves the ways of seeing that a process has stopped or ended, and what becomes of an orphan. */
#include "supervisor.h"

static pid_t fork_sleeper(void) {
  pid_t pid = fork_helper();
  if (pid > 0) return pid;
  for (long deadline = now_ms() + 2L * limit_ms; now_ms() < deadline;) nap(limit_ms);
  _exit(0);
}

static enum state state_by_waitid(pid_t pid) {
  struct answer seen = peek(pid, 1, 0);
  return seen.error ? REAPED : seen.value == 0 && seen.status == UNBORN ? RUNNING : seen.value == pid ? (enum state)seen.status : UNBORN;
}

static enum state state_after(int number, pid_t pid, enum state (*look)(pid_t), enum state wanted) {
  enum state state = UNBORN;
  kill(pid, number);
  for (long deadline = now_ms() + limit_ms / 3; now_ms() < deadline; nap(1))
    if ((state = look(pid)) == wanted || state == UNBORN || state >= ZOMBIE) break;
  /* A look must leave what it saw. */
  return state != wanted || look(pid) == wanted ? state : UNBORN;
}

static int takes_continuation(pid_t pid) {
  return WCONTINUED != 0 && kill(pid, SIGCONT) == 0 && peek(pid, 0, 1).value == pid && peek(pid, 0, 1).value != pid;
}

static void ignore_signal(int number) { (void)number; }

/* Whether the parent has heard of a stop whenever the table shows it. SIGCHLD has to be caught and blocked. */
static int is_told_first(pid_t pid) {
  sigset_t pending;
  return is_off_cpu(pid) && (!TABLE_IS_PROMPT || (sigpending(&pending) == 0 && sigismember(&pending, SIGCHLD) == 1));
}

static void hold_sigchld(void) {
  struct sigaction action = {.sa_handler = ignore_signal};
  sigset_t child;
  sigemptyset(&child);
  sigaddset(&child, SIGCHLD);
  sigaction(SIGCHLD, &action, NULL);
  sigprocmask(SIG_BLOCK, &child, NULL);
}

static const char *const looks[] = {"another pid or code or an answer that does not last", "running", "stopped", "asleep", "a zombie", "an error"};

/* A way of looking is at fault only where waitpid sees what it missed. Other faults are for the scripts to find. */
static enum verdict try_looking(enum state (*look)(pid_t)) {
  pid_t pid = fork_sleeper();
  if (look(pid) == REAPED) {
    reap_helper(pid);
    return LACKING;
  }
  enum state stopped = state_after(SIGSTOP, pid, look, STOPPED);
  int is_behind_barrier = 0;
  for (int tries = 0; look == state_in_table && stopped == STOPPED && !is_behind_barrier && tries < 3; tries++)
    is_behind_barrier = is_told_first(pid);
  struct answer collected = collect_stop(pid);
  /* The status may be wrong, which is for the scripts to find. */
  if (collected.value == pid && collected.status == REAPED && (stopped != STOPPED || look(pid) == REAPED)) return LACKING;
  if (stopped == UNBORN || (stopped != STOPPED && collected.value == pid) || (look == state_by_waitid && takes_continuation(pid))) {
    reap_helper(pid);
    return stopped == STOPPED ? wrong("a continuation %s", "only once") : wrong("for a stop: %s", looks[stopped]);
  }
  enum state ended = state_after(SIGKILL, pid, look, ZOMBIE);
  if (ended != ZOMBIE) return collect_stop(pid).value == pid || ended == UNBORN ? wrong("for an end: %s", looks[ended]) : LACKING;
  reap_helper(pid);
  return is_behind_barrier ? WORKS_FULLY : WORKS;
}

static enum verdict try_waitid(void) { return try_looking(state_by_waitid); }

#ifdef NATIVE_TABLE
#define TABLE_PROBE "table"
#else
#define TABLE_PROBE "procfs"
#endif

static int has_table(void) {
#if defined(NATIVE_TABLE)
  return 1;
#elif defined(JOBCHECK_NO_PROCFS)
  return 0;
#else
  char status[1024], *tracer = read_file("/proc/self/status", status, sizeof status) ? strstr(status, "TracerPid:") : NULL;
  /* Under a tracer, a stop has the same letter as any system call. */
  return !tracer || strtol(tracer + 10, NULL, 10) <= 0;
#endif
}

static enum verdict try_table(void) {
  if (TABLE_IS_PROMPT) hold_sigchld();
  return has_table() ? try_looking(state_in_table) : LACKING;
}

/* A table that lists only the living still shows a stop, and that a process has ended. */
static enum verdict try_living(void) {
  pid_t pid = fork_sleeper();
  int is_seen = has_table() && state_in_table(pid) == RUNNING && state_after(SIGSTOP, pid, state_in_table, STOPPED) == STOPPED &&
                state_after(SIGCONT, pid, state_in_table, RUNNING) == RUNNING && state_after(SIGKILL, pid, state_in_table, REAPED) == REAPED;
  reap_helper(pid);
  return is_seen ? WORKS : LACKING;
}

/* The orphan says who its parent has become. */
static enum verdict try_subreaper(void) {
  int life[2], report[2];
  pid_t ids[2] = {0, 0};
  char nothing;
  if (!adopt_orphans() || pipe(life) != 0 || pipe(report) != 0) return LACKING;
  pid_t parent = fork();
  if (parent < 0) return LACKING;
  if (parent == 0 && fork() != 0) _exit(0);
  if (parent == 0) {
    close(life[1]);
    if (read(life[0], &nothing, 1) < 0) _exit(1);
    ids[0] = getpid();
    ids[1] = getppid();
    _exit(write(report[1], ids, sizeof ids) < 0);
  }
  close(report[1]);
  int is_orphaned = waitpid(parent, NULL, 0) == parent;
  close(life[1]);
  if (read(report[0], ids, sizeof ids) != (ssize_t)sizeof ids || !is_orphaned) return LACKING;
  return waitpid(ids[0], NULL, 0) == ids[0] || ids[1] == getpid() ? WORKS : wrong("an orphan with %s parent", "another");
}

/* Some systems say of a zombie that there is no such process. */
static int takes_zombie_for_gone(void) {
  int life[2];
  if (pipe(life) != 0) return 1;
  pid_t pid = fork_helper();
  if (pid == 0) _exit(0);
  close(life[1]);
  is_readable(life[0], limit_ms / 4);
  nap(20);
  int is_taken = is_gone(pid);
  reap_helper(pid);
  return is_taken;
}

/* The orphan is seen to be there, and then to be gone. */
static enum verdict try_init(void) {
  int life[2], report[2];
  pid_t orphan = 0;
  char nothing;
  if ((!offers.zombies && takes_zombie_for_gone()) || pipe(life) != 0 || pipe(report) != 0) return LACKING;
  pid_t parent = fork();
  if (parent < 0) return LACKING;
  if (parent == 0) {
    close(life[1]);
    if ((orphan = fork()) == 0) _exit(read(life[0], &nothing, 1) < 0);
    _exit(write(report[1], &orphan, sizeof orphan) < 0);
  }
  close(report[1]);
  if (read(report[0], &orphan, sizeof orphan) != (ssize_t)sizeof orphan || waitpid(parent, NULL, 0) != parent || orphan <= 1 || is_gone(orphan))
    return LACKING;
  close(life[1]);
  long deadline = now_ms() + limit_ms / 16;
  for (int tries = 0; !is_gone(orphan); give_way(tries++))
    if (now_ms() > deadline) return LACKING;
  return WORKS;
}

void probe_watching(void) {
  offers.adopts = try_out("subreaper", try_subreaper) && adopt_orphans();
  offers.waitid = try_out("waitid", try_waitid) != LACKING;
  enum verdict table = try_out(TABLE_PROBE, try_table);
  offers.zombies = table != LACKING;
  offers.table = offers.zombies || try_out("living", try_living);
  offers.stop_barrier = table == WORKS_FULLY;
  offers.init_reaps = !offers.adopts && try_out("init", try_init);
}
