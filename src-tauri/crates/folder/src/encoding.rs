//! The encodings and line ends that editors save text in.

use std::borrow::Cow;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Encoding {
    /// UTF-8 or a legacy code page: anything that leaves ASCII as it is.
    #[default]
    Bytes,
    Utf8WithBom,
    Utf16 {
        is_big_endian: bool,
        has_bom: bool,
    },
}

impl Encoding {
    /// The encoding, and the text without its BOM in a form that leaves ASCII as it is. `None` for what is not text.
    pub fn decode(bytes: &[u8]) -> Option<(Self, Cow<'_, [u8]>)> {
        let utf16 = |units: &[u8], is_big_endian: bool, has_bom: bool| {
            let (units, []) = units.as_chunks::<2>() else { return None };
            let units = units
                .iter()
                .map(|&unit| if is_big_endian { u16::from_be_bytes(unit) } else { u16::from_le_bytes(unit) });
            let text: String = char::decode_utf16(units).collect::<Result<_, _>>().ok()?;
            Some((Self::Utf16 { is_big_endian, has_bom }, Cow::Owned(text.into_bytes())))
        };
        // Without a BOM, UTF-16 shows by the zero beside each ASCII character.
        let is_mostly_zero =
            |skip: usize| bytes.iter().skip(skip).step_by(2).filter(|&&byte| byte == 0).count() * 4 > bytes.len();
        let decoded = match bytes {
            [0xEF, 0xBB, 0xBF, rest @ ..] => Some((Self::Utf8WithBom, rest.into())),
            [0xFF, 0xFE, rest @ ..] => utf16(rest, false, true),
            [0xFE, 0xFF, rest @ ..] => utf16(rest, true, true),
            _ if !bytes.contains(&0) => Some((Self::Bytes, bytes.into())),
            _ if is_mostly_zero(1) => utf16(bytes, false, false),
            _ if is_mostly_zero(0) => utf16(bytes, true, false),
            _ => None,
        };
        let is_binary = |byte: &u8| matches!(byte, 0..=7 | 0x0E..=0x19 | 0x1C..=0x1F);
        decoded.filter(|(_, text)| {
            !text.contains(&0) && text.iter().filter(|byte| is_binary(byte)).count() * 100 <= text.len()
        })
    }

    /// `None` if the text is in a legacy code page and this encoding is Unicode.
    pub fn encode(self, text: Vec<u8>) -> Option<Vec<u8>> {
        match self {
            Self::Bytes => Some(text),
            Self::Utf8WithBom => Some([b"\xEF\xBB\xBF", &text[..]].concat()),
            Self::Utf16 { is_big_endian, has_bom } => {
                let units = has_bom.then_some(0xFEFF).into_iter().chain(str::from_utf8(&text).ok()?.encode_utf16());
                Some(
                    units
                        .flat_map(|unit| if is_big_endian { unit.to_be_bytes() } else { unit.to_le_bytes() })
                        .collect(),
                )
            }
        }
    }
}

pub fn is_text(bytes: &[u8]) -> bool {
    Encoding::decode(bytes).is_some()
}

/// For showing or parsing a file that a person saved. Bytes that are not Unicode are read as Windows-1252, and line ends
/// become LF.
pub fn decode_text(bytes: &[u8]) -> String {
    let text = Encoding::decode(bytes).map_or(bytes.into(), |(_, text)| text);
    let legacy = |bytes| encoding_rs::WINDOWS_1252.decode_without_bom_handling(bytes).0;
    let text: String = text.utf8_chunks().flat_map(|run| [run.valid().into(), legacy(run.invalid())]).collect();
    text.replace("\r\n", "\n").replace('\r', "\n")
}
