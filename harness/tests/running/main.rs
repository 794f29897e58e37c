//! `run` and the commands around it, driven as a user drives them.

mod combining;
mod commands;
mod counters;
mod environment;
mod extending;
mod fake_kernel;
mod faulty;
mod folders;
mod gate;
mod isolation;
mod measuring;
mod orders;
mod packs;
mod papers;
mod plans;
mod resuming;
mod sandbox;
mod settling;
mod shards;
mod simulating;
mod slurm;
mod suites;
