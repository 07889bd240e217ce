#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/wait.h>
#include <termios.h>
#include <unistd.h>
#ifdef USES_PTHREADS
#include <pthread.h>
#endif
#ifdef USES_INT_MIN
#include <limits.h>
#endif
#ifdef USES_SYSCALL
#include <sys/syscall.h>
#endif
#ifdef USES_USERS
#include <grp.h>
#endif
#ifdef USES_FILE_STATUS
#include <sys/stat.h>
#endif
#ifdef USES_SPAWN
#include <spawn.h>
#endif
#ifdef USES_RACE
#include <sys/mman.h>
#endif
#ifdef USES_STATES
#include <dirent.h>
#include <sched.h>
#include <sys/resource.h>
#ifdef __linux__
#include <sys/prctl.h>
#endif
#ifdef USES_TABLE
#ifdef __FreeBSD__
#include <sys/procctl.h>
#endif
#endif
#endif
#ifdef USES_TABLE

TABLES
#endif

/* A supervisor walks through script(), and has process `who` make each call. */
#define CALL(who, call) do { if (self < 0) run(who, __LINE__); else if (order.line == __LINE__) return (call); } while (0)
#define REQUIRE(condition) do { if (self < 0 && !(condition)) end(77, "cannot set up: expected " #condition); } while (0)
#define EXPECT(condition) do { if (self < 0 && !(condition)) end(1, "FAIL: expected " #condition); } while (0)
#define SETUP(who, call) do { CALL(who, call); REQUIRE(error == 0); } while (0)
#ifdef USES_STATES
#define AWAIT(who, wanted) while (self < 0 && state_of(who) != (wanted)) sched_yield()
#define SETTLE(who) do { if (self < 0) state_of(who); } while (0)
#endif
#ifdef USES_AS_SEEN
#define AS_SEEN(condition) do { if (self < 0 && !(condition)) end(0, "pass"); } while (0)
#endif
#ifdef USES_SIGNALS
#define BIT(signal) (1L << (signal))
#endif
#ifdef USES_HANDOVER
#define sigprocmask pthread_sigmask /* the one that is specified where there are threads */
#endif
#define NAMES 16
#define UNUSED 2000000000
#define TIME_LIMIT 10 /* seconds, only for a hang */

enum { tty0 = 10, tty1, master0, master1, devtty, nontty, badfd, REPLIES, ORDERS };
#ifdef USES_BLOCKED
enum { UNBORN, RUNNING, BLOCKED, STOPPED, ZOMBIE, REAPED };
#else
enum { UNBORN, RUNNING, STOPPED, ZOMBIE, REAPED };
#endif
#ifdef USES_SLEEP
enum { ENTERING = -1 }; /* in place of a line: no answer yet, but the call is about to be made */
static int in_call[NAMES];
#endif
#ifdef USES_TERMINAL_OF
static dev_t devices[2];
#endif
static struct { int line, peek; pid_t pids[NAMES]; char paths[2][64]; } order;
static struct reply { int who, line, child, error, status; long value; } reply, answers[NAMES];
static pid_t *const p = order.pids;
static int self = -1, replies, orders[NAMES], busy[NAMES], state[NAMES], parent[NAMES] = {-1};
static long value;        /* what the last call returned, */
static int error, status; /* its errno or 0, and the status from waitpid */
static int under_test;
static volatile long caught;
static long script(void);

static void end(int exit_status, const char *message) {
  static int has_waited;
  printf("%s (the last call gave %ld%s%s)\n", message, value, error ? ", " : "", error ? strerror(error) : "");
  fflush(stdout);
  for (int n = NAMES - 1; n >= 0; n--)
    if (state[n] != UNBORN && state[n] < ZOMBIE) kill(p[n], SIGKILL), state[n] = ZOMBIE;
  if (!has_waited++)
    while (wait(NULL) > 0) continue;
  _exit(exit_status);
}

static void time_out(int signal) { (void)signal, end(under_test ? 1 : 77, under_test ? "FAIL: no end to it" : "cannot set up: no end to it"); }
static void record(int signal) { caught |= 1L << signal; }

static int set_action(int signal, void (*handler)(int), int flags) {
  struct sigaction action = {.sa_flags = flags};
  action.sa_handler = handler;
  sigfillset(&action.sa_mask);
  return sigaction(signal, &action, NULL);
}

