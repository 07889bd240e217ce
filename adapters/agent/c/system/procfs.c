/* Sees through Linux's /proc that a process is asleep, stopped or dead, and that it has finished telling others so. */
#include "system.h"

#ifndef NATIVE_TABLE
#define MOST_KEPT 12

static struct kept_file { char path[32]; int fd; } kept_files[MOST_KEPT];
static int kept_count, keeps_files;

/* To open a file of /proc costs more than to read it. Only Linux's own is known to be made anew for each read. */
void keep_table_open(int is_wanted) {
  while (kept_count > 0) close(kept_files[--kept_count].fd);
  keeps_files = is_wanted && offers.stop_barrier;
}

static int read_kept_file(const char *path, char *text, size_t size) {
#if defined(__linux__) && !defined(JOBCHECK_NO_PROCFS)
  struct kept_file *file = kept_files;
  while (file < kept_files + kept_count && strcmp(file->path, path)) file++;
  if (file == kept_files + MOST_KEPT) return 0;
  if (file == kept_files + kept_count) {
    if ((file->fd = open(path, O_RDONLY)) < 0) return 0;
    strcpy(kept_files[kept_count++].path, path);
  }
  ssize_t got = pread(file->fd, text, size - 1, 0);
  text[got > 0 ? got : 0] = '\0';
  if (got > 0) return 1;
  close(file->fd);
  *file = kept_files[--kept_count];
#endif
  (void)path, (void)text, (void)size;
  return 0;
}

static int read_task_file(pid_t pid, const char *task, const char *name, char *text, size_t size) {
  char path[320];
  if (task) snprintf(path, sizeof path, "/proc/%ld/task/%s/%s", (long)pid, task, name);
  else snprintf(path, sizeof path, "/proc/%ld/%s", (long)pid, name);
  return (keeps_files && !task && read_kept_file(path, text, size)) || read_file(path, text, size);
}

/* The state letter, or 0 if the process is gone. A stalled thread has as little say as one that has left. */
static char state_letter(pid_t pid, const char *task, long *threads) {
  char text[512], *field;
  if (!read_task_file(pid, task, "stat", text, sizeof text) || !(field = strrchr(text, ')')) || !field[1]) return 0;
  char letter = task && strstr(text, "(" STALLED_NAME ")") ? 'Z' : field[2];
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

/* Gives 0 if it is on the CPU, where its letter may be about to change. */
static char settled_letter(pid_t pid, const char *task) {
  long threads;
  int is_settled = !offers.stop_barrier || task_is_off_cpu(pid, task);
  char letter = state_letter(pid, task, &threads);
  /* Of a first thread that has left, only root may ask that. */
  return is_settled || letter == 'Z' ? letter : 0;
}

/* Whether each thread has one of these letters, but for a first one that has left. */
static int every_task_is(pid_t pid, const char *letters) {
  int count = 0, others = 0;
#ifndef JOBCHECK_NO_PROCFS
  char path[48];
  snprintf(path, sizeof path, "/proc/%ld/task", (long)pid);
  DIR *tasks = opendir(path);
  for (struct dirent *entry; tasks && !others && (entry = readdir(tasks));) {
    char letter = entry->d_name[0] == '.' ? 'Z' : settled_letter(pid, entry->d_name);
    if (letter != 'Z') ++*(letter && strchr(letters, letter) ? &count : &others);
  }
  if (tasks) closedir(tasks);
#endif
  if (count || others) return !others;
  char letter = settled_letter(pid, NULL);
  return letter && strchr(letters, letter);
}

int is_asleep(pid_t pid) {
  long threads = 1;
  char letter = state_letter(pid, NULL, &threads);
  return threads > 1 ? every_task_is(pid, "S") : letter == 'S' && (!offers.stop_barrier || settled_letter(pid, NULL) == 'S');
}

/* Linux shows that sleep as one which no signal ends. */
int is_held_in_vfork(pid_t pid) {
  char letter = settled_letter(pid, NULL);
  return letter == 'D' || letter == 'S';
}

int has_running_task(pid_t pid) {
  long threads = 1;
  return state_letter(pid, NULL, &threads) && threads > 1 && !every_task_is(pid, "ST");
}

/* The short way to ask, for a process that is likely to be. */
int is_still_stopped(pid_t pid) {
  long threads = 1;
  return (!offers.stop_barrier || is_off_cpu(pid)) && state_letter(pid, NULL, &threads) == 'T' && threads == 1;
}

/* RUNNING also stands for a process that is on its way to another state. */
enum state state_in_table(pid_t pid) {
  long threads = 1;
  char letter = state_letter(pid, NULL, &threads);
  if (threads > 1) return (letter == 'T' || letter == 'Z') && every_task_is(pid, "T") ? STOPPED : RUNNING;
  if (letter == 'T') return settled_letter(pid, NULL) == 'T' ? STOPPED : RUNNING;
  if (letter && letter != 'Z') return RUNNING;
  /* An exit's signals go out under the lock that any wait takes. */
  if (offers.waitid) peek(-1, 1, 1);
  letter = state_letter(pid, NULL, &threads);
  if (!letter && offers.waitid) peek(-1, 1, 1);
  return !letter ? REAPED : letter == 'Z' ? ZOMBIE : RUNNING;
}

/* Gives 0 if the process is gone. */
pid_t parent_in_table(pid_t pid) {
  char text[512], *field = read_task_file(pid, NULL, "stat", text, sizeof text) ? strrchr(text, ')') : NULL;
  return field && strlen(field) > 4 ? (pid_t)strtol(field + 4, NULL, 10) : 0;
}

int is_uniprocessor(void) {
  char text[1024];
  return read_file("/proc/stat", text, sizeof text) && !strncmp(text, "cpu", 3) && !strstr(text, "\ncpu1");
}
#endif
