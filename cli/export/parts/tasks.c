/* The state of one thread, or 0 if it has gone. `threads` is how many its process has. */
static char letter_of(pid_t pid, int thread, int *threads) {
  char path[64], name[17] = "", letter = 0;
  snprintf(path, sizeof path, "/proc/%d/task/%d/stat", (int)pid, thread);
  FILE *file = fopen(path, "r");
  if (file && fscanf(file, "%*[^(](%16[^)]) %c %*s %*s %*s %*s %*s %*s %*s %*s %*s %*s %*s %*s %*s %*s %*s %*s %d", name, &letter, threads) < 3) letter = 0;
  if (file) fclose(file);
  /* One that cannot stop has as little say as one that has left. */
  return thread != pid && strcmp(name, "stalled") == 0 ? 'Z' : letter;
}

static int can_see_threads(void) {
  int threads = 0;
  return letter_of(getpid(), getpid(), &threads) && threads > 0;
}

/* The state that all the living threads of a process share, Z if it has none, and R while that is in doubt. */
static char shared_letter(pid_t pid) {
  char path[32], shared = 'Z';
  int seen = 0, threads = 0;
  snprintf(path, sizeof path, "/proc/%d/task", (int)pid);
  DIR *tasks = opendir(path);
  for (struct dirent *entry; tasks && shared != 'R' && (entry = readdir(tasks));) {
    int thread = atoi(entry->d_name);
    if (thread == 0) continue;
    seen++;
    char letter = letter_of(pid, thread, &threads);
    if (letter == 'Z') continue;
    int is_steady = (letter == 'S' || letter == 'T') && is_at_rest(pid, thread) && letter_of(pid, thread, &threads) == letter;
    shared = is_steady && (shared == 'Z' || shared == letter) ? letter : 'R';
  }
  if (tasks) closedir(tasks);
  return seen == 0 || seen != threads || (shared == 'Z' && seen > 1) ? 'R' : shared;
}

/* The first thread does not speak for a process: it may have left, or have stopped before the others. */
static int look_at_threads(int who) {
  char letter = shared_letter(p[who]);
#ifdef USES_SLEEP
  if (letter == 'S' && in_call[who]) {
    /* It also sleeps after it has answered. */
    collect(0);
    return in_call[who] ? BLOCKED : RUNNING;
  }
#endif
  /* Any wait also shows that an exit has finished sending its signals. */
  if (letter == 'Z') return waitpid(p[who], NULL, WNOHANG) > 0 ? REAPED : ZOMBIE;
  if (letter == 'T') return STOPPED;
  if (kill(p[who], 0) == 0 || errno != ESRCH) return RUNNING;
  waitpid(p[who], NULL, WNOHANG);
  return REAPED;
}
