use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;

use super::ReadLog;
use crate::{Error, Node, Result};

const MAX_LINES: usize = 500;
const READ_PER_FILE: u64 = 256 << 10;

pub(super) async fn read(node: &Node, _: ReadLog) -> Result<Vec<String>> {
    let directory = node.data.logs();
    roost_disk::blocking(move || newest_lines(&directory)).await.map_err(Error::io("read the log"))
}

fn newest_lines(directory: &Path) -> io::Result<Vec<String>> {
    // They are named by their dates.
    let mut files = fs::read_dir(directory)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    files.sort();
    let mut lines = Vec::new();
    while let Some(path) = files.pop().filter(|_| lines.len() < MAX_LINES) {
        let (mut file, mut end) = (File::open(path)?, Vec::new());
        file.seek(SeekFrom::Start(file.metadata()?.len().saturating_sub(READ_PER_FILE)))?;
        file.read_to_end(&mut end)?;
        lines.extend(String::from_utf8_lossy(&end).lines().rev().take(MAX_LINES - lines.len()).map(String::from));
    }
    Ok(lines)
}
