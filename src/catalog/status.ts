import { stalls, type ResourceDiagnostic } from './diagnostics.js';

/** As kstatus defines them. */
export interface Condition {
  readonly type: 'Ready' | 'Reconciling' | 'Stalled';
  readonly status: 'True' | 'False';
  readonly reason: string;
  readonly message: string;
}

/** How a resource stands: the one condition that is true. */
export type Verdict = Omit<Condition, 'status'>;

const MAX_MESSAGE = 1000;

export function sentences(parts: readonly string[]): string {
  return parts.map((part) => (/[.?!]$/.test(part) ? part : `${part}.`)).join(' ');
}

/** A fault outweighs `otherwise`, which is how the resource stands if it has none. */
export function conditionsOf(diagnostics: readonly ResourceDiagnostic[], otherwise: Verdict): Condition[] {
  const stalling = diagnostics.filter(stalls);
  const shown = stalling.length > 0 ? stalling : diagnostics.filter(({ reason }) => reason === 'SourceUnavailable');
  const verdict: Verdict = shown[0]
    ? {
        type: stalling.length > 0 ? 'Stalled' : 'Reconciling',
        reason: shown[0].reason,
        message: sentences(shown.flatMap(({ message, remedy }) => [message, remedy])),
      }
    : otherwise;
  const { reason } = verdict;
  const message =
    verdict.message.length > MAX_MESSAGE ? `${verdict.message.slice(0, MAX_MESSAGE - 1)}…` : verdict.message;
  return (['Ready', 'Reconciling', 'Stalled'] as const).map((type) => {
    const holds = type === verdict.type;
    return { type, status: holds ? 'True' : 'False', reason, message: holds || type === 'Ready' ? message : '' };
  });
}

export function verdictOf(conditions: readonly Condition[] | undefined): Verdict | undefined {
  return conditions?.find(({ status }) => status === 'True');
}
