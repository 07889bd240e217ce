/*
 * The C of each call, for the agent and for exported tests alike. A row has the call's name, a letter for each argument
 * (see wire/parse.c), how far its effects can reach, and the expression that makes it. In an expression these stand for the step:
 *
 *   ID(n) FD PATH SLAVE CHILD SELF SIGNAL SIGNALS ROWS   its arguments, and its caller
 *   IF(FLAG, a, b) WITH(FLAG, bits) IS(FLAG)             a, those bits or 1 if it has that word; else b or 0
 *   NO_SLEEP                                             WNOHANG, unless the wait is meant to sleep or is known to have a status
 *   SIGCHLD_DUE                                          seconds for which to wait for that signal
 *
 * process/perform.c defines them as macros, and an export writes their values in.
 */
#ifndef JOBCHECK_CALLS_H
#define JOBCHECK_CALLS_H
#include "../system/system.h"

#define PID IF(TID, thread_id(), IF(INTMIN, INT_MIN, ID(0)))
#define SLEEPING(fd, call) IF(BLOCKING, (announce(fd), call), call)
#define OR_FRESH(fd) IF(FRESH, open_fresh(), fd)
#define CLOSING_FRESH(call) IF(FRESH, close_fresh(call), call)
#define WHEN IF(DRAIN, TCSADRAIN, IF(FLUSH, TCSAFLUSH, TCSANOW))
#define KEYS(intr, quit, susp, erase_line) set_keys(FD, WHEN, intr, quit, susp, erase_line)
#define MODES_ON (WITH(TOSTOP, TOSTOP) | WITH(ISIG, ISIG) | WITH(NOFLSH, NOFLSH) | WITH(ICANON, ICANON))
#define MODES_OFF (WITH(NO_TOSTOP, TOSTOP) | WITH(NO_ISIG, ISIG) | WITH(NO_NOFLSH, NOFLSH) | WITH(NO_ICANON, ICANON))

