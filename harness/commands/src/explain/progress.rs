//! Progress on standard error: one changing line on a terminal, and a line for each step elsewhere.

use cachewalk_base::say;
use indicatif::{ProgressBar, ProgressStyle};

/// It draws only when told, and starts no thread that could disturb a run. Dropping it
/// clears the line.
pub struct Progress(ProgressBar);

impl Progress {
    pub fn new() -> Self {
        let style = ProgressStyle::with_template("[{elapsed}] {wide_msg}");
        Self(ProgressBar::no_length().with_style(style.expect("the template is valid")))
    }

    pub fn show(&self, activity: &str) {
        let activity = crate::format::table::one_line(activity);
        if self.0.is_hidden() {
            say!("[{}s] {activity}", self.0.elapsed().as_secs());
        }
        self.0.set_message(activity);
    }
}
