import {
  isMap,
  isNode,
  isScalar,
  isSeq,
  LineCounter,
  parseAllDocuments,
  type Node,
  type Pair,
  type YAMLError,
  type YAMLMap,
} from 'yaml';
import type { Path } from '../../common/field-diagnostic.js';
import { convert, type Remark } from './convert.js';
import { decodeText } from './decode.js';
import { oddSpaces } from './odd-spaces.js';

export const MAX_FILE_BYTES = 5 * 1024 * 1024;

/** Lines and columns count from 1. */
export interface Spot {
  readonly line: number;
  readonly column: number;
}

export interface Note extends Spot {
  readonly message: string;
  readonly remedy: string;
}

/** A value, its key, or one line of a text value. */
export interface Target {
  readonly path: Path;
  readonly onKey?: boolean | undefined;
  readonly line?: number | undefined;
}

export interface YamlDocument {
  /** With errors, as much as could be read. */
  readonly value: unknown;
  readonly errors: readonly Note[];
  /** Values that kubectl would read differently, or that are not what they look like. */
  readonly warnings: readonly Note[];
  /** Where the target is written or, if it is not, the nearest thing above it. */
  locate(target: Target): Spot;
}

const REMEDIES: Partial<Record<YAMLError['code'], string>> = {
  TAB_AS_INDENT: 'Indent with spaces.',
  BLOCK_AS_IMPLICIT_KEY: 'Check the indentation, and put a value that holds ": " in quotes.',
  MISSING_CHAR: 'Close the quote or bracket, and write each field as "name: value".',
  TAG_RESOLVE_FAILED: 'Remove the tag, or put a value that starts with ! in quotes.',
};

function unreadable(message: string, remedy: string): YamlDocument[] {
  const start = { line: 1, column: 1 };
  return [{ value: null, errors: [{ ...start, message, remedy }], warnings: [], locate: () => start }];
}

/** Reads every document of a file, however it was saved. It never throws: trouble is in each document's `errors`. */
export function parseYaml(content: Uint8Array | string): YamlDocument[] {
  const bytes = typeof content === 'string' ? Buffer.from(content) : content;
  if (bytes.length > MAX_FILE_BYTES) return unreadable('the file is past the limit of 5 MB', 'Split it into several.');
  const text = decodeText(bytes);
  if (text === undefined) return unreadable('the file is neither UTF-8 nor UTF-16', 'Save it as UTF-8.');
  try {
    return parseText(text);
  } catch (error) {
    if (error instanceof RangeError) return unreadable('the file is nested too deeply', 'Flatten it.');
    throw error;
  }
}

function parseText(text: string): YamlDocument[] {
  const lineCounter = new LineCounter();
  const spot = (offset: number): Spot => {
    const { line, col } = lineCounter.linePos(offset);
    return { line: Math.max(line, 1), column: Math.max(col, 1) };
  };
  const note = ({ offset, message, remedy }: Remark): Note => ({ ...spot(offset), message, remedy });
  const budget = { left: MAX_FILE_BYTES };
  // The library's own check for repeated keys is quadratic.
  const options = { lineCounter, schema: 'core', merge: false, uniqueKeys: false, prettyErrors: false };
  return parseAllDocuments(text, options).map((document) => {
    const { value, errors, warnings } = convert(document.contents, budget);
    // What follows the first syntax error of a document is mostly its echo.
    const syntax = document.errors.slice(0, 1).map(({ pos, code, message }) => ({
      offset: pos[0],
      message: `not valid YAML: ${message}`,
      remedy: REMEDIES[code] ?? 'Check the indentation, quotes and brackets here and just above.',
    }));
    const odd = oddSpaces(text, document);
    return {
      value,
      errors: ([odd.errors, syntax].find((some) => some.length > 0) ?? errors).map(note),
      warnings: [...warnings, ...odd.warnings].map(note),
      locate: (target) => {
        const node = find(document.contents, target);
        const start = spot(node?.range?.[0] ?? 0);
        if (target.line === undefined || !isScalar(node) || node.type !== 'BLOCK_LITERAL') return start;
        const line = Math.min(start.line + target.line, spot((node.range?.[1] ?? 1) - 1).line);
        const offset = lineCounter.lineStarts[line - 1] ?? 0;
        return { line, column: Math.max(text.slice(offset, offset + 200).search(/[^ ]/), 0) + 1 };
      },
    };
  });
}

const pairsByKey = new WeakMap<YAMLMap, Map<string | undefined, Pair>>();

function pairOf(map: YAMLMap, key: string): Pair | undefined {
  const pairs =
    pairsByKey.get(map) ?? new Map(map.items.map((pair) => [isScalar(pair.key) ? pair.key.source : undefined, pair]));
  pairsByKey.set(map, pairs);
  return pairs.get(key);
}

function find(root: Node | null, { path, onKey }: Target): Node | null {
  let [node, key] = [root, root];
  for (const step of path) {
    const pair = isMap(node) ? pairOf(node, String(step)) : undefined;
    const next = isSeq(node) ? node.items[Number(step)] : (pair?.value ?? pair?.key);
    if (!isNode(next)) return key;
    [node, key] = [next, isNode(pair?.key) ? pair.key : next];
  }
  return onKey || !isScalar(node) ? key : node;
}