static int move_to(int fd, int from) { return from < 0 || dup2(from, fd) < 0 ? -1 : close(from); }

#ifdef USES_STATES
static int peeked[NAMES];

/* What a parent can see of its child, without collecting it. UNBORN stands for no news. */
static long peek(pid_t child) {
  siginfo_t info = {0};
  if (waitid(P_PID, (id_t)child, &info, WEXITED | WSTOPPED | WCONTINUED | WNOHANG | WNOWAIT) != 0)
    return kill(child, 0) == 0 ? UNBORN : REAPED;
  return !info.si_pid ? UNBORN : info.si_code == CLD_STOPPED ? STOPPED : info.si_code == CLD_CONTINUED ? RUNNING : ZOMBIE;
}

#endif
#ifdef USES_THREADS
#include "parts/thread-call.c"

#endif
static void serve(void) {
  for (;;) {
    ssize_t got = read(ORDERS + self, &order, sizeof order);
    if (got < 0 && errno == EINTR) continue;
    if (got <= 0) _exit(0);
    reply = (struct reply){.who = self};
    reply.value = script();
    reply.error = reply.value == -1 ? errno : 0;
    reply.line = order.line;
#ifdef USES_STATES
    if (order.peek) reply.value = peek(order.peek);
#endif
    if (write(REPLIES, &reply, sizeof reply) < 0) _exit(0);
  }
}

static void send_order(int who, int line) {
  order.line = line;
  busy[who] = write(orders[who], &order, sizeof order) > 0;
}

static void collect(int timeout) {
  while (poll(&(struct pollfd){replies, POLLIN, 0}, 1, timeout) > 0 && read(replies, &reply, sizeof reply) > 0) {
#ifdef USES_SLEEP
    if ((in_call[reply.who] = reply.line == ENTERING)) continue;
#endif
    busy[reply.who] = timeout = 0;
    if (reply.line) answers[reply.who] = reply;
#ifdef USES_STATES
    else peeked[reply.who] = (int)reply.value;
#endif
    if (!reply.child || reply.value <= 0) continue;
    p[reply.child] = (pid_t)reply.value;
    parent[reply.child] = reply.who;
    state[reply.child] = RUNNING;
  }
}

#ifdef USES_STATES
static int state_of(int who);

static int look_in_procfs(int who) {
  char path[32], letter = 0;
  snprintf(path, sizeof path, "/proc/%d/stat", (int)p[who]);
  FILE *file = fopen(path, "r");
  if (file && fscanf(file, "%*[^)]) %c", &letter) < 1) letter = 0;
  if (file) fclose(file);
  /* Any wait also shows that an exit has finished sending its signals. */
  if (letter == 'Z' && waitpid(p[who], NULL, WNOHANG) > 0) return REAPED;
  return letter == 'T' ? STOPPED : letter == 'Z' ? ZOMBIE : letter ? RUNNING : REAPED;
}

/* Linux shows S before a wait has looked at the children, and T before the parent is told. This file, where there is
   one, answers only once the thread has left its processor. */
static int is_at_rest(pid_t pid, int thread) {
  char path[64];
  snprintf(path, sizeof path, "/proc/%d/task/%d/syscall", (int)pid, thread);
  FILE *file = fopen(path, "r");
  int first = file ? fgetc(file) : EOF;
  if (file) fclose(file);
  return first != 'r';
}

#ifdef USES_TASKS
#include "parts/tasks.c"

#endif
#ifdef USES_TABLE
#include "parts/table.c"

#endif
static int look_at(int who) {
#ifdef USES_TABLE
#ifdef NATIVE_TABLE
  return look_in_table(who);
#endif
#endif
#ifdef USES_TASKS
  if (can_see_threads()) return look_at_threads(who);
#endif
  if (access("/proc/self/stat", R_OK) == 0) return look_in_procfs(who);
  int up = parent[who], above = up < 0 ? REAPED : state_of(up);
  if (above >= ZOMBIE) {
    int seen = (int)peek(p[who]);
    return seen == ZOMBIE && waitpid(p[who], NULL, 0) > 0 ? REAPED : seen;
  }
  if (above != RUNNING) return UNBORN;
  order.peek = p[who];
  send_order(up, 0);
  order.peek = 0;
  return state_of(up) == RUNNING ? peeked[up] : UNBORN;
}

