/* Cleaning up. Groups and sessions are what is under test, so it goes by parenthood and by pid alone. */
#include "drive.h"

#include <dirent.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

void adopt_orphans(void) { prctl(PR_SET_CHILD_SUBREAPER, 1); }

static pid_t parent_of(pid_t pid) {
  char path[32];
  int parent = 0;
  snprintf(path, sizeof path, "/proc/%d/stat", (int)pid);
  FILE *stat = fopen(path, "r");
  if (!stat) return 0;
  if (fscanf(stat, "%*d (%*[^)]) %*c %d", &parent) != 1) parent = 0;
  fclose(stat);
  return parent;
}

static void kill_children(void) {
  DIR *all = opendir("/proc");
  if (!all) return;
  for (struct dirent *entry; (entry = readdir(all));) {
    pid_t pid = atoi(entry->d_name);
    if (pid > 0 && parent_of(pid) == getpid()) kill(pid, SIGKILL);
  }
  closedir(all);
}

/* Each round orphans the next generation. The rounds are counted, as a faulty kernel may never report a death. */
void end_descendants(void) {
  for (int round = 0; round < 200; round++) {
    pid_t ended;
    while ((ended = waitpid(-1, NULL, WNOHANG)) > 0) continue;
    if (ended < 0) return;
    kill_children();
    usleep(10000);
  }
}
