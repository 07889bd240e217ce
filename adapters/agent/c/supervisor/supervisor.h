/* Runs scripts, and watches their processes. Each file uses only those that are named before it here. */
#ifndef JOBCHECK_SUPERVISOR_H
#define JOBCHECK_SUPERVISOR_H
#include "../process/process.h"

struct test_process {
  pid_t pid;
  enum state state;
  int parent;        /* a slot, or -1 for the supervisor */
  int busy;          /* it owes a reply */
  int may_exist;     /* a call that was to make it has not been heard from */
  int has_answer;    /* `answer` has not been reported yet */
  int has_fresh_view, wants_dispositions;
  int hears_stops;   /* it catches SIGCHLD without SA_NOCLDSTOP */
  int hears_ends;    /* it has not set SA_NOCLDWAIT, under which no SIGCHLD is owed */
  int ignores_sigchld;
  int notices_due;   /* how often a child has stopped or ended in this step */
  int end_due;       /* one of those was an end */
  int stop_stolen;   /* the agent has collected its stop, so its parent's wait would miss that */
  int stop_collected; /* its parent has waited for its stop, which waitid then no longer shows */
  int may_sleep;     /* it has said that it is entering a blocking call, and has not returned */
  int is_due;        /* that call had something to return from the start */
  int is_reading;    /* it has begun a blocking read, and not been seen running since */
  int added_threads, is_stalled, is_subreaper;
  int is_sharing;    /* two of its threads take signals */
  int is_borrowing;  /* it comes of vfork, and has not called exec */
  int is_overdue;    /* it has slept on in its call, though it had reason to wake */
  unsigned defaults, restarts; /* the signals that have their default action, and those with SA_RESTART */
  int is_clone;      /* its C library has its parent's thread id */
  int ends_quietly;  /* no SIGCHLD is owed for its end */
  unsigned mask;
  enum state earlier; /* its state when the step began */
  int fds[DESCRIPTOR_COUNT];
  const struct step *making; /* the call that it is in */
  struct answer answer, aside;
  struct view view;
  unsigned asked_to_drop, has_dropped; /* exit pipes: by its latest request, and by the one before, which it has answered */
};

/* How a script ended. Anything but END_OK leaves a reason in `end_reason`. */
enum ending { END_OK, END_CUT, END_HANG, END_EXHAUSTED };

/* The race of the script, once it has begun. */
struct race {
  const struct step *steps;
  int length, is_answered[2 * MAX_BRANCH];
  struct answer answers[2 * MAX_BRANCH];
  long long begun_ns[2 * MAX_BRANCH], ended_ns[2 * MAX_BRANCH];
};

/* roster.c */
extern struct race race;
extern struct test_process *processes;
extern struct terminal terminals[2];
extern int limit_ms, guardian_exit_pipe, is_thorough;
extern enum ending ending;
extern const char *end_reason;
void end_script(enum ending how, const char *reason);
int is_live(const struct test_process *process);
int is_held(const struct test_process *process);
int has_threads(const struct test_process *process);
struct test_process *holder_of(int descriptor, int must_run);
int has_far_end(int terminal);
int is_lending(const struct test_process *process);
int reap_the_dead(int options);
void kill_processes(void);

/* answers.c */
extern int withholds_echo;
/* Some child has changed state in this step, so it pays to look before waiting. */
extern int stirred;
void note_answer(struct test_process *process, const struct step *step, struct answer answer);
void take_answer(struct test_process *process, struct answer answer);
void take_birth(struct test_process *child, pid_t pid);
void take_raced(const struct reply *reply);

/* channels.c */
void open_channels(void);
void close_request_ends(void);
void renew_requests(int slot);
void dismiss_strays(void);
void send_request(struct test_process *process, struct request *request);
void send_ping(struct test_process *process, int signals_only);
void send_simple(struct test_process *process, int call, pid_t pid);
void use_ticks(int is_wanted);
int collect_replies(int wait_ms);
void reset_channels(void);
int needs_exit_pipes(void);
int can_see_vanishing(void);
void open_exit_pipe(int slot);
int has_let_go(const struct test_process *process);

/* watch.c */
extern int has_vanished, silence_due;
int await_process(struct test_process *process);
void await_threads(const struct test_process *process);
void reap_failed_child(void);
void check_zombies(const struct test_process *parent);

/* settle.c */
void settle(int signals_only);
int await_newborn(void);
void doubt_collected_stops(const struct step *step, int has_deaths);

/* sleepers.c */
int has_sleepers(void);
void doubt_sleepers(const struct step *step);

/* capabilities.c */
const char *capabilities(void);
const char *lacked_by(const struct step *step);

/* guards.c */
int is_skipped(const struct step *step);
void prepare(const struct step *step, struct request *request);

/* steps.c */
enum extent { SKIPPED, CALLER_SEEN, ALL_SEEN };
void begin_step(void);
void read_output(void);
enum extent run_step(const struct step *step);

/* report.c */
void reset_report(void);
void put_result(struct answer answer, int call);
void put_outcome(const struct step *step, int made);
void put_changes(int asks_about_the_silent);

/* race.c */
void run_race(const struct step *steps, int count, int first);
void put_race(void);

/* script.c */
void run_script(const char *tag, const struct step *steps, int count);

/* trial.c */
enum verdict { LACKING, WORKS, WORKS_FULLY, WRONG, HUNG, CRASHED };
extern char left_out[128], faults[256], findings[512];
void give_verdict(enum verdict verdict);
/* Notes what a probe got, in words with no comma. */
enum verdict wrong(const char *format, const char *value);
pid_t fork_helper(void);
void forget_helper(void);
void reap_helper(pid_t pid);
enum verdict try_out(const char *name, enum verdict (*probe)(void));

/* probe_processes.c */
enum verdict try_kill(void);
enum verdict try_sleep(void);
enum verdict try_lasting_threads(void);
enum verdict try_stall(void);
enum verdict try_exit_signals(void);
enum verdict try_clear_handlers(void);
enum verdict try_users(void);
enum verdict try_vfork(void);

/* probe_ids.c */
void look_at_inheritance(void);
enum verdict try_inherited(void);
enum verdict try_reuse(void);

/* probe_watching.c */
void probe_watching(void);

/* probe.c */
void probe_system(const char *argv0);

/* greeting.c */
void put_greeting(void);

/* isolate.c */
void isolate(int cpu);

#endif