/* Any of its threads may be the one that tells the parent of a stop. */
static int is_on_cpu(int who) {
  char path[32];
  int is_on = 0;
  snprintf(path, sizeof path, "/proc/%d/task", (int)p[who]);
  DIR *tasks = opendir(path);
  for (struct dirent *task; tasks && !is_on && (task = readdir(tasks));)
    is_on = task->d_name[0] != '.' && !is_at_rest(p[who], atoi(task->d_name));
  if (tasks) closedir(tasks);
  return is_on;
}

/* A process that runs answers, and takes its signals before it does. One that does not has to be looked at. */
static int state_of(int who) {
  if (state[who] == REAPED) return REAPED;
  if (!busy[who]) send_order(who, 0);
  for (collect(0); busy[who]; sched_yield(), collect(0)) {
    int seen = look_at(who);
    if (seen == STOPPED && is_on_cpu(who)) continue;
    if (seen > RUNNING) state[who] = seen;
    if (seen > RUNNING || (seen == UNBORN && state[who] == STOPPED)) return state[who];
  }
  return state[who] = RUNNING;
}

#endif
static void run(int who, int line) {
  answers[who] = (struct reply){0};
  send_order(who, line);
#ifdef USES_STATES
  state_of(who);
  /* posix_spawn can return before its child has finished its exec. */
  if (answers[who].child && answers[who].value > 0) state_of(answers[who].child);
#else
  while (busy[who]) collect(-1);
#endif
  value = answers[who].value, error = answers[who].error, status = answers[who].status;
}

#ifdef USES_RACE
/* The racers meet here, and leave their results here. */
static volatile struct { int ready[2], made[8], errors[8], statuses[8]; long values[8]; pid_t born[NAMES]; } *board;
#define START(who, calls) do { if (self < 0) send_order(who, __LINE__); else if (order.line == __LINE__) return (calls); } while (0)
#define RACING(place, call) (board->values[place] = (call), board->errors[place] = board->values[place] == -1 ? errno : 0, board->statuses[place] = reply.status, reply.child = 0, board->made[place] = 1)
#define RESULT(place) do { AS_SEEN(board->made[place]); value = board->values[place], error = board->errors[place], status = board->statuses[place]; } while (0)

/* Waits for the other racer, and then for a time that differs from round to round. */
static void line_up(int side) {
  unsigned mixed = (unsigned)p[0] * 2654435761u;
#if defined(__linux__) && defined(CPU_SET)
  /* A busy system would keep both racers on one processor. */
  cpu_set_t allowed, own;
  CPU_ZERO(&own);
  if (sched_getaffinity(0, sizeof allowed, &allowed) != 0) CPU_ZERO(&allowed);
  for (int cpu = 0, count = 0; cpu < CPU_SETSIZE; cpu++)
    if (CPU_ISSET(cpu, &allowed) && count++ % 2 == side) CPU_SET(cpu, &own);
  sched_setaffinity(0, sizeof own, &own);
#endif
  board->ready[side] = 1;
  for (long spins = 1; !board->ready[!side]; spins++)
    if (spins % 100000 == 0) sched_yield();
  for (unsigned left = (mixed >> 31) == (unsigned)side ? (mixed >> 8 & 0x3ffff) >> (mixed >> 27 & 15) : 0; left && board->ready[side]; left--) continue;
}

static void finish_race(void) {
  for (int round = 0; self < 0 && round < 3; round++)
    for (int n = 0; n < NAMES; n++) {
      if (state[n] == UNBORN && board->born[n]) p[n] = board->born[n], parent[n] = -1, state[n] = RUNNING;
      if (state[n] != UNBORN) state_of(n);
    }
}

#endif
#ifdef USES_FORK
static long fork_as(int name) {
  pid_t pid = fork();
#ifdef USES_RACE
  if (pid >= 0) board->born[name] = pid ? pid : getpid();
#endif
  if (pid == 0) self = name, caught = 0, serve();
  reply.child = name;
  return pid;
}

#endif
#ifdef USES_EXEC
static char program[4096];

static char **arguments_for(int name, int line) {
  static char words[2][12], *arguments[] = {program, words[0], words[1], NULL};
  snprintf(words[0], sizeof words[0], "%d", name);
  snprintf(words[1], sizeof words[1], "%d", line);
  return arguments;
}

