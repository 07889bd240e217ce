#include "drive.h"

#include <string.h>

static const struct shell {
  const char *name, *command;
  const char *stopped;  /* what it says when ^Z has stopped a job */
  const char *listed;   /* what `jobs` says of one that a read has stopped */
  const char *reminder; /* what it says to the first `exit` */
} SHELLS[] = {
    {"bash", "env PS1='ready> ' bash --norc", "Stopped", "Stopped", "stopped jobs"},
    {"dash", "env PS1='ready> ' dash", "Stopped", "Stopped", "stopped jobs"},
    {"zsh", "env PS1='ready> ' zsh -f", "suspended", "suspended", "suspended jobs"},
    {"fish", "fish --no-config -C 'function fish_prompt; echo \"ready> \"; end'",
     "has stopped", "stopped", "jobs active"},
}, *shell;

/* The programs that are not shells are started from bash, where they need one. */
void choose_shell(const char *name) {
  shell = SHELLS;
  for (size_t i = 0; i < sizeof SHELLS / sizeof *SHELLS; i++)
    if (!strcmp(SHELLS[i].name, name)) shell = &SHELLS[i];
}

bool prompt(void) { return shows("ready>"); }

bool log_in(void) { return open_window(OWN_SESSION, shell->command) && prompt(); }

/* The answer differs from the echo of the question, and from a prompt that is merely drawn again. */
bool answers(void) { return type("printf '<%s>\\n' here\r") && shows("<here>") && prompt(); }

static bool run_job(void) { return log_in() && type("./job idle\r") && job_starts(); }

static bool interrupt(void) { return type("\003") && jobs_end() && prompt() && answers() && no_complaint(); }

static bool suspend(void) { return type("\032") && shows(shell->stopped) && prompt(); }

static bool listed_as_stopped(void) {
  while (!showed(shell->listed))
    if (!(in_time() && type("jobs; ") && answers())) return false;
  return true;
}

static bool start(void) { return log_in() && answers() && no_complaint(); }

static bool pipeline(void) {
  return log_in() && type("./job idle | ./job pager\r") && job_starts() && job_starts() && type("words\r") &&
         job_says("read words") && interrupt();
}

static bool control_c(void) { return run_job() && interrupt(); }

static bool control_z(void) {
  return run_job() && suspend() && type("bg; ") && answers() && job_says("continued") && type("fg\r") &&
         job_gets_terminal() && interrupt();
}

static bool background_read(void) {
  return log_in() && type("./job reader & ") && answers() && job_starts() && listed_as_stopped() && type("fg\r") &&
         job_says("continued") && type("words\r") && job_says("read words") && no_complaint();
}

static bool exit_with_stopped_job(void) {
  return run_job() && suspend() && type("exit\r") && shows(shell->reminder) && prompt() && type("exit\r") &&
         program_ends() && jobs_end();
}

static bool closed_window(void) { return run_job() && close_window() && program_ends() && jobs_end(); }

const struct situation SHELL[] = {
    {"start", start},
    {"a pipeline", pipeline},
    {"^C", control_c},
    {"^Z, bg and fg", control_z},
    {"a background read", background_read},
    {"exit with a stopped job", exit_with_stopped_job},
    {"a closed window", closed_window},
    {NULL, NULL},
};
