/* The calls themselves, made through the C library by their ordinary names. */
#include "process.h"

extern char **environ;

char own_path[1024];

static long fail(int error) {
  errno = error;
  return -1;
}

static char **process_arguments(const char *how, int slot) {
  static char mode[16], number[12], *arguments[] = {own_path, mode, number, NULL};
  snprintf(mode, sizeof mode, "%s", how);
  snprintf(number, sizeof number, "%d", slot);
  return arguments;
}

static long do_fork(const struct request *request) {
  pid_t before = getpid(), pid = IS_CLONE(request) ? clone_process(!HAS(request, NOSIGNAL), HAS(request, CLEAR)) : fork();
  if (pid == 0 || getpid() != before) own_slot = request->child;
  return pid;
}

static long do_spawn(const struct request *request) {
#ifdef JOBCHECK_NO_SPAWN
  (void)request;
  return fail(ENOSYS);
#else
  posix_spawnattr_t attributes;
  short flags = HAS(request, GROUP) ? POSIX_SPAWN_SETPGROUP : 0;
  pid_t pid = -1;
#ifdef POSIX_SPAWN_SETSID
  if (HAS(request, SETSID)) flags |= POSIX_SPAWN_SETSID;
#endif
  int error = posix_spawnattr_init(&attributes);
  if (error) return fail(error);
  error = posix_spawnattr_setflags(&attributes, flags);
  if (!error && HAS(request, GROUP)) error = posix_spawnattr_setpgroup(&attributes, request->ids[0]);
  if (!error) error = posix_spawn(&pid, own_path, NULL, &attributes, process_arguments("--spawned", request->child), environ);
  posix_spawnattr_destroy(&attributes);
  return error ? fail(error) : pid;
#endif
}

/* Where there is no peeking, a stop can be seen only by collecting it. status is the child's state. */
struct answer collect_stop(pid_t pid) {
  int status = 0;
  struct answer answer = answer_of(waitpid(pid, &status, WNOHANG | WUNTRACED));
  answer.status = WIFSTOPPED(status) ? STOPPED : REAPED;
  return answer;
}

/* Unless it is meant to sleep, it goes without WNOHANG only where it has been seen to have something to report. */
static struct answer do_wait(const struct request *request) {
  int untraced = HAS(request, UNTRACED), continued = HAS(request, CONTINUED);
  int options = (continued ? WAIT_CONTINUED : 0) | (untraced ? WUNTRACED : 0) | (HAS(request, BADOPT) ? UNUSED_OPTION : 0) |
                (HAS(request, ALL) ? WAIT_ALL : 0);
  if (HAS(request, BLOCKING)) return wait_blocking(request, options);
  int is_due = !HAS(request, NOHANG) && request->may_peek && peek(request->ids[0], untraced, continued).value > 0;
  return wait_for(HAS(request, INTMIN) ? INT_MIN : request->ids[0], options | (is_due ? 0 : WNOHANG));
}

/* A child with no event that makes sense must not pass for one whose status was left out. */
static struct answer do_waitid(const struct request *request) {
  struct asking asks = {.ends = !HAS(request, NOEXITED), .stops = HAS(request, UNTRACED), .continues = HAS(request, CONTINUED),
                        .leaves_status = HAS(request, NOWAIT), .user = HAS(request, UID)};
  struct answer answer = wait_by_id(request->ids[0], asks);
  return answer.value > 0 && answer.event == NO_EVENT ? (struct answer){.value = answer.value, .event = WAS_KILLED} : answer;
}

static long do_open(const struct request *request) {
  int mode = HAS(request, RDONLY) ? O_RDONLY : HAS(request, WRONLY) ? O_WRONLY : O_RDWR;
  int fd = open(request->path, mode | O_NONBLOCK | (HAS(request, NOCTTY) ? O_NOCTTY : 0));
  if (fd >= 0 && !strncmp(request->path, "/dev/pts/", 9)) make_terminal(fd);
  if (fd >= 0 && request->fd != CLOSED_FD) close(request->fd);
  return fd;
}