#define CALLS(X) \
  X(fork, "c", CALLER, born_as(CHILD, IF(NOSIGNAL, clone_process(0, IS(CLEAR)), IF(CLEAR, clone_process(1, 1), fork())))) \
  X(vfork, "c", ANYTHING, vfork_as(CHILD)) \
  X(spawn, "c", ANYTHING, born_as(CHILD, spawn_program(arguments_for(CHILD), \
                                                       WITH(GROUP, POSIX_SPAWN_SETPGROUP) | WITH(SETSID, POSIX_SPAWN_SETSID), ID(0)))) \
  X(exec, "", IF_MADE, execv(own_path, arguments_for(SELF))) \
  X(exit, "", IF_MADE, (_exit(0), 0)) \
  X(wait, "i", CALLER, SLEEPING(-1, waitpid(PID, &child_status, NO_SLEEP | WITH(UNTRACED, WUNTRACED) | WITH(CONTINUED, WCONTINUED) | \
                                                                    WITH(BADOPT, UNUSED_OPTION) | WITH(ALL, __WALL)))) \
  X(waitid, "i", CALLER, wait_id(ID(0), IF(NOEXITED, 0, WEXITED) | WITH(UNTRACED, WSTOPPED) | WITH(CONTINUED, WCONTINUED) | \
                                            WITH(NOWAIT, WNOWAIT), IS(UID))) \
  X(getrusage, "", CALLER, children_usage()) \
  X(subreaper, "", CALLER, adopt_orphans() ? 0 : -1) \
  X(setuid, "", CALLER, become_user(FIRST_USER + IS(U2))) \
  X(pthread_create, "", IF_MADE, hand_over(IS(LEAVE), IS(SHARING))) \
  X(stall, "", IF_MADE, IF(OFF, end_stall(), begin_stall())) \
  X(getppid, "", CALLER, getppid()) \
  X(setsid, "", IF_MADE, setsid()) \
  X(setpgid, "ii", IF_MADE, setpgid(PID, ID(1))) \
  X(setpgrp, "", IF_MADE, setpgrp()) \
  X(getpgrp, "", CALLER, getpgrp()) \
  X(getpgid, "i", CALLER, getpgid(PID)) \
  X(getsid, "i", CALLER, getsid(PID)) \
  X(procstat, "i", CALLER, IF(TTY0, stat_has_terminal(ID(0), terminal_path(0)), IF(TTY1, stat_has_terminal(ID(0), terminal_path(1)), \
                              stat_field(ID(0), IF(PGRP, 5, IF(SESSION, 6, 8)))))) \
  X(open, "f", IF_MADE, move_to(FD, open(PATH, IF(RDONLY, O_RDONLY, IF(WRONLY, O_WRONLY, O_RDWR)) | O_NONBLOCK | WITH(NOCTTY, O_NOCTTY)))) \
  X(close, "f", ANYTHING, close(FD)) \
  X(tiocsctty, "f", IF_MADE, ioctl(FD, TIOCSCTTY, IF(STEAL, 1L, 0L))) \
  X(tiocnotty, "f", IF_MADE, ioctl(FD, TIOCNOTTY, 0L)) \
  X(vhangup, "f", IF_MADE, hang_up(FD, TIOCVHANGUP, IF(CLOSE, NULL, PATH))) \
  X(tiocexcl, "f", CALLER, ioctl(FD, IF(OFF, TIOCNXCL, TIOCEXCL), 0L)) \
  X(tcgetpgrp, "f", CALLER, tcgetpgrp(FD)) \
  X(tcgetsid, "f", CALLER, tcgetsid(FD)) \
  X(tiocgsid, "f", CALLER, id_by_ioctl(FD, TIOCGSID)) \
  X(tcsetpgrp, "fi", IF_MADE, tcsetpgrp(FD, ID(0))) \
  X(read, "f", CALLER, IF(BLOCKING, read_asleep(FD, PATH), CLOSING_FRESH(read(OR_FRESH(FD), scratch, IF(EMPTY, 0, sizeof scratch))))) \
  X(write, "f", CALLER, write(FD, "w", IF(EMPTY, 0, 1))) \
  X(select, "f", CALLER, SLEEPING(FD, CLOSING_FRESH(select_input(OR_FRESH(FD), IS(BLOCKING))))) \
  X(poll, "f", CALLER, SLEEPING(FD, CLOSING_FRESH(poll_input(OR_FRESH(FD), IS(BLOCKING))))) \
  X(isatty, "f", CALLER, check_terminal(FD)) \
  X(ttyname, "f", CALLER, check_name(FD)) \
  X(tcgetattr, "f", CALLER, tcgetattr(FD, &(struct termios){0})) \
  X(tcsetattr, "f", CALLER, IF(KEYS_USUAL, KEYS(003, 034, 032, 025), IF(KEYS_SWAPPED, KEYS(032, 034, 003, 025), \
                               IF(KEYS_DOUBLED, KEYS(003, 034, 032, 003), \
                                  IF(KEYS_OFF, KEYS(_POSIX_VDISABLE, _POSIX_VDISABLE, _POSIX_VDISABLE, 025), \
                                     set_modes(FD, WHEN, MODES_ON, MODES_OFF)))))) \
  X(tcdrain, "f", CALLER, tcdrain(FD)) \
  X(tcflow, "f", CALLER, tcflow(FD, TCOON)) \
  X(tcflush, "f", CALLER, tcflush(FD, TCIFLUSH)) \
  X(tcsendbreak, "f", CALLER, tcsendbreak(FD, 0)) \
  X(tcsetwinsize, "fn", SIGNALS, set_size(FD, ROWS, IF(WIDER, 132, 80), WITH(XPIXEL, 640), WITH(YPIXEL, 480))) \
  X(type, "f", SIGNALS, type_key(FD, IF(INTR, 003, IF(QUIT, 034, IF(SUSP, 032, IF(CHAR, 'x', '\n')))), SLAVE, PATH)) \
  X(signal, "s", CALLER, set_action(SIGNAL, IF(DEFAULT, SIG_DFL, IF(IGNORE, SIG_IGN, IF(RESTART, record_and_go_on, record))), \
                                    WITH(RESTART, SA_RESTART) | WITH(NOCLDSTOP, SA_NOCLDSTOP) | WITH(NOCLDWAIT, SA_NOCLDWAIT))) \
  X(block, "S", CALLER, set_mask(SIG_BLOCK, SIGNALS)) \
  X(unblock, "S", CALLER, set_mask(SIG_UNBLOCK, SIGNALS)) \
  X(kill, "is", SIGNALS, kill(PID, SIGNAL)) \
  X(killpg, "is", SIGNALS, killpg(PID, SIGNAL)) \
  X(raise, "s", CALLER, raise(SIGNAL) == 0 ? 0 : -1) \
  X(reran, "s", CALLER, has_rerun(SIGNAL)) \
  X(sigtimedwait, "", CALLER, accept_sigchld(SIGCHLD_DUE))

