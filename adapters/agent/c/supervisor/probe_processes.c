/* Proves that a process can be ended, and can still be watched when it sleeps in a call, has a second thread, comes of clone, or is another user's. */
#include "supervisor.h"

static int comes_to(int (*holds)(pid_t), pid_t pid) {
  long deadline = now_ms() + limit_ms / 8;
  for (int tries = 0; !holds(pid); give_way(tries++))
    if (now_ms() > deadline) return 0;
  return 1;
}

static int is_stopped(pid_t pid) { return state_in_table(pid) == STOPPED; }

static int calls[2], echoes[2];

static void echo_calls(void) {
  char byte;
  close(calls[1]);
  while (read(calls[0], &byte, 1) > 0) {
    if (byte == 'q') break;
    if (byte == 't') perform(&(struct request){.call = DO_PING, .flags[FLAG_THREAD] = 1});
    if ((byte == 's' && begin_stall() != 0) || (byte == 'e' && end_stall() != 0) || write(echoes[1], &byte, 1) < 0) break;
  }
  _exit(0);
}

static void echo_on(int is_newborn) {
  if (is_newborn && write(echoes[1], "b", 1) < 0) _exit(1);
  echo_calls();
}

static int is_echoed(void) {
  char byte;
  return is_readable(echoes[0], limit_ms / 8) && read(echoes[0], &byte, 1) == 1;
}

/* Gives 0 in the helper. */
static pid_t fork_echoer(void) {
  if (pipe(calls) != 0 || pipe(echoes) != 0) give_verdict(LACKING);
  return fork_helper();
}

/* Its end shows as the end of its pipe. If it lives on, it leaves when this process does. */
enum verdict try_kill(void) {
  pid_t pid = fork_echoer();
  if (pid == 0) echo_calls();
  close(echoes[1]);
  kill(pid, SIGKILL);
  int has_ended = is_readable(echoes[0], limit_ms * 3 / 4);
  /* A pipe may be at fault, so only a helper that still answers is taken to have survived. */
  if (!has_ended && write(calls[1], "x", 1) == 1 && is_echoed()) return wrong("a child that still %s", "answers");
  reap_helper(pid);
  return WORKS;
}

/* WORKS_FULLY: one that is woken is never shown asleep before it has run, and with one CPU or a prompt table that is no luck. */
enum verdict try_sleep(void) {
  pid_t pid = fork_echoer();
  if (pid == 0) echo_calls();
  int is_seen = comes_to(is_asleep, pid) && !is_asleep(getpid()), is_prompt = is_seen && (TABLE_IS_PROMPT || is_uniprocessor());
  for (int tries = 0; is_prompt && tries < 20; tries++)
    is_prompt = write(calls[1], "x", 1) == 1 && (!is_asleep(pid) || is_readable(echoes[0], 0)) && is_echoed() && comes_to(is_asleep, pid);
  reap_helper(pid);
  return is_prompt ? WORKS_FULLY : is_seen ? WORKS : LACKING;
}

/* What a stop does to threads is for the scripts to find. */
enum verdict try_lasting_threads(void) {
  pid_t pid = fork_echoer();
  go_on = echo_on;
  if (pid == 0) _exit(hand_over(1, 0) != 0);
  int is_seen = write(calls[1], "x", 1) == 1 && is_echoed() && comes_to(is_asleep, pid);
  int is_stuck = is_seen && write(calls[1], "t", 1) == 1 && !is_readable(echoes[0], limit_ms * 3 / 4) && is_asleep(pid);
  reap_helper(pid);
  return is_stuck ? wrong("a thread that %s", "sleeps on") : is_seen ? WORKS : LACKING;
}

enum verdict try_stall(void) {
  pid_t pid = fork_echoer();
  if (pid == 0) echo_calls();
  close(echoes[1]);
  int is_seen = write(calls[1], "s", 1) == 1 && is_echoed() && comes_to(is_asleep, pid) && write(calls[1], "e", 1) == 1 && is_echoed();
  reap_helper(pid);
  return is_seen ? WORKS : LACKING;
}

/* The parent has to be seen to be held. A vfork that is only a fork is allowed, and has nothing to test. */
enum verdict try_vfork(void) {
  pid_t pid = fork_echoer();
  go_on = echo_on;
  making = &(struct request){.call = CALL_vfork};
  if (pid == 0) {
    /* What the call announces is for nobody. */
    dup2(open("/dev/null", O_WRONLY), REPLY_FD);
    long child = vfork_as(1);
    _exit(child <= 0 || waitpid((pid_t)child, NULL, WNOHANG) < 0 || write(echoes[1], "r", 1) < 0);
  }
  close(echoes[1]);
  int is_kept = is_echoed() && comes_to(is_held_in_vfork, pid) && write(calls[1], "x", 1) == 1 && is_echoed() && !is_readable(echoes[0], 0);
  int is_let_go = write(calls[1], "q", 1) == 1 && is_echoed();
  reap_helper(pid);
  return is_kept && is_let_go ? WORKS : LACKING;
}

/* What the flags do is for the scripts to find. The child has to know its own pid. */
static enum verdict try_clone(int has_exit_signal, int clears_handlers) {
  int status = 0;
  pid_t parent = getpid(), pid = clone_process(has_exit_signal, clears_handlers);
  if (pid == 0 || getpid() != parent) _exit(getpid() == parent);
  return pid > 0 && __WALL != 0 && waitpid(pid, &status, __WALL) == pid && status == 0 ? WORKS : LACKING;
}

enum verdict try_exit_signals(void) { return try_clone(0, 0); }

enum verdict try_clear_handlers(void) { return try_clone(1, 1); }

static int can_open(const char *path) { return open(path, O_RDWR | O_NOCTTY | O_NONBLOCK) >= 0 || errno != EACCES; }

/* The user must be able to open what scripts open and to run the agent, and the supervisor to watch it and end it. */
enum verdict try_users(void) {
  static char flag[] = "--probe";
  char *arguments[] = {own_path, flag, NULL};
  int master, slave = -1;
  if (offers.terminals && open_terminal(terminals, &master, &slave) != 0) return LACKING;
  if (slave >= 0) share_with_users(slave, FIRST_USER);
  pid_t pid = fork_echoer();
  if (pid == 0) {
    if (become_user(FIRST_USER) != 0) _exit(1);
    echo_calls();
  }
  close(echoes[1]);
  int is_seen = write(calls[1], "x", 1) == 1 && is_echoed() && kill(pid, SIGSTOP) == 0 && (!offers.table || comes_to(is_stopped, pid));
  close(calls[1]);
  reap_helper(pid);
  if (!is_seen || become_user(FIRST_USER + 1) != 0) return LACKING;
  if (!can_open("/dev/null") || (offers.devtty && !can_open("/dev/tty")) || (slave >= 0 && !can_open(terminals->path))) return LACKING;
  if (offers.exec) execv(own_path, arguments);
  return offers.exec ? LACKING : WORKS;
}
