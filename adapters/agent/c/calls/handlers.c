/* Actions and masks. */
#include "lacks.h"

int set_action(int number, void (*handler)(int), int flags) {
  struct sigaction action = {.sa_flags = flags};
  action.sa_handler = handler;
  sigemptyset(&action.sa_mask);
  return sigaction(number, &action, NULL);
}

/* A background call that restarted for ever would never end its step, so its signal is caught only once. */
void record_and_go_on(int number) {
  int saved = errno;
  record(number);
  if (number == SIGTTIN || number == SIGTTOU) set_action(number, SIG_IGN, 0);
  errno = saved;
}

/* Each signal is the bit of its number. */
int set_mask(int how, unsigned long signals) {
  sigset_t set;
  sigemptyset(&set);
  for (int number = 1; number < 32; number++)
    if (signals >> number & 1) sigaddset(&set, number);
  return change_mask(how, &set, NULL);
}

#ifndef JOBCHECK_NO_SIGTIMEDWAIT
/* Gives the child that it tells of, or 0. The signal has to be blocked for the call to be defined. */
long accept_sigchld(int seconds) {
  struct timespec limit = {.tv_sec = seconds};
  sigset_t child, before;
  siginfo_t info;
  memset(&info, 0, sizeof info);
  sigemptyset(&child);
  sigaddset(&child, SIGCHLD);
  change_mask(SIG_BLOCK, &child, &before);
  int failure = sigtimedwait(&child, &info, &limit) == -1 ? errno : 0, kind = info.si_code == CLD_DUMPED ? CLD_KILLED : info.si_code;
  change_mask(SIG_SETMASK, &before, NULL);
  child_status = INFO(kind, info.si_status);
  errno = failure;
  return failure ? -1 : kind == CLD_EXITED || kind == CLD_KILLED || kind == CLD_STOPPED || kind == CLD_CONTINUED ? info.si_pid : 0;
}
#endif
