//! What never syncs: version control, editors' scratch files, and the state that each device keeps for itself.

use std::sync::LazyLock;

use ignore::gitignore::{Gitignore, GitignoreBuilder};
use unicode_normalization::UnicodeNormalization;

use crate::{Error, RelPath, Result, decode_text};

pub(crate) const FILE_NAME: &str = ".roostignore";

/// `.roostignore` can take any of these back with `!`.
const BY_DEFAULT: &[&str] = &[
    ".hg/",
    ".svn/",
    ".jj/",
    ".stfolder",
    ".stversions/",
    ".syncthing.*",
    ".dropbox",
    ".dropbox.cache/",
    ".DS_Store",
    "._*",
    ".*.icloud",
    ".Spotlight-V100/",
    ".Trashes/",
    ".Trash-*/",
    ".fseventsd/",
    "Thumbs.db",
    "desktop.ini",
    "$RECYCLE.BIN/",
    "System Volume Information/",
    "lost+found/",
    ".nfs[0-9a-f][0-9a-f][0-9a-f][0-9a-f]*",
    "*~",
    ".*.sw[a-px]",
    "4913",
    ".#*",
    "[#]*#",
    "~$*",
    ".~lock.*#",
    "*.tmp",
    "*.crswap",
    "*.kate-swp",
    ".goutputstream-*",
    "*___jb_tmp___",
    "*___jb_old___",
    "*.crdownload",
    "*.part",
    "**/logseq/bak/",
    "**/logseq/.recycle/",
    "**/logseq/version-files/",
    "**/logseq/graphs-txid.edn",
    "**/.obsidian/workspace",
    "**/.obsidian/workspace*.json",
    "**/.obsidian/cache",
    ".trash/",
];

/// Compiled once for all folders.
static DEFAULT_RULES: LazyLock<Gitignore> = LazyLock::new(|| {
    let mut builder = GitignoreBuilder::new("");
    BY_DEFAULT.iter().for_each(|pattern| drop(builder.add_line(None, pattern)));
    builder.build().unwrap_or_else(|_| Gitignore::empty())
});

pub(crate) struct Ignores {
    rules: Gitignore,
    /// The first line of `.roostignore` that is no pattern.
    pub bad_line: Option<usize>,
}

impl Ignores {
    /// Fails if the patterns are too many to compile.
    pub fn new(own_file: &[u8], ignores_case: bool) -> Result<Self> {
        let (mut builder, mut bad_line) = (GitignoreBuilder::new(""), None);
        let _ = builder.case_insensitive(ignores_case);
        for (number, line) in (1..).zip(decode(own_file).lines()) {
            if builder.add_line(None, &composed(with_forward_slashes(line.trim()))).is_err() {
                bad_line.get_or_insert(number);
            }
        }
        let rules =
            builder.build().map_err(|_| Error::IgnoresUnreadable(std::io::Error::other("it has too many patterns")))?;
        Ok(Self { rules, bad_line })
    }

    /// Whether this one name is left out, supposing that the directories above it are not.
    pub fn matches(&self, path: &RelPath, is_directory: bool) -> bool {
        // Whatever `.roostignore` says, and in any case: a peer could otherwise plant a Git hook.
        let is_reserved = path.name().starts_with(b".")
            && [".GIT", ".ROOST"].contains(&&*String::from_utf8_lossy(path.name()).to_uppercase());
        let path = composed(path.to_string());
        is_reserved
            || self.rules.matched(&path, is_directory).or(DEFAULT_RULES.matched(&path, is_directory)).is_ignore()
    }

    pub fn excludes(&self, path: &RelPath, is_directory: bool) -> bool {
        !path.is_safe()
            || self.matches(path, is_directory)
            || path.ancestors().any(|directory| self.matches(&directory, true))
    }
}

/// A name is typed in one Unicode form, and a disk may hold it in the other.
fn composed(text: String) -> String {
    if text.is_ascii() { text } else { text.nfc().collect() }
}

/// `>>` appends UTF-16 in Windows PowerShell and bytes in other shells, so lines of one file may differ in encoding.
fn decode(file: &[u8]) -> String {
    let first_line = file.split(|&byte| byte == b'\n').next().unwrap_or_default();
    let starts_as_bytes = !first_line.contains(&0) && !matches!(file, [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..]);
    if !file.contains(&0) || !(starts_as_bytes || file.windows(2).any(|pair| pair == b"\r\n")) {
        return decode_text(file);
    }
    const UTF16_BOM: &[u8] = b"\xFF\xFE";
    let decode_line = |line: &[u8]| match line.strip_prefix(b"\0").unwrap_or(line) {
        line if line.contains(&0) && !line.starts_with(UTF16_BOM) => decode_text(&[UTF16_BOM, line].concat()),
        line => decode_text(line),
    };
    file.split(|&byte| byte == b'\n').map(|line| decode_line(line).trim_end().to_owned() + "\n").collect()
}

/// Someone on Windows writes `private\diary`. A backslash before anything but a pattern's own signs is that.
fn with_forward_slashes(line: &str) -> String {
    let mut characters = line.chars().peekable();
    let mut previous = None;
    std::iter::from_fn(|| {
        let character = characters.next()?;
        let escapes = match characters.peek() {
            Some('#' | '!') => previous.is_none(),
            next => next.is_some_and(|next| "[]?{} ".contains(*next)),
        };
        previous = Some(character);
        Some(if character == '\\' && !escapes { '/' } else { character })
    })
    .collect()
}