/* A key may flush what was typed behind it before that is echoed, so the mark is written apart, and if need be again. */
static int type_key(int master, char key, int needs_mark, int within_ms) {
  if (write(master, &key, 1) < 0) return errno;
  if (!needs_mark) return await_echo(master, key, within_ms) ? 0 : ETIMEDOUT;
  for (int marks = 0; marks < 2; marks++) {
    if (write(master, "#", 1) < 0) return errno;
    if (await_echo(master, '#', within_ms / 2)) return 0;
  }
  return ETIMEDOUT;
}

/* The key may end the controlling process, whose exit throws the echo away and refuses a mark. */
static int type_promptly(int master, char key) {
  if (write(master, &key, 1) < 0) return errno;
  drain(master);
  return 0;
}

/*
 * Input may be handled after the write has returned. The echo of a mark typed behind it shows that it has been, and
 * signals are held back so that the typist lives to see that echo.
 */
static long do_type(const struct request *request) {
  char key = HAS(request, INTR) ? 003 : HAS(request, QUIT) ? 034 : HAS(request, SUSP) ? 032 : '\n';
  sigset_t all, before;
  sigfillset(&all);
  change_mask(SIG_BLOCK, &all, &before);
  drain(request->fd);
  int error = request->types_promptly ? type_promptly(request->fd, key)
                                      : type_key(request->fd, key, key != '\n' || request->echoes_ahead, request->number);
  change_mask(SIG_SETMASK, &before, NULL);
  return error ? fail(error) : 0;
}

static long do_mask(int how, unsigned signals) {
  sigset_t set;
  sigemptyset(&set);
  for (int i = 0; i < signal_count; i++)
    if (signals >> i & 1) sigaddset(&set, signal_numbers[i]);
  return change_mask(how, &set, NULL);
}

static long do_ioctl(const struct request *request) {
  switch (request->call) {
#ifdef TIOCSCTTY
  case CALL_tiocsctty: return ioctl(request->fd, TIOCSCTTY, (long)HAS(request, STEAL));
#endif
#ifdef TIOCNOTTY
  case CALL_tiocnotty: return ioctl(request->fd, TIOCNOTTY, 0L);
#endif
#if defined(TIOCEXCL) && defined(TIOCNXCL)
  case CALL_tiocexcl: return ioctl(request->fd, HAS(request, OFF) ? TIOCNXCL : TIOCEXCL, 0L);
#endif
#ifdef TIOCGSID
  case CALL_tiocgsid: {
    pid_t sid = 0;
    return ioctl(request->fd, TIOCGSID, &sid) < 0 ? -1 : sid;
  }
#endif
  default: return fail(ENOSYS);
  }
}

static long make_call(const struct request *request) {
  pid_t first = HAS(request, TID) ? thread_id() : HAS(request, INTMIN) ? INT_MIN : request->ids[0], second = request->ids[1];
  int fd = request->fd;
  struct termios settings;
  char line[512];
  switch (request->call) {
  case CALL_fork: return do_fork(request);
  case CALL_spawn: return do_spawn(request);
  case CALL_exec: return execv(own_path, process_arguments("--execed", own_slot));
  case CALL_exit: _exit(0);
  case CALL_getppid: return getppid();
  case CALL_setsid: return setsid();
  case CALL_setpgid: return setpgid(first, second);
#ifndef JOBCHECK_NO_SETPGRP
  case CALL_setpgrp: return setpgrp();
#endif
  case CALL_getpgrp: return getpgrp();
  case CALL_getpgid: return getpgid(first);
  case CALL_getsid: return getsid(first);
  case CALL_open: return do_open(request);
  case CALL_close: return close(fd);
  case CALL_tcgetpgrp: return tcgetpgrp(fd);
#ifndef JOBCHECK_NO_TCGETSID
  case CALL_tcgetsid: return tcgetsid(fd);
#endif
  case CALL_tcsetpgrp: return tcsetpgrp(fd, first);
  case CALL_read: return read(fd, line, HAS(request, EMPTY) ? 0 : sizeof line);
  case CALL_write: return write(fd, "w", HAS(request, EMPTY) ? 0 : 1);
  case CALL_tcgetattr: return tcgetattr(fd, &settings);
  case CALL_tcsetattr: return change_settings(request);
  case CALL_tcsetwinsize: return change_size(request);
#ifndef JOBCHECK_NO_TCDRAIN
  case CALL_tcdrain: return tcdrain(fd);
#endif
#ifndef JOBCHECK_NO_TCFLOW
  case CALL_tcflow: return tcflow(fd, TCOON);
#endif
#ifndef JOBCHECK_NO_TCFLUSH
  case CALL_tcflush: return tcflush(fd, TCIFLUSH);
#endif
#ifndef JOBCHECK_NO_TCSENDBREAK
  case CALL_tcsendbreak: return tcsendbreak(fd, 0);
#endif
  case CALL_type: return do_type(request);
  case CALL_signal: return set_action(request->number, request->flags);
  case CALL_block: return do_mask(SIG_BLOCK, request->signals);
  case CALL_unblock: return do_mask(SIG_UNBLOCK, request->signals);
  case CALL_kill: return kill(first, request->number);
#ifndef JOBCHECK_NO_KILLPG
  case CALL_killpg: return killpg(first, request->number);
#endif
#ifndef JOBCHECK_NO_RAISE
  case CALL_raise: return raise(request->number) == 0 ? 0 : -1;
#endif
  case CALL_getrusage: return children_usage();
  case CALL_stall: return HAS(request, OFF) ? end_stall() : begin_stall();
  case CALL_subreaper: return adopt_orphans() ? 0 : -1;
  case CALL_setuid: return become_user(HAS(request, U2), own_path, sizeof own_path);
  case DO_PING: return 0;
  case DO_MOVE: move_to_cpu((int)first); return 0;
  case DO_REAP: return waitpid(first, NULL, 0);
  case DO_DRAIN: drain(fd); return 0;
  default: return do_ioctl(request);
  }
}

