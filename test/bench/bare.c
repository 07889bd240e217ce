/*
 * The yardstick for speed: makes the calls of a trace in real processes, one at a time, and neither reads back nor
 * checks. It shares the agent's code for the calls themselves. Input: "script TERMINALS" to begin, then one line for
 * each step, marked "+" if the call returns and "-" if its caller stops or ends in it. Output: steps made, and seconds.
 */
#include "../../adapters/agent/c/process/process.h"
#include "../../adapters/agent/c/calls/clones.c"
#include "../../adapters/agent/c/calls/handlers.c"
#include "../../adapters/agent/c/calls/processes.c"
#include "../../adapters/agent/c/calls/settings.c"
#include "../../adapters/agent/c/calls/sleeping.c"
#include "../../adapters/agent/c/calls/threads.c"
#include "../../adapters/agent/c/calls/typing.c"
#include "../../adapters/agent/c/process/perform.c"
#include "../../adapters/agent/c/system/children.c"
#include "../../adapters/agent/c/system/cpus.c"
#include "../../adapters/agent/c/system/processes.c"
#include "../../adapters/agent/c/system/procfs.c"
#include "../../adapters/agent/c/system/terminals.c"
#include "../../adapters/agent/c/system/users.c"
#include "../../adapters/agent/c/system/waiting.c"
#include "../../adapters/agent/c/wire/names.c"
#include "../../adapters/agent/c/wire/parse.c"
#include <poll.h>

#define GIVE_UP_MS 50

static struct terminal terminals[2];
static pid_t pids[MAX_PROCESSES];
static int fds[MAX_PROCESSES][DESCRIPTOR_COUNT], requests[MAX_PROCESSES], replies;

struct bare_reply { int slot; struct answer answer; };

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return (double)time.tv_sec + (double)time.tv_nsec / 1e9;
}

char own_path[1024];
int own_slot;
struct typing typing;
const struct request *making;

void record(int number) { (void)number; }

/* The sequences have no call that blocks, and no vfork. */
void (*go_on)(int is_newborn);
void announce(int fd) { _exit(fd); }
void borrow_memory(int is_borrowed) { _exit(is_borrowed); }

static void obey(int has_execed) {
  for (struct bare_reply reply = {.slot = own_slot};; has_execed = 1) {
    struct request request;
    if (has_execed && reply.slot == own_slot && write(REPLY_FD, &reply, sizeof reply) < 0) _exit(1);
    while (read(REQUEST_FD(own_slot), &request, sizeof request) != sizeof request)
      if (errno != EINTR) _exit(1);
    reply.slot = own_slot;
    reply.answer = perform(&request);
  }
}

static void discard(int fd) {
  char leftovers[4096];
  for (struct pollfd watched = {fd, POLLIN, 0}; poll(&watched, 1, 0) > 0 && read(fd, leftovers, sizeof leftovers) > 0;)
    continue;
}

/* Only processes that have not been reaped are signalled: they are children of ours, or become so as their parents end. */
static void finish(void) {
  siginfo_t info;
  for (int slot = 0; slot < MAX_PROCESSES; slot++) {
    if (!pids[slot]) continue;
    if (waitid(P_PID, (id_t)pids[slot], &info, WEXITED | WNOHANG | WNOWAIT) == 0) {
      kill(pids[slot], SIGKILL);
      waitpid(pids[slot], NULL, 0);
    }
    discard(REQUEST_FD(slot));
    pids[slot] = 0;
  }
  discard(replies);
}

static void begin(int used) {
  for (int i = 0; i < DESCRIPTOR_COUNT; i++) fds[0][i] = i == NONTTY ? open("/dev/null", O_RDWR) : CLOSED_FD;
  for (int i = 0; i < 2; i++)
    if (used >> i & 1 && open_terminal(&terminals[i], &fds[0][MASTER0 + i], &fds[0][TTY0 + i])) exit(2);
  if ((pids[0] = fork()) < 0) exit(2);
  if (pids[0] == 0) {
    if (setsid() < 0) _exit(1);
    for (int slot = 0; slot < MAX_PROCESSES; slot++) close(requests[slot]);
    for (int i = 0; i < signal_count; i++) set_action(signal_numbers[i], record, 0);
    obey(0);
  }
  for (int i = 0; i < DESCRIPTOR_COUNT; i++) close(fds[0][i]);
}

