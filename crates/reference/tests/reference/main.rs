//! The theory's fast paths against the slow references.

mod peaks;
mod roots;
