//! Each side says what became of every base line and what it added in each gap. Those are then merged one by one.

use std::collections::HashMap;

use super::{Conflict, diff, span, words};
use crate::decode_text;

/// Beyond this many pairs, changed lines are matched by position alone.
const MAX_COMPARISONS: usize = 40_000;
/// The likeness from which two lines are taken for wordings of one.
const REWORDED: usize = 600;

#[derive(Clone, Copy)]
struct Line<'a> {
    text: &'a [u8],
    /// Empty on a last line without one.
    end: &'a [u8],
}

#[derive(Clone, Copy)]
enum Fate<'a> {
    Kept,
    Changed(Line<'a>),
    Deleted,
}

struct Side<'a> {
    fates: Vec<Fate<'a>>,
    /// By the base line that they come before.
    added: HashMap<usize, Vec<Line<'a>>>,
}

#[derive(Default)]
pub(super) struct Outcome {
    pub text: Vec<u8>,
    pub conflicts: Vec<Conflict>,
    /// The two sides met at one place, and both were kept.
    pub overlapped: bool,
}

pub(super) fn merge(base: &[u8], first: &[u8], second: &[u8]) -> Outcome {
    let [base, first_lines, second_lines] = [base, first, second].map(split);
    let (first, second) = (Side::of(&base, &first_lines), Side::of(&base, &second_lines));
    let (mut out, mut outcome) = (Writer::new([&base, &first_lines, &second_lines]), Outcome::default());
    for index in 0..=base.len() {
        let (ours, theirs) = (first.added_at(index), second.added_at(index));
        let (united, rewordings) = unite(ours, theirs);
        outcome.conflicts.extend(rewordings);
        outcome.overlapped |= united.len() > ours.len().max(theirs.len());
        united.into_iter().for_each(|line| out.push(line));
        let Some(&original) = base.get(index) else { break };
        match (first.fates[index], second.fates[index]) {
            (Fate::Kept, Fate::Kept) => out.push(original),
            (Fate::Changed(line), Fate::Kept) | (Fate::Kept, Fate::Changed(line)) => out.push(line),
            (Fate::Changed(line), Fate::Deleted) | (Fate::Deleted, Fate::Changed(line)) => {
                outcome.overlapped = true;
                out.push(line);
            }
            (Fate::Deleted, _) | (_, Fate::Deleted) => {}
            // One side has both lines already, as when a merge is done again after a crash.
            (Fate::Changed(one), Fate::Changed(other)) if second.adds_beside(index, one) => out.push(other),
            (Fate::Changed(one), Fate::Changed(other)) if first.adds_beside(index, other) => out.push(one),
            (Fate::Changed(one), Fate::Changed(other)) => match words::merge(original.text, one.text, other.text) {
                Some(text) => out.push(Line { text: &text, ..one }),
                None => {
                    outcome.overlapped = true;
                    // Filling in an empty bullet is an addition, not a change of anyone's words.
                    outcome.conflicts.extend(words::has_any(original.text).then(|| conflict(&one, &other)));
                    [one, other].into_iter().for_each(|line| out.push(line));
                }
            },
        }
    }
    Outcome { text: out.finish(), ..outcome }
}

fn conflict(first: &Line<'_>, second: &Line<'_>) -> Conflict {
    Conflict { first: decode_text(first.text), second: decode_text(second.text) }
}

pub(super) fn settle(text: &[u8], conflict: &Conflict, keep_first: bool) -> Option<Vec<u8>> {
    let mut lines = split(text);
    let is_it =
        |pair: &[Line<'_>]| decode_text(pair[0].text) == conflict.first && decode_text(pair[1].text) == conflict.second;
    let index = lines.windows(2).position(is_it)?;
    let first = lines.remove(index);
    if keep_first {
        lines[index].text = first.text;
    }
    Some(lines.iter().flat_map(|line| [line.text, line.end]).flatten().copied().collect())
}

fn split(mut text: &[u8]) -> Vec<Line<'_>> {
    let mut lines = Vec::new();
    while !text.is_empty() {
        let (line, rest) = text.split_at(text.iter().position(|byte| b"\r\n".contains(byte)).unwrap_or(text.len()));
        let end;
        (end, text) = rest.split_at(if rest.starts_with(b"\r\n") { 2 } else { rest.len().min(1) });
        lines.push(Line { text: line, end });
    }
    lines
}

impl<'a> Side<'a> {
    fn of(base: &[Line<'a>], lines: &[Line<'a>]) -> Self {
        let mut side = Self { fates: vec![Fate::Kept; base.len()], added: HashMap::new() };
        for hunk in diff(base.iter().map(|line| line.text), lines.iter().map(|line| line.text)) {
            let (start, old, new) = (hunk.before.start as usize, &base[span(&hunk.before)], &lines[span(&hunk.after)]);
            let (mut old_done, mut new_done) = (0, 0);
            for (old_index, new_index) in similar_pairs(old, new).into_iter().chain([(old.len(), new.len())]) {
                // Between two matches, lines pair off in order, and the rest were deleted or added.
                let mut unmatched = new[new_done..new_index].iter().copied();
                side.fates[start + old_done..start + old_index]
                    .fill_with(|| unmatched.next().map_or(Fate::Deleted, Fate::Changed));
                side.added.entry(start + old_index).or_default().extend(unmatched);
                if let Some(&line) = new.get(new_index) {
                    side.fates[start + old_index] = Fate::Changed(line);
                }
                (old_done, new_done) = (old_index + 1, new_index + 1);
            }
        }
        side
    }

