/* Runs a probe in a process of its own, within the time limit, so that whatever it meets cannot stop the agent. */
#include "supervisor.h"

/* Names with a comma on each side, and `NAME:HOW` with one before each. */
char left_out[128], faults[256], findings[512];

struct news { int verdict; pid_t helper; char got[80]; };

static char last_got[80];

enum verdict wrong(const char *format, const char *value) {
  snprintf(last_got, sizeof last_got, format, value);
  return WRONG;
}

static void tell(int verdict, pid_t helper) {
  struct news news = {verdict, helper, ""};
  memcpy(news.got, last_got, sizeof last_got);
  if (write(REPLY_FD, &news, sizeof news) < 0) _exit(1);
}

void give_verdict(enum verdict verdict) {
  tell((int)verdict, 0);
  _exit(0);
}

/* A child for a probe to look at, which the supervisor can end if the probe hangs. */
pid_t fork_helper(void) {
  pid_t pid = fork();
  if (pid < 0) give_verdict(LACKING);
  if (pid > 0) tell(-1, pid);
  else close(REPLY_FD);
  return pid;
}

static int reap_within_limit(pid_t pid) {
  int status = 0, tries = 0;
  for (long deadline = now_ms() + limit_ms; waitpid(pid, &status, WNOHANG) == 0 && now_ms() < deadline;) give_way(tries++);
  return status;
}

void forget_helper(void) { tell(-1, 0); }

/* The helper must not have been reaped yet. */
void reap_helper(pid_t pid) {
  kill(pid, SIGKILL);
  forget_helper();
  reap_within_limit(pid);
}

/* Those on the roster are ended by the guardian, if the agent is ended first. */
static void enrol(pid_t probe, pid_t helper) {
  processes[0] = (struct test_process){.pid = probe, .state = probe ? RUNNING : UNBORN};
  processes[1] = (struct test_process){.pid = helper, .state = helper ? RUNNING : UNBORN};
}

static enum verdict await_verdict(int channel, pid_t pid) {
  struct news news = {-1, 0, ""};
  ssize_t got = sizeof news;
  /* The probe's own waits are within one limit. */
  for (long deadline = now_ms() + limit_ms + limit_ms / 4; news.verdict < 0 && got > 0 && now_ms() < deadline;) {
    enrol(pid, news.helper);
    if (is_readable(channel, 100)) got = read(channel, &news, sizeof news);
  }
  int has_hung = news.verdict < 0 && got > 0;
  /* The helper's pid is still its own while its parent lives, or if it falls to us. */
  if (news.helper > 1 && (has_hung || offers.adopts)) kill(news.helper, SIGKILL);
  if (has_hung) kill(pid, SIGKILL);
  enrol(0, 0);
  int status = reap_within_limit(pid);
  snprintf(last_got, sizeof last_got, "%.79s", news.got);
  if (news.verdict < 0 && !has_hung && WIFSIGNALED(status)) snprintf(last_got, sizeof last_got, "an end by signal %d", WTERMSIG(status));
  if (news.verdict >= 0) return (enum verdict)news.verdict;
  return has_hung ? HUNG : WIFSIGNALED(status) ? CRASHED : LACKING;
}

/* Gives LACKING for a probe that finds a fault, which the greeting then names. */
enum verdict try_out(const char *name, enum verdict (*probe)(void)) {
  char word[32];
  int ends[2];
  snprintf(word, sizeof word, ",%s,", name);
  if (strstr(left_out, word)) return LACKING;
  /* If the system goes down now, this is the last that the host hears. */
  say("probe", name);
  if (pipe(ends) != 0) fatal("pipe");
  last_got[0] = 0;
  pid_t pid = fork();
  if (pid < 0) fatal("out of processes: fork");
  if (pid == 0) {
    dup2(ends[1], REPLY_FD);
    for (int fd = 0; fd < 3; fd++) dup2(ends[0], fd);
    close(ends[1]);
    close(guardian_exit_pipe);
    give_verdict(probe());
  }
  close(ends[1]);
  enum verdict verdict = await_verdict(ends[0], pid);
  close(ends[0]);
  if (verdict < WRONG) return verdict;
  size_t length = strlen(faults);
  snprintf(faults + length, sizeof faults - length, ",%s:%s", name, verdict == WRONG ? "wrong" : verdict == HUNG ? "hang" : "crash");
  for (char *space; (space = strchr(last_got, ' '));) *space = '+';
  length = strlen(findings);
  if (last_got[0]) snprintf(findings + length, sizeof findings - length, ",%s:%s", name, last_got);
  return LACKING;
}
