import type { VNode } from 'preact';
import { useId } from 'preact/hooks';
import type { CollaborationName } from '../../../catalog/listings/overview.js';
import { ERROR_CODES } from '../../../common/refusal.js';
import { Select } from '../../parts/controls.js';
import { keyOf } from '../../state/route.js';
import { useSession } from '../../state/session.js';
import { DATES, RANGES, type Choice } from './choice.js';

type Option = readonly [string, string];

const same = (value: string): Option => [value, value];
const OUTCOME_OPTIONS: Option[] = [
  ['', 'Any outcome'],
  ['OK', 'Answered'],
  ['REFUSED', 'Refused'],
  ['CANCELLED', 'Cancelled'],
  ['UNFINISHED', 'Unfinished'],
  ...ERROR_CODES.map(same),
];
const RANGE_OPTIONS: Option[] = [
  ...Object.entries(RANGES).map(([range, { words }]): Option => [range, words]),
  [DATES, 'Between dates'],
];

/** An address may ask for what the list lacks, and the page must not then seem to show everything. */
function including(value: string, options: readonly Option[]): readonly Option[] {
  return options.some(([option]) => option === value) ? options : [...options, same(value)];
}

function DateField({
  label,
  value,
  onChange,
}: {
  label: string;
  value: string;
  onChange: (day: string) => void;
}): VNode {
  const id = useId();
  return (
    <div class="field">
      <label for={id}>{label}</label>
      <input
        id={id}
        type="date"
        max="9999-12-31"
        value={value}
        onChange={({ currentTarget }) => onChange(currentTarget.value)}
      />
    </div>
  );
}

interface Props {
  readonly choice: Choice;
  readonly accounts: Iterable<string>;
  readonly onChange: (some: Partial<Choice>) => void;
}

export function Filters({ choice, accounts, onChange }: Props): VNode {
  const { collaborations, ended } = useSession();
  const { since, from, to, account, where, outcome } = choice;
  const place = (one: CollaborationName, mark = ''): Option => [
    keyOf(one),
    `${one.localName} (${one.collaboration.owner}${mark})`,
  ];
  const places = [...collaborations.map((one) => place(one)), ...ended.map((one) => place(one, ', ended'))];
  return (
    <div class="filters" role="search" aria-label="Filters">
      <Select
        label="When"
        value={since}
        options={RANGE_OPTIONS}
        onChange={(since) => onChange({ since, from: '', to: '' })}
      />
      {since === DATES && (
        <>
          <DateField label="First day (UTC)" value={from} onChange={(from) => onChange({ from })} />
          <DateField label="Last day (UTC)" value={to} onChange={(to) => onChange({ to })} />
        </>
      )}
      <Select
        label="Who"
        value={account}
        options={including(account, [['', 'Anyone'], ...[...accounts].sort().map(same)])}
        onChange={(account) => onChange({ account })}
      />
      <Select
        label="Where"
        value={where}
        options={including(where, [['', 'Any collaboration'], ...places])}
        onChange={(where) => onChange({ where })}
      />
      <Select
        label="Outcome"
        value={outcome}
        options={including(outcome, OUTCOME_OPTIONS)}
        onChange={(outcome) => onChange({ outcome })}
      />
    </div>
  );
}
