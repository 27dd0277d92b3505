import { join } from 'node:path';
import type { Place, FileDiagnostic } from '../origins/origin.js';
import type { Channel } from './terminal.js';

export function placeText(directory: string, { file, line, column }: Place): string {
  return `${join(directory, file)}:${line}:${column}`;
}

export function printProblems(channel: Channel, directory: string, problems: readonly FileDiagnostic[]): void {
  for (const problem of problems) {
    const { severity, message, remedy } = problem;
    channel.line(
      ['bold', `${placeText(directory, problem)}: `],
      [severity === 'error' ? 'red' : 'yellow', `${severity}: `],
      message,
    );
    channel.line('  ', remedy);
  }
}

/** For what has no place in a resource file. */
export function printFindings(
  channel: Channel,
  severity: FileDiagnostic['severity'],
  inspected: readonly Pick<FileDiagnostic, 'message' | 'remedy'>[],
): void {
  for (const { message, remedy } of inspected) {
    channel.line([severity === 'error' ? 'red' : 'yellow', `${severity}: `], message);
    channel.line('  ', remedy);
  }
}
