// Markdown to tokens: CommonMark with tables, and what Logseq and Obsidian add to it.

import MarkdownIt, { type StateInline, type Token } from "markdown-it";

/** Two levels to each list, so outlines of 200. */
const MAX_NESTING = 402;
const FRONT_MATTER = /^---\n([^]*?)\n---(?:\n|$)/;
const BULLET = /^[\t ]*-(?: |$)/;
/** Logseq's own bookkeeping, which it does not show either. */
const HIDDEN = /^(?:(?:id|collapsed|heading|title|logseq\.[\w.-]+)::.*|:LOGBOOK:(?:\nCLOCK:.*)*\n:END:)(?:\n|$)/gm;

/** Each becomes a token of its name, with the first group as its content. */
const EXTRAS: { type: string; pattern: RegExp; follows?: RegExp }[] = [
  { type: "embed", pattern: /!\[\[([^[\]\n]{1,1000})\]\]/y },
  { type: "wikilink", pattern: /\{\{embed \[\[([^[\]\n]{1,1000})\]\]\s?\}\}/y },
  { type: "wikilink", pattern: /\[\[([^[\]\n]{1,1000})\]\](?!\()/y },
  { type: "hashtag", pattern: /#\[\[([^[\]\n]{1,1000})\]\]/y, follows: /^\s?$/ },
  { type: "hashtag", pattern: /#([\p{L}_][\p{L}\p{N}_/-]*)/uy, follows: /^\s?$/ },
  { type: "block_reference", pattern: /\{\{embed \(\(([\da-f-]{36})\)\)\s?\}\}/y },
  { type: "block_reference", pattern: /\(\(([\da-f-]{36})\)\)/y },
  { type: "highlight", pattern: /(?:==|\^\^)(?=\S)([^=^\n]{1,1000})(?:==|\^\^)/y },
  { type: "image_size", pattern: /\{(:(?:height|width) \d+(?:,? :(?:height|width) \d+)?)\}/y, follows: /\)/ },
  { type: "property", pattern: /([\p{L}\p{N}_.-]{1,100}):: /uy, follows: /^\n?$/ },
  { type: "task", pattern: /(TODO|DOING|DONE|LATER|NOW|WAITING|IN-REVIEW|CANCELL?ED) /y, follows: /^$/ },
  { type: "checkbox", pattern: /\[([ xX])\] /y, follows: /^$/ },
];

function extra(state: StateInline, isLookingAhead: boolean): boolean {
  // Looking ahead is how a link's label is measured, and brackets in one must count as brackets.
  if (isLookingAhead) return false;
  for (const { type, pattern, follows } of EXTRAS) {
    pattern.lastIndex = state.pos;
    const match = follows?.test(state.src.charAt(state.pos - 1)) === false ? null : pattern.exec(state.src);
    if (match && pattern.lastIndex <= state.posMax) {
      state.push(type, "", 0).content = match[1] ?? "";
      state.pos = pattern.lastIndex;
      return true;
    }
  }
  return false;
}

/** Stands in for the rule that skips plain text, which would run past the start of a block reference. */
function plainText(state: StateInline, isLookingAhead: boolean): boolean {
  const pattern = /[^\n!#&(*:<=[\\\]^_`{~]+/y;
  pattern.lastIndex = state.pos;
  if (!pattern.test(state.src)) return false;
  const end = Math.min(pattern.lastIndex, state.posMax);
  if (!isLookingAhead) state.pending += state.src.slice(state.pos, end);
  state.pos = end;
  return true;
}

const parser = new MarkdownIt({ html: false, linkify: true, maxNesting: MAX_NESTING });
parser.inline.ruler.at("text", plainText);
parser.inline.ruler.before("text", "extra", extra);
parser.core.ruler.before("inline", "hide_bookkeeping", ({ tokens }) => {
  for (const token of tokens) {
    if (token.type === "inline") token.content = token.content.replace(/^[\t ]+/gm, "").replace(HIDDEN, "").trimEnd();
  }
});

export interface Parsed {
  frontMatter: string | undefined;
  /** Everything is in a bullet, as Logseq writes it. */
  isOutline: boolean;
  tokens: Token[];
}

export function parse(source: string): Parsed {
  const text = source.replace(/^\uFEFF/, "").replace(/\r\n?/g, "\n");
  const [matter = "", frontMatter] = FRONT_MATTER.exec(text) ?? [];
  let lines = text.slice(matter.length).split("\n");
  const isOutline = lines.some((line) => BULLET.test(line)) && lines.every((line) => /^(?:$|\s|-(?: |$)|#+ |\S+:: )/.test(line));
  if (isOutline) lines = asCommonMark(lines);
  return { frontMatter, isOutline, tokens: parser.parse(lines.join("\n"), {}) };
}

/** CommonMark reads an empty bullet as a heading's underline, and the children of a bare heading as code. */
function asCommonMark(lines: string[]): string[] {
  let isFenced = false;
  return lines.map((line, index) => {
    if (/^[\t ]*(?:- )?(?:```[^`]*|~~~.*)$/.test(line)) isFenced = !isFenced;
    if (isFenced) return line;
    if (line.trim() === "-") return `${line.trimEnd()} \u200B`;
    return line.startsWith("#") && lines[index + 1]?.startsWith("\t") ? `- ${line}` : line;
  });
}
