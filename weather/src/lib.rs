//! Weather files, checks and years made from a climate.
