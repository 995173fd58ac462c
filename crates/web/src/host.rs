//! The border with JavaScript. It writes a request where `request` says, calls `run`, and is handed the reply.
#![allow(unsafe_code)]

use std::cell::RefCell;

thread_local! {
    static REQUEST: RefCell<Vec<u8>> = const { RefCell::new(Vec::new()) };
}

// SAFETY: `web/src/engine/worker.ts` provides these, and they only read the bytes that they are given.
#[cfg(target_family = "wasm")]
#[link(wasm_import_module = "page")]
unsafe extern "C" {
    safe fn progress(done: f64, total: f64);
    safe fn reply(text: *const u8, length: usize);
    safe fn panicked(text: *const u8, length: usize);
}

/// With these the crate builds, and is linted, with the rest of the workspace.
#[cfg(not(target_family = "wasm"))]
mod absent {
    pub fn progress(_: f64, _: f64) {}
    pub fn reply(_: *const u8, _: usize) {}
    pub fn panicked(_: *const u8, _: usize) {}
}
#[cfg(not(target_family = "wasm"))]
use absent::{panicked, progress, reply};

pub fn tell_progress(done: u64, total: u64) {
    progress(done as f64, total as f64);
}

/// Makes room for a request of so many bytes.
// SAFETY: no other symbol has this name.
#[unsafe(export_name = "ncikit_request")]
extern "C" fn request(length: usize) -> *mut u8 {
    REQUEST.with_borrow_mut(|request| {
        request.resize(length, 0);
        request.as_mut_ptr()
    })
}

// SAFETY: no other symbol has this name.
#[unsafe(export_name = "ncikit_run")]
extern "C" fn run() {
    std::panic::set_hook(Box::new(|panic| {
        let text = panic.to_string();
        panicked(text.as_ptr(), text.len());
    }));
    let text = crate::reply(&REQUEST.take());
    reply(text.as_ptr(), text.len());
}
