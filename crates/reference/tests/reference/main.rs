//! The theory's fast paths against the slow references.

mod roots;