#endif
#ifdef USES_SPAWN
static long spawn_as(int name, short flags, pid_t group) {
  extern char **environ;
  posix_spawnattr_t attributes;
  pid_t pid;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setflags(&attributes, flags);
  errno = posix_spawnattr_setpgroup(&attributes, group);
  if (!errno) errno = posix_spawn(&pid, program, NULL, &attributes, arguments_for(name, 0), environ);
  reply.child = name;
  return errno ? -1 : pid;
}

#endif
#ifdef USES_MASK
static int mask(int how, long signals) {
  sigset_t set;
  sigemptyset(&set);
  for (int signal = 1; signal < 31; signal++)
    if (signals & BIT(signal)) sigaddset(&set, signal);
  return sigprocmask(how, &set, NULL);
}

#endif
#ifdef USES_SIGNAL_SETS
enum signal_set { PENDING, BLOCKING, IGNORING, CATCHING };

static long signals(enum signal_set which) {
  long bits = 0;
  sigset_t set;
  struct sigaction action;
  if (which == PENDING) sigpending(&set);
  else sigprocmask(SIG_BLOCK, NULL, &set);
  for (int signal = 1; signal < 31; signal++) {
    if (sigaction(signal, NULL, &action) != 0) continue;
    int ignored = action.sa_handler == SIG_IGN, handled = !ignored && action.sa_handler != SIG_DFL;
    if (which == IGNORING ? ignored : which == CATCHING ? handled : sigismember(&set, signal)) bits |= BIT(signal);
  }
  return bits;
}

#endif
#ifdef USES_RESTART
static void record_then_ignore(int signal) { record(signal), set_action(signal, SIG_IGN, 0); }

#endif
#ifdef USES_MODES
static int set_modes(int fd, tcflag_t on, tcflag_t off) {
  struct termios settings = {0};
  tcgetattr(fd, &settings);
  settings.c_lflag = (settings.c_lflag | on) & ~off;
  return tcsetattr(fd, TCSANOW, &settings);
}

#endif
#ifdef USES_HANG_UP
#include "parts/hang-up.c"

#endif
#ifdef USES_KEYS
#include "parts/keys.c"

#endif
#ifdef USES_SLEEP
#include "parts/sleep.c"

#endif
#ifdef USES_HANDOVER
#include "parts/threads.c"

#endif
#ifdef USES_CLONE
#include "parts/clone.c"

#endif
#ifdef USES_STALL
#include "parts/stall.c"

#endif
#ifdef USES_USAGE
#include "parts/usage.c"

#endif
#ifdef USES_SIGINFO
#include "parts/siginfo.c"

#endif
#ifdef USES_SUBREAPER
#include "parts/subreaper.c"

#endif
#ifdef USES_USERS
#include "parts/users.c"

#endif
#ifdef USES_TERMINAL_OF
#include "parts/terminal-of.c"

#endif
#ifdef USES_IDS
#include "parts/ids.c"

#endif
#ifdef USES_OWN_TERMINAL
#include "parts/own-terminal.c"

#endif
#ifdef USES_DRAIN
#include "parts/drain.c"

#endif
#ifdef USES_TYPE
/* Input may be handled after the write has returned. The echo of a mark typed behind it shows that it has been. */
static int type(int master, char key) {
  sigset_t all, before;
  char echo = 0;
  sigfillset(&all);
  sigprocmask(SIG_BLOCK, &all, &before);
#if defined(__FreeBSD__) || defined(__NetBSD__) || defined(__OpenBSD__)
  /* Here it has been, and a key that ends the controlling process takes the echo with it. */
  int written = (int)write(master, &key, 1);
  while (written > 0 && read(master, &echo, 1) > 0) continue;
#else
  int written = (int)write(master, (char[]){key, '#'}, 2);
  while (written > 0 && (read(master, &echo, 1) < 1 || echo != '#')) poll(&(struct pollfd){master, POLLIN, 0}, 1, -1);
#endif
  sigprocmask(SIG_SETMASK, &before, NULL);
  return written < 0 ? -1 : 0;
}

#endif
#ifdef USES_TIOCGSID
static long tiocgsid(int fd) {
  pid_t sid = 0;
  return ioctl(fd, TIOCGSID, &sid) < 0 ? -1 : sid;
}

