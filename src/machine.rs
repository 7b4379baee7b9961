//! What this machine has.

use std::sync::OnceLock;

use sysinfo::{CpuRefreshKind, System};

/// Half of the memory of the machine, or of the container if that is less.
pub fn default_memory_limit() -> u64 {
    static LIMIT: OnceLock<u64> = OnceLock::new();
    *LIMIT.get_or_init(|| {
        let total = System::new().ok().map(|mut system| {
            system.refresh_memory();
            system.total_memory().min(system.cgroup_limits().map_or(u64::MAX, |limits| limits.total_memory))
        });
        total.filter(|&total| total > 0).map_or(2 << 30, |total| total / 2)
    })
}

pub fn cpu_name() -> String {
    let Ok(mut system) = System::new() else { return std::env::consts::ARCH.to_owned() };
    system.refresh_cpu_list(CpuRefreshKind::nothing());
    let brand = system.cpus().first().map(|cpu| cpu.brand().trim()).filter(|brand| !brand.is_empty());
    brand.unwrap_or(std::env::consts::ARCH).to_owned()
}
