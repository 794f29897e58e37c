//! Compression, told by a file's first bytes.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::Path;

pub type Stream = Box<dyn Read + Send>;

/// Enough to tell every container and binary format.
const HEAD_BYTES: usize = 512;
/// Browsers and servers sometimes compress a compressed file again.
const MAX_LAYERS: usize = 3;
/// The most memory that a stream may ask for its dictionary: 2 GiB.
const MAX_WINDOW_BITS: u32 = 31;

/// A file's content, decompressed.
pub struct Content {
    pub head: Vec<u8>,
    pub stream: Stream,
    pub was_compressed: bool,
}

/// The first `len` bytes of a stream, and the whole stream again.
pub fn peek(mut stream: Stream, len: usize) -> io::Result<(Vec<u8>, Stream)> {
    let mut head = Vec::new();
    stream.by_ref().take(len as u64).read_to_end(&mut head)?;
    Ok((head.clone(), Box::new(Cursor::new(head).chain(stream))))
}

pub fn open(path: &Path) -> io::Result<Content> {
    let (mut head, mut stream) = peek(Box::new(File::open(path)?), HEAD_BYTES)?;
    let mut layers = 0;
    while layers < MAX_LAYERS {
        let (codec, decoder): (_, Stream) = match head[..] {
            [0x1f, 0x8b, ..] => ("gzip", Box::new(flate2::read::MultiGzDecoder::new(stream))),
            [b'B', b'Z', b'h', b'1'..=b'9', b'1', b'A', b'Y', ..]
            | [b'B', b'Z', b'h', b'1'..=b'9', 0x17, ..] => {
                ("bzip2", Box::new(bzip2::read::MultiBzDecoder::new(stream)))
            }
            [0xfd, b'7', b'z', b'X', b'Z', ..] => {
                use liblzma::stream::{CONCATENATED, Stream};
                let decoder = Stream::new_stream_decoder(1 << MAX_WINDOW_BITS, CONCATENATED)?;
                ("xz", Box::new(liblzma::read::XzDecoder::new_stream(stream, decoder)))
            }
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => {
                let mut decoder = zstd::Decoder::new(stream)?;
                decoder.window_log_max(MAX_WINDOW_BITS)?;
                ("zstd", Box::new(decoder))
            }
            _ => break,
        };
        (head, stream) = peek(Box::new(Explained { codec, decoder }), HEAD_BYTES)?;
        layers += 1;
    }
    Ok(Content { head, stream, was_compressed: layers > 0 })
}

/// Says what a decoder's errors mean for the user.
struct Explained {
    codec: &'static str,
    decoder: Stream,
}

impl Read for Explained {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.decoder.read(buffer).map_err(|error| {
            let fault = match error.kind() {
                io::ErrorKind::Interrupted => return error,
                io::ErrorKind::UnexpectedEof => "is cut off (truncated)",
                _ => "is damaged or cut off",
            };
            io::Error::other(format!("the {} data {fault}: {error}; download it again", self.codec))
        })
    }
}
