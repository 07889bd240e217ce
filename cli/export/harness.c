/* The supervisor of an exported test. An export keeps the definitions that its script needs, and resolves each USES_. */

/* A supervisor walks through script(), and has process `who` make each call. */
#define CALL(who, call) do { if (own_slot < 0) run(who, __LINE__); else if (order.line == __LINE__) return (call); } while (0)
#define REQUIRE(condition) do { if (own_slot < 0 && !(condition)) end(77, "cannot set up: expected " #condition); } while (0)
#define EXPECT(condition) do { if (own_slot < 0 && !(condition)) end(1, "FAIL: expected " #condition); } while (0)
#define SETUP(who, call) do { CALL(who, call); REQUIRE(error == 0); } while (0)
#define AWAIT(who, wanted) while (own_slot < 0 && state_of(who) != (wanted)) sched_yield()
#define SETTLE(who) do { if (own_slot < 0) state_of(who); } while (0)
#define AS_SEEN(condition) do { if (own_slot < 0 && !(condition)) end(0, "pass"); } while (0)
/* Has the same line run again in a second thread. */
#define THREAD(call) (reply.line ? (call) : (reply.line = order.line, in_thread(script)))
#define BIT(signal) (1L << (signal))
#define terminal_path(index) order.paths[index]

enum { tty0 = 10, tty1, master0, master1, devtty, nontty, badfd, REPLIES, ORDERS, NAMES = 16, TIME_LIMIT = 10, UNUSED = 2000000000 };
enum { UNBORN, RUNNING, BLOCKED, STOPPED, ZOMBIE, REAPED };
enum { u1 = 65521, u2 };
/* In place of a line: no answer yet, but the call is about to be made; or it is a vfork, and has made its child. */
enum { ENTERING = -1, IN_VFORK = -2 };
static struct order { int line, peek; pid_t pids[NAMES]; char paths[2][64]; } order;
static struct reply { int who, line, child, error, status; long value; } reply;
static struct reply answers[NAMES];
static pid_t *const p = order.pids;
static int own_slot = -1, replies, orders[NAMES], state[NAMES], under_test, error;
static int busy[NAMES], parent[NAMES] = {-1};
static int in_call[NAMES];
static int peeked[NAMES];
static int status;
static int lender;
static char own_path[4096];
#ifdef USES_VFORK
/* A child of vfork has its parent's memory, and so a place of its own for what it catches. */
static _Atomic long marks[2], borrower;
#define caught marks[borrower && getpid() == borrower]
#else
static _Atomic long caught;
#endif
static long value;
static long script(void);
static void go_on(int is_newborn);
static int state_of(int who);

static void end(int exit_status, const char *message) {
  static int has_waited;
  dprintf(1, "%s (the last call gave %ld%s%s)\n", message, value, error ? ", " : "", error ? strerror(error) : "");
  for (int n = NAMES - 1; n >= 0; n--) if (state[n] != UNBORN && state[n] < ZOMBIE) kill(p[n], SIGKILL), state[n] = ZOMBIE;
  if (!has_waited++) while (wait(NULL) > 0) continue;
  _exit(exit_status);
}

static void time_out(int number) { (void)number, end(under_test ? 1 : 77, under_test ? "FAIL: no end to it" : "cannot set up: no end to it"); }
static int move_to(int fd, int from) { return from < 0 || dup2(from, fd) < 0 ? -1 : close(from); }
static void send_reply(struct reply sent) { if (write(REPLIES, &sent, sizeof sent) < 0) _exit(0); }
static int is_readable(int fd, int wait_ms) { return poll(&(struct pollfd){fd, POLLIN, 0}, 1, wait_ms) > 0; }
static void nap(int wait_ms) { poll(NULL, 0, wait_ms); }
/* OpenBSD finishes an exit only once its processor has been idle. */
static void give_way(int tries) { tries < 100 ? sched_yield() : poll(NULL, 0, 1); }
static long now_ms(void) { return (long)time(NULL) * 1000; }
#ifdef USES_COUNTS
static void count_run(int number);
static void record(int number) { caught |= 1L << number; count_run(number); }
#else
static void record(int number) { caught |= 1L << number; }
#endif
/* Tells the supervisor that the next sleep of this process is the one in its call. */
static void announce(int fd) { (void)fd, lender = own_slot, send_reply((struct reply){.who = own_slot, .line = ENTERING}); }

