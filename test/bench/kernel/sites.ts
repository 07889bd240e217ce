/** A function of Linux that does job control. Where it does much else, only the lines that match are mutated. */
export interface Site {
  readonly name: string;
  readonly only?: RegExp;
}

const whole = (names: string): Site[] => names.split(/\s+/).map((name) => ({ name }));

export const SITES: Readonly<Record<string, readonly Site[]>> = {
  "kernel/sys.c": whole("setpgid do_getpgid getsid set_special_pids ksys_setsid"),
  "kernel/exit.c": [
    ...whole(`will_become_orphaned_pgrp has_stopped_jobs kill_orphaned_pgrp reparent_leader eligible_pid
      task_stopped_code wait_task_stopped wait_task_continued kernel_wait4`),
    { name: "exit_notify", only: /group_dead|orphaned|autoreap/ },
    { name: "do_exit", only: /disassociate_ctty/ },
    { name: "wait_task_zombie", only: /WEXITED|WNOWAIT|EXIT_DEAD/ },
  ],
  "kernel/signal.c": [
    ...whole(`sig_ignored prepare_signal check_kill_permission __kill_pgrp_info kill_something_info
      flush_signal_handlers`),
    { name: "do_notify_parent", only: /SIGCHLD|SIG_IGN|autoreap|\bsig\b|wake_up_parent/ },
    { name: "do_notify_parent_cldstop", only: /SIGCHLD|SIG_IGN|wake_up_parent/ },
    { name: "do_signal_stop", only: /notify|group_exit_code/ },
    { name: "get_signal", only: /SIGNAL_CLD|cldstop|SIG_IGN|sig_kernel_(stop|ignore)|SIGSTOP|orphaned/ },
    { name: "do_sigaction", only: /ignored|flush_sigqueue/ },
  ],
  "kernel/fork.c": [
    { name: "copy_process", only: /PIDTYPE_(PGID|SID)|tty|FORKNOEXEC|subreaper/ },
    { name: "copy_sighand", only: /action|flush_signal_handlers/ },
  ],
  "drivers/tty/tty_jobctrl.c": whole(`__tty_check_change proc_clear_tty __proc_set_tty tty_open_proc_set_tty
    session_clear_tty tty_signal_session_leader disassociate_ctty no_tty tiocsctty tiocgpgrp tiocspgrp tiocgsid
    tty_jobctrl_ioctl`),
  "drivers/tty/tty_io.c": [
    { name: "__tty_hangup", only: /session|pgrp|hung_up|HUPPED/ },
    { name: "tty_open", only: /noctty|proc_set_tty/ },
    { name: "tty_release", only: /session_clear_tty/ },
    { name: "tty_ioctl", only: /tty_check_change|jobctrl/ },
    ...whole("tty_open_current_tty tty_do_resize hung_up_tty_write hung_up_tty_ioctl"),
  ],
  "drivers/tty/n_tty.c": [
    ...whole("job_control __isig"),
    { name: "isig", only: /NOFLSH|__isig|reset_buffer_flags/ },
    { name: "n_tty_receive_signal_char", only: /isig/ },
    { name: "n_tty_receive_char_special", only: /ISIG|(INTR|QUIT|SUSP)_CHAR|signal_char/ },
    { name: "n_tty_set_termios", only: /ISIG|(INTR|QUIT|SUSP)_CHAR/ },
    { name: "n_tty_read", only: /job_control/ },
    { name: "n_tty_write", only: /TOSTOP|tty_check_change/ },
  ],
  "drivers/tty/pty.c": [{ name: "pty_close", only: /hangup|PTY_TYPE_MASTER|OTHER_CLOSED/ }, ...whole("pty_resize")],
};
