//! The readers, on small files that `samples` writes and on a corpus of real ones.

mod corpus;
mod damage;
mod fetch;
mod formats;
mod repairs;
mod samples;
mod synthetic;
mod traps;
