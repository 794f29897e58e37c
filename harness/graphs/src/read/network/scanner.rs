//! Text a byte at a time, for the formats whose tokens can lie on any line.

use std::fmt::Display;
use std::io::Cursor;

use crate::read::Settings;
use crate::read::fault::Result;
use crate::read::text::Text;

/// The deepest that elements, lists or subgraphs may nest.
pub const MAX_DEPTH: usize = 128;
/// The longest tag, string, comment or JSON record. Drawing tools embed pictures in them.
pub const MAX_TOKEN_BYTES: usize = 64 << 20;

pub struct Scanner {
    text: Text,
    /// The token being gathered.
    pub token: Vec<u8>,
}

impl Scanner {
    pub fn new(text: Text) -> Self {
        Self { text, token: Vec::new() }
    }

    /// One over a copy of a text's start, if that has this word, in any letter case.
    pub fn over(head: &[u8], word: &[u8]) -> Option<Self> {
        let head = head.to_ascii_lowercase();
        memchr::memmem::find(&head, word)?;
        Text::new("", Box::new(Cursor::new(head)), &Settings::default()).ok().map(Self::new)
    }

    pub fn line(&self) -> u64 {
        self.text.line + 1
    }

    /// Fails on the line that is being scanned.
    pub fn refuse<T>(&self, cause: impl Display) -> Result<T> {
        Err(self.text.error_at(self.line(), cause).into())
    }

    /// Refuses to open a level below this one.
    pub fn check_depth(&self, depth: usize) -> Result<()> {
        match depth < MAX_DEPTH {
            true => Ok(()),
            false => self.refuse(format!("this nests more than {MAX_DEPTH} deep")),
        }
    }

    #[inline]
    pub fn peek(&mut self) -> Result<Option<u8>> {
        Ok(self.text.rest()?.first().copied())
    }

    pub fn peek_two(&mut self) -> Result<Option<[u8; 2]>> {
        Ok(self.text.rest()?.first_chunk().copied())
    }

    #[inline]
    pub fn next(&mut self) -> Result<Option<u8>> {
        let byte = self.peek()?;
        self.text.advance(byte.is_some().into());
        Ok(byte)
    }

    /// Passes over this byte if it comes next.
    #[inline]
    pub fn eat(&mut self, byte: u8) -> Result<bool> {
        let is_next = self.peek()? == Some(byte);
        self.text.advance(is_next.into());
        Ok(is_next)
    }

    #[inline]
    pub fn skip_while(&mut self, test: impl Fn(u8) -> bool) -> Result<()> {
        self.pass_while::<false>(test)
    }

    /// Passes over white space, `// ...` and `/* ... */`.
    #[inline]
    pub fn skip_c_comments(&mut self) -> Result<()> {
        loop {
            self.skip_while(|byte| byte.is_ascii_whitespace())?;
            match self.peek_two()? {
                Some([b'/', b'/']) => self.skip_while(|byte| byte != b'\n')?,
                Some([b'/', b'*']) => {
                    self.text.advance(2);
                    self.skip_while(|byte| byte != b'*')?;
                    while self.next()?.is_some() && !self.eat(b'/')? {
                        self.skip_while(|byte| byte != b'*')?;
                    }
                }
                _ => return Ok(()),
            }
        }
    }

    /// Adds bytes to the token.
    #[inline]
    pub fn take_while(&mut self, test: impl Fn(u8) -> bool) -> Result<()> {
        self.pass_while::<true>(test)
    }

    #[inline]
    fn pass_while<const KEEPS: bool>(&mut self, test: impl Fn(u8) -> bool) -> Result<()> {
        loop {
            let rest = self.text.rest()?;
            let len = rest.iter().take_while(|&&byte| test(byte)).count();
            let is_done = len < rest.len() || len == 0;
            self.token.extend_from_slice(if KEEPS { &rest[..len] } else { &[] });
            self.text.advance(len);
            if self.token.len() > MAX_TOKEN_BYTES {
                let cause = "a word or a string is longer than 64 MiB; is a quote not closed?";
                return self.refuse(cause);
            } else if is_done {
                return Ok(());
            }
        }
    }
}