static int is_running(pid_t pid) {
  char text[128] = "", *state;
  snprintf(text, sizeof text, "/proc/%d/stat", pid);
  int fd = open(text, O_RDONLY);
  state = fd >= 0 && read(fd, text, sizeof text - 1) > 0 ? strrchr(text, ')') : NULL;
  close(fd);
  return state && !strchr("TZ", state[2]);
}

/* Gives whether the step went as the trace has it. With no handshake for signals, now and then one does not. */
static int make(const struct step *step, int returns) {
  struct terminal *terminal = &terminals[step->descriptor == TTY1 || step->descriptor == MASTER1];
  struct request request = {.call = step->call, .child = step->child, .fd = fds[step->actor][step->descriptor]};
  struct bare_reply reply = {.slot = -1};
  request.number = step->number;
  request.descriptor = step->descriptor;
  request.may_peek = 1;
  request.typing = (struct typing){.echoes_ahead = 1, .within_ms = GIVE_UP_MS};
  memcpy(request.flags, step->flags, sizeof request.flags);
  request.signals = step->signals;
  request.settings = terminal->settings;
  for (int i = 0; i < 2; i++) {
    struct id id = step->ids[i];
    request.ids[i] = id.sign * (id.name == ID_LITERAL ? 1 : id.name >= 0 && pids[id.name] ? pids[id.name] : UNUSED_ID);
    strcpy(request.paths[i], terminals[i].path);
  }
  if (!pids[step->actor] || write(requests[step->actor], &request, sizeof request) < 0) return 0;

  long deadline = now_ms() + GIVE_UP_MS;
  while (!returns && is_running(pids[step->actor]) && now_ms() < deadline) sched_yield();
  if (!returns) return now_ms() < deadline;
  for (struct pollfd watched = {replies, POLLIN, 0}; reply.slot != step->actor;)
    if (poll(&watched, 1, GIVE_UP_MS) <= 0 || read(replies, &reply, sizeof reply) <= 0) return 0;
  if (reply.answer.error) return 1;
  if (step->call == CALL_fork || step->call == CALL_spawn) {
    pids[step->child] = reply.answer.value > 1 ? (pid_t)reply.answer.value : 0;
    memcpy(fds[step->child], fds[step->actor], sizeof fds[0]);
  }
  if (step->call == CALL_open) fds[step->actor][step->descriptor] = (int)reply.answer.value;
  if (step->call == CALL_close) fds[step->actor][step->descriptor] = CLOSED_FD;
  return 1;
}

static int channel(int theirs, int fixed) {
  int ends[2];
  if (pipe(ends)) exit(2);
  int ours = fcntl(ends[!theirs], F_DUPFD, REQUEST_FD(MAX_PROCESSES));
  dup2(ends[theirs], fixed);
  close(ends[0]);
  close(ends[1]);
  return ours;
}

int main(int argc, char **argv) {
  char line[MAX_LINE];
  long made = 0;
  int is_on_course = 0;
  snprintf(own_path, sizeof own_path, "%s", argv[0]);
  if (argc == 3) {
    own_slot = atoi(argv[2]);
    obey(!strcmp(argv[1], "--execed"));
  }
  /* It guards no signal, so it runs only as the first process of a pid namespace, with no bystander in reach. */
  if (getpid() != 1) return 2;
  setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
  replies = channel(1, REPLY_FD);
  for (int slot = 0; slot < MAX_PROCESSES; slot++) requests[slot] = channel(0, REQUEST_FD(slot));
  double started = now();
  while (fgets(line, sizeof line, stdin)) {
    struct step step;
    double before = now();
    line[strcspn(line, "\n")] = '\0';
    if (line[0] == 's') {
      finish();
      begin(atoi(line + 7));
      is_on_course = 1;
    } else if (is_on_course && (is_on_course = parse_step(line + 1, &step) && make(&step, line[0] == '+'))) made++;
    else started += now() - before;
  }
  finish();
  printf("%ld %f\n", made, now() - started);
  return 0;
}
