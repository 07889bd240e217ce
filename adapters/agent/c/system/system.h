/*
 * The jobcheck agent: makes the calls of a script in real processes and reports what happened. It knows no rule.
 * Build with: cc -pthread agent.c -o jobcheck-agent        (MIT licence; the protocol is in docs/protocol.md)
 *
 * A supervisor reads scripts. Each process of a script is a puppet, which waits on a pipe for the next request.
 */
#ifndef JOBCHECK_AGENT_H
#define JOBCHECK_AGENT_H

#if defined(__linux__) || defined(__CYGWIN__)
#define _GNU_SOURCE 1
#elif defined(__sun)
#define _XOPEN_SOURCE 700
#define __EXTENSIONS__ 1
#endif

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <sched.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/types.h>
#include <sys/utsname.h>
#include <sys/wait.h>
#include <termios.h>
#include <time.h>
#include <unistd.h>
#ifndef JOBCHECK_NO_THREADS
#include <pthread.h>
#endif
#ifndef JOBCHECK_NO_SPAWN
#include <spawn.h>
#endif
#ifdef __linux__
#include <sys/prctl.h>
#include <sys/syscall.h>
#endif

/* The BSDs have another setpgrp, with two arguments. */
#if defined(__linux__) || defined(__APPLE__) || defined(__sun)
#define HAVE_XSI_SETPGRP 1
#endif

#define PROTOCOL_VERSION 1
#define MAX_PUPPETS 16
#define MAX_STEPS 10000
#define MAX_LINE 4096
#define MAX_STEP_TEXT 96
#define UNUSED_ID 2000000000
#define CLOSED_FD 250
#define COUNT(array) ((int)(sizeof(array) / sizeof((array)[0])))

/* The pipes have fixed numbers, so that a puppet finds them again after exec. */
#define REPLY_FD 20
#define REQUEST_FD(slot) (21 + (slot))

/* name, and one letter for each argument: see parse.c */
#define CALLS(X) \
  X(fork, "c") X(spawn, "c") X(exec, "") X(exit, "") X(wait, "i") X(getppid, "") X(setsid, "") X(setpgid, "ii") \
  X(setpgrp, "") X(getpgrp, "") X(getpgid, "i") X(getsid, "i") X(open, "f") X(close, "f") X(tiocsctty, "f") \
  X(tiocnotty, "f") X(tcgetpgrp, "f") X(tcgetsid, "f") X(tiocgsid, "f") X(tcsetpgrp, "fi") X(read, "f") \
  X(write, "f") X(tcgetattr, "f") X(tcsetattr, "f") X(tcdrain, "f") X(tcflow, "f") X(tcflush, "f") \
  X(tcsendbreak, "f") X(tcsetwinsize, "fn") X(type, "f") X(signal, "s") X(block, "S") X(unblock, "S") \
  X(kill, "is") X(killpg, "is")

#define FLAGS(X) \
  X(NOHANG, "nohang") X(UNTRACED, "untraced") X(CONTINUED, "continued") X(NOCTTY, "noctty") X(STEAL, "steal") \
  X(EMPTY, "empty") X(SETSID, "setsid") X(TOSTOP, "tostop") X(NO_TOSTOP, "-tostop") X(ISIG, "isig") \
  X(NO_ISIG, "-isig") X(INTR, "intr") X(QUIT, "quit") X(SUSP, "susp") X(LINE, "line") X(DEFAULT, "default") \
  X(IGNORE, "ignore") X(CATCH, "catch") X(RESTART, "restart") X(NOCLDSTOP, "nocldstop") X(THREAD, "thread") \
  X(GROUP, "group=")

#define AS_CALL(name, arguments) CALL_##name,
#define AS_FLAG(name, word) FLAG_##name,
/* After the calls come the supervisor's own requests. */
enum call { CALLS(AS_CALL) CALL_COUNT, DO_PING, DO_PEEK, DO_REAP, DO_DRAIN };
enum flag { FLAGS(AS_FLAG) FLAG_COUNT };
#define HAS(request, flag) (((request)->flags >> FLAG_##flag) & 1u)

enum descriptor { TTY0, TTY1, MASTER0, MASTER1, DEVTTY, NONTTY, BADFD, DESCRIPTOR_COUNT };

/* An id as a script spells it: a name's number, or one of these. */
enum { ID_LITERAL = -1, ID_UNUSED = -2 };
struct id { int name, sign; };

