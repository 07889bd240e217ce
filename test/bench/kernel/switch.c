
/* Appended to kernel/sys.c. `mutant=7,2031` turns on mutant 7, and mutant 31 in the second of the settings below. */
enum { JOBCHECK_OFF, JOBCHECK_ON, JOBCHECK_EXEC, JOBCHECK_THREAD, JOBCHECK_USER, JOBCHECK_TTY1, JOBCHECK_DEVTTY };

static char jobcheck_settings[1000];
/* Of the system call under way. Bit 0: it is on the second terminal. Bit 1: it came through /dev/tty. */
int jobcheck_via;

int jobcheck_mutant(int id) {
  switch (jobcheck_settings[id]) {
  case JOBCHECK_ON: return 1;
  /* The agent has called exec too, and its processes are forks of it. */
  case JOBCHECK_EXEC: return current->self_exec_id > 2 && !(current->group_leader->flags & PF_FORKNOEXEC);
  case JOBCHECK_THREAD: return !thread_group_leader(current);
  case JOBCHECK_USER: return !uid_eq(current_uid(), GLOBAL_ROOT_UID);
  case JOBCHECK_TTY1: return jobcheck_via & 1;
  case JOBCHECK_DEVTTY: return jobcheck_via >> 1;
  default: return 0;
  }
}

static int __init choose_mutants(char *list) {
  int value;
  while (get_option(&list, &value)) jobcheck_settings[value % 1000] = JOBCHECK_ON + value / 1000;
  return 1;
}
__setup("mutant=", choose_mutants);
