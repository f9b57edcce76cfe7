//! From a system file to a simulated year.
