//! Downloading a catalogue graph: resumed after a break, and checked before it gets its name.

mod client;

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};
use std::time::Duration;

use cachewalk_base::error::{Error, Exit, Result};
use cachewalk_base::say;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use ureq::Agent;
use ureq::http::Response;

use crate::build::Budget;
use crate::catalogue::Entry;
use crate::{Cache, GraphRef, Lock, Stored};

/// Tries in a row that may get no further than an earlier one.
const ATTEMPTS: u32 = 4;

/// Why one try ended early.
enum Failure {
    Passing(String),
    Lasting(String),
}

pub struct Fetcher {
    agent: Agent,
    /// The wait after the first failure; it doubles with each one.
    pause: Duration,
}

impl Fetcher {
    /// Goes through the proxy that the environment names, if any.
    pub fn from_environment() -> Self {
        Self::with(ureq::Proxy::try_from_env(), Duration::from_millis(500))
    }

    pub(super) fn with(proxy: Option<ureq::Proxy>, pause: Duration) -> Self {
        Self { agent: client::agent(proxy), pause }
    }

    /// Downloads the entry's file from the folder `address`, unless it is here, and stores it.
    pub fn fetch(&self, entry: &Entry, address: &str, cache: &Cache) -> Result<(PathBuf, Stored)> {
        let store = |path: &Path| {
            cache.store_entry(entry, path, &GraphRef::new(entry.name), Budget::new(None))
        };
        let path = cache.downloads().join(entry.file);
        let _lock = Lock::take(&path)?;
        if let Some(present) = cache.file_of(entry) {
            let advise = |error: Error| Error {
                message: format!("{error}; remove the file and fetch again"),
                ..error
            };
            return store(&present).map(|stored| (present, stored)).map_err(advise);
        }
        // In a folder of its own it can have its final name, which its format may depend on.
        let folder = path.with_added_extension("partial");
        fs::create_dir_all(&folder).map_err(|error| Error::writing(&folder, error))?;
        // The graph comes last, since its name tells that all is here.
        let files: Vec<_> = entry.companion().into_iter().chain([entry.file.to_owned()]).collect();
        let url_of = |file: &str| format!("{}/{file}", address.trim_end_matches('/'));
        let (partial, url) = (folder.join(entry.file), url_of(entry.file));
        for file in &files {
            let url = url_of(file);
            self.download(&url, &folder.join(file)).map_err(|cause| {
                let _ = fs::remove_dir(&folder);
                let by_hand = entry.by_hand(&cache.downloads());
                let advice = match partial.exists() {
                    true => "Fetch again to resume, or",
                    false => "Without the network,",
                };
                Error::failed(format!("cannot download {url}: {cause}. {advice} {by_hand}"))
            })?;
        }
        let keep = |file: &String| fs::rename(folder.join(file), path.with_file_name(file));
        let result = match store(&partial) {
            Ok(stored) => (files.iter().try_for_each(keep))
                .map(|()| stored)
                .map_err(|error| Error::writing(&path, error)),
            Err(error) if error.exit == Exit::BadInput => Err(Error::input(format!(
                "{url} is not {}, so the download was discarded: {error}",
                entry.name
            ))),
            Err(error) => return Err(error),
        };
        let _ = fs::remove_dir_all(&folder);
        result.map(|stored| (path, stored))
    }

    fn download(&self, url: &str, partial: &Path) -> Result<(), String> {
        let held = || partial.metadata().map_or(0, |found| found.len());
        let (mut furthest, mut failures) = (held(), 0);
        loop {
            let cause = match self.attempt(url, partial, held()) {
                Ok(()) => return Ok(()),
                Err(Failure::Lasting(cause)) => return Err(cause),
                Err(Failure::Passing(cause)) => cause,
            };
            failures = if held() > furthest { 1 } else { failures + 1 };
            furthest = furthest.max(held());
            if failures == ATTEMPTS {
                return Err(cause);
            }
            say!("warning: {url}: {cause}; trying again from byte {}", held());
            std::thread::sleep(self.pause * (1 << (failures - 1)));
        }
    }

    fn attempt(&self, url: &str, partial: &Path, held: u64) -> Result<(), Failure> {
        let request = self.agent.get(url);
        let request =
            if held > 0 { request.header("Range", format!("bytes={held}-")) } else { request };
        let response = request.call().map_err(|error| match error {
            ureq::Error::Http(_) | ureq::Error::BadUri(_) | ureq::Error::TooManyRedirects => {
                Failure::Lasting(error.to_string())
            }
            _ => Failure::Passing(error.to_string()),
        })?;
        let (range_start, total) = content_range(&response);
        let answer = format!("the server answered {}", response.status());
        let (start, total) = match response.status().as_u16() {
            200 => (0, response.body().content_length()),
            206 if range_start == Some(held) => (held, total),
            416 if total == Some(held) => return Ok(()),
            // What we hold is no part of the server's file.
            206 | 416 => {
                let _ = fs::remove_file(partial);
                return Err(Failure::Passing(answer));
            }
            408 | 429 | 500.. => return Err(Failure::Passing(answer)),
            _ => return Err(Failure::Lasting(answer)),
        };
        save(&mut response.into_body().into_reader(), partial, start, total)
    }
}

/// The first byte and the whole length in `Content-Range: bytes 10-99/100`.
fn content_range<B>(response: &Response<B>) -> (Option<u64>, Option<u64>) {
    let header = response.headers().get("content-range").and_then(|value| value.to_str().ok());
    let (range, total) =
        header.and_then(|text| text.strip_prefix("bytes ")?.split_once('/')).unwrap_or_default();
    (range.split('-').next().and_then(|start| start.parse().ok()), total.parse().ok())
}

fn save(
    body: &mut dyn Read,
    partial: &Path,
    start: u64,
    total: Option<u64>,
) -> Result<(), Failure> {
    let unwritable = |error| Failure::Lasting(Error::writing(partial, error).message);
    let mut file = File::options().create(true).append(true).open(partial).map_err(unwritable)?;
    file.set_len(start).map_err(unwritable)?;
    let style = ProgressStyle::with_template(
        "{bar:30} {bytes}/{total_bytes} at {bytes_per_sec}, {eta} left",
    );
    let progress = total.map_or_else(ProgressBar::no_length, ProgressBar::new).with_position(start);
    let progress = progress
        .with_style(style.expect("the template is valid"))
        .with_finish(ProgressFinish::AndClear);
    match io::copy(&mut progress.wrap_read(body), &mut file) {
        Ok(read) if total.is_none_or(|total| start + read >= total) => Ok(()),
        Ok(_) => Err(Failure::Passing("the connection closed early".to_owned())),
        Err(error) if matches!(error.kind(), ErrorKind::StorageFull | ErrorKind::QuotaExceeded) => {
            Err(unwritable(error))
        }
        Err(error) => Err(Failure::Passing(error.to_string())),
    }
}