/* The BSDs have handled a key when the write returns, and one that ends the controlling process takes its echo with it. */
static struct { int is_prompt, echoes_ahead, within_ms; } typing = {
#if defined(__FreeBSD__) || defined(__NetBSD__) || defined(__OpenBSD__)
  .is_prompt = 1,
#endif
  .echoes_ahead = 1, .within_ms = 4000 * TIME_LIMIT
};

static void borrow_memory(int is_borrowed) {
  static struct order lenders;
  if (is_borrowed) lenders = order, marks[1] = 0;
  else if (borrower) order = lenders, reply = (struct reply){0};
  borrower = is_borrowed ? getpid() : 0;
}

/* The agent's calls come here. */

/* What a parent can see of its child, without collecting it. UNBORN stands for no news. */
static long peek(pid_t child) {
  siginfo_t info = {0};
  if (waitid(P_PID, (id_t)child, &info, WEXITED | WSTOPPED | WCONTINUED | WNOHANG | WNOWAIT) != 0)
    return kill(child, 0) == 0 ? UNBORN : REAPED;
  return !info.si_pid ? UNBORN : info.si_code == CLD_STOPPED ? STOPPED : info.si_code == CLD_CONTINUED ? RUNNING : ZOMBIE;
}

/* The racers meet here, and leave their results here. */
static volatile struct { int ready[2], made[8], errors[8], statuses[8]; long values[8]; pid_t born[NAMES]; } *board;

static void serve(void) {
  for (ssize_t got; (got = read(ORDERS + own_slot, &order, sizeof order)) > 0 || (got < 0 && errno == EINTR);) {
    if (got < 0) continue;
    reply = (struct reply){0}, value = script();
#ifdef USES_STATUS
    reply.status = child_status;
#endif
#ifdef USES_STATES
    if (order.peek) value = peek(order.peek);
#endif
    send_reply((struct reply){own_slot, order.line, reply.child, value == -1 ? errno : 0, reply.status, value});
  }
  _exit(0);
}

/* A new thread answers for the call that has made it, and a child of vfork for its parent. */
static void go_on(int is_newborn) {
#ifdef USES_HANDOVER
  if (!is_newborn && handover.leaves) pthread_join(handover.old, NULL);
#endif
  send_reply(is_newborn ? (struct reply){lender, IN_VFORK, own_slot, 0, 0, getpid()} : (struct reply){.who = own_slot, .line = order.line});
  serve();
}

static long born_as(int name, long pid) {
#ifdef USES_RACE
  if (pid >= 0) board->born[name] = pid ? (pid_t)pid : getpid();
#endif
#ifdef USES_SIGNALS
  if (pid == 0) caught = 0;
#endif
  if (pid == 0) own_slot = name, serve();
  return reply.child = name, pid;
}

static void send_order(int who, int line) {
  order.line = line;
  busy[who] = write(orders[who], &order, sizeof order) > 0;
}

static void collect(void) {
  while (is_readable(replies, 0) && read(replies, &reply, sizeof reply) > 0) {
    if (reply.child && reply.value > 0) p[reply.child] = (pid_t)reply.value, parent[reply.child] = reply.who, state[reply.child] = RUNNING;
#ifdef USES_SLEEP
    if ((in_call[reply.who] = reply.line < 0 ? reply.line : 0)) continue;
#endif
    busy[reply.who] = 0;
    if (reply.line) answers[reply.who] = reply;
    else peeked[reply.who] = (int)reply.value;
  }
}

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