    fn added_at(&self, index: usize) -> &[Line<'a>] {
        self.added.get(&index).map_or(&[], Vec::as_slice)
    }

    fn adds_beside(&self, index: usize, line: Line<'_>) -> bool {
        self.added_at(index)
            .last()
            .into_iter()
            .chain(self.added_at(index + 1).first())
            .any(|added| added.text == line.text)
    }
}

/// The in-order pairs of an old and a new line that are most alike in all.
fn similar_pairs(old: &[Line<'_>], new: &[Line<'_>]) -> Vec<(usize, usize)> {
    if !(2..=MAX_COMPARISONS).contains(&(old.len() * new.len())) {
        return Vec::new();
    }
    let [old, new] = [old, new].map(|lines| lines.iter().map(|line| words::Bag::of(line.text)).collect::<Vec<_>>());
    let mut best = vec![vec![0; new.len() + 1]; old.len() + 1];
    for (o, n) in (0..old.len()).rev().flat_map(|o| (0..new.len()).rev().map(move |n| (o, n))) {
        best[o][n] = (best[o + 1][n + 1] + old[o].likeness(&new[n])).max(best[o + 1][n]).max(best[o][n + 1]);
    }
    let (mut pairs, mut o, mut n) = (Vec::new(), 0, 0);
    while best[o][n] > 0 {
        if best[o][n] == best[o][n + 1] {
            n += 1;
        } else if best[o][n] == best[o + 1][n] {
            o += 1;
        } else {
            pairs.push((o, n));
            (o, n) = (o + 1, n + 1);
        }
    }
    pairs
}

/// Two additions at one place. Copies of one text keep their common lines once. Unrelated texts stay whole, one after
/// the other, and are not woven together by the blank lines and fences that they happen to share.
/// Also gives the lines that two copies word differently.
fn unite<'a>(first: &[Line<'a>], second: &[Line<'a>]) -> (Vec<Line<'a>>, Vec<Conflict>) {
    if first.is_empty() || second.is_empty() {
        return ([first, second].concat(), Vec::new());
    }
    let hunks = diff(first.iter().map(|line| line.text), second.iter().map(|line| line.text));
    let is_prose = |line: &Line<'_>| {
        words::has_any(line.text)
            && !line.text.trim_ascii_start().starts_with(b"```")
            && !line.text.windows(3).any(|three| three == b":: ")
    };
    let (mut woven, mut done, mut shares_prose) = (Vec::new(), 0, false);
    for hunk in &hunks {
        shares_prose |= first[done..span(&hunk.before).start].iter().any(is_prose);
        woven.extend([&first[done..span(&hunk.before).end], &second[span(&hunk.after)]].concat());
        done = span(&hunk.before).end;
    }
    woven.extend(&first[done..]);
    let one_holds_the_other = woven.len() == first.len().max(second.len());
    if shares_prose || first[done..].iter().any(is_prose) || one_holds_the_other {
        let rewording = |hunk: &imara_diff::Hunk| {
            let ([one], [other]) = (&first[span(&hunk.before)], &second[span(&hunk.after)]) else { return None };
            (words::Bag::of(one.text).likeness(&words::Bag::of(other.text)) >= REWORDED).then(|| conflict(one, other))
        };
        (woven, hunks.iter().filter_map(rewording).collect())
    } else {
        ([first, second].concat(), Vec::new())
    }
}

/// Gives each line its own ending, unless a side changed the file's.
struct Writer<'a> {
    text: Vec<u8>,
    usual_end: &'a [u8],
    is_converted: bool,
    ends_with_one: bool,
    last_end: usize,
}

impl<'a> Writer<'a> {
    fn new(versions: [&[Line<'a>]; 3]) -> Self {
        let count = |lines: &[Line<'a>], end: &[u8]| lines.iter().filter(|line| line.end == end).count();
        let [base, first, second] = versions.map(|lines| {
            [&b"\r"[..], b"\r\n", b"\n"]
                .into_iter()
                .filter(|end| count(lines, end) > 0)
                .max_by_key(|end| count(lines, end))
        });
        let usual_end = if first == base { second.or(first) } else { first.or(second) }.unwrap_or(b"\n");
        let is_converted = [base, first, second].into_iter().flatten().any(|end| end != usual_end);
        let [base, first, second] = versions.map(|lines| lines.last().map(|line| !line.end.is_empty()));
        let ends_with_one = if first == base { second.or(first) } else { first.or(second) }.unwrap_or(true);
        Self { text: Vec::new(), usual_end, is_converted, ends_with_one, last_end: 0 }
    }

    fn push(&mut self, line: Line<'_>) {
        self.text.extend(line.text);
        self.last_end = self.text.len();
        self.text.extend(if self.is_converted || line.end.is_empty() { self.usual_end } else { line.end });
    }

    fn finish(mut self) -> Vec<u8> {
        if !self.ends_with_one {
            self.text.truncate(self.last_end);
        }
        self.text
    }
}
