//! How the caller hears of work, and stops it.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use credit_models::Progress;

use crate::Error;

/// What is said on the way. Warnings about the results are in their [`Report`](crate::Report) instead.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Note {
    /// What was chosen or assumed, with the option that changes it.
    #[error("using: {0}")]
    Using(String),
    /// What looks wrong in an input.
    #[error("warning: {0}")]
    Warning(String),
}

/// Takes the notes and the progress, and can cancel. The default hears nothing and never cancels.
#[derive(Clone, Default)]
#[must_use]
pub struct Monitor<'a> {
    on_note: Option<&'a (dyn Fn(Note) + Sync)>,
    pub(crate) on_progress: Option<&'a (dyn Fn(Progress) + Sync)>,
    pub(crate) cancel: Arc<AtomicBool>,
}

impl<'a> Monitor<'a> {
    /// Calls `hear` with each note.
    pub fn on_note(self, hear: &'a (dyn Fn(Note) + Sync)) -> Self {
        Self { on_note: Some(hear), ..self }
    }

    /// Calls `hear`, from any thread, as rows, points, paths or replications are done.
    pub fn on_progress(self, hear: &'a (dyn Fn(Progress) + Sync)) -> Self {
        Self { on_progress: Some(hear), ..self }
    }

    /// Once `flag` is set, work ends with [`Error::Cancelled`] at the next row, point, iteration or batch.
    pub fn cancel_on(self, flag: Arc<AtomicBool>) -> Self {
        Self { cancel: flag, ..self }
    }

    /// Passes each note on only the first time that it is `heard`, for work that reads one file again and again.
    pub(crate) fn once<'b>(&'b self, heard: &'b Mutex<Vec<Note>>) -> impl Fn(Note) + Sync + 'b {
        move |note| {
            let mut heard = heard.lock().unwrap_or_else(PoisonError::into_inner);
            if !heard.contains(&note) {
                heard.push(note.clone());
                self.on_note.unwrap_or(&drop)(note);
            }
        }
    }

    pub(crate) fn using(&self, text: impl Into<String>) {
        self.on_note.unwrap_or(&drop)(Note::Using(text.into()));
    }

    pub(crate) fn warn(&self, text: impl Into<String>) {
        self.on_note.unwrap_or(&drop)(Note::Warning(text.into()));
    }

    pub(crate) fn progress(&self, progress: Progress) {
        self.on_progress.unwrap_or(&drop)(progress);
    }

    pub(crate) fn is_live(&self) -> bool {
        !self.cancel.load(Ordering::Relaxed)
    }

    /// Runs `work` unless cancelled. What it gives is discarded if it may have been cut short.
    pub(crate) fn run<T, E: Into<Error>>(&self, work: impl FnOnce() -> Result<T, E>) -> Result<T, Error> {
        self.is_live().then(work).filter(|_| self.is_live()).ok_or(Error::Cancelled)?.map_err(E::into)
    }
}
