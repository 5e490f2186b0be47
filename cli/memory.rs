//! The heap limit that applies unless the user sets one.

/// Half of the memory that this process may use. The rest is for its code, its answers and other programs.
pub fn default_heap_limit() -> usize {
    let memory = process_limits().chain(container_limit()).fold(physical_memory(), u64::min);
    usize::try_from(memory / 2).unwrap_or(usize::MAX / 2)
}

#[cfg(target_os = "linux")]
#[allow(clippy::useless_conversion, reason = "the size has 32 bits on some targets")]
fn physical_memory() -> u64 {
    let info = rustix::system::sysinfo();
    u64::from(info.totalram).saturating_mul(info.mem_unit.into())
}

/// A system that does not tell is taken to have a typical size.
#[cfg(not(target_os = "linux"))]
fn physical_memory() -> u64 {
    let mut system = sysinfo::System::new();
    system.refresh_memory();
    Some(system.total_memory()).filter(|&bytes| bytes > 0).unwrap_or(8 << 30)
}

/// The limit of the control group at the root of this container, in either version of the interface.
fn container_limit() -> Option<u64> {
    let files = ["/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"];
    let mut files = files.into_iter().filter(|_| cfg!(target_os = "linux"));
    let mut text = [0; 24];
    let length =
        std::io::Read::read(&mut files.find_map(|file| std::fs::File::open(file).ok())?, &mut text).ok()?;
    str::from_utf8(&text[..length]).ok()?.trim().parse().ok()
}

/// `ulimit -v` and `ulimit -d`.
#[cfg(all(unix, not(target_os = "openbsd")))]
fn process_limits() -> impl Iterator<Item = u64> {
    use rustix::process::{Resource, getrlimit};
    [Resource::As, Resource::Data].into_iter().filter_map(|resource| getrlimit(resource).current)
}

#[cfg(not(all(unix, not(target_os = "openbsd"))))]
fn process_limits() -> impl Iterator<Item = u64> {
    std::iter::empty()
}
