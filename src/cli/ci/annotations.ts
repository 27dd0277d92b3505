import { relative, resolve, sep } from 'node:path';
import { printable } from '../../common/format/terminal.js';
import type { Place, FileDiagnostic } from '../../origins/origin.js';
import type { Channel } from '../terminal.js';

function encoded(text: string, signs: RegExp): string {
  return printable(text).replace(signs, (sign) => encodeURIComponent(sign));
}

/** One workflow command, which GitHub shows on that line of the pull request. No text can end it or start another. */
export function annotate(
  out: Channel,
  directory: string,
  { file, line, column }: Place,
  { severity, title, lines }: { severity: FileDiagnostic['severity']; title: string; lines: readonly string[] },
): void {
  const path = relative('.', resolve(directory, file)).replaceAll(sep, '/');
  const where = `file=${encoded(path, /[%:,]/g)},line=${line},col=${column},title=${encoded(title, /[%:,]/g)}`;
  out.line(`::${severity} ${where}::${lines.map((one) => encoded(one, /%/g)).join('%0A')}`);
}

export function annotateProblems(out: Channel, directory: string, problems: readonly FileDiagnostic[]): void {
  for (const problem of problems) {
    const { severity, message, remedy } = problem;
    annotate(out, directory, problem, { severity, title: 'Anteroom', lines: [message, remedy] });
  }
}
