//! The clocks of `System.CPUTime`, `Debug.Profile` and `System.Random`, and the calendar of the package `time`.

use std::hash::{BuildHasher, RandomState};
use std::time::{Duration, Instant, SystemTime};

use tz::{TimeZone, UtcDateTime};

use super::{Fault, Grants, Service, System, argument};
use crate::Term;

pub(super) fn service(name: &str) -> Option<Service> {
    Some(match name {
        "System.CPUTime.getCPUTime" => |system, _| {
            let elapsed = system.elapsed()?;
            Ok(processor_time().unwrap_or(elapsed).as_millis().into())
        },
        "System.CPUTime.getElapsedTime" => |system, _| Ok(system.elapsed()?.as_millis().into()),
        "Data.Time.getClockTime" => |system, _| {
            system.require(Grants::CLOCKS, "read the clock")?;
            Ok(clock_time(SystemTime::now()))
        },
        "Data.Time.prim_toCalendarTime" => local_calendar_time,
        "Data.Time.prim_toUTCTime" => |_, args| calendar_time(argument(fields(args), 0)?, 0),
        "Data.Time.prim_toClockTime" => from_calendar_time,
        "System.Random.getRandomSeed" => random_seed,
        "Debug.Profile.garbageCollectorOn" | "Debug.Profile.garbageCollectorOff" => |_, _| Ok(Term::unit()),
        _ => return None,
    })
}

impl System {
    fn elapsed(&mut self) -> Result<Duration, Fault> {
        self.require(Grants::CLOCKS, "read the clock")?;
        Ok(self.first_clock_reading.get_or_insert_with(Instant::now).elapsed())
    }
}

#[cfg(unix)]
fn processor_time() -> Option<Duration> {
    rustix::time::clock_gettime(rustix::time::ClockId::ProcessCPUTime).try_into().ok()
}

#[cfg(not(unix))]
fn processor_time() -> Option<Duration> {
    None
}

pub(super) fn clock_time(time: SystemTime) -> Term {
    Term::constructor("Data.Time.CTime", [seconds_since_1970(time).into()])
}

pub(super) fn seconds_since_1970(time: SystemTime) -> i128 {
    match time.duration_since(SystemTime::UNIX_EPOCH) {
        Ok(after) => i128::from(after.as_secs()),
        Err(before) => -i128::from(before.duration().as_secs()),
    }
}

/// The figures of `Debug.Profile`, given the bytes of the heap and the number of collections.
pub(crate) fn process_infos(system: &mut System, args: &[Term]) -> Result<Term, Fault> {
    (system.require(Grants::CLOCKS, "read the clock")?.process_infos)(system, args)
}

pub(super) fn granted_process_infos(system: &mut System, args: &[Term]) -> Result<Term, Fault> {
    let elapsed = system.elapsed()?;
    let (heap, collections): (Term, Term) = (argument(args, 0)?, argument(args, 1)?);
    let figures = [
        ("Debug.Profile.RunTime", processor_time().unwrap_or(elapsed).as_millis().into()),
        ("Debug.Profile.ElapsedTime", elapsed.as_millis().into()),
        ("Debug.Profile.Memory", heap.clone()),
        ("Debug.Profile.Heap", heap),
        ("Debug.Profile.GarbageCollections", collections),
    ];
    Ok(Term::List(
        figures.into_iter().map(|(name, figure)| (Term::constructor(name, []), figure).into()).collect(),
    ))
}

fn random_seed(system: &mut System, _: &[Term]) -> Result<Term, Fault> {
    system.require(Grants::CLOCKS, "read the clock")?;
    Ok((RandomState::new().hash_one(SystemTime::now()) >> 16).into())
}

/// A zone that cannot be found counts as UTC, as it does in C.
fn local_calendar_time(system: &mut System, args: &[Term]) -> Result<Term, Fault> {
    let zone_offset = system.require(Grants::CLOCKS, "ask for the time zone")?.zone_offset;
    let seconds = argument(fields(args), 0)?;
    let named = system.variable("TZ").unwrap_or_default();
    // `TZ` can name any file, so a program that has set it needs the right to read files.
    if system.variables.contains("TZ") && (named.contains("..") || named.starts_with([':', '/'])) {
        system.path(&named, Grants::READ_FILES)?;
    }
    calendar_time(seconds, zone_offset(&named, seconds).unwrap_or(0))
}

pub(super) fn zone_offset(name: &str, seconds: i64) -> Option<i32> {
    let zone = if name.is_empty() { TimeZone::local() } else { TimeZone::from_posix_tz(name) };
    Some(zone.ok()?.find_local_time_type(seconds).ok()?.ut_offset())
}

fn calendar_time(seconds: i64, offset: i32) -> Result<Term, Fault> {
    let time = UtcDateTime::from_timespec(seconds.saturating_add(offset.into()), 0)
        .map_err(|_| Fault::Io(format!("the time {seconds} is outside the calendar")))?;
    let within_year = [time.month(), time.month_day(), time.hour(), time.minute(), time.second()];
    let fields = [time.year()].into_iter().chain(within_year.map(i32::from)).chain([offset]);
    Ok(Term::constructor("Data.Time.CalendarTime", fields.map(Term::from)))
}

/// Fields may run over, as in the 32nd of January: that is how the package adds to a date.
fn from_calendar_time(_: &mut System, args: &[Term]) -> Result<Term, Fault> {
    let field = |index| argument::<i32>(fields(args), index).map(i64::from);
    let months = field(0)? * 12 + field(1)? - 1;
    let first_of_month = i32::try_from(months.div_euclid(12))
        .ok()
        .and_then(|year| UtcDateTime::new(year, months.rem_euclid(12) as u8 + 1, 1, 0, 0, 0, 0).ok())
        .ok_or_else(|| Fault::Io("the date is outside the calendar".into()))?;
    let into_month = (((field(2)? - 1) * 24 + field(3)?) * 60 + field(4)?) * 60 + field(5)?;
    Ok(Term::constructor("Data.Time.CTime", [(first_of_month.unix_time() + into_month - field(6)?).into()]))
}

/// The fields of the first argument.
fn fields(args: &[Term]) -> &[Term] {
    args.first().and_then(Term::as_constructor).map_or(&[], |(_, fields)| fields)
}
