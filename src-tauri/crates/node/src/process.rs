//! What a process that hosts a node sets up once.

use tracing::Level;
use tracing_appender::rolling::{Builder, Rotation};
use tracing_subscriber::filter::Targets;
use tracing_subscriber::fmt::writer::{BoxMakeWriter, MakeWriterExt};
use tracing_subscriber::layer::SubscriberExt;
use tracing_subscriber::util::SubscriberInitExt;

use crate::{DataDir, Password};

const KEPT_LOG_FILES: usize = 7;
/// The most that macOS grants.
#[cfg(unix)]
const MAX_OPEN_FILES: u64 = 10_240;

pub fn set_up_process(data: &DataDir) {
    start_logging(data);
    let print = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |fault| {
        // Only the place, as the message may quote a note.
        tracing::error!("a fault at {}", fault.location().map(ToString::to_string).unwrap_or_default());
        print(fault);
    }));
    #[cfg(unix)]
    allow_many_open_files();
}

/// Each connection is an open file, and a process starts with room for only 1,024, or 256 on macOS.
#[cfg(unix)]
fn allow_many_open_files() {
    use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
    let Rlimit { current, maximum } = getrlimit(Resource::Nofile);
    let wanted = maximum.unwrap_or(u64::MAX).min(MAX_OPEN_FILES);
    let _ = setrlimit(Resource::Nofile, Rlimit { current: current.map(|current| current.max(wanted)), maximum });
}

/// Logs to standard error and to a file a day. `ROOST_LOG` sets the level.
///
/// Only Roost's own lines are let through: those of libraries may quote URLs, and tokens travel in URLs.
fn start_logging(data: &DataDir) {
    let level = std::env::var("ROOST_LOG").ok().and_then(|level| level.parse().ok()).unwrap_or(Level::INFO);
    let files = roost_disk::create_private_dir(&data.logs()).ok().and_then(|()| {
        Builder::new()
            .rotation(Rotation::DAILY)
            .filename_suffix("log")
            .max_log_files(KEPT_LOG_FILES)
            .build(data.logs())
            .ok()
    });
    let writer = match files {
        Some(files) => BoxMakeWriter::new(std::io::stderr.and(files)),
        None => BoxMakeWriter::new(std::io::stderr),
    };
    let lines = tracing_subscriber::fmt::layer().with_target(false).log_internal_errors(false).with_writer(writer);
    let _ = tracing_subscriber::registry().with(lines).with(Targets::new().with_target("roost", level)).try_init();
}

/// Resolves when the system or the user asks the process to stop. It listens from the call on, not from the first poll.
#[cfg(unix)]
pub fn termination() -> std::io::Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};
    let (mut terminate, mut interrupt) = (signal(SignalKind::terminate())?, signal(SignalKind::interrupt())?);
    Ok(async move {
        tokio::select! {
            _ = terminate.recv() => {}
            _ = interrupt.recv() => {}
        }
    })
}

#[cfg(windows)]
pub fn termination() -> std::io::Result<impl Future<Output = ()>> {
    use tokio::signal::windows::{ctrl_c, ctrl_close, ctrl_shutdown};
    let (mut interrupt, mut close, mut shutdown) = (ctrl_c()?, ctrl_close()?, ctrl_shutdown()?);
    Ok(async move {
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = close.recv() => {}
            _ = shutdown.recv() => {}
        }
    })
}

/// `ROOST_PASSWORD`, unless it is empty.
pub fn password_from_environment() -> Option<Password> {
    std::env::var("ROOST_PASSWORD").ok().filter(|password| !password.is_empty()).map(Password::from)
}
