/* Stands in for what the C library lacks. The agent offers no call whose expression comes to lacking_call. */
#ifndef JOBCHECK_LACKS_H
#define JOBCHECK_LACKS_H
#include "calls.h"

#ifdef JOBCHECK_NO_SPAWN
#define spawn_program(arguments, ...) ((void)arguments, lacking_call())
#endif
#ifdef JOBCHECK_NO_VFORK
#define vfork_as(...) lacking_call()
#endif
#ifdef JOBCHECK_NO_WAITID
#define wait_id(...) lacking_call()
#endif
#ifdef JOBCHECK_NO_SIGTIMEDWAIT
#define accept_sigchld(...) lacking_call()
#endif
#ifdef JOBCHECK_NO_RUSAGE
#define children_usage() lacking_call()
#endif
#ifdef JOBCHECK_NO_USERS
#define become_user(...) lacking_call()
#endif
#ifdef JOBCHECK_NO_THREADS
#define hand_over(...) lacking_call()
#define has_rerun(...) lacking_call()
#define in_thread(call) call()
#define count_run(number) (void)number
#endif
#ifdef JOBCHECK_NO_POLL
#define poll_input(...) lacking_call()
#endif
#ifdef JOBCHECK_NO_TTYNAME
#define check_name(...) lacking_call()
#define stat_has_terminal(...) lacking_call()
#endif
#ifdef JOBCHECK_NO_SETPGRP
#define setpgrp() lacking_call()
#endif
#ifdef JOBCHECK_NO_TCGETSID
#define tcgetsid(...) lacking_call()
#endif
#ifdef JOBCHECK_NO_TCDRAIN
#define tcdrain(...) lacking_call()
#endif
#ifdef JOBCHECK_NO_TCFLOW
#define tcflow(...) lacking_call()
#endif
#ifdef JOBCHECK_NO_TCFLUSH
#define tcflush(...) lacking_call()
#endif
#ifdef JOBCHECK_NO_TCSENDBREAK
#define tcsendbreak(...) lacking_call()
#endif
#ifdef JOBCHECK_NO_KILLPG
#define killpg(...) lacking_call()
#endif
#ifdef JOBCHECK_NO_RAISE
#define raise(...) lacking_call()
#endif

#define LACKING_REQUEST (unsigned long)lacking_call()
#ifndef TIOCSCTTY
#define TIOCSCTTY LACKING_REQUEST
#endif
#ifndef TIOCNOTTY
#define TIOCNOTTY LACKING_REQUEST
#endif
#ifndef TIOCVHANGUP
#define TIOCVHANGUP LACKING_REQUEST
#endif
#ifndef TIOCEXCL
#define TIOCEXCL LACKING_REQUEST
#endif
#ifndef TIOCNXCL
#define TIOCNXCL LACKING_REQUEST
#endif
#ifndef TIOCGSID
#define TIOCGSID LACKING_REQUEST
#endif
#ifndef TIOCSWINSZ
#define set_size(...) lacking_call()
#endif

/* A step with one of these options is not made where it is 0. */
#ifndef POSIX_SPAWN_SETSID
#define POSIX_SPAWN_SETSID 0
#endif

#endif
