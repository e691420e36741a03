//! `roost-desktop`: a node with a window. It has no logic of its own.

#![cfg_attr(not(debug_assertions), windows_subsystem = "windows")]

mod bridge;

use std::error::Error;
use std::process::ExitCode;

use clap::Parser;
use roost_node::{DataOption, Node, ServeOptions};
use tauri::{RunEvent, WebviewUrl, WebviewWindowBuilder, async_runtime};

use bridge::Started;

/// Your own computer as the sync server for your notes.
#[derive(Parser)]
#[command(name = "roost-desktop", version)]
struct Arguments {
    #[command(flatten)]
    data: DataOption,
    #[command(flatten)]
    serve: ServeOptions,
}

fn main() -> ExitCode {
    run(Arguments::parse()).unwrap_or_else(|error| {
        eprintln!("roost-desktop: {error}");
        ExitCode::FAILURE
    })
}

fn run(arguments: Arguments) -> Result<ExitCode, Box<dyn Error>> {
    let data = arguments.data.resolve()?;
    roost_node::start_logging(&data);
    let termination = async_runtime::block_on(async { roost_node::termination() })?;
    let started = match async_runtime::block_on(Node::start(
        data.clone(),
        arguments.serve,
        roost_node::password_from_environment(),
    )) {
        Ok(node) => {
            println!("listening on http://{}", node.address());
            Ok(node)
        }
        // Someone who clicked an icon sees no standard error, so they get the window to read it in.
        Err(error) if std::env::args_os().len() == 1 => Err(error.to_string()),
        Err(error) => return Err(error.into()),
    };

    let app = tauri::Builder::default()
        .manage(Started::new(started.clone()))
        .invoke_handler(tauri::generate_handler![bridge::call, bridge::follow])
        .setup(move |app| {
            let window = WebviewWindowBuilder::new(app, "main", WebviewUrl::default());
            window.title("Roost").inner_size(960.0, 680.0).min_inner_size(480.0, 400.0).build()?;
            Ok(())
        })
        .build(tauri::generate_context!())?;
    let handle = app.handle().clone();
    async_runtime::spawn(async move {
        termination.await;
        handle.exit(0);
    });
    let exit_code = if started.is_ok() { ExitCode::SUCCESS } else { ExitCode::FAILURE };
    app.run_return(move |_, event| {
        if let (RunEvent::Exit, Ok(node)) = (event, &started) {
            let _ = async_runtime::block_on(node.stop());
        }
    });
    Ok(exit_code)
}
