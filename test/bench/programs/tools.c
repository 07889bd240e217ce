/* The programs that make terminals for others, or that take a command away from its own. */
#include "drive.h"

#define IN_TMUX "tmux -f /dev/null -S socket new-session "
#define IN_SCRIPT(command) "script -qec 'exec " command "' /dev/null"
#define IN_PYTHON(role) "python3 -ISc 'import pty; pty.spawn([\"./job\", \"" role "\"])'"
/* The server is the client's proxy, so nothing listens. Both read the configuration that stage.ts provides. */
#define OVER_SSH "ssh -tt -F /etc/ssh/drive_config drive "

static bool runs(const char *command) { return open_window(OWN_SESSION, command) && job_starts(); }

/* A program that relays the keys starts its command first, and may discard what is typed before it is ready. */
static bool relays(const char *command) { return runs(command) && window_turns_raw(); }

static bool reads(void) { return type("words\r") && job_says("read words"); }

static bool interrupted(void) { return type("\003") && jobs_end() && program_ends(); }

static bool resized(void) { return resize_window(30) && job_says("30 rows"); }

/* Only the job counts. A shell that misses the hangup is not the fault of the program that shields the job. */
static bool outlives_window(void) {
  close_window();
  program_ends();
  return job_lives();
}

static bool tmux_control_c(void) { return runs(IN_TMUX "./job reader") && shows("[0]") && reads() && interrupted(); }

/* The status line takes a row. */
static bool tmux_resize(void) {
  return runs(IN_TMUX "./job idle") && shows("[0]") && resize_window(31) && job_says("30 rows");
}

static bool tmux_kill_pane(void) {
  return runs(IN_TMUX "./job idle \\; bind-key x kill-pane") && shows("[0]") && type("\002x") && jobs_end();
}

static bool tmux_closed_window(void) { return runs(IN_TMUX "./job idle") && shows("[0]") && outlives_window(); }

const struct situation TMUX[] = {
    {"^C in a pane", tmux_control_c},
    {"a resized window", tmux_resize},
    {"kill-pane", tmux_kill_pane},
    {"a closed window", tmux_closed_window},
    {NULL, NULL},
};

static bool script_control_c(void) { return relays(IN_SCRIPT("./job reader")) && reads() && interrupted(); }

static bool script_resize(void) { return relays(IN_SCRIPT("./job reader")) && reads() && resized(); }

static bool script_end(void) {
  return relays(IN_SCRIPT("./job reader")) && reads() && type("bye\r") && program_succeeds();
}

const struct situation SCRIPT[] = {
    {"^C", script_control_c},
    {"a resized window", script_resize},
    {"the command ends", script_end},
    {NULL, NULL},
};

static bool sudo_control_c(void) { return relays("sudo ./job reader") && reads() && interrupted() && no_complaint(); }

static bool sudo_control_z(void) {
  return log_in() && type("sudo ./job reader\r") && job_starts() && window_turns_raw() && reads() &&
         type("\032") && shows("Stopped") && prompt() && type("fg\r") && job_says("continued") &&
         window_turns_raw() && reads();
}

const struct situation SUDO[] = {{"^C", sudo_control_c}, {"^Z and fg", sudo_control_z}, {NULL, NULL}};

static bool sshd_login(void) {
  return open_window(OWN_SESSION, OVER_SSH "\"exec env PS1='ready> ' bash --norc\"") && prompt() && answers() &&
         no_complaint() && type("exit\r") && program_succeeds();
}

static bool sshd_control_c(void) { return relays(OVER_SSH "exec $PWD/job reader") && reads() && interrupted(); }

static bool sshd_dropped(void) {
  return relays(OVER_SSH "exec $PWD/job idle") && type("\r~.") && program_ends() && jobs_end();
}

const struct situation SSHD[] = {
    {"login", sshd_login},
    {"^C", sshd_control_c},
    {"a dropped connection", sshd_dropped},
    {NULL, NULL},
};

static bool nohup_closed_window(void) {
  return log_in() && type("nohup ./job idle &\r") && job_starts() && outlives_window();
}

const struct situation NOHUP[] = {{"a closed window", nohup_closed_window}, {NULL, NULL}};

static bool setsid_closed_window(void) {
  return log_in() && type("setsid ./job idle; ") && answers() && job_starts() && outlives_window();
}

static bool setsid_ctty(void) {
  return open_window(NO_SESSION, "setsid --ctty ./job pager") && job_starts() && reads() && interrupted();
}

const struct situation SETSID[] = {{"a closed window", setsid_closed_window}, {"--ctty", setsid_ctty}, {NULL, NULL}};

/* From a script, where timeout has to make its own group. The script stays, so that no hangup ends the command. */
#define TIMED(role) "sh -c 'timeout 2 ./job " role "; echo status $?; read line'"

static bool timeout_children(void) {
  return runs(TIMED("parent")) && job_starts() && shows("status 124") && jobs_end();
}

static bool timeout_stopped(void) { return runs(TIMED("reader")) && shows("status 124") && jobs_end(); }

const struct situation TIMEOUT[] = {
    {"a command with a child", timeout_children},
    {"a command that reads the terminal", timeout_stopped},
    {NULL, NULL},
};

static bool python_control_c(void) {
  return relays(IN_PYTHON("pager")) && reads() && interrupted() && program_succeeds();
}

static bool python_closed_window(void) {
  return relays(IN_PYTHON("idle")) && close_window() && program_ends() && jobs_end();
}

const struct situation PYTHON[] = {
    {"^C in pty.spawn", python_control_c},
    {"a closed window", python_closed_window},
    {NULL, NULL},
};

static bool daemon_closed_window(void) {
  return log_in() && type("./job daemon; ") && answers() && job_starts() && job_says("detached") && outlives_window();
}

const struct situation DAEMON[] = {{"a closed window", daemon_closed_window}, {NULL, NULL}};
