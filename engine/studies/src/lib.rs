//! Many runs: validate, compare, sweep, optimise and calibrate.
