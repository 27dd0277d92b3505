import { SourceError } from '../source.js';
import type { Report } from '../report.js';
import { shown } from '../shown.js';
import { type Quoting, QuoteSigns } from './row-splitter.js';

/** Text that does not split into a table, as it may under another kind of quoting. */
export class Malformed extends SourceError {}

/** One reading of a file. It has left nothing behind if it throws, or once it is undone. */
export interface Attempt {
  readonly report: Report;
  undo(): Promise<void>;
}

/** Files with these separators often have no quoting, since their cells cannot hold the separator. */
const OFTEN_UNQUOTED = ['\t', '|'];

/**
 * Reads a delimited file with the first kind of quoting that makes a table of it. What tells the kinds apart may lie
 * anywhere in the file, so each is tried on the whole of it, and only where the standard kind gave cause.
 */
export async function withDetectedQuoting(
  file: string,
  read: (quoting: Quoting, signs: QuoteSigns) => Promise<Attempt>,
): Promise<Attempt> {
  const attempt = (quoting: Quoting, signs = new QuoteSigns()): Promise<Attempt | Malformed> =>
    read(quoting, signs).catch((error: unknown) => {
      if (error instanceof Malformed) return error;
      throw error;
    });

  async function unquoted(line: number): Promise<Attempt | undefined> {
    const signs = new QuoteSigns();
    const outcome = await attempt('none', signs);
    if (outcome instanceof Malformed) return undefined;
    if (signs.quotesAreTheRule()) return outcome.undo().then(() => undefined);
    outcome.report.warn({
      message: `The quote on line ${line} of ${shown(file)} does not seem to enclose a cell, so every quote was read as text.`,
      remedy: 'State `quoting: none` if that is right, or else `quoting: standard`.',
    });
    return outcome;
  }

  const signs = new QuoteSigns();
  const standard = await attempt('standard', signs);
  const mayBeUnquoted = OFTEN_UNQUOTED.includes(signs.separator);
  if (standard instanceof Malformed) {
    const escaped = signs.hasBackslash ? await attempt('backslash') : standard;
    if (!(escaped instanceof Malformed)) return escaped;
    const line = signs.lastOpened;
    const plain = mayBeUnquoted && line !== undefined && !signs.isCutShort && (await unquoted(line));
    if (plain) return plain;
    throw standard;
  }

  const { swallowed, provesQuoting } = signs;
  const doubted = swallowed?.line ?? (signs.lastOpened === undefined ? undefined : signs.stray);
  let kept = standard;
  if (doubted !== undefined && mayBeUnquoted && !provesQuoting) {
    await standard.undo();
    const plain = await unquoted(doubted);
    if (plain) return plain;
    kept = await read('standard', new QuoteSigns());
  }
  if (swallowed && (!provesQuoting || swallowed.lines > 2)) {
    kept.report.warn({
      message: `A quote on line ${swallowed.line} of ${shown(file)} makes one row of ${swallowed.lines} lines that each look like a whole row.`,
      remedy: 'State `quoting: none` if quotes are plain text in this file, or `quoting: standard` if it is one row.',
    });
  }
  return kept;
}
