/* The protocol: its lines, its names, and the spelling of a step. */
#ifndef JOBCHECK_WIRE_H
#define JOBCHECK_WIRE_H
#include "../calls/lacks.h"

#define PROTOCOL_VERSION 1
#define MAX_PROCESSES 16
#define MAX_BRANCH 4
#define MAX_STEPS 10000
#define MAX_LINE 4096
#define MAX_STEP_TEXT 96

#define AS_CALL(name, arguments, reach, expression) CALL_##name,
#define AS_FLAG(name, word, feature) FLAG_##name,
/* After the calls come the supervisor's own requests. */
enum call { CALLS(AS_CALL) CALL_COUNT, DO_PING, DO_PEEK, DO_COLLECT, DO_REAP, DO_DRAIN, DO_MOVE };
enum flag { FLAGS(AS_FLAG) FLAG_COUNT };
#define HAS(request, flag) ((request)->flags[FLAG_##flag])
#define IS_CLONE(request) (HAS(request, NOSIGNAL) || HAS(request, CLEAR))
#define IS_BIRTH(step) ((step)->call == CALL_fork || (step)->call == CALL_vfork || (step)->call == CALL_spawn)
#define IS_POLLING(step) ((step)->call == CALL_select || (step)->call == CALL_poll)
#define IS_ON_MASTER(step) ((step)->descriptor == MASTER0 || (step)->descriptor == MASTER1)

enum { TTY0, TTY1, MASTER0, MASTER1, DEVTTY, NONTTY, BADFD, DESCRIPTOR_COUNT };

/* An id as a script spells it: a name's number, or one of these. */
enum { ID_LITERAL = -1, ID_UNUSED = -2 };
struct id { int name, sign; };

struct step {
  int actor, call, child, descriptor, number;
  unsigned char flags[FLAG_COUNT];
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
const char *user_name(int uid);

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
