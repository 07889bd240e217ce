/* Proves at start-up each thing that the agent uses for its own ends. What is absent is LACKING, and no fault. */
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
  return WAIT_CONTINUED != 0 && kill(pid, SIGCONT) == 0 && peek(pid, 0, 1).value == pid && peek(pid, 0, 1).value != pid;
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
    return WRONG;
  }
  enum state ended = state_after(SIGKILL, pid, look, ZOMBIE);
  if (ended != ZOMBIE) return collect_stop(pid).value == pid || ended == UNBORN ? WRONG : LACKING;
  reap_helper(pid);
  return is_behind_barrier ? WORKS_FULLY : WORKS;
}

static enum verdict try_waitid(void) { return try_looking(state_by_waitid); }

#ifdef NATIVE_TABLE
#define TABLE_PROBE "table"
#else
#define TABLE_PROBE "procfs"
#endif

static enum verdict try_table(void) {
  if (TABLE_IS_PROMPT) hold_sigchld();
#if defined(NATIVE_TABLE)
  return try_looking(state_in_table);
#elif defined(JOBCHECK_NO_PROCFS)
  return LACKING;
#else
  char status[1024], *tracer = read_file("/proc/self/status", status, sizeof status) ? strstr(status, "TracerPid:") : NULL;
  /* Under a tracer, a stop has the same letter as any system call. */
  return tracer && strtol(tracer + 10, NULL, 10) > 0 ? LACKING : try_looking(state_in_table);
#endif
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
  return waitpid(ids[0], NULL, 0) == ids[0] || ids[1] == getpid() ? WORKS : WRONG;
}

