//! The real window, driven through WebKit's WebDriver on a virtual display.

#![cfg(test)]
#![cfg(target_os = "linux")]

mod folder;
mod hosting;
mod speed;
mod window;
