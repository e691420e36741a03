use roost_folder::merge::merge;

/// Divides the file's name and its three versions.
const APART: u8 = b'|';

pub fn seeds() -> Vec<Vec<u8>> {
    let seeds: [&[u8]; 5] = [
        b"a.md|- buy red apples\n- call\n|- buy green apples\n- call mum\nnew\n|top\n- buy red pears\n",
        b"a.md||# Day\r\nmine\r\n```\r\n|# Day\ryours\r```",
        b"a.json|{\n\"a\": 1\n}|{\n\"a\": 2\n}|{\n\"b\": 1,\n\"a\": 1\n}",
        b"a.md|caf\xe9, tea|caf\xe9, milk|\xef\xbb\xbf\xe4\xbb\x8a\xe5\xa4\xa9",
        b"a.edn|\xff\xfea\0\n\0|\xfe\xff\0a\0b|a\0c\0",
    ];
    seeds.map(Vec::from).into()
}

/// A word that one side brought in is in the merge.
pub fn run(input: &[u8]) {
    let [name, base, first, second] = input.splitn(4, |&byte| byte == APART).collect::<Vec<_>>()[..] else { return };
    let Some(merged) = merge(&(*String::from_utf8_lossy(name)).into(), base, first, second) else { return };
    let is_utf16 = |text: &&[u8]| text.contains(&0) || matches!(text, [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..]);
    if [base, first, second].iter().any(is_utf16) {
        return;
    }
    let has = |text: &[u8], word: &[u8]| text.windows(word.len()).any(|window| window == word);
    let words = [first, second].into_iter().flat_map(|text| text.split(|byte| !byte.is_ascii_alphanumeric()));
    for word in words.filter(|word| !word.is_empty() && !has(base, word)) {
        assert!(has(&merged.bytes, word), "{} is not in {}", word.escape_ascii(), merged.bytes.escape_ascii());
    }
}
