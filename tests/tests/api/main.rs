//! End-to-end tests through the public API.

mod architecture;
mod bad_files;
mod batch;
mod benchmarks;
mod compatibility;
mod corners;
mod corpus;
mod decomposition;
mod editing;
mod explanations;
mod formulations;
mod grids;
mod hedging;
mod keeping;
mod market;
mod methods;
mod network;
mod odd_inputs;
mod prices;
mod random_edits;
mod rolling;
mod safeguards;
mod saved_files;
mod solution_files;
mod transforms;
mod validator;
