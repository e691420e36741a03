//! Which files a page shows. Only those go into a link: not those that it merely links to, or mentions in code.

use std::collections::BTreeSet;

use percent_encoding::percent_decode_str;
use pulldown_cmark::{Event, Options, Parser, Tag};

/// The targets of `![label](target)`, `![label][reference]` and `![[target]]`, as written.
pub(super) fn embedded_in(markdown: &str) -> BTreeSet<String> {
    let local = |event| {
        let Event::Start(Tag::Image { dest_url, .. }) = event else { return None };
        let target = dest_url.split('#').next().filter(|target| !target.contains("://"))?;
        Some(percent_decode_str(target).decode_utf8_lossy().into())
    };
    Parser::new_ext(&flattened(markdown), Options::ENABLE_WIKILINKS).filter_map(local).collect()
}

/// Each bullet as a paragraph, as Markdown would take an outline's deep indentation for code.
fn flattened(markdown: &str) -> String {
    let flatten = |line: &str| {
        let line = line.trim_start();
        line.strip_prefix("- ").map_or_else(|| format!("{line}\n"), |block| format!("\n{block}\n"))
    };
    markdown.lines().map(flatten).collect()
}

/// The paths that a target may mean, the likeliest first: from the page's folder, then from the top.
pub(super) fn meanings(page: &str, target: &str) -> [String; 2] {
    let mut names: Vec<_> = page.split('/').filter(|_| !target.starts_with('/')).collect();
    names.pop();
    for name in target.split('/') {
        match name {
            ".." => drop(names.pop()),
            "." | "" => {}
            name => names.push(name),
        }
    }
    [names.join("/"), target.into()]
}