/* The state of one thread, or 0 if it has gone. `threads` is how many its process has. */
static char letter_of(pid_t pid, int thread, int *threads) {
  char path[64], name[17] = "", letter = 0;
  snprintf(path, sizeof path, "/proc/%d/task/%d/stat", (int)pid, thread);
  FILE *file = fopen(path, "r");
  if (file && fscanf(file, "%*[^(](%16[^)]) %c %*s %*s %*s %*s %*s %*s %*s %*s %*s %*s %*s %*s %*s %*s %*s %*s %d", name, &letter, threads) < 3) letter = 0;
  if (file) fclose(file);
  /* One that cannot stop has as little say as one that has left. */
  return thread != pid && strcmp(name, STALLED_NAME) == 0 ? 'Z' : letter;
}

static int can_see_threads(void) {
  int threads = 0;
  return letter_of(getpid(), getpid(), &threads) && threads > 0;
}

/* The state that all the living threads of a process share, Z if it has none, and R while that is in doubt. */
static char shared_letter(pid_t pid) {
  char path[32], shared = 'Z';
  int seen = 0, threads = 0;
  snprintf(path, sizeof path, "/proc/%d/task", (int)pid);
  DIR *tasks = opendir(path);
  for (struct dirent *entry; tasks && shared != 'R' && (entry = readdir(tasks));) {
    int thread = atoi(entry->d_name);
    if (thread == 0) continue;
    seen++;
    char letter = letter_of(pid, thread, &threads);
    if (letter == 'Z') continue;
    int is_steady = (letter == 'S' || letter == 'T' || letter == 'D') && is_at_rest(pid, thread) && letter_of(pid, thread, &threads) == letter;
    shared = is_steady && (shared == 'Z' || shared == letter) ? letter : 'R';
  }
  if (tasks) closedir(tasks);
  return seen == 0 || seen != threads || (shared == 'Z' && seen > 1) ? 'R' : shared;
}

/* The first thread does not speak for a process: it may have left, or have stopped before the others. */
static int look_at_threads(int who) {
  char letter = shared_letter(p[who]);
#ifdef USES_SLEEP
  if (in_call[who] && (letter == 'S' || (letter == 'D' && in_call[who] == IN_VFORK))) {
    /* It also sleeps after it has answered. */
    collect();
    return in_call[who] ? BLOCKED : RUNNING;
  }
#endif
  /* Any wait also shows that an exit has finished sending its signals. */
  if (letter == 'Z') return waitpid(p[who], NULL, WNOHANG) > 0 ? REAPED : ZOMBIE;
  if (letter == 'T') return STOPPED;
  if (kill(p[who], 0) == 0 || errno != ESRCH) return RUNNING;
  waitpid(p[who], NULL, WNOHANG);
  return REAPED;
}

static int look_in_table(int who) {
#ifdef NATIVE_TABLE
  struct row row = read_row(p[who]), again = read_row(p[who]);
  if (again.activity != row.activity || again.threads != row.threads) return RUNNING;
#ifdef USES_SLEEP
  if (row.activity == ASLEEP && in_call[who]) {
    /* It also sleeps after it has answered. */
    collect();
    return in_call[who] ? BLOCKED : RUNNING;
  }
#endif
  /* One that has fallen to init is as good as gone, but still has its ids. */
  if (row.activity == DEAD) return row.parent == 1 && getpid() != 1 ? RUNNING : waitpid(p[who], NULL, WNOHANG) > 0 ? REAPED : ZOMBIE;
  return row.activity == HALTED ? STOPPED : row.activity == HELD_BACK ? BLOCKED : row.activity == GONE ? REAPED : RUNNING;
#else
  return (void)who, UNBORN;
#endif
}

