//! The externals of `System.Environment`, the table of `Data.Assoc`, and the installation folder.

use super::{Fault, Grants, Service, System, argument};
use crate::Term;

pub(super) fn service(name: &str) -> Option<Service> {
    Some(match name {
        "Data.Assoc.prim_setAssoc" => |system, args| {
            system.associations.insert(&argument::<String>(args, 0)?, Some(argument(args, 1)?));
            Ok(Term::unit())
        },
        "Data.Assoc.prim_getAssoc" => |system, args| {
            Ok(system.associations.get(&argument::<String>(args, 0)?).cloned().flatten().into())
        },
        "Curry.Compiler.Distribution.installDir" => |_, _| Ok(installation_folder().into()),
        _ => return of_environment(name),
    })
}

/// Tools run programs from it, so it is never relative. The variable is addressed to cvm, and needs no grant.
fn installation_folder() -> String {
    let named = std::env::var_os("CVM_INSTALL_DIR").and_then(|folder| std::path::absolute(folder).ok());
    let usual = if cfg!(windows) { r"C:\Program Files\cvm" } else { "/usr/local/lib/cvm" };
    named.map_or(usual.into(), |folder| folder.to_string_lossy().into_owned())
}

fn of_environment(name: &str) -> Option<Service> {
    Some(match name.strip_prefix("System.Environment.")? {
        "getArgs" => |system, _| Ok(system.arguments.clone().into()),
        "getProgName" => |system, _| Ok(system.program_name.as_str().into()),
        "getEnv" => |system, args| system.variable(&argument::<String>(args, 0)?).map(Term::from),
        "setEnv" => |system, args| assign(system, argument(args, 0)?, Some(argument(args, 1)?)),
        "unsetEnv" => |system, args| assign(system, argument(args, 0)?, None),
        "getHostname" => |system, _| {
            system.require(Grants::ENVIRONMENT, "ask for the host's name")?;
            Ok(host_name().into())
        },
        "isWindows" => |_, _| Ok(cfg!(windows).into()),
        _ => return None,
    })
}

impl System {
    /// The value of an environment variable; empty if it has none.
    pub(super) fn variable(&self, name: &str) -> Result<String, Fault> {
        if let Some(value) = self.variables.get(name) {
            return Ok(value.clone().unwrap_or_default());
        }
        self.require(Grants::ENVIRONMENT, "read the environment")?;
        Ok(std::env::var_os(name).unwrap_or_default().to_string_lossy().into_owned())
    }
}

fn assign(system: &mut System, name: String, value: Option<String>) -> Result<Term, Fault> {
    if name.is_empty() || name.contains(['=', '\0']) {
        return Err(Fault::Io(format!("{name:?} cannot be the name of an environment variable")));
    }
    system.variables.insert(&name, value);
    Ok(Term::unit())
}

#[cfg(unix)]
pub(super) fn host_name() -> String {
    rustix::system::uname().nodename().to_string_lossy().into_owned()
}

#[cfg(not(unix))]
pub(super) fn host_name() -> String {
    std::env::var("COMPUTERNAME").unwrap_or_default()
}
