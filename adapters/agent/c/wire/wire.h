/* The protocol: its lines, its names, and the spelling of a step. */
#ifndef JOBCHECK_WIRE_H
#define JOBCHECK_WIRE_H
#include "../system/system.h"

#define PROTOCOL_VERSION 1
#define MAX_PROCESSES 16
#define MAX_BRANCH 4
#define MAX_STEPS 10000
#define MAX_LINE 4096
#define MAX_STEP_TEXT 96

/* name, and one letter for each argument: see parse.c */
#define CALLS(X) \
  X(fork, "c") X(spawn, "c") X(exec, "") X(exit, "") X(wait, "i") X(getppid, "") X(setsid, "") X(setpgid, "ii") \
  X(setpgrp, "") X(getpgrp, "") X(getpgid, "i") X(getsid, "i") X(open, "f") X(close, "f") X(tiocsctty, "f") \
  X(tiocnotty, "f") X(tcgetpgrp, "f") X(tcgetsid, "f") X(tiocgsid, "f") X(tcsetpgrp, "fi") X(read, "f") \
  X(write, "f") X(tcgetattr, "f") X(tcsetattr, "f") X(tcdrain, "f") X(tcflow, "f") X(tcflush, "f") \
  X(tcsendbreak, "f") X(tcsetwinsize, "fn") X(type, "f") X(signal, "s") X(block, "S") X(unblock, "S") \
  X(kill, "is") X(killpg, "is") X(waitid, "i") X(subreaper, "") X(setuid, "") X(pthread_create, "") \
  X(raise, "s") X(sigtimedwait, "") X(vhangup, "f") X(tiocexcl, "f") X(getrusage, "") X(stall, "")

#define FLAGS(X) \
  X(NOHANG, "nohang") X(UNTRACED, "untraced") X(CONTINUED, "continued") X(NOCTTY, "noctty") X(STEAL, "steal") \
  X(EMPTY, "empty") X(SETSID, "setsid") X(TOSTOP, "tostop") X(NO_TOSTOP, "-tostop") X(ISIG, "isig") \
  X(NO_ISIG, "-isig") X(INTR, "intr") X(QUIT, "quit") X(SUSP, "susp") X(LINE, "line") X(DEFAULT, "default") \
  X(IGNORE, "ignore") X(CATCH, "catch") X(RESTART, "restart") X(NOCLDSTOP, "nocldstop") X(THREAD, "thread") \
  X(GROUP, "group=") X(RACING, "racing") X(BLOCKING, "blocking") X(NOWAIT, "nowait") X(RDONLY, "rdonly") \
  X(WRONLY, "wronly") X(UNREAD, "unread") X(WIDER, "wider") X(XPIXEL, "xpixel") X(YPIXEL, "ypixel") \
  X(LEAVE, "leave") X(NOFLSH, "noflsh") X(NO_NOFLSH, "-noflsh") X(KEYS_USUAL, "keys-usual") \
  X(KEYS_OFF, "keys-off") X(KEYS_SWAPPED, "keys-swapped") X(U1, "u1") X(U2, "u2") X(BADOPT, "badopt") \
  X(BADSIG, "badsig") X(INTMIN, "intmin") X(NOEXITED, "noexited") X(UID, "uid") X(NOCLDWAIT, "nocldwait") \
  X(WHILE_BLOCKED, "blocked") X(TID, "tid") X(OFF, "off") X(NOSIGNAL, "nosignal") X(CLEAR, "clear") X(ALL, "all") \
  X(CLOSE, "close") X(KEYS_DOUBLED, "keys-doubled")

#define AS_CALL(name, arguments) CALL_##name,
#define AS_FLAG(name, word) FLAG_##name,
/* After the calls come the supervisor's own requests. */
enum call { CALLS(AS_CALL) CALL_COUNT, DO_PING, DO_PEEK, DO_COLLECT, DO_REAP, DO_DRAIN, DO_MOVE };
enum flag { FLAGS(AS_FLAG) FLAG_COUNT };
#define HAS(request, flag) ((int)((request)->flags >> FLAG_##flag & 1u))
#define IS_CLONE(request) (HAS(request, NOSIGNAL) || HAS(request, CLEAR))

enum { TTY0, TTY1, MASTER0, MASTER1, DEVTTY, NONTTY, BADFD, DESCRIPTOR_COUNT };

/* An id as a script spells it: a name's number, or one of these. */
enum { ID_LITERAL = -1, ID_UNUSED = -2 };
struct id { int name, sign; };

struct step {
  int actor, call, child, descriptor, number;
  unsigned long long flags;
  unsigned signals;
  struct id ids[2];
  char text[MAX_STEP_TEXT];
};

/* names.c */
extern const int signal_numbers[];
extern const char *const signal_names[], *const call_names[], *const descriptor_names[];
extern const int signal_count;
unsigned signal_bit(int number);
const char *errno_name(int error);

/* wire.c */
enum line_status { LINE_OK, LINE_DAMAGED, LINE_EOF };
extern int host_is_here, line_width;
extern void (*before_leaving)(void);
enum line_status read_line(char **payload);
const char *take_line_if(const char *start, int wait_ms);
void put(const char *format, ...);
void end_line(void);
void flush_lines(void);
void say(const char *word, const char *rest);
void fatal(const char *what);

/* parse.c */
int parse_step(const char *text, struct step *step);

#endif
