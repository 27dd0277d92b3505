import type { VNode } from 'preact';
import { Badge, type Tone } from './badge.js';

/** The outcomes of an audit entry that are no refusal. */
const OUTCOMES: Partial<Record<string, [Tone, string]>> = {
  OK: ['good', 'Answered'],
  CANCELLED: ['plain', 'Cancelled'],
  UNFINISHED: ['wait', 'Unfinished'],
};

export function OutcomeBadge({ outcome }: { outcome: string }): VNode {
  const [tone, words] = OUTCOMES[outcome] ?? ['bad', outcome];
  return <Badge tone={tone}>{words}</Badge>;
}
