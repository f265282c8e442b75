//! End-to-end tests through the public API.

mod bad_files;
mod benchmarks;
mod corpus;
mod editing;
mod explanations;
mod formulations;
mod grids;
mod methods;
mod network;
mod saved_files;
mod solution_files;
mod transforms;
mod validator;
