//! Which files a page shows. Only those go into a link: not those that it merely links to, or mentions in code.

use std::collections::HashMap;

use percent_encoding::percent_decode_str;

const MAX_TARGET_BYTES: usize = 1000;

/// The targets of `![label](target)`, `![label][reference]` and `![[target]]`, as written.
pub(super) fn embedded_in(markdown: &str) -> Vec<String> {
    let (mut targets, mut references, mut definitions) = (Vec::new(), Vec::new(), HashMap::new());
    for line in outside_code(markdown) {
        if let Some((label, target)) = line.trim_start().strip_prefix('[').and_then(|rest| rest.split_once("]:")) {
            definitions.entry(label.to_lowercase()).or_insert(destination(target));
        }
        for (start, _) in line.match_indices("![").filter(|(start, _)| !line[..*start].ends_with('\\')) {
            let rest = &line[start + 2..line.floor_char_boundary(start + 2 * MAX_TARGET_BYTES)];
            if let Some((inside, _)) = rest.strip_prefix('[').and_then(|rest| rest.split_once("]]")) {
                targets.extend(inside.split('|').next().map(String::from));
            } else if let Some((label, rest)) = until_unmatched(rest, '[', ']') {
                match (rest.strip_prefix('('), rest.strip_prefix('[').and_then(|rest| rest.split_once(']'))) {
                    (Some(rest), _) => targets.push(destination(rest)),
                    (_, Some((reference, _))) if !reference.is_empty() => references.push(reference.to_lowercase()),
                    _ => references.push(label.to_lowercase()),
                }
            }
        }
    }
    targets.extend(references.iter().filter_map(|reference| definitions.get(reference).cloned()));
    let local = targets.iter().filter_map(|target| target.split('#').next()).filter(|target| !target.contains("://"));
    local.map(|target| percent_decode_str(target).decode_utf8_lossy().into()).collect()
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

/// The lines that are in no fence, less their code spans.
fn outside_code(markdown: &str) -> impl Iterator<Item = String> {
    let mut open_fence = None::<String>;
    markdown.lines().filter_map(move |line| {
        let bare = line.trim_start_matches([' ', '\t', '-', '>']);
        let fence: String = bare.chars().take_while(|mark| "`~".contains(*mark)).collect();
        match &open_fence {
            Some(opening) if fence.starts_with(opening) && bare.trim_end() == fence => open_fence = None,
            Some(_) => {}
            None if fence.len() >= 3 && !bare[fence.len()..].contains('`') => open_fence = Some(fence),
            None => return Some(without_code_spans(line)),
        }
        None
    })
}

fn without_code_spans(mut line: &str) -> String {
    let mut kept = String::new();
    while let Some(start) = line.find('`') {
        let rest = line[start..].trim_start_matches('`');
        kept.push_str(&line[..start]);
        line = rest.split_once(&line[start..line.len() - rest.len()]).map_or(rest, |(_, after)| after);
    }
    kept + line
}

fn destination(text: &str) -> String {
    let text = text.trim_start();
    let bracketed = text.strip_prefix('<').and_then(|rest| rest.split_once('>')).map(|(inside, _)| inside);
    let bare = until_unmatched(text, '(', ')').map_or(text, |(inside, _)| inside).split_whitespace().next();
    bracketed.or(bare).unwrap_or_default().into()
}

/// What stands before the first `close` that has no `open`, and what follows it.
fn until_unmatched(text: &str, open: char, close: char) -> Option<(&str, &str)> {
    let mut depth = 0;
    let (end, _) = text.char_indices().find(|(at, character)| {
        if !text[..*at].ends_with('\\') {
            depth += i32::from(*character == open) - i32::from(*character == close);
        }
        depth < 0
    })?;
    Some((&text[..end], &text[end + 1..]))
}
