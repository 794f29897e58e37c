//! The tokens of Graphviz's DOT language.

use crate::read::fault::Result;
use crate::read::network::scanner::Scanner;
use crate::read::token::quoted;

#[derive(Clone, Copy, PartialEq)]
pub enum Token {
    /// A bare word or a number, which may be a keyword.
    Word,
    /// A string in quotes or angle brackets.
    Text,
    /// `->` if it is directed, or `--`.
    Link {
        directed: bool,
    },
    Mark(u8),
    End,
}

/// Holds one token at a time.
pub struct Lexer {
    pub scanner: Scanner,
    pub token: Token,
    /// The tokens so far.
    pub count: u64,
}

impl Lexer {
    pub fn new(scanner: Scanner) -> Result<Self> {
        let mut lexer = Self { scanner, token: Token::End, count: 0 };
        lexer.advance().map(|()| lexer)
    }

    /// Passes over this keyword if it comes next.
    pub fn eat_word(&mut self, word: &str) -> Result<bool> {
        let is_next = self.is_word(word);
        is_next.then(|| self.advance()).transpose().map(|_| is_next)
    }

    pub fn is_word(&self, word: &str) -> bool {
        self.token == Token::Word && self.scanner.token.eq_ignore_ascii_case(word.as_bytes())
    }

    pub fn eat(&mut self, mark: u8) -> Result<bool> {
        let is_next = self.token == Token::Mark(mark);
        is_next.then(|| self.advance()).transpose().map(|_| is_next)
    }

    pub fn has_id(&self) -> bool {
        matches!(self.token, Token::Word | Token::Text)
    }

    pub fn id(&mut self) -> Result<Vec<u8>> {
        if !self.has_id() {
            return self.unexpected("a name");
        }
        let id = self.scanner.token.clone();
        self.advance().map(|()| id)
    }

    pub fn unexpected<T>(&self, wanted: &str) -> Result<T> {
        self.scanner.refuse(match self.token {
            Token::End => format!("the file ends where {wanted} should be; is it cut off?"),
            Token::Mark(mark) => format!("{wanted} should be here, not {}", quoted(&[mark])),
            Token::Link { .. } => format!("{wanted} should be here, not an edge's mark"),
            _ => format!("{wanted} should be here, not {}", quoted(&self.scanner.token)),
        })
    }

    fn skip_space(&mut self) -> Result<()> {
        self.scanner.skip_c_comments()?;
        while self.scanner.eat(b'#')? {
            self.scanner.skip_while(|byte| byte != b'\n')?;
            self.scanner.skip_c_comments()?;
        }
        Ok(())
    }

    pub fn advance(&mut self) -> Result<()> {
        self.skip_space()?;
        self.scanner.token.clear();
        self.count += 1;
        let is_letter =
            |byte: u8| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'.' | 0x80..);
        self.token = match self.scanner.next()? {
            None => Token::End,
            Some(b'"') => self.quoted()?,
            Some(b'<') => self.html()?,
            Some(b'-') if self.scanner.eat(b'>')? => Token::Link { directed: true },
            Some(b'-') if self.scanner.eat(b'-')? => Token::Link { directed: false },
            Some(first) if first == b'-' || is_letter(first) => {
                self.scanner.token.push(first);
                self.scanner.take_while(is_letter)?;
                self.exponent()?;
                Token::Word
            }
            Some(mark) => Token::Mark(mark),
        };
        Ok(())
    }

    /// Some writers leave a number such as `1e-05` without quotes.
    fn exponent(&mut self) -> Result<()> {
        let is_number = matches!(self.scanner.token[..], [b'-' | b'0'..=b'9', .., b'e']);
        if is_number && let Some([sign @ (b'+' | b'-'), b'0'..=b'9']) = self.scanner.peek_two()? {
            self.scanner.next()?;
            self.scanner.token.push(sign);
            self.scanner.take_while(|byte| byte.is_ascii_digit())?;
        }
        Ok(())
    }

    /// A string, and any that `+` joins to it.
    fn quoted(&mut self) -> Result<Token> {
        loop {
            self.scanner.take_while(|byte| byte != b'"' && byte != b'\\')?;
            match self.scanner.next()? {
                None => {
                    return self.scanner.refuse("the file ends inside a string; is it cut off?");
                }
                Some(b'"') => {
                    self.skip_space()?;
                    if !self.scanner.eat(b'+')? {
                        return Ok(Token::Text);
                    }
                    self.skip_space()?;
                    if !self.scanner.eat(b'"')? {
                        return self.scanner.refuse("a string in quotes must follow `+`");
                    }
                }
                Some(_) => match self.scanner.next()? {
                    None | Some(b'\n') => {}
                    Some(b'"') => self.scanner.token.push(b'"'),
                    Some(other) => self.scanner.token.extend([b'\\', other]),
                },
            }
        }
    }

    /// Text between angle brackets, which nest.
    fn html(&mut self) -> Result<Token> {
        let mut open = 1u64;
        loop {
            self.scanner.take_while(|byte| byte != b'<' && byte != b'>')?;
            let Some(bracket) = self.scanner.next()? else {
                return self.scanner.refuse("the file ends inside `<...>`; is it cut off?");
            };
            open = if bracket == b'<' { open + 1 } else { open - 1 };
            if open == 0 {
                return Ok(Token::Text);
            }
            self.scanner.token.push(bracket);
        }
    }
}
