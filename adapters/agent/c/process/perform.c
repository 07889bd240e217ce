/* Makes the call that a request asks for, through the C library and by its ordinary name. */
#include "process.h"

static pid_t pid_before;

static long born_as(int name, long pid) {
  if (pid == 0 || getpid() != pid_before) own_slot = name;
  return pid;
}

static char **arguments_for(int name) {
  static char mode[16], number[12], *arguments[] = {own_path, mode, number, NULL};
  strcpy(mode, name == own_slot ? "--execed" : "--spawned");
  snprintf(number, sizeof number, "%d", name);
  return arguments;
}

/* A new descriptor takes an old one's place by name, and keeps its own number. */
static long move_to(int old, int fd) {
  if (fd >= 0 && making->descriptor <= TTY1) make_terminal(fd);
  if (fd >= 0 && old != CLOSED_FD) close(old);
  return fd;
}

static int no_sleep(void) {
  if (HAS(making, BLOCKING)) return 0;
  return !HAS(making, NOHANG) && making->may_peek && peek(making->ids[0], HAS(making, UNTRACED), HAS(making, CONTINUED)).value > 0 ? 0 : WNOHANG;
}

static unsigned long by_number(unsigned signals) {
  unsigned long bits = 0;
  for (int i = 0; i < signal_count; i++) bits |= (unsigned long)(signals >> i & 1) << signal_numbers[i];
  return bits;
}

static const char *path_of(int descriptor) { return descriptor <= MASTER1 ? making->paths[descriptor & 1] : descriptor == DEVTTY ? "/dev/tty" : "/dev/null"; }

#define terminal_path(index) path_of(index)
#define IF(flag, yes, no) (making->flags[FLAG_##flag] ? yes : no)
#define WITH(flag, bits) (making->flags[FLAG_##flag] ? bits : 0)
#define IS(flag) making->flags[FLAG_##flag]
#define ID(index) making->ids[index]
#define FD making->fd
#define PATH path_of(making->descriptor)
#define SLAVE (making->may_be_raw ? making->slaves[making->descriptor == MASTER1] : -1)
#define CHILD making->child
#define SELF own_slot
#define SIGNAL making->number
#define SIGNALS by_number(making->signals)
#define ROWS making->number
#define NO_SLEEP no_sleep()
#define SIGCHLD_DUE 0

#define AS_CASE(name, arguments, reach, expression) case CALL_##name: return expression;
#define SPELT(expression) #expression
#define AS_TEXT(name, arguments, reach, expression) SPELT(expression),

static long make_call(void) {
  switch (making->call) {
    CALLS(AS_CASE)
  case DO_MOVE: move_to_cpu((int)ID(0)); return 0;
  case DO_REAP: return waitpid(ID(0), NULL, 0);
  case DO_DRAIN: drain(FD); return 0;
  default: return 0;
  }
}

/* Whether the C library has what the call takes. */
int can_call(int call) {
  static const char *const expressions[] = {CALLS(AS_TEXT)};
  return !strstr(expressions[call], "lacking_call");
}

#undef SIGNALS

/* Where there is no peeking, a stop can be seen only by collecting it. status is the child's state. */
struct answer collect_stop(pid_t pid) {
  int status = 0;
  struct answer answer = answer_of(waitpid(pid, &status, WNOHANG | WUNTRACED));
  answer.status = WIFSTOPPED(status) ? STOPPED : REAPED;
  return answer;
}

static struct answer told_of(long pid) {
  if (pid <= 0) return answer_of(pid);
  if (HAS(making, UID)) return (struct answer){.value = pid, .status = child_status, .event = HAS_USER};
  struct answer answer = told(pid, child_status / 65536, child_status & 65535);
  /* A child with no event that makes sense must not pass for one whose status was left out. */
  return answer.event == NO_EVENT ? (struct answer){.value = pid, .event = WAS_KILLED} : answer;
}

struct answer perform(const struct request *request) {
  if (request->call == DO_PEEK) return peek(request->ids[0], 1, 1);
  if (request->call == DO_COLLECT) return collect_stop(request->ids[0]);
  if (IS_BIRTH(request)) pid_before = getpid();
  making = request;
  typing = request->typing;
  usual_settings = request->settings;
  errno = child_status = 0;
  long value = HAS(request, THREAD) ? in_thread(make_call) : make_call();
  /* A child of vfork has had its own. */
  making = request;
  if (request->call == CALL_wait) return waited(value, child_status);
  return request->call == CALL_waitid || request->call == CALL_sigtimedwait ? told_of(value) : answer_of(value);
}
