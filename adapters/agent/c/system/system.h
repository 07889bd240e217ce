/* All that differs between systems. */
#ifndef JOBCHECK_SYSTEM_H
#define JOBCHECK_SYSTEM_H
#include "config.h"
#include "table.h"

#define UNUSED_ID 2000000000
#define UNUSED_SIGNAL 2000
/* What the thread that cannot stop calls itself, so that a look through /proc can pass it over. */
#define STALLED_NAME "stalled"
#define COUNT(array) ((int)(sizeof(array) / sizeof((array)[0])))

enum state { UNBORN, RUNNING, STOPPED, BLOCKED, ZOMBIE, REAPED };
/* What a call has said of a child. `status` is then the exit status, the signal or the user. */
enum event { NO_EVENT, HAS_EXITED, WAS_KILLED, HAS_STOPPED, HAS_CONTINUED, HAS_USER };
struct answer { long value; int error, status; enum event event; };
struct terminal { char path[96]; struct termios settings; int typed, unread, is_left_full, is_exclusive, has_line, has_mark_behind, may_be_raw, may_echo_again, has_new_output; };

/* What this system was proved to offer. */
struct system {
  int terminals, nonblocking, echo, echo_ahead, hides_lines, devtty, exec, threads, waitid, ids_of_others;
  int sessions, kills, sleep, lasting_threads, stalls, exit_signals, clear_handlers, users, vfork, raw_mode, procstat, reuse;
  int prompt_typing; /* a key has had its effects when the write returns */
  int table; /* a process table: Linux's /proc, or the system's own */
  int zombies; /* it lists them too */
  int stop_barrier; /* it shows a stop only once the parent has been told */
  int adopts, init_reaps; /* orphans fall to the agent; or to a process that reaps them at once */
  int prompt_wakes; /* a process is no longer shown asleep once it has been woken */
  int races; /* the number of CPUs that they can use, or 0 */
  const char *privileged;
};
extern struct system offers;

/* waiting.c */
long long now_ns(void);
long now_ms(void);
int select_error(void);
int can_wait(void);
int first_ready(const int *fds, int count, int for_output, int wait_ms);
int is_readable(int fd, int wait_ms);
void nap(int wait_ms);
void give_way(int tries);
void find_least_wait(void);
int tick_every(int microseconds, void (*on_tick)(int));

/* processes.c */
struct answer answer_of(long value);
int read_file(const char *path, char *text, size_t size);
int adopt_orphans(void);
int can_adopt_in_script(void);
void forbid_cores(void);
void stay_on_cpu(int index);
int count_cpus(void);
int race_cpu(int side);
void move_to_cpu(int cpu);
void *shared_or(void *unshared, size_t size);
int is_id_taken(pid_t id, int spare_fd);
const char *privilege(void);
pid_t thread_id(void);
void note_threads(void);
int change_mask(int how, const sigset_t *set, sigset_t *before);

/* children.c */
struct answer waited(long pid, int status);
struct answer told(long pid, int code, int status);
struct answer peek(pid_t pid, int with_stops, int with_continues);

/* users.c */
void share_with_users(int slave, int group);

/* The process table: procfs.c or table.c. BLOCKED is a background call that the system has put to sleep. */
void keep_table_open(int is_wanted);
int is_asleep(pid_t pid);
int is_held_in_vfork(pid_t pid);
int has_running_task(pid_t pid);
pid_t parent_in_table(pid_t pid);
int is_uniprocessor(void);
int is_still_stopped(pid_t pid);
enum state state_in_table(pid_t pid);
int is_off_cpu(pid_t pid);
pid_t group_of(pid_t pid);
pid_t session_of(pid_t pid);
int may_control_caller(int terminal);

/* init.c */
void prepare_to_be_init(void);
int serve_as_init(pid_t last, int *status);
void forget_the_reaped(void);
int is_gone(pid_t pid);

/* listing.c. Gives 0 if there is none. */
pid_t find_process(int (*is_wanted)(pid_t));

/* terminals.c */
extern char given_path[96];
int open_master(char *path, size_t size);
void prepare_for_given(void);
int open_given(struct terminal *terminal, int *slave);
void put_given_back(void);
void make_terminal(int slave);
int open_terminal(struct terminal *terminal, int *master, int *slave);
void await_sent(int line);

#endif