struct step {
  int actor, call, child, descriptor, number;
  unsigned flags, signals;
  struct id ids[2];
  char text[MAX_STEP_TEXT];
};

struct request {
  int call, child, fd, number, with_dispositions;
  unsigned flags, signals;
  pid_t ids[2];
  int slaves[2];
  char path[96];
  struct termios settings;
};

struct answer { long value; int error, status; };

/* What a puppet knows of itself. A negative number was not seen. */
struct view {
  pid_t pgid, sid, foreground[2];
  int ctty; /* one bit for each terminal */
  unsigned caught, pending, catching, ignoring, blocking;
  int has_dispositions;
};

enum reply_kind { REPLY_BORN, REPLY_CALL, REPLY_VIEW, REPLY_NUDGE };
struct reply { int kind, slot, has_view; struct answer answer; struct view view; };

enum state { UNBORN, RUNNING, STOPPED, ZOMBIE, REAPED };

struct puppet {
  pid_t pid;
  enum state state;
  int parent;        /* a slot, or -1 for the supervisor */
  int busy;          /* it owes a reply */
  int has_answer;    /* `answer` has not been reported yet */
  int has_fresh_view, wants_dispositions;
  int hears_stops;   /* it catches SIGCHLD without SA_NOCLDSTOP */
  int notice_due;    /* a child has changed state in this step */
  int stop_collected; /* its parent has waited for its stop, which waitid then no longer shows */
  int fds[DESCRIPTOR_COUNT];
  const struct step *making; /* the call that it is in */
  struct answer answer, aside;
  struct view view;
};

struct terminal { char path[96]; struct termios settings; int typed, unread; };

/* What this system turned out to offer. */
struct system {
  int terminals, echo, devtty, exec, threads, waitid, procfs, stop_barrier, adopts;
  const char *privileged;
};

/* How a script ended. Anything but END_OK leaves a reason in `end_reason`. */
enum ending { END_OK, END_CUT, END_HANG, END_EXHAUSTED };

/* names.c */
extern const int signal_numbers[];
extern const char *const signal_names[], *const call_names[], *const descriptor_names[];
extern const int signal_count;
unsigned signal_bit(int number);
const char *errno_name(int error);

/* wire.c */
enum line_status { LINE_OK, LINE_DAMAGED, LINE_EOF };
extern int host_is_here;
enum line_status read_line(char **payload);
void put(const char *format, ...);
void end_line(void);
void flush_lines(void);
void fatal(const char *what);
long now_ms(void);

/* parse.c */
int parse_step(const char *text, struct step *step);

/* puppet.c, calls.c */
extern int own_slot;
extern char own_path[1024];
void become_first_puppet(void);
void serve(int first_reply);
int set_action(int number, unsigned flags);
struct answer perform(const struct request *request);
struct answer peek_at(pid_t pid);

/* terminals.c */
extern struct terminal terminals[2];
int open_terminal(struct terminal *terminal, int *master, int *slave);
int await_echo(int master, int limit_ms);
void drain(int master);

/* watch.c */
enum state state_in_procfs(pid_t pid);
int is_off_cpu(pid_t pid);
int is_id_taken(pid_t id);

/* roster.c */
extern struct puppet *puppets;
extern int limit_ms;
extern enum ending ending;
extern const char *end_reason;
void end_script(enum ending how, const char *reason);
int is_live(const struct puppet *puppet);
int is_held(const struct puppet *puppet);
void open_channels(void);
void close_request_ends(void);
void send_request(struct puppet *puppet, struct request *request);
void send_simple(struct puppet *puppet, int call, pid_t pid);
int collect_replies(int wait_ms);
void reset_channels(void);

/* settle.c */
extern int stirred;
int await_puppet(struct puppet *puppet);
void settle(void);

/* steps.c */
int run_step(const struct step *step);
void take_answer(struct puppet *puppet, struct answer answer);

/* report.c */
void reset_report(void);
void put_outcome(const struct step *step, int made);
void put_changes(void);

/* script.c */
void run_script(const char *tag, const struct step *steps, int count);
void kill_puppets(void);

/* probe.c */
extern struct system offers;
void probe_system(const char *argv0);
void put_greeting(void);

/* isolate.c */
extern int guardian_lifeline;
void isolate(int cpu);
int adopt_orphans(void);

#endif
