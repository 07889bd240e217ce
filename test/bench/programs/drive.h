#define _GNU_SOURCE
#include <stdbool.h>
#include <stddef.h>
#include <sys/types.h>

/* A situation says whether the program behaved as its user expects. Lists of them end with a null name. */
struct situation {
  const char *name;
  bool (*works)(void);
};

struct program {
  const char *name;
  const char *needs[3]; /* what must be in /usr/bin or /usr/sbin */
  const struct situation *situations;
};

/* shells.c and tools.c */
extern const struct situation SHELL[], TMUX[], SCRIPT[], SUDO[], SSHD[];
extern const struct situation NOHUP[], SETSID[], TIMEOUT[], PYTHON[], DAEMON[];
void choose_shell(const char *name);
bool log_in(void);
bool prompt(void);
bool answers(void);

/* job.c: the command that the programs are given to run. It reports through a FIFO that lies beside it. */
#define JOB "job"
#define REPORTS "reports"
int job(const char *path, const char *role);

/* window.c: what the user does and sees. Whatever waits gives false once the time limit has passed. */
enum session { OWN_SESSION, NO_SESSION };
bool open_window(enum session session, const char *command);
bool close_window(void);
bool resize_window(int rows);
bool window_turns_raw(void);
bool type(const char *keys);
bool shows(const char *text);
bool showed(const char *text);
bool no_complaint(void);
bool program_ends(void);
bool program_succeeds(void);
bool job_starts(void);
bool job_says(const char *text);
bool job_lives(void);
bool job_gets_terminal(void);
bool jobs_end(void);
bool in_time(void);
void explain(void);

/* processes.c */
void adopt_orphans(void);
void end_descendants(void);
