//! The heuristics as their callers see them.

mod common;
mod contract;
mod controls;
mod eax;
mod ends;
mod generate;
mod lk;
mod local_search;
mod missing_legs;
mod places;
mod textbook;
mod traces;
