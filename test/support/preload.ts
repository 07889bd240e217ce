const PRELUDE = `#define _GNU_SOURCE
  #include <dlfcn.h>
  #include <errno.h>
  #include <fcntl.h>
  #include <signal.h>
  #include <stdlib.h>
  #include <string.h>
  #include <sys/ioctl.h>
  #include <sys/syscall.h>
  #include <sys/wait.h>
  #include <termios.h>
  #include <unistd.h>
  #define REAL(name) ((long (*)())dlsym(RTLD_NEXT, #name))
  static int is_master(int fd) { int number, saved = errno, is = ioctl(fd, TIOCGPTN, &number) == 0; errno = saved; return is; }
`;

/** Gives the command that runs an agent with this C laid over its library. */
export async function preloading(here, name, source, agent) {
  await here.sh(`cc -w -fno-builtin -shared -fPIC ${here.write(`${name}.c`, PRELUDE + source)} -o ${name}.so`);
  return `LD_PRELOAD=${here.path(`${name}.so`)} ${agent}`;
}
