//! The `lvds-jig` program, as a user runs it.

mod basics;
#[cfg(unix)]
mod bench;
mod build;
#[cfg(unix)]
mod cache;
#[cfg(unix)]
mod control;
mod core;
#[cfg(unix)]
mod desk;
#[cfg(unix)]
mod flash;
#[cfg(unix)]
mod http;
#[cfg(unix)]
mod identity;
mod import;
#[cfg(unix)]
mod losses;
#[cfg(unix)]
mod measure;
#[cfg(unix)]
mod page;
mod panels;
mod plan;
mod proof;
#[cfg_attr(not(unix), allow(dead_code))]
mod recording;
mod records;
mod spice;
#[cfg(unix)]
mod stand_in_jig;
mod support;
#[cfg(unix)]
mod virtual_jig;
#[cfg(unix)]
mod webdriver;
mod wiring;
