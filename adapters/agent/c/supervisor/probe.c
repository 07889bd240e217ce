/* Proves at start-up each thing that the agent uses for its own ends. What is absent is LACKING, and no fault. */
#include "supervisor.h"

/* Without a group of its own, a script could signal the agent's caller. */
static enum verdict try_setsid(void) {
  const char *got = setsid() < 0 ? errno_name(errno) : "no error but another group";
  return offers.sessions && (getpgrp() == getpid() || getpgid(0) == getpid()) ? WORKS : wrong("%s", got);
}

static enum verdict try_select(void) {
  return !select_error() ? WORKS : select_error() == ENOSYS ? LACKING : wrong("%s", errno_name(select_error()));
}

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
  return tcgetattr(probed_slave, &settings) != 0 && errno == ENOTTY ? wrong("%s", "ENOTTY") : WORKS;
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
  int is_prompt = TYPING_IS_PROMPT && is_readable(probed_master, 0);
  return !await_echo(probed_master, '#', limit_ms / 2) ? wrong("no %s at the master", "#") : is_prompt ? WORKS_FULLY : WORKS;
}

static enum verdict try_echo(void) { return try_typing("#"); }

static enum verdict try_echo_ahead(void) { return try_typing("\n#"); }

static enum verdict try_read_ahead(void) {
  char line[8];
  enum verdict echo = try_echo_ahead();
  if (echo != WORKS && echo != WORKS_FULLY) return LACKING;
  for (long deadline = now_ms() + limit_ms / 4; now_ms() < deadline; nap(1))
    if (read(probed_slave, line, sizeof line) > 0) return WORKS;
  /* If no line can be read at all, the scripts will show that. */
  if (write(probed_master, "\n", 1) < 0 || !await_echo(probed_master, '\n', limit_ms / 4)) return WORKS;
  return read(probed_slave, line, sizeof line) > 0 ? wrong("%s until the next line was ended", "nothing") : WORKS;
}

static int is_interrupted(void) {
  sigset_t pending;
  return sigpending(&pending) == 0 && sigismember(&pending, SIGINT) == 1;
}

/* Without a mark, only its echo shows that a key has been handled. Whether it raises a signal at all is for the scripts to find. */
static enum verdict try_raw_keys(void) {
  open_or_give_up();
  setsid();
  ioctl(probed_slave, TIOCSCTTY, 0L);
  set_action(SIGHUP, SIG_IGN, 0);
  set_mask(SIG_BLOCK, 1UL << SIGINT);
  typing = (struct typing){.is_prompt = offers.prompt_typing, .within_ms = limit_ms / 8};
  if (set_modes(probed_slave, TCSANOW, 0, ICANON) != 0) return LACKING;
  for (int tries = 0; tries < 8; tries++) {
    if (type_key(probed_master, 003, probed_slave, terminals->path) != 0) return LACKING;
    if (!is_interrupted()) return nap(20), is_interrupted() ? LACKING : WORKS;
    set_action(SIGINT, SIG_IGN, 0);
    set_action(SIGINT, SIG_DFL, 0);
  }
  return WORKS;
}

#if !defined(NATIVE_TABLE) && !defined(JOBCHECK_NO_PROCFS)
static enum verdict try_procstat(void) { return stat_field(getpid(), 8) == -1 && errno != ENOTTY ? LACKING : WORKS; }
#endif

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
  probe_watching();
  offers.races = offers.zombies && now_ns() ? count_cpus() : 0;
  offers.ids_of_others = try_out("ids", try_ids) != LACKING;
  try_out("inherited", try_inherited);
  offers.terminals = !given_path[0] && try_out("terminals", try_terminals) != LACKING;
  offers.nonblocking = offers.terminals && try_out("nonblocking", try_nonblocking);
  enum verdict echo = offers.terminals ? try_out("echo", try_echo) : LACKING;
  offers.echo = echo != LACKING;
  offers.prompt_typing = echo == WORKS_FULLY;
  offers.echo_ahead = offers.echo && try_out("echo-ahead", try_echo_ahead);
  offers.hides_lines = offers.echo_ahead && !try_out("read-ahead", try_read_ahead);
  offers.echo_ahead &= !offers.hides_lines;
  offers.raw_mode = offers.echo && try_out("raw-keys", try_raw_keys);
  offers.devtty = (offers.terminals || given_path[0]) && try_out("devtty", try_devtty);
  offers.exec = can_run_itself(argv0);
  offers.threads = try_out("threads", try_threads) != LACKING;
  offers.privileged = privileges[try_out("privilege", try_privilege)];
  enum verdict sleeping = offers.table ? try_out("sleep", try_sleep) : LACKING;
  offers.sleep = sleeping != LACKING;
  offers.prompt_wakes = offers.sleep && ((offers.stop_barrier && !TABLE_IS_PROMPT) || sleeping == WORKS_FULLY);
  offers.lasting_threads = offers.threads && offers.prompt_wakes && try_out("lasting-threads", try_lasting_threads);
  offers.stalls = offers.lasting_threads && try_out("stall", try_stall);
  offers.exit_signals = offers.zombies && offers.adopts && try_out("exit-signals", try_exit_signals);
  offers.clear_handlers = offers.zombies && offers.adopts && try_out("clear-handlers", try_clear_handlers);
  offers.vfork = offers.sleep && can_call(CALL_vfork) && try_out("vfork", try_vfork);
#if !defined(NATIVE_TABLE) && !defined(JOBCHECK_NO_PROCFS)
  offers.procstat = try_out("procstat", try_procstat) != LACKING;
#endif
  offers.reuse = offers.privileged[0] != 'n' && try_out("reuse", try_reuse);
  offers.users = offers.privileged[0] != 'n' && try_out("users", try_users);
  /* Helpers of probes that went wrong. */
  reap_the_dead(WNOHANG);
}
