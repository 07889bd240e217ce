/* Sees through /proc that a process has stopped or died, and that it has finished telling others so. */
#include "system.h"

static int read_task_file(pid_t pid, const char *task, const char *name, char *text, size_t size) {
  char path[320];
  if (task) snprintf(path, sizeof path, "/proc/%ld/task/%s/%s", (long)pid, task, name);
  else snprintf(path, sizeof path, "/proc/%ld/%s", (long)pid, name);
  return read_file(path, text, size);
}

/* The state letter, or 0 if the process is gone. */
static char state_letter(pid_t pid, const char *task, long *threads) {
  char text[512], *field;
  if (!read_task_file(pid, task, "stat", text, sizeof text) || !(field = strrchr(text, ')')) || !field[1]) return 0;
  char letter = field[2];
  for (int i = 0; i < 18 && field; i++) field = strchr(field + 1, ' ');
  *threads = field ? strtol(field, NULL, 10) : 1;
  return letter;
}

/* A process shows as stopped just before it sends SIGCHLD. Linux answers this read only once it has left the CPU. */
static int task_is_off_cpu(pid_t pid, const char *task) {
  char text[16];
  return read_task_file(pid, task, "syscall", text, sizeof text) && text[0] != 'r';
}

int is_off_cpu(pid_t pid) { return task_is_off_cpu(pid, NULL); }

static int task_has_stopped(pid_t pid, const char *task) {
  long threads;
  if (offers.stop_barrier && !task_is_off_cpu(pid, task)) return 0;
  return state_letter(pid, task, &threads) == 'T';
}

static int every_task_has_stopped(pid_t pid) {
#ifdef JOBCHECK_NO_PROCFS
  return task_has_stopped(pid, NULL);
#else
  char path[48];
  int stopped = 1;
  snprintf(path, sizeof path, "/proc/%ld/task", (long)pid);
  DIR *tasks = opendir(path);
  if (!tasks) return 1;
  for (struct dirent *entry; stopped && (entry = readdir(tasks));)
    stopped = entry->d_name[0] == '.' || task_has_stopped(pid, entry->d_name);
  closedir(tasks);
  return stopped;
#endif
}

/* RUNNING also stands for a process that is on its way to another state. */
enum state state_in_procfs(pid_t pid) {
  long threads = 1;
  char letter = state_letter(pid, NULL, &threads);
  if (letter == 'T') return (threads > 1 ? every_task_has_stopped(pid) : task_has_stopped(pid, NULL)) ? STOPPED : RUNNING;
  if (letter && (letter != 'Z' || threads > 1)) return RUNNING;
  /* An exit's signals go out under the lock that any wait takes. */
  if (offers.waitid) peek(-1, 1, 1);
  letter = state_letter(pid, NULL, &threads);
  if (!letter && offers.waitid) peek(-1, 1, 1);
  return !letter ? REAPED : letter == 'Z' ? ZOMBIE : RUNNING;
}

/* A child of this parent that the caller does not know of, or 0. */
pid_t child_in_procfs(pid_t parent, int (*is_known)(pid_t)) {
  pid_t found = 0;
#ifdef JOBCHECK_NO_PROCFS
  (void)parent, (void)is_known;
#else
  DIR *all = opendir("/proc");
  for (struct dirent *entry; all && !found && (entry = readdir(all));) {
    char text[512], *field;
    pid_t pid = (pid_t)strtol(entry->d_name, NULL, 10);
    if (pid <= 1 || is_known(pid) || !read_task_file(pid, NULL, "stat", text, sizeof text)) continue;
    if ((field = strrchr(text, ')')) && strlen(field) > 4 && strtol(field + 4, NULL, 10) == parent) found = pid;
  }
  if (all) closedir(all);
#endif
  return found;
}
