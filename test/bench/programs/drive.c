/*
 * Puts real programs through the situations of properties/programs, and prints `PROGRAM: SITUATION` with `works`,
 * `broken` or `missing` for each.
 *
 *   drive                          every situation
 *   drive 'PROGRAM: SITUATION'...  those
 *   drive --list                   their names
 *
 * DRIVE_PATIENCE is the seconds after which a situation has failed. With DRIVE_EXPLAIN set, its screen is then printed.
 * sudo and sshd need the configuration that stage.ts gives them.
 */
#include "drive.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

static const struct program PROGRAMS[] = {
    {"bash", {"bash"}, SHELL},
    {"dash", {"dash"}, SHELL},
    {"zsh", {"zsh"}, SHELL},
    {"fish", {"fish"}, SHELL},
    {"tmux", {"tmux"}, TMUX},
    {"script", {"script"}, SCRIPT},
    {"sudo", {"sudo", "bash"}, SUDO},
    {"sshd", {"sshd", "ssh", "bash"}, SSHD},
    {"nohup", {"nohup", "bash"}, NOHUP},
    {"setsid", {"setsid", "bash"}, SETSID},
    {"timeout", {"timeout"}, TIMEOUT},
    {"python", {"python3"}, PYTHON},
    {"daemon", {"bash"}, DAEMON},
};

static char self[4096];

static void fail(const char *what) {
  perror(what);
  exit(2);
}

static bool installed(const struct program *program) {
  for (size_t i = 0; i < sizeof program->needs / sizeof *program->needs && program->needs[i]; i++) {
    char bin[64], sbin[64];
    snprintf(bin, sizeof bin, "/usr/bin/%s", program->needs[i]);
    snprintf(sbin, sizeof sbin, "/usr/sbin/%s", program->needs[i]);
    if (access(bin, X_OK) < 0 && access(sbin, X_OK) < 0) return false;
  }
  return true;
}

static void move_into(const char *home) {
  if (chdir(home) < 0 || symlink(self, JOB) < 0 || mkfifo(REPORTS, 0600) < 0) fail(home);
  setenv("HOME", home, 1);
  setenv("XDG_RUNTIME_DIR", home, 1);
  setenv("PATH", "/usr/bin:/usr/sbin", 1);
  setenv("SHELL", "/bin/sh", 1);
  setenv("TERM", "vt100", 1);
  setenv("LC_ALL", "C", 1);
  unsetenv("ENV");
  unsetenv("TMUX");
}

static bool works(const struct program *program, const struct situation *situation) {
  char home[] = "/tmp/drive-XXXXXX", removal[64];
  if (!mkdtemp(home)) fail(home);
  pid_t user = fork();
  if (user < 0) fail("fork");
  if (user == 0) {
    adopt_orphans();
    move_into(home);
    choose_shell(program->name);
    bool satisfied = situation->works();
    if (!satisfied && getenv("DRIVE_EXPLAIN")) explain();
    _exit(!satisfied);
  }
  int status = -1;
  waitpid(user, &status, 0);
  end_descendants();
  snprintf(removal, sizeof removal, "rm -rf %s", home);
  if (system(removal) != 0) fprintf(stderr, "%s is left behind\n", home);
  if (WIFEXITED(status) && WEXITSTATUS(status) == 2) exit(2);
  return status == 0;
}

/* Goes through the situations called `wanted`, or through all. Gives how many there were. */
static int drive(const char *wanted, bool list) {
  int count = 0;
  for (const struct program *program = PROGRAMS; program < PROGRAMS + sizeof PROGRAMS / sizeof *PROGRAMS; program++) {
    for (const struct situation *situation = program->situations; situation->name; situation++) {
      char name[128];
      snprintf(name, sizeof name, "%s: %s", program->name, situation->name);
      if (wanted && strcmp(wanted, name)) continue;
      if (list) puts(name);
      else printf("%s %s\n", name, !installed(program) ? "missing" : works(program, situation) ? "works" : "broken");
      fflush(stdout);
      count++;
    }
  }
  return count;
}

int main(int count, char **words) {
  if (count == 2 && !strcmp(basename(words[0]), JOB)) return job(words[0], words[1]);
  if (readlink("/proc/self/exe", self, sizeof self - 1) < 0) fail("/proc/self/exe");
  adopt_orphans();
  if (count == 1 || !strcmp(words[1], "--list")) return !drive(NULL, count > 1);
  for (int i = 1; i < count; i++) {
    if (drive(words[i], false)) continue;
    fprintf(stderr, "no situation \"%s\"; --list names them\n", words[i]);
    return 2;
  }
  return 0;
}
