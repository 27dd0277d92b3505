import { diffLines } from 'diff';
import { stringify } from 'yaml';
import type { Effect } from '../../access-diff/effect.js';
import type { FieldChange } from '../../catalog/field-diff.js';
import { groupBy } from '../../common/collections.js';
import type { ChangePlan } from '../../authoring/plan/plan.js';
import { counted } from '../terminal.js';

/** Past this many edits, two texts are shown whole: a closer diff would take too long. */
const MAX_EDITS = 2000;

/** A longer list or map is shown as a block of YAML. */
const MAX_INLINE = 60;

export interface Section {
  readonly title: string;
  readonly style: 'red' | 'green' | 'yellow';
  readonly lines: readonly string[];
}

/** Names the collaboration, and the view where the dataset's alias alone would not tell two apart. */
function effectLines(effects: readonly Effect[]): string[] {
  const short = ({ detail, collaboration }: Effect): string =>
    collaboration === null ? detail : `${detail} [${collaboration}]`;
  return [...groupBy(effects, short)].flatMap(([line, alike]) =>
    alike.map(({ detail, collaboration, dataset }) =>
      alike.length > 1 && dataset ? `${detail} [${collaboration}, ${dataset}]` : line,
    ),
  );
}

/** All but the resources, with what needs a reviewer most first. */
export function sectionsOf({ access, waits, stalls }: ChangePlan): Section[] {
  const sections: Section[] = [
    { title: 'Widens access', style: 'red', lines: effectLines(access.filter(({ effect }) => effect === 'widens')) },
    {
      title: 'Narrows access',
      style: 'green',
      lines: effectLines(access.filter(({ effect }) => effect === 'narrows')),
    },
    {
      title: 'Waits for consent',
      style: 'yellow',
      lines: waits.map(({ detail, collaboration }) =>
        detail.startsWith(`${collaboration} `) ? detail : `${detail} [${collaboration}]`,
      ),
    },
    {
      title: 'Would stall',
      style: 'yellow',
      lines: stalls.map((one) => `${one.kind} ${one.account}/${one.name}: ${one.detail}`),
    },
  ];
  return sections.filter(({ lines }) => lines.length > 0);
}

export function summaryOf({ changes, access }: ChangePlan): string {
  if (changes.length === 0 && access.length === 0) return 'No changes.';
  const widening = access.filter(({ effect }) => effect === 'widens').length;
  const ways = [
    ...(widening > 0 ? [`widens in ${counted(widening, 'way')}`] : []),
    ...(access.length > widening ? [`narrows in ${counted(access.length - widening, 'way')}`] : []),
  ];
  return `${counted(changes.length, 'resource')} changed. Access ${ways.join(' and ') || 'stays the same'}.`;
}

/** A field's change as the lines of a diff, each starting with `-`, `+` or a space. */
export function fieldLines({ path, before, after }: FieldChange): string[] {
  const [was = '', is = ''] = [before, after];
  if (typeof was === 'string' && typeof is === 'string' && `${was}${is}`.includes('\n')) {
    const parts = diffLines(was, is, { maxEditLength: MAX_EDITS }) ?? [
      { value: was, removed: true, added: false },
      { value: is, removed: false, added: true },
    ];
    const lines = parts.flatMap(({ value, added, removed }) =>
      value
        .replace(/\n$/, '')
        .split('\n')
        .map((line) => `${added ? '+' : removed ? '-' : ' '}   ${line}`),
    );
    return [`  ${path}:`, ...lines];
  }
  const line = (sign: string, value: unknown): string[] => {
    if (value === undefined) return [];
    const json = JSON.stringify(value);
    if (typeof value !== 'object' || json.length <= MAX_INLINE) return [`${sign} ${path}: ${json}`];
    const block = stringify(value, { aliasDuplicateObjects: false }).trimEnd().split('\n');
    return [`${sign} ${path}:`, ...block.map((text) => `${sign}   ${text}`)];
  };
  return [...line('-', before), ...line('+', after)];
}