struct answer perform(const struct request *request) {
  errno = 0;
  if (request->call == CALL_wait) return do_wait(request);
  if (request->call == CALL_waitid) return do_waitid(request);
  if (request->call == CALL_vhangup) return hang_up(request);
  if (request->call == CALL_sigtimedwait) return accept_sigchld();
  if (request->call == CALL_read && HAS(request, BLOCKING) && request->fd != CLOSED_FD) return read_blocking(request);
  if (request->call == DO_PEEK) return peek(request->ids[0], 1, 1);
  if (request->call == DO_COLLECT) return collect_stop(request->ids[0]);
  return answer_of(make_call(request));
}

/* Whether the C library has what the call takes. */
int can_call(int call) {
  static const int lacking[] = {
#ifndef TIOCSCTTY
      CALL_tiocsctty,
#endif
#ifndef TIOCNOTTY
      CALL_tiocnotty,
#endif
#ifndef TIOCVHANGUP
      CALL_vhangup,
#endif
#if !defined(TIOCEXCL) || !defined(TIOCNXCL)
      CALL_tiocexcl,
#endif
#ifndef TIOCGSID
      CALL_tiocgsid,
#endif
#ifndef TIOCSWINSZ
      CALL_tcsetwinsize,
#endif
#ifdef JOBCHECK_NO_SPAWN
      CALL_spawn,
#endif
#ifdef JOBCHECK_NO_SETPGRP
      CALL_setpgrp,
#endif
#ifdef JOBCHECK_NO_GETPGID
      CALL_getpgid,
#endif
#ifdef JOBCHECK_NO_GETSID
      CALL_getsid,
#endif
#ifdef JOBCHECK_NO_TCGETSID
      CALL_tcgetsid,
#endif
#ifdef JOBCHECK_NO_TCDRAIN
      CALL_tcdrain,
#endif
#ifdef JOBCHECK_NO_TCFLOW
      CALL_tcflow,
#endif
#ifdef JOBCHECK_NO_TCFLUSH
      CALL_tcflush,
#endif
#ifdef JOBCHECK_NO_TCSENDBREAK
      CALL_tcsendbreak,
#endif
#ifdef JOBCHECK_NO_KILLPG
      CALL_killpg,
#endif
#ifdef JOBCHECK_NO_RAISE
      CALL_raise,
#endif
#ifdef JOBCHECK_NO_RUSAGE
      CALL_getrusage,
#endif
#ifdef JOBCHECK_NO_SIGTIMEDWAIT
      CALL_sigtimedwait,
#endif
      CALL_COUNT};
  for (int i = 0; i < COUNT(lacking); i++)
    if (lacking[i] == call) return 0;
  return 1;
}
