mod common;
mod conservation;
mod kernels;
mod streaming;
mod waves;
