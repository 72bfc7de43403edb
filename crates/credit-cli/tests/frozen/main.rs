//! What each release promised, against its folder in `fixtures`. Nothing there may be changed or removed.
//!
//! `docs/compatibility.md` says how to record a release.

mod api;
mod flags;
mod job_keys;
mod programs;
mod release;
mod runs;
mod stored;