static int look_at(int who) {
#ifdef USES_TABLE
  int listed = look_in_table(who);
  if (listed != UNBORN) return listed;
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
  collect();
  for (int tries = 0; busy[who]; give_way(tries++), collect()) {
    int seen = look_at(who);
    if (seen == STOPPED && is_on_cpu(who)) continue;
    if (seen > RUNNING) state[who] = seen;
    if (seen > RUNNING || (seen == UNBORN && state[who] == STOPPED)) return state[who];
  }
  return state[who] = RUNNING;
}

static void run(int who, int line) {
#ifdef USES_STATES
  answers[who] = (struct reply){0};
  send_order(who, line);
  state_of(who);
  /* posix_spawn can return before its child has finished its exec. */
  if (answers[who].child && answers[who].value > 0) state_of(answers[who].child);
  reply = answers[who];
#else
  order.line = line;
  REQUIRE(write(orders[who], &order, sizeof order) > 0 && read(replies, &reply, sizeof reply) > 0);
  if (reply.child && reply.value > 0) p[reply.child] = (pid_t)reply.value, state[reply.child] = RUNNING;
#endif
  value = reply.value, error = reply.error;
#ifdef USES_STATUS
  status = reply.status;
#endif
#ifdef USES_MEANS
  REQUIRE(value != NOT_MADE);
#endif
}

#define START(who, calls) do { if (own_slot < 0) send_order(who, __LINE__); else if (order.line == __LINE__) return (calls); } while (0)
#define RACING(place, call) (board->values[place] = (call), board->errors[place] = board->values[place] == -1 ? errno : 0, board->statuses[place] = child_status, reply.child = 0, board->made[place] = 1)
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
  for (int round = 0; own_slot < 0 && round < 3; round++)
    for (int n = 0; n < NAMES; n++) {
      if (state[n] == UNBORN && board->born[n]) p[n] = board->born[n], parent[n] = -1, state[n] = RUNNING;
      if (state[n] != UNBORN) state_of(n);
    }
}

static char **arguments_for(int name) {
  static char words[2][12], *arguments[] = {own_path, words[0], words[1], NULL};
  snprintf(words[0], sizeof words[0], "%d", name);
  snprintf(words[1], sizeof words[1], "%d", name == own_slot ? order.line : 0);
  return arguments;
}

enum { PENDING, BLOCKING, IGNORING, CATCHING };

static long signals_in(int which) {
  long bits = 0;
  sigset_t set;
  struct sigaction action;
  if (which == PENDING) sigpending(&set);
  else change_mask(SIG_BLOCK, NULL, &set);
  for (int signal = 1; signal < 31; signal++) {
    if (sigaction(signal, NULL, &action) != 0) continue;
    int ignored = action.sa_handler == SIG_IGN, handled = !ignored && action.sa_handler != SIG_DFL;
    if (which == IGNORING ? ignored : which == CATCHING ? handled : sigismember(&set, signal)) bits |= BIT(signal);
  }
  return bits;
}

/* The group or the session of a process that cannot be asked. A system may tell of a zombie or a stranger only in its table. */
static pid_t id_of(int who, int is_session) {
  pid_t id = is_session ? getsid(p[who]) : getpgid(p[who]);
#ifdef USES_TABLE
#ifdef NATIVE_TABLE
  if (id < 0) id = is_session ? read_row(p[who]).sid : read_row(p[who]).pgid;
#endif
#endif
  return id;
}

/* tcgetpgrp, to tell whether a terminal is the caller's. */
static long ask_terminal(int fd) {
  long group = tcgetpgrp(fd);
#ifdef USES_TABLE
#if defined(NATIVE_TABLE) && defined(__OpenBSD__)
  if (group >= 0 && !may_control_caller(fd)) group = -1, errno = ENOTTY;
#endif
#endif
  return group;
}

