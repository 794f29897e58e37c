//! `cachewalk explain`, on engines whose cause of slowness is known and on the real ones.

mod browser;
mod calibration;
mod command;
mod counts;
mod limits;
mod planted;
mod spec;
