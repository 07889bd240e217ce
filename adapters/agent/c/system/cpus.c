/* Which CPU a process runs on, where it can choose. */
#include "system.h"

#if defined(CPU_COUNT) && defined(__linux__) && !defined(JOBCHECK_NO_AFFINITY)
static cpu_set_t allowed;
static int own_index;

/* Those that the agent was started on. */
int count_cpus(void) {
  if (CPU_COUNT(&allowed) == 0 && sched_getaffinity(0, sizeof allowed, &allowed) != 0) return 1;
  return CPU_COUNT(&allowed);
}

/* Side 0 shares the supervisor's CPU, if that has one. */
int race_cpu(int side) {
  int index = (own_index + side) % count_cpus();
  for (size_t cpu = 0; cpu < CPU_SETSIZE; cpu++)
    if (CPU_ISSET(cpu, &allowed) && index-- == 0) return (int)cpu;
  return -1;
}

void move_to_cpu(int cpu) {
  cpu_set_t chosen;
  if (cpu < 0) return;
  CPU_ZERO(&chosen);
  CPU_SET((size_t)cpu, &chosen);
  sched_setaffinity(0, sizeof chosen, &chosen);
}

/* Test processes take turns. That is several times cheaper on one CPU, and when the one that is woken does not cut in. */
void stay_on_cpu(int index) {
  if (index < 0) return;
  own_index = index % count_cpus();
  move_to_cpu(race_cpu(0));
#ifdef SCHED_BATCH
  struct sched_param no_priority = {0};
  sched_setscheduler(0, SCHED_BATCH, &no_priority);
#endif
}
#else
int count_cpus(void) {
#ifdef NATIVE_TABLE
  int count = (int)sysconf(_SC_NPROCESSORS_ONLN);
#else
  char text[4096];
  int count = 0;
  for (const char *line = read_file("/proc/stat", text, sizeof text) ? text : NULL; line && (line = strstr(line, "\ncpu")); line++) count++;
#endif
  return count > 0 ? count : 1;
}

int race_cpu(int side) { return side; }
void move_to_cpu(int cpu) { (void)cpu; }
void stay_on_cpu(int index) { (void)index; }
#endif
