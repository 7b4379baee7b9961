//! A process group that ends with this process, however that ends.
//!
//! No handler runs after `kill -9`, and little can be done in one. So a shell leads the group, and waits on a pipe
//! from here. The system closes that pipe when this process ends, and the shell then kills its whole group.

use std::io;
use std::process::{Child, Command};

/// Without a leader where there are no process groups. There a program must end when its input closes.
pub struct Group {
    leader: Option<Child>,
}

impl Group {
    /// A new group, in which `program` will start.
    #[cfg(unix)]
    pub fn around(program: &mut Command) -> io::Result<Self> {
        use std::os::unix::process::CommandExt;
        use std::process::Stdio;

        // The trap lets it survive a program that signals its own group, and Slurm, which signals every process.
        let leader = Command::new("/bin/sh")
            .args(["-c", "trap '' HUP INT QUIT TERM; read -r line; kill -s KILL 0"])
            .process_group(0)
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()?;
        program.process_group(leader.id() as i32);
        Ok(Self { leader: Some(leader) })
    }

    #[cfg(not(unix))]
    pub fn around(_: &mut Command) -> io::Result<Self> {
        Ok(Self { leader: None })
    }

    /// Only once, since the group's id is free for reuse afterwards.
    pub fn kill(&mut self) {
        let Some(mut leader) = self.leader.take() else { return };
        #[cfg(unix)]
        let _ = rustix::process::kill_process_group(
            rustix::process::Pid::from_child(&leader),
            rustix::process::Signal::KILL,
        );
        let _ = leader.wait();
    }
}

impl Drop for Group {
    fn drop(&mut self) {
        self.kill();
    }
}
