/* The ways in which a parent hears of its children, in one form. */
#include "system.h"

static struct answer with_event(struct answer answer, enum event event, int status) {
  answer.event = event;
  answer.status = status;
  return answer;
}

struct answer wait_for(pid_t pid, int options) {
  int status = 0;
  struct answer answer = answer_of(waitpid(pid, &status, options));
  if (answer.value <= 0) return answer;
  if (WIFCONTINUED(status)) return with_event(answer, HAS_CONTINUED, SIGCONT);
  if (WIFSTOPPED(status)) return with_event(answer, HAS_STOPPED, WSTOPSIG(status));
  return WIFSIGNALED(status) ? with_event(answer, WAS_KILLED, WTERMSIG(status)) : with_event(answer, HAS_EXITED, WEXITSTATUS(status));
}

#ifndef JOBCHECK_NO_WAITID
static struct answer told_by(const siginfo_t *info) {
  int code = info->si_code;
  enum event event = code == CLD_EXITED                       ? HAS_EXITED
                     : code == CLD_KILLED || code == CLD_DUMPED ? WAS_KILLED
                     : code == CLD_STOPPED                    ? HAS_STOPPED
                     : code == CLD_CONTINUED                  ? HAS_CONTINUED
                                                              : NO_EVENT;
  return with_event(answer_of(info->si_pid), event, info->si_status);
}
#endif

/* waitid, with a selector as waitpid takes it. It never sleeps. */
struct answer wait_by_id(pid_t pid, struct asking asks) {
#ifdef JOBCHECK_NO_WAITID
  (void)pid, (void)asks;
  return answer_of(LACKING_CALL);
#else
  siginfo_t info;
  idtype_t type = pid > 0 ? P_PID : pid == -1 ? P_ALL : P_PGID;
  pid_t id = pid == 0 ? getpgrp() : pid == -1 ? 0 : pid < 0 ? -pid : pid;
  int kinds = (asks.ends ? WEXITED : 0) | (asks.stops ? WSTOPPED : 0) | (asks.continues ? WAIT_CONTINUED : 0);
  memset(&info, 0, sizeof info);
  if (waitid(type, (id_t)id, &info, kinds | WNOHANG | (asks.leaves_status ? WNOWAIT : 0)) == -1) return answer_of(-1);
  return asks.user && info.si_pid ? with_event(told_by(&info), HAS_USER, (int)info.si_uid) : told_by(&info);
#endif
}

/* As waitpid with WNOHANG, but nothing is collected. status is the child's state, or UNBORN if that makes no sense. */
struct answer peek(pid_t pid, int with_stops, int with_continues) {
  static const enum state states[] = {UNBORN, ZOMBIE, ZOMBIE, STOPPED, RUNNING};
  struct answer answer = wait_by_id(pid, (struct asking){.ends = 1, .stops = with_stops, .continues = with_continues, .leaves_status = 1});
  return with_event(answer, NO_EVENT, (int)states[answer.event]);
}

/* The signal has to be blocked for the call to be defined. */
struct answer accept_sigchld(void) {
#ifdef JOBCHECK_NO_SIGTIMEDWAIT
  return answer_of(LACKING_CALL);
#else
  struct timespec no_time = {0, 0};
  sigset_t child, before;
  siginfo_t info;
  memset(&info, 0, sizeof info);
  sigemptyset(&child);
  sigaddset(&child, SIGCHLD);
  change_mask(SIG_BLOCK, &child, &before);
  struct answer answer = sigtimedwait(&child, &info, &no_time) == -1 ? answer_of(-1) : told_by(&info);
  change_mask(SIG_SETMASK, &before, NULL);
  return answer.error || answer.event != NO_EVENT ? answer : answer_of(0);
#endif
}

/* Whether the children have used anything at all. Which fields there are differs between systems. */
int children_usage(void) {
#ifdef JOBCHECK_NO_RUSAGE
  return LACKING_CALL;
#else
  static struct rusage nothing;
  struct rusage usage;
  memset(&usage, 0, sizeof usage);
  return getrusage(RUSAGE_CHILDREN, &usage) != 0 ? -1 : memcmp(&usage, &nothing, sizeof usage) != 0;
#endif
}