/* Whether a user can be assumed, and can then run a file. The users share a group, through which they can open the terminals. */
static int user_can_run(int user, const char *path) {
  int outcome = 1;
  pid_t pid = fork();
  if (pid == 0) _exit(become_user(user) != 0 || access(path, X_OK) != 0);
  return pid > 0 && waitpid(pid, &outcome, 0) == pid && outcome == 0;
}

static void open_terminal(int index) {
  REQUIRE(move_to(master0 + index, open_master(order.paths[index], sizeof order.paths[index])) == 0);
  REQUIRE(move_to(tty0 + index, open(order.paths[index], O_RDWR | O_NOCTTY | O_NONBLOCK)) == 0);
  fcntl(master0 + index, F_SETFL, O_RDWR | O_NONBLOCK);
  ioctl(master0 + index, TIOCSWINSZ, &(struct winsize){.ws_row = 24, .ws_col = 80});
#ifdef USES_USERS
  REQUIRE(fchown(tty0 + index, (uid_t)-1, FIRST_USER) == 0 && fchmod(tty0 + index, 0660) == 0);
#endif
}

/* p0 leads a new session. */
static void become_p0(void) {
  for (int n = 0; n < NAMES; n++) close(orders[n]);
  if (setsid(), getpgrp() != getpid()) _exit(77);
#ifdef USES_SIGNALS
  static const int numbers[] = {SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGCHLD, SIGCONT, SIGTSTP, SIGTTIN, SIGTTOU, SIGWINCH};
  for (size_t i = 0; i < sizeof numbers / sizeof *numbers; i++) set_action(numbers[i], record, 0);
  sigset_t none;
  sigemptyset(&none), sigprocmask(SIG_SETMASK, &none, NULL);
#endif
  own_slot = 0, serve();
}

#ifdef USES_EXEC
int main(int argc, char **argv) {
  if (argc == 3 || readlink("/proc/self/exe", own_path, sizeof own_path - 1) < 0) strncpy(own_path, argv[0], sizeof own_path - 1);
  if (argc == 3) own_slot = atoi(argv[1]), order.line = atoi(argv[2]);
  if (order.line) send_reply((struct reply){.who = own_slot, .line = order.line});
  if (argc == 3) serve();
#else
int main(void) {
#endif
#ifdef USES_ROUNDS
  for (pid_t round = 1, runner, ended; round < ROUNDS && (runner = fork()) > 0; round++) {
    /* A test that is run as init also gets the orphans of each round. */
    while ((ended = wait(&status)) > 0 && ended != runner) continue;
    if (ended < 0 || status) return WIFEXITED(status) && ended > 0 ? WEXITSTATUS(status) : 1;
  }
#endif
#ifdef USES_STATES
  setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
  adopt_orphans();
#endif
#ifdef USES_RACE
  board = mmap(NULL, sizeof *board, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  REQUIRE(board != MAP_FAILED);
#endif
  for (int fd = 3; fd < ORDERS + NAMES; fd++) close(fd);
  int ends[2];
  REQUIRE(pipe(ends) == 0 && move_to(REPLIES, ends[1]) == 0 && move_to(replies = ORDERS + NAMES, ends[0]) == 0);
  for (int n = 0; n < NAMES; n++)
    REQUIRE(pipe(ends) == 0 && move_to(ORDERS + n, ends[0]) == 0 && move_to(orders[n] = replies + 1 + n, ends[1]) == 0);
#ifdef USES_NULL
  move_to(nontty, open("/dev/null", O_RDWR));
#endif
#ifdef USES_USERS
  REQUIRE(geteuid() == 0 && user_can_run(u1, "/") && user_can_run(u2, "/"));
#endif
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
  if ((p[0] = fork()) == 0) become_p0();
  REQUIRE(p[0] > 0 && (state[0] = RUNNING));
#ifdef USES_TERMINALS
  for (int fd = tty0; fd <= master1; fd++) close(fd);
#endif
  signal(SIGALRM, time_out), alarm(TIME_LIMIT);
  script(), end(0, "pass");
}
