import { groupBy } from '../../common/collections.js';
import { printable } from '../../common/format/terminal.js';
import type { TestReport } from '../../authoring/room-tests/run.js';
import type { Place } from '../../origins/origin.js';

interface Case {
  readonly name: string;
  readonly place: Place;
  readonly seconds: number;
  /** How it went wrong: a test fails, and a file has an error. */
  readonly as: 'failure' | 'error';
  readonly lines: readonly string[];
}

/** XML cannot hold control characters, lone surrogates or the two non-characters, even as references. */
function xml(text: string): string {
  return printable(text)
    .replace(/[\p{Cs}\ufffe\uffff]/gu, '\ufffd')
    .replace(/[&<>"]/g, (sign) => `&#${sign.charCodeAt(0)};`);
}

function counts(cases: readonly Case[]): string {
  const count = (kind: Case['as']): number => cases.filter(({ as, lines }) => as === kind && lines.length > 0).length;
  const seconds = cases.reduce((sum, one) => sum + one.seconds, 0);
  return `tests="${cases.length}" failures="${count('failure')}" errors="${count('error')}" time="${seconds.toFixed(3)}"`;
}

function element({ name, place: { file, line }, seconds, as, lines }: Case): string {
  const head = `<testcase name="${xml(name)}" classname="${xml(file)}" file="${xml(file)}" line="${line}" time="${seconds.toFixed(3)}"`;
  if (lines[0] === undefined) return `    ${head}/>`;
  return `    ${head}>\n      <${as} message="${xml(lines[0])}">${lines.map(xml).join('\n')}</${as}>\n    </testcase>`;
}

/** One suite for each file. Whatever else fails the run is a case too, so that no report of it looks green. */
export function junitXml({ results, problems }: TestReport): string {
  const cases: Case[] = results.map(({ failure, ...result }) => ({ ...result, as: 'failure', lines: failure }));
  const error = (name: string, place: Place, ...lines: string[]): unknown =>
    cases.push({ name, place, seconds: 0, as: 'error', lines });
  for (const problem of problems.filter(({ severity }) => severity === 'error')) {
    error(`line ${problem.line} is valid`, problem, problem.message, problem.remedy);
  }
  if (results.length === 0) error('there is a test', { file: '*.test.yaml', line: 1, column: 1 }, 'No test was found.');
  const suites = [...groupBy(cases, ({ place }) => place.file)].flatMap(([file, own]) => [
    `  <testsuite name="${xml(file)}" ${counts(own)}>`,
    ...own.map(element),
    '  </testsuite>',
  ]);
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<testsuites name="anteroom" ${counts(cases)}>`,
    ...suites,
    '</testsuites>\n',
  ].join('\n');
}
