/* Holds ids to the invariants where no script can: those that the agent starts with, and those that are used again. */
#include "supervisor.h"

static const char *inherited_fault;

/* A system may start init, and so whatever calls no setsid after it, in no group and no session. Linux does. */
static int is_as_booted(void) { return getpid() == 1 || (getpgid(1) == 0 && getsid(1) == 0); }

static const char *fault_in_terminal(int fd, pid_t sid) {
  pid_t foreground = id_by_ioctl(fd, TIOCGSID) == sid ? tcgetpgrp(fd) : -1;
  pid_t its_session = foreground > 0 && getpgid(foreground) == foreground ? getsid(foreground) : -1;
  return its_session > 0 && its_session != sid ? "a foreground group in another session" : NULL;
}

static const char *fault_in_ids(void) {
  pid_t pgid = getpgrp(), sid = getsid(0);
  if (pgid == 0 || sid == 0) return is_as_booted() ? NULL : pgid == 0 ? "a group id of 0" : "a session id of 0";
  if (pgid < 0 || sid < 0) return NULL;
  if (sid == getpid() && pgid != sid) return "a session leader that leads no group";
  if (getpgid(pgid) == pgid && getsid(pgid) > 0 && getsid(pgid) != sid) return "a group whose leader is in another session";
  if (getsid(sid) > 0 && getsid(sid) != sid) return "a session whose leader is in another";
  return can_call(CALL_tiocgsid) && isatty(STDIN_FILENO) ? fault_in_terminal(STDIN_FILENO, sid) : NULL;
}

/* To be called before the agent leaves them. */
void look_at_inheritance(void) { inherited_fault = fault_in_ids(); }

enum verdict try_inherited(void) { return inherited_fault ? wrong("%s", inherited_fault) : WORKS; }

#if defined(__linux__) && defined(CLONE_NEWPID) && !defined(JOBCHECK_NO_SYSCALL)
/* The pid that a new child gets where `wanted` is next in turn. The file is about the caller's own namespace. */
static pid_t next_pid_from(pid_t wanted) {
  char text[16];
  int fd = open("/proc/sys/kernel/ns_last_pid", O_WRONLY), length = snprintf(text, sizeof text, "%ld", (long)wanted - 1);
  int is_set = fd >= 0 && write(fd, text, (size_t)length) == length;
  if (fd >= 0) close(fd);
  pid_t pid = is_set ? fork() : -1;
  if (pid == 0) _exit(0);
  return pid > 0 && waitpid(pid, NULL, 0) == pid ? pid : -1;
}

/* Gives the pid of a leader that has been reaped, and has left a member in its group or in another group of its session. */
static pid_t abandon(int is_session, const int *life) {
  char nothing;
  pid_t leader = fork(), member;
  if (leader != 0) return waitpid(leader, NULL, 0) == leader ? leader : -1;
  if ((is_session ? setsid() : setpgid(0, 0)) < 0 || (member = fork()) < 0) _exit(1);
  close(life[1]);
  if (member == 0) _exit(read(life[0], &nothing, 1) < 0);
  _exit(is_session && setpgid(member, member) != 0);
}

enum { NO_REUSE = 10, REUSED_SOUNDLY, REUSED_GROUP, REUSED_SESSION };

/* As pid 1 of a namespace, whose end is that of all in it. */
static int provoke_reuse(void) {
  int life[2];
  if (getpid() != 1 || pipe(life) != 0 || next_pid_from(100) != 100 || next_pid_from(100) != 100) return NO_REUSE;
  for (int is_session = 0; is_session < 2; is_session++) {
    pid_t id = abandon(is_session, life);
    if (id < 0) return NO_REUSE;
    if (next_pid_from(id) == id) return is_session ? REUSED_SESSION : REUSED_GROUP;
  }
  return REUSED_SOUNDLY;
}

enum verdict try_reuse(void) {
  int status = 0;
  if (syscall(SYS_unshare, (long)CLONE_NEWPID) != 0) return LACKING;
  pid_t pid = fork_helper();
  if (pid == 0) _exit(provoke_reuse());
  int outcome = waitpid(pid, &status, 0) == pid && WIFEXITED(status) ? WEXITSTATUS(status) : NO_REUSE;
  forget_helper();
  if (outcome == REUSED_GROUP || outcome == REUSED_SESSION) return wrong("the id of a %s that has members", outcome == REUSED_GROUP ? "group" : "session");
  return outcome == REUSED_SOUNDLY ? WORKS : LACKING;
}
#else
enum verdict try_reuse(void) { return LACKING; }
#endif
