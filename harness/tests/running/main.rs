//! `run` and the commands around it, driven as a user drives them.

mod commands;
mod faulty;
mod isolation;
mod plans;
mod resuming;
mod sandbox;
mod shards;