#endif
#ifdef USES_TERMINALS
static void open_terminal(int index) {
  int master = master0 + index;
  REQUIRE(move_to(master, posix_openpt(O_RDWR | O_NOCTTY)) == 0 && grantpt(master) == 0 && unlockpt(master) == 0);
  snprintf(order.paths[index], sizeof order.paths[index], "%s", ptsname(master));
  REQUIRE(move_to(tty0 + index, open(order.paths[index], O_RDWR | O_NOCTTY | O_NONBLOCK)) == 0);
#ifdef USES_TERMINAL_OF
  struct stat slave;
  if (fstat(tty0 + index, &slave) == 0) devices[index] = slave.st_rdev;
#endif
  fcntl(master, F_SETFL, O_RDWR | O_NONBLOCK);
  ioctl(master, TIOCSWINSZ, &(struct winsize){.ws_row = 24, .ws_col = 80});
}

#endif
/* p0 leads a new session, holds the terminals, and catches the job-control signals. */
static void become_p0(void) {
  static const int signals[] = {SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGCHLD, SIGCONT, SIGTSTP, SIGTTIN, SIGTTOU, SIGWINCH};
  sigset_t none;
  for (int n = 0; n < NAMES; n++) close(orders[n]);
  setsid();
  if (getpgrp() != getpid()) _exit(77);
  for (size_t i = 0; i < sizeof signals / sizeof *signals; i++) set_action(signals[i], record, 0);
  sigemptyset(&none);
  sigprocmask(SIG_SETMASK, &none, NULL);
  self = 0;
  serve();
}

int main(int argc, char **argv) {
  int ends[2];
#ifdef USES_EXEC
  if (argc == 3 || readlink("/proc/self/exe", program, sizeof program - 1) < 0) strncpy(program, argv[0], sizeof program - 1);
  if (argc == 3) {
    reply = (struct reply){.who = self = atoi(argv[1]), .line = atoi(argv[2])};
    if (!reply.line || write(REPLIES, &reply, sizeof reply) > 0) serve();
  }
#else
  (void)argc, (void)argv;
#endif
#ifdef USES_ROUNDS
  for (int round = 1; round < ROUNDS && fork() > 0; round++)
    if (wait(&status) < 0 || status) return WIFEXITED(status) ? WEXITSTATUS(status) : 1;
#endif
#ifdef USES_STATES
  setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
#ifdef PR_SET_CHILD_SUBREAPER
  prctl(PR_SET_CHILD_SUBREAPER, 1L, 0L, 0L, 0L);
#endif
#ifdef USES_TABLE
#ifdef PROC_REAP_ACQUIRE
  procctl(P_PID, getpid(), PROC_REAP_ACQUIRE, NULL);
#endif
#endif
#endif
#ifdef USES_RACE
  board = mmap(NULL, sizeof *board, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  REQUIRE(board != MAP_FAILED);
#endif
  for (int fd = 3; fd < ORDERS + NAMES; fd++) close(fd);
  REQUIRE(pipe(ends) == 0 && move_to(REPLIES, ends[1]) == 0 && move_to(replies = ORDERS + NAMES, ends[0]) == 0);
  for (int n = 0; n < NAMES; n++)
    REQUIRE(pipe(ends) == 0 && move_to(ORDERS + n, ends[0]) == 0 && move_to(orders[n] = replies + 1 + n, ends[1]) == 0);
  move_to(nontty, open("/dev/null", O_RDWR));
#ifdef USES_TERMINALS
  open_terminal(0), open_terminal(1);
#endif
#ifdef USES_PROCFS
#ifdef USES_TABLE
#ifndef NATIVE_TABLE
  REQUIRE(can_see_threads());
#endif
#else
  REQUIRE(can_see_threads());
#endif
#endif
#ifdef USES_SUBREAPER
  REQUIRE(become_subreaper() == 0);
#endif
#ifdef USES_USERS
  admit_users();
#endif
  if ((p[0] = fork()) == 0) become_p0();
  REQUIRE(p[0] > 0);
  state[0] = RUNNING;
  for (int fd = tty0; fd <= nontty; fd++) close(fd);
  set_action(SIGALRM, time_out, 0);
  alarm(TIME_LIMIT);
  script();
  end(0, "pass");
}
