import { groupBy } from '../../common/collections.js';

function cut(label: string, most: number): string {
  return label.length > most ? `${label.slice(0, most - 1)}…` : label;
}

function sharedLength(a: string, b: string): number {
  let length = 0;
  while (length < a.length && a[length] === b[length]) length++;
  return length;
}

/** The label's start, and the part in which it first differs from the label that is most like it. */
function around(label: string, differsAt: number, most: number): string {
  const head = Math.floor(most / 3);
  const room = most - head - 1;
  const from = Math.min(label.length - room, differsAt - Math.floor(room / 2));
  return `${label.slice(0, head)}…${cut(label.slice(Math.max(head, from)), room)}`;
}

/** Drops the first words that all long labels share, since they tell none from another. */
function withoutSharedStart(labels: readonly string[], most: number): string[] {
  const [first = '', ...others] = [...new Set(labels.filter(({ length }) => length > most))];
  const shared = others.length > 0 ? Math.min(...others.map((other) => sharedLength(first, other))) : 0;
  const start = first.slice(0, shared).search(/[^ _/.-]*$/);
  return labels.map((label) => (label.length > most && start > 1 ? `…${label.slice(start)}` : label));
}

/** Each label in at most `most` characters. Labels that differ still do once they are cut, by a number if need be. */
export function shortened(whole: readonly string[], most: number): string[] {
  const labels = withoutSharedStart(whole, most);
  const sorted = [...new Set(labels)].sort();
  const short = new Map(
    sorted.map((label, i) => {
      const shared = Math.max(sharedLength(label, sorted[i - 1] ?? ''), sharedLength(label, sorted[i + 1] ?? ''));
      return [label, label.length > most && shared >= most - 1 ? around(label, shared, most) : cut(label, most)];
    }),
  );
  const alike = [...groupBy(short, ([, text]) => text).values()].filter(({ length }) => length > 1).flat();
  for (const [i, [label, text]] of alike.entries()) {
    const number = ` (${i + 1})`;
    short.set(label, cut(text, most - number.length) + number);
  }
  return labels.map((label) => short.get(label) ?? label);
}
