/* A process of the script, and the messages between it and the supervisor. */
#ifndef JOBCHECK_PROCESS_H
#define JOBCHECK_PROCESS_H
#include "../wire/wire.h"

#define CLOSED_FD 250
/* The pipes have fixed numbers, so that a test process finds them again after exec. */
#define REPLY_FD 20
#define REQUEST_FD(slot) (21 + (slot))
/* Where nothing better shows a process's end, it alone holds this pipe open. */
#define EXIT_PIPE_FD(slot) (56 + (slot))

struct request {
  int call, child, fd, number, with_dispositions, signals_only, is_thorough, may_peek, may_be_raw;
  struct typing typing;
  unsigned char flags[FLAG_COUNT];
  unsigned signals;
  unsigned exit_pipes; /* those of the processes that have been born, one bit each */
  int place, branch_length; /* in a race: which of its steps this is, and how many the branch has */
  long long start_ns;
  pid_t ids[2];
  int slaves[2];
  int descriptor;
  char paths[2][96];
  struct termios settings;
};

/* What a test process knows of itself. A negative number was not seen. */
struct view {
  pid_t pgid, sid, foreground[2];
  int ctty; /* one bit for each terminal */
  unsigned caught, pending, catching, ignoring, blocking;
  int has_dispositions;
};

enum reply_kind { REPLY_BORN, REPLY_CALL, REPLY_VIEW, REPLY_NUDGE, REPLY_RACED, REPLY_ENTERING, REPLY_TICK };
struct reply {
  int kind, slot, has_view, signals_only, place;
  long long begun_ns, ended_ns;
  struct answer answer;
  struct view view;
};

/* signals.c */
extern void (*on_signal)(int number);
extern const struct request *making;
void take_request(struct request *request);
void send_reply(const struct reply *reply);
void note_mask(void);
void see_signals(struct view *view, int with_dispositions, int is_thorough);

/* perform.c */
int can_call(int call);
struct answer collect_stop(pid_t pid);
struct answer perform(const struct request *request);

/* branch.c */
struct answer run_branch(const struct request *first);

/* serve.c */
void become_first_process(void);
void serve(int first_reply);

#endif
