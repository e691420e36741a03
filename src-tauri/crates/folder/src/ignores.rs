//! What never syncs: version control, editors' scratch files, and the state that each device keeps for itself.

use ignore::gitignore::{Gitignore, GitignoreBuilder};

use crate::{RelPath, decode_text};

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

pub(crate) struct Ignores {
    rules: Gitignore,
    /// The first line of `.roostignore` that is no pattern.
    pub bad_line: Option<usize>,
}

impl Ignores {
    pub fn new(own_file: &[u8]) -> Self {
        let (mut builder, mut bad_line) = (GitignoreBuilder::new(""), None);
        for pattern in BY_DEFAULT {
            let _ = builder.add_line(None, pattern);
        }
        for (number, line) in (1..).zip(decode_text(own_file).lines()) {
            if builder.add_line(None, &with_forward_slashes(line.trim())).is_err() {
                bad_line.get_or_insert(number);
            }
        }
        Self { rules: builder.build().unwrap_or_else(|_| Gitignore::empty()), bad_line }
    }

    /// Whether this one name is left out, supposing that the directories above it are not.
    pub fn matches(&self, path: &RelPath, is_directory: bool) -> bool {
        let name = path.name();
        // Whatever `.roostignore` says, and in any case: a peer could otherwise plant a Git hook.
        name.eq_ignore_ascii_case(b".git")
            || name.eq_ignore_ascii_case(b".roost")
            || self.rules.matched(path.to_string(), is_directory).is_ignore()
    }

    pub fn excludes(&self, path: &RelPath, is_directory: bool) -> bool {
        !path.is_safe()
            || self.matches(path, is_directory)
            || path.ancestors().any(|directory| self.matches(&directory, true))
    }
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
