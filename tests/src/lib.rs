//! What the tests and benchmarks of the whole project share.
