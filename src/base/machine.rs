//! The memory and file limits of the machine or container.

use std::fs::{self, File};
use std::io;
use std::os::fd::AsFd;
use std::path::Path;

use rustix::process::{Resource, getrlimit};

/// A quarter of the memory, since a mapper, `sort` and a reducer run side by side.
pub fn default_budget() -> usize {
    let address_space = getrlimit(Resource::As).current;
    let memory = [physical_memory(), container_limit(), address_space].into_iter().flatten().min();
    usize::try_from(memory.unwrap_or(4 << 30) / 4).unwrap_or(1 << 30).max(1 << 20) >> 20 << 20
}

/// How many files a process may have open.
pub fn open_files() -> usize {
    getrlimit(Resource::Nofile).current.map_or(usize::MAX, |files| files as usize)
}

/// Whether the signal is known to end this process, which it does not under `nohup`, for example.
pub fn heeds_signal(signal: i32) -> bool {
    let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
    let ignored = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    ignored
        .and_then(|mask| u64::from_str_radix(mask.trim(), 16).ok())
        .is_some_and(|mask| mask >> (signal - 1) & 1 == 0)
}

#[cfg(target_os = "linux")]
fn physical_memory() -> Option<u64> {
    let system = rustix::system::sysinfo();
    Some(system.totalram as u64 * u64::from(system.mem_unit))
}

#[cfg(not(target_os = "linux"))]
fn physical_memory() -> Option<u64> {
    let answer = std::process::Command::new("sysctl").args(["-n", "hw.memsize"]).output().ok()?;
    str::from_utf8(&answer.stdout).ok()?.trim().parse().ok()
}

/// The lowest memory limit of this process's cgroup and its ancestors, in cgroup v1 or v2.
fn container_limit() -> Option<u64> {
    let groups = fs::read_to_string("/proc/self/cgroup").ok()?;
    let limits = groups.lines().filter_map(|line| {
        let (controller, group) = line.split_once(':')?.1.split_once(":/")?;
        let (root, file) = match controller {
            "" => ("/sys/fs/cgroup", "memory.max"),
            "memory" => ("/sys/fs/cgroup/memory", "memory.limit_in_bytes"),
            _ => return None,
        };
        let read = |group: &Path| fs::read_to_string(Path::new(root).join(group).join(file)).ok();
        Path::new(group).ancestors().filter_map(|group| read(group)?.trim().parse().ok()).min()
    });
    limits.min()
}

/// Standard input or output without the standard library's buffer and lock.
pub fn unbuffered(stream: impl AsFd) -> io::Result<File> {
    let file = File::from(stream.as_fd().try_clone_to_owned()?);
    widen_pipe(&file);
    Ok(file)
}

/// A larger pipe buffer saves context switches. The call fails harmlessly on other files.
#[cfg(target_os = "linux")]
fn widen_pipe(file: &File) {
    let _ = rustix::pipe::fcntl_setpipe_size(file, 1 << 20);
}

#[cfg(not(target_os = "linux"))]
fn widen_pipe(_: &File) {}
