//! Why an engine gave no answer.

/// The result of preparing or running.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why an engine gave no answer.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The graph, a job or an option is at fault, and no engine could do better.
    #[error("{0}")]
    BadInput(String),
    /// The request is sound, but this engine does not serve it.
    #[error("{0}")]
    Unsupported(String),
    /// The memory budget cannot hold what the jobs need.
    #[error("the memory budget of {budget} bytes is too small: {needed} bytes are needed")]
    OverBudget {
        /// The least budget that would do.
        needed: u64,
        /// The budget given.
        budget: u64,
    },
    /// Reading or writing the disk failed, or returned damaged data.
    #[error("{action}: {source}")]
    Io {
        /// What was being done, and to which file.
        action: String,
        /// The cause.
        source: std::io::Error,
    },
}
