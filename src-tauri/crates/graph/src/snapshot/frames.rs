use std::io::{self, Read, Write};

use super::{Error, Row, broken};
use crate::transit::Writer;
use crate::{Value, transit};

/// Logseq's clients send 1 MB a frame, and its server about 10.
pub(super) const MAX_FRAME_BYTES: usize = 64 << 20;
const FULL_FRAME_BYTES: usize = 256 << 10;

/// One frame, with its length, read but not yet parsed.
pub struct Frame(Vec<u8>);

impl Frame {
    /// `None` at the end of the stream.
    pub fn read(stream: &mut impl Read) -> Result<Option<Self>, Error> {
        let mut frame = Vec::new();
        stream.take(5).read_to_end(&mut frame)?;
        let length = match frame[..] {
            [] => return Ok(None),
            [0x1F, 0x8B, ..] => return Err(broken("it is gzip, which must be declared as `content-encoding: gzip`")),
            [a, b, c, d, b'['] => u32::from_be_bytes([a, b, c, d]) as usize,
            _ => return Err(broken("a frame is not a length followed by a Transit vector")),
        };
        let mut rest = stream.take(length.clamp(1, MAX_FRAME_BYTES + 1) as u64 - 1);
        if length > MAX_FRAME_BYTES {
            io::copy(&mut rest, &mut io::sink())?;
        } else {
            frame.reserve_exact(length);
            rest.read_to_end(&mut frame)?;
        }
        if rest.limit() > 0 {
            return Err(broken("its last frame is cut short"));
        } else if length > MAX_FRAME_BYTES {
            return Err(Error::FrameTooLarge);
        }
        Ok(Some(Self(frame)))
    }

    pub fn size(&self) -> usize {
        self.0.len()
    }

    pub fn rows(self) -> Result<Vec<Row>, Error> {
        let rows = transit::read(&self.0[4..])?.into_sequence().and_then(|rows| rows.into_iter().map(row).collect());
        rows.ok_or_else(|| broken("a row is not [address, content, addresses]"))
    }
}

fn row(row: Value) -> Option<Row> {
    let mut parts = row.into_sequence()?.into_iter();
    let (address, Value::Text(content)) = (parts.next()?.as_integer()?, parts.next()?) else { return None };
    let children = match parts.next() {
        None | Some(Value::Nil) => None,
        Some(Value::Text(json)) => serde_json::from_slice(json.as_bytes()).ok()?,
        Some(_) => return None,
    };
    Some(Row { address, content, children })
}

pub(super) struct FrameWriter<W> {
    stream: W,
    /// Starts with room for the length.
    frame: Vec<u8>,
    pub rows: u64,
}

impl<W: Write> FrameWriter<W> {
    pub fn new(stream: W) -> Self {
        Self { stream, frame: vec![0; 4], rows: 0 }
    }

    /// `content` is from [`Writer::embedded`].
    pub fn row(&mut self, address: i64, content: &Writer, children: Option<&[i64]>) -> io::Result<()> {
        self.frame.extend_from_slice(if self.frame.len() == 4 { b"[[" } else { b",[" });
        self.frame.extend_from_slice(itoa::Buffer::new().format(address).as_bytes());
        self.frame.extend_from_slice(b",\"");
        self.frame.extend_from_slice(content.as_bytes());
        match children {
            Some(children) => write!(self.frame, "\",\"{}\"]", serde_json::to_string(children)?)?,
            None => self.frame.extend_from_slice(b"\",null]"),
        }
        self.rows += 1;
        if self.frame.len() >= FULL_FRAME_BYTES { self.end_frame() } else { Ok(()) }
    }

    pub fn end_frame(&mut self) -> io::Result<()> {
        if self.frame.len() > 4 {
            self.frame.push(b']');
            let length = u32::try_from(self.frame.len() - 4).map_err(io::Error::other)?;
            self.frame[..4].copy_from_slice(&length.to_be_bytes());
            self.stream.write_all(&self.frame)?;
            self.frame.truncate(4);
        }
        Ok(())
    }
}
