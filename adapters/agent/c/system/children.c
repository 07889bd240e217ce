/* The ways in which a parent hears of its children, in one form. */
#include "system.h"

static struct answer with_event(struct answer answer, enum event event, int status) {
  answer.event = event;
  answer.status = status;
  return answer;
}

/* What waitpid has given. */
struct answer waited(long pid, int status) {
  struct answer answer = answer_of(pid);
  if (pid <= 0) return answer;
  if (WIFCONTINUED(status)) return with_event(answer, HAS_CONTINUED, SIGCONT);
  if (WIFSTOPPED(status)) return with_event(answer, HAS_STOPPED, WSTOPSIG(status));
  return WIFSIGNALED(status) ? with_event(answer, WAS_KILLED, WTERMSIG(status)) : with_event(answer, HAS_EXITED, WEXITSTATUS(status));
}

#ifdef JOBCHECK_NO_WAITID
struct answer told(long pid, int code, int status) { return (void)code, with_event(answer_of(pid), NO_EVENT, status); }

struct answer peek(pid_t pid, int with_stops, int with_continues) {
  (void)pid, (void)with_stops, (void)with_continues;
  return answer_of(lacking_call());
}
#else
/* What a siginfo says. */
struct answer told(long pid, int code, int status) {
  enum event event = code == CLD_EXITED                       ? HAS_EXITED
                     : code == CLD_KILLED || code == CLD_DUMPED ? WAS_KILLED
                     : code == CLD_STOPPED                    ? HAS_STOPPED
                     : code == CLD_CONTINUED                  ? HAS_CONTINUED
                                                              : NO_EVENT;
  return with_event(answer_of(pid), event, status);
}

/* As waitpid with WNOHANG, but nothing is collected. status is the child's state, or UNBORN if that makes no sense. */
struct answer peek(pid_t pid, int with_stops, int with_continues) {
  static const enum state states[] = {UNBORN, ZOMBIE, ZOMBIE, STOPPED, RUNNING};
  siginfo_t info;
  pid_t id = pid == 0 ? getpgrp() : pid == -1 ? 0 : pid < 0 ? -pid : pid;
  int options = WEXITED | WNOHANG | WNOWAIT | (with_stops ? WSTOPPED : 0) | (with_continues ? WCONTINUED : 0);
  memset(&info, 0, sizeof info);
  if (waitid(pid > 0 ? P_PID : pid == -1 ? P_ALL : P_PGID, (id_t)id, &info, options) == -1) return answer_of(-1);
  return with_event(answer_of(info.si_pid), NO_EVENT, (int)states[told(info.si_pid, info.si_code, 0).event]);
}
#endif
