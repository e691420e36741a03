//! `roost-desktop`: a node with a window. It has no logic of its own.

#![cfg_attr(not(debug_assertions), windows_subsystem = "windows")]

mod assets;
mod bridge;
mod desktop;
mod tray;
mod watch;
mod window;

use std::error::Error;
use std::process::ExitCode;
use std::sync::Arc;

use clap::Parser;
use roost_node::api::window::ShowWindow;
use roost_node::{DataDir, DataOption, Node, ServeOptions};
use tauri::{AppHandle, Manager, RunEvent, Wry, async_runtime};
use tauri_plugin_deep_link::DeepLinkExt;
use tokio::sync::broadcast::error::RecvError;

use bridge::Started;

/// Your own computer as the sync server for your notes.
#[derive(Parser)]
#[command(name = "roost-desktop", version)]
struct Arguments {
    #[command(flatten)]
    data: DataOption,
    #[command(flatten)]
    serve: ServeOptions,
    /// Start without showing the window
    #[arg(long)]
    hidden: bool,
    /// A roost:// invitation to ask about
    link: Option<String>,
}

fn main() -> ExitCode {
    run(Arguments::parse_from(trusted_arguments())).unwrap_or_else(|error| {
        eprintln!("roost-desktop: {error}");
        ExitCode::FAILURE
    })
}

/// Windows pastes a link into the command line as it is, so one with a quote in it could add flags.
fn trusted_arguments() -> impl Iterator<Item = std::ffi::OsString> {
    let is_link =
        std::env::args_os().nth(1).is_some_and(|first| first.to_string_lossy().to_lowercase().starts_with("roost:"));
    std::env::args_os().take(if cfg!(windows) && is_link { 2 } else { usize::MAX })
}

fn run(Arguments { data, serve, hidden, link }: Arguments) -> Result<ExitCode, Box<dyn Error>> {
    let lasting_flags = lasting_flags(&data, &serve);
    let (is_default, data) = (data.data.is_none(), data.resolve()?);
    // Someone who clicked an icon or a link, or only logged in, sees no standard error, so they get the window to read a failure in.
    let has_no_terminal = hidden || trusted_arguments().count() == 1 + usize::from(link.is_some());
    if async_runtime::block_on(hand_over(data.clone(), link.clone())) {
        return Ok(ExitCode::SUCCESS);
    }
    roost_node::set_up_process(&data);
    let termination = async_runtime::block_on(async { roost_node::termination() })?;
    let started = match async_runtime::block_on(Node::start(data, serve, roost_node::password_from_environment())) {
        Ok(node) => Ok(node),
        Err(error) if has_no_terminal => {
            tracing::error!("cannot start: {error}");
            Err(error.to_string())
        }
        Err(error) => return Err(error.into()),
    };

    let mut context = tauri::generate_context!();
    context.set_assets(Box::new(assets::Interface));
    let app = builder(&lasting_flags).manage(Started::new(started.clone())).build(context)?;
    let handle = app.handle().clone();
    if let Ok(node) = &started {
        attend_to(&handle, node, is_default);
        println!("listening on http://{}", node.address());
    }
    let quitting = handle.clone();
    async_runtime::spawn(async move {
        termination.await;
        quitting.exit(0);
    });
    let exit_code = if started.is_ok() { ExitCode::SUCCESS } else { ExitCode::FAILURE };
    let wants_restart = app.state::<desktop::Restart>().inner().clone();
    app.run_return(move |app, event| match (event, &started) {
        (RunEvent::Ready, _) => {
            if !hidden || started.is_err() {
                window::show(app, link.clone());
            }
            if let Ok(node) = &started {
                tray::create(app);
                async_runtime::spawn(watch::run(app.clone(), node.clone()));
            }
        }
        #[cfg(target_os = "macos")]
        (RunEvent::Reopen { .. }, _) => window::show(app, None),
        (RunEvent::Exit, Ok(node)) => drop(async_runtime::block_on(node.stop())),
        _ => {}
    });
    if wants_restart.is_wanted() {
        std::process::Command::new(std::env::current_exe()?).args(lasting_flags).spawn()?;
    }
    Ok(exit_code)
}

/// One instance for each data directory: true if another has one open, and has shown its window.
async fn hand_over(data: DataDir, link: Option<String>) -> bool {
    let Ok(running) = roost_node::local::Client::connect(data) else { return false };
    running.call(ShowWindow { link }).await.unwrap_or_default()
}

/// For the next start. Local webhooks are left out: they are allowed for one run at a time.
fn lasting_flags(data: &DataOption, serve: &ServeOptions) -> Vec<String> {
    let data = data.data.as_ref().and_then(|path| std::path::absolute(path).ok());
    let flags = [
        data.map(|path| format!("--data={}", path.display())),
        serve.listen.map(|address| format!("--listen={address}")),
        serve.no_discovery.then(|| "--no-discovery".into()),
    ];
    flags.into_iter().flatten().collect()
}

fn builder(lasting_flags: &[String]) -> tauri::Builder<Wry> {
    // On Linux and Windows, the plug-in joins them into one command line without quoting.
    let quoted = |flag: &String| {
        if flag.contains(' ') && !cfg!(target_os = "macos") { format!("\"{flag}\"") } else { flag.clone() }
    };
    let login_arguments = lasting_flags.iter().map(quoted).chain(["--hidden".into()]);
    tauri::Builder::default()
        .plugin(tauri_plugin_autostart::Builder::new().args(login_arguments).build())
        .plugin(tauri_plugin_deep_link::init())
        .plugin(tauri_plugin_dialog::init())
        .plugin(tauri_plugin_notification::init())
        .plugin(tauri_plugin_window_state::Builder::new().with_state_flags(window::REMEMBERED).build())
        .manage(window::Nudges::default())
        .manage(desktop::Restart::default())
        .invoke_handler(tauri::generate_handler![
            bridge::call,
            bridge::follow,
            desktop::open_in_browser,
            desktop::pick_file,
            desktop::pick_folder,
            desktop::restart,
            desktop::show_in_file_manager,
            desktop::start_at_login,
            window::close,
            window::follow_nudges,
        ])
}

/// Shows the window whenever a second launch or a link asks for it.
fn attend_to(app: &AppHandle, node: &Arc<Node>, is_default_node: bool) {
    let (mut requests, launched, linked) = (node.window_requests(), app.clone(), app.clone());
    async_runtime::spawn(async move {
        loop {
            match requests.recv().await {
                Ok(link) => window::show(&launched, link),
                Err(RecvError::Lagged(_)) => {}
                Err(RecvError::Closed) => break,
            }
        }
    });
    // macOS hands links over as events. The others start the program with one, and then on the default directory.
    app.deep_link().on_open_url(move |event| window::show(&linked, event.urls().first().map(ToString::to_string)));
    // An installer has registered it already.
    if is_default_node && tauri::utils::platform::bundle_type().is_none() && !cfg!(target_os = "macos") {
        let app = app.clone();
        async_runtime::spawn_blocking(move || {
            if let Err(error) = app.deep_link().register_all() {
                tracing::warn!("roost:// links will not open Roost: {error}");
            }
        });
    }
}