/* The orphan is seen to be there, and then to be gone. */
static enum verdict try_init(void) {
  int life[2], report[2];
  pid_t orphan = 0;
  char nothing;
  if (pipe(life) != 0 || pipe(report) != 0) return LACKING;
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

/* Without a group of its own, a script could signal the agent's caller. */
static enum verdict try_setsid(void) {
  setsid();
  return offers.sessions && (getpgrp() == getpid() || getpgid(0) == getpid()) ? WORKS : WRONG;
}

static enum verdict try_select(void) { return !select_error() ? WORKS : select_error() == ENOSYS ? LACKING : WRONG; }

/* The ids of a process that cannot answer are asked for by its pid. If that goes wrong, the scripts will show it. */
static enum verdict try_ids(void) {
  int ends[2];
  pid_t own[2] = {0, 0};
  if (pipe(ends) != 0) return LACKING;
  pid_t pid = fork_helper();
  if (pid == 0) {
    setsid();
    own[0] = getpgrp();
    own[1] = getsid(0);
    if (write(ends[1], own, sizeof own) > 0) nap(2 * limit_ms);
    _exit(0);
  }
  close(ends[1]);
  int has_told = read(ends[0], own, sizeof own) == (ssize_t)sizeof own;
  pid_t pgid = getpgid(pid), sid = getsid(pid);
  reap_helper(pid);
  return has_told && (pgid < 0 || pgid == own[0]) && (sid < 0 || sid == own[1]) ? WORKS : LACKING;
}

static int probed_master, probed_slave;

static void open_or_give_up(void) {
  int error = open_terminal(terminals, &probed_master, &probed_slave);
  /* To have run out is no lack: the first script that needs a terminal says so. */
  if (error) give_verdict(error == ENOSPC || error == EAGAIN || error == EMFILE || error == ENFILE ? WORKS : LACKING);
}

static enum verdict try_terminals(void) {
  struct termios settings;
  open_or_give_up();
  return tcgetattr(probed_slave, &settings) != 0 && errno == ENOTTY ? WRONG : WORKS;
}

static enum verdict try_nonblocking(void) {
  char output;
  open_or_give_up();
  return read(probed_master, &output, 1) > 0 ? LACKING : WORKS;
}

static enum verdict try_typing(const char *keys) {
  struct termios settings;
  open_or_give_up();
  if (tcgetattr(probed_slave, &settings) != 0 || !(settings.c_lflag & ECHO) || write(probed_master, keys, strlen(keys)) < 0)
    return LACKING;
  return await_echo(probed_master, '#', limit_ms / 2) ? WORKS : WRONG;
}

static enum verdict try_echo(void) { return try_typing("#"); }

static enum verdict try_echo_ahead(void) { return try_typing("\n#"); }

static enum verdict try_read_ahead(void) {
  char line[8];
  if (try_echo_ahead() != WORKS) return LACKING;
  for (long deadline = now_ms() + limit_ms / 4; now_ms() < deadline; nap(1))
    if (read(probed_slave, line, sizeof line) > 0) return WORKS;
  /* If no line can be read at all, the scripts will show that. */
  if (write(probed_master, "\n", 1) < 0 || !await_echo(probed_master, '\n', limit_ms / 4)) return WORKS;
  return read(probed_slave, line, sizeof line) > 0 ? WRONG : WORKS;
}

/* If setsid has not freed the agent of its caller's terminal, /dev/tty must be left alone. */
static enum verdict try_devtty(void) { return open("/dev/tty", O_RDONLY | O_NOCTTY | O_NONBLOCK) < 0 ? WORKS : LACKING; }

static enum verdict try_exec(void) {
  static char flag[] = "--probe";
  char *arguments[] = {own_path, flag, NULL};
  execv(own_path, arguments);
  return LACKING;
}

#ifndef JOBCHECK_NO_THREADS
/* It lasts until it is waited for, since a join that has to wait is the harder case. */
static void *do_nothing(void *nothing) {
  nap(3);
  return nothing;
}
#endif

static enum verdict try_threads(void) {
#ifndef JOBCHECK_NO_THREADS
  pthread_t thread;
  if (pthread_create(&thread, NULL, do_nothing, NULL) == 0 && pthread_join(thread, NULL) == 0) return WORKS;
#endif
  return LACKING;
}

static enum verdict try_privilege(void) {
  const char *answer = privilege();
  return answer[0] == 'y' ? WORKS_FULLY : answer[0] == 'n' ? WORKS : LACKING;
}

static int can_run_itself(const char *argv0) {
#ifndef JOBCHECK_NO_PROCFS
  if (readlink("/proc/self/exe", own_path, sizeof own_path - 1) > 0 && try_out("exec", try_exec)) return 1;
#endif
  snprintf(own_path, sizeof own_path, "%s", argv0);
  return !strstr(faults, ",exec:") && try_out("exec", try_exec);
}

void probe_system(const char *argv0) {
  static const char *const privileges[] = {"unknown", "no", "yes"};
  find_least_wait();
  try_out("select", try_select);
  offers.privileged = privileges[0];
  offers.sessions = try_out("setsid", try_setsid) != LACKING;
  offers.kills = offers.sessions && try_out("kill", try_kill);
  if (!offers.kills) return;
  offers.adopts = try_out("subreaper", try_subreaper) && adopt_orphans();
  offers.waitid = try_out("waitid", try_waitid) != LACKING;
  enum verdict table = try_out(TABLE_PROBE, try_table);
  offers.table = table != LACKING;
  offers.stop_barrier = table == WORKS_FULLY;
  offers.init_reaps = !offers.adopts && offers.table && try_out("init", try_init);
  offers.races = offers.table && now_ns() ? count_cpus() : 0;
  offers.ids_of_others = try_out("ids", try_ids) != LACKING;
  offers.terminals = try_out("terminals", try_terminals) != LACKING;
  offers.nonblocking = offers.terminals && try_out("nonblocking", try_nonblocking);
  offers.echo = offers.terminals && try_out("echo", try_echo);
  offers.echo_ahead = offers.echo && try_out("echo-ahead", try_echo_ahead);
  offers.hides_lines = offers.echo_ahead && !try_out("read-ahead", try_read_ahead);
  offers.echo_ahead &= !offers.hides_lines;
  offers.devtty = offers.terminals && try_out("devtty", try_devtty);
  offers.exec = can_run_itself(argv0);
  offers.threads = try_out("threads", try_threads) != LACKING;
  offers.privileged = privileges[try_out("privilege", try_privilege)];
  enum verdict sleeping = offers.table ? try_out("sleep", try_sleep) : LACKING;
  offers.sleep = sleeping != LACKING;
  offers.prompt_wakes = offers.sleep && ((offers.stop_barrier && !TABLE_IS_PROMPT) || sleeping == WORKS_FULLY);
  offers.lasting_threads = offers.threads && offers.prompt_wakes && try_out("lasting-threads", try_lasting_threads);
  offers.stalls = offers.lasting_threads && try_out("stall", try_stall);
  offers.exit_signals = offers.table && offers.adopts && try_out("exit-signals", try_exit_signals);
  offers.clear_handlers = offers.table && offers.adopts && try_out("clear-handlers", try_clear_handlers);
  offers.users = offers.privileged[0] != 'n' && try_out("users", try_users);
  /* Helpers of probes that went wrong. */
  reap_the_dead(WNOHANG);
}
