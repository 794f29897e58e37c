//! JSON as Python and people write it, turned into the standard kind: without comments, without a
//! comma before a closing bracket, and with `NaN` and `Infinity` as strings.

use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::io::{self, Read};

use crate::read::fault::{Fault, Result};
use crate::read::network::scanner::{MAX_TOKEN_BYTES, Scanner};

/// What the reader of the records shares with the reader of the bytes.
#[derive(Default)]
pub struct Progress {
    pub line: Cell<u64>,
    /// The bytes of the current record.
    pub bytes: Cell<usize>,
    /// Why reading stopped, where the cause is not in JSON's grammar.
    pub failure: RefCell<Option<Fault>>,
}

/// A record is held as a tree, which takes many times its text.
const MAX_RECORD_BYTES: usize = MAX_TOKEN_BYTES / 8;

pub struct Lenient<'a> {
    scanner: Scanner,
    ready: VecDeque<u8>,
    depth: usize,
    progress: &'a Progress,
}

impl<'a> Lenient<'a> {
    pub fn new(scanner: Scanner, progress: &'a Progress) -> Self {
        Self { scanner, ready: VecDeque::new(), depth: 0, progress }
    }

    /// Makes the next token ready.
    fn token(&mut self) -> Result<()> {
        let scanner = &mut self.scanner;
        scanner.skip_c_comments()?;
        scanner.token.clear();
        let Some(first) = scanner.next()? else { return Ok(()) };
        scanner.token.push(first);
        match first {
            b'"' => loop {
                scanner.take_while(|byte| byte != b'"' && byte != b'\\')?;
                let mark = scanner.next()?;
                scanner.token.extend(mark);
                if mark != Some(b'\\') {
                    break;
                }
                let escaped = scanner.next()?;
                scanner.token.extend(escaped);
            },
            b',' => {
                scanner.skip_c_comments()?;
                if matches!(scanner.peek()?, Some(b']' | b'}')) {
                    scanner.token[0] = b' ';
                }
            }
            b'[' | b'{' => {
                scanner.check_depth(self.depth + 1)?;
                self.depth += 1;
            }
            b']' | b'}' => self.depth = self.depth.saturating_sub(1),
            b':' => {}
            _ => {
                scanner
                    .take_while(|byte| byte.is_ascii_alphanumeric() || b"+-.".contains(&byte))?;
                // As strings, long whole numbers keep their digits.
                let is_long =
                    scanner.token.len() > 18 && scanner.token[1..].iter().all(u8::is_ascii_digit);
                if is_long || matches!(&scanner.token[..], b"NaN" | b"Infinity" | b"-Infinity") {
                    scanner.token.insert(0, b'"');
                    scanner.token.push(b'"');
                }
                scanner.token.push(b' ');
            }
        }
        self.progress.line.set(scanner.line());
        self.progress.bytes.update(|bytes| bytes.saturating_add(scanner.token.len()));
        if self.progress.bytes.get() > MAX_RECORD_BYTES {
            return scanner.refuse("a vertex, an edge or another value is longer than 8 MiB");
        }
        match scanner.token.is_ascii() {
            true => self.ready.extend(&scanner.token),
            false => self.ready.extend(cachewalk_base::text::decode(&scanner.token).bytes()),
        }
        Ok(())
    }
}

impl Read for Lenient<'_> {
    #[inline]
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.ready.is_empty() {
            self.token().map_err(|error| {
                self.progress.failure.replace(Some(error));
                io::Error::from(io::ErrorKind::Other)
            })?;
        }
        match buffer {
            [only] => Ok(self.ready.pop_front().map(|byte| *only = byte).is_some().into()),
            _ => self.ready.read(buffer),
        }
    }
}
