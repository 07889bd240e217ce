/* Looks through all the processes that there are. */
#include "system.h"

#if defined(NATIVE_TABLE) && !defined(__sun)
#include <sys/param.h>
#include <sys/sysctl.h>
#if defined(__FreeBSD__)
#include <sys/user.h>
#define ALL_PROCESSES {CTL_KERN, KERN_PROC, KERN_PROC_PROC}
#define LISTED_PID ki_pid
typedef struct kinfo_proc listed;
#elif defined(__NetBSD__)
#define ALL_PROCESSES {CTL_KERN, KERN_PROC2, KERN_PROC_ALL, 0, sizeof(listed), INT_MAX}
#define LISTED_PID p_pid
typedef struct kinfo_proc2 listed;
#elif defined(__OpenBSD__)
#define ALL_PROCESSES {CTL_KERN, KERN_PROC, KERN_PROC_ALL, 0, sizeof(listed), INT_MAX}
#define LISTED_PID p_pid
typedef struct kinfo_proc listed;
#else
#define ALL_PROCESSES {CTL_KERN, KERN_PROC, KERN_PROC_ALL}
#define LISTED_PID kp_proc.p_pid
typedef struct kinfo_proc listed;
#endif

pid_t find_process(int (*is_wanted)(pid_t)) {
  int name[] = ALL_PROCESSES;
  size_t size = 0;
  pid_t found = 0;
  listed *all = sysctl(name, COUNT(name), NULL, &size, NULL, 0) == 0 ? malloc(size *= 2) : NULL;
  if (!all || sysctl(name, COUNT(name), all, &size, NULL, 0) != 0) size = 0;
  for (size_t i = 0; !found && i < size / sizeof *all; i++)
    if (all[i].LISTED_PID > 1 && is_wanted(all[i].LISTED_PID)) found = all[i].LISTED_PID;
  free(all);
  return found;
}
#else
pid_t find_process(int (*is_wanted)(pid_t)) {
  pid_t found = 0;
#ifdef JOBCHECK_NO_PROCFS
  (void)is_wanted;
#else
  DIR *all = opendir("/proc");
  for (struct dirent *entry; all && !found && (entry = readdir(all));) {
    pid_t pid = (pid_t)strtol(entry->d_name, NULL, 10);
    if (pid > 1 && is_wanted(pid)) found = pid;
  }
  if (all) closedir(all);
#endif
  return found;
}
#endif