/* The name of each word that a step may have, its spelling, and the feature that it takes. */
#define FLAGS(X) \
  X(THREAD, "thread", "threads") X(RACING, "racing", "") X(BLOCKING, "blocking", "blocking") \
  X(NOSIGNAL, "nosignal", "exit-signals") X(CLEAR, "clear", "clear-handlers") X(GROUP, "group=", "") X(SETSID, "setsid", "spawn-setsid") \
  X(NOHANG, "nohang", "") X(UNTRACED, "untraced", "") X(CONTINUED, "continued", "") X(BADOPT, "badopt", "") X(ALL, "all", "exit-signals") \
  X(NOWAIT, "nowait", "") X(NOEXITED, "noexited", "") X(UID, "uid", "") X(U1, "u1", "") X(U2, "u2", "") \
  X(LEAVE, "leave", "") X(SHARING, "sharing", "") X(OFF, "off", "") X(TID, "tid", "thread-ids") X(INTMIN, "intmin", "") \
  X(PGRP, "pgrp", "") X(SESSION, "session", "") X(TPGID, "tpgid", "") X(TTY0, "tty0", "") X(TTY1, "tty1", "") \
  X(NOCTTY, "noctty", "") X(RDONLY, "rdonly", "") X(WRONLY, "wronly", "") X(STEAL, "steal", "") X(CLOSE, "close", "") \
  X(EMPTY, "empty", "") X(UNREAD, "unread", "unread-output") X(FRESH, "fresh", "fresh-master") \
  X(TOSTOP, "tostop", "") X(NO_TOSTOP, "-tostop", "") X(ISIG, "isig", "") X(NO_ISIG, "-isig", "") X(NOFLSH, "noflsh", "") \
  X(NO_NOFLSH, "-noflsh", "") X(ICANON, "icanon", "raw-mode") X(NO_ICANON, "-icanon", "raw-mode") X(KEYS_USUAL, "keys-usual", "") \
  X(KEYS_OFF, "keys-off", "") X(KEYS_SWAPPED, "keys-swapped", "") X(KEYS_DOUBLED, "keys-doubled", "") \
  X(DRAIN, "drain", "") X(FLUSH, "flush", "") X(WIDER, "wider", "") X(XPIXEL, "xpixel", "") X(YPIXEL, "ypixel", "") \
  X(INTR, "intr", "") X(QUIT, "quit", "") X(SUSP, "susp", "") X(LINE, "line", "") X(CHAR, "char", "") \
  X(DEFAULT, "default", "") X(IGNORE, "ignore", "") X(CATCH, "catch", "") X(RESTART, "restart", "") X(NOCLDSTOP, "nocldstop", "") \
  X(NOCLDWAIT, "nocldwait", "nocldwait") X(BADSIG, "badsig", "") X(WHILE_BLOCKED, "blocked", "")

#define UNUSED_OPTION 0x100000
#define FIRST_USER 65521
/* What a call gives whose own means have failed it, such as a terminal that does not open again. */
#define NOT_MADE (-2)
#define INFO(code, status) ((code) * 65536 + ((status) & 65535))

/* What the agent provides for the calls, and an exported test in its own way. */
extern char own_path[1024];
extern int own_slot;
extern struct typing { int is_prompt, echoes_ahead, within_ms; } typing;
extern void (*go_on)(int is_newborn);
void record(int number);
void announce(int fd);
void borrow_memory(int is_borrowed);

/* processes.c */
extern int child_status;
long spawn_program(char **arguments, int flags, pid_t group);
long vfork_as(int name);
long wait_id(pid_t selector, int options, int tells_user);
long children_usage(void);
long become_user(int user);
long stat_field(pid_t pid, int place);
long stat_has_terminal(pid_t pid, const char *path);

/* clones.c */
pid_t clone_process(int has_exit_signal, int clears_handlers);
int begin_stall(void);
int end_stall(void);

/* threads.c */
long in_thread(long (*call)(void));
long hand_over(int leaves, int shares_signals);
void count_run(int number);
long has_rerun(int number);

/* handlers.c */
int set_action(int number, void (*handler)(int), int flags);
void record_and_go_on(int number);
int set_mask(int how, unsigned long signals);
long accept_sigchld(int seconds);

/* settings.c */
extern struct termios usual_settings;
long set_modes(int fd, int when, tcflag_t on, tcflag_t off);
long set_keys(int fd, int when, cc_t intr, cc_t quit, cc_t susp, cc_t erase_line);
long set_size(int fd, int rows, int columns, int xpixel, int ypixel);
long hang_up(int fd, unsigned long request, const char *path);
long id_by_ioctl(int fd, unsigned long request);
long check_terminal(int fd);
long check_name(int fd);

/* sleeping.c */
extern char scratch[512];
long read_asleep(int fd, const char *path);
long select_input(int fd, int sleeps);
long poll_input(int fd, int sleeps);
int open_fresh(void);
long close_fresh(long result);

/* typing.c */
void drain(int master);
int await_echo(int master, char mark, int within_ms);
long type_key(int master, char key, int slave, const char *path);

#endif
