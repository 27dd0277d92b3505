import { agreementKey } from '../catalog/catalog.js';
import { stalls } from '../catalog/diagnostics.js';
import type { Log } from '../common/log.js';
import type { Snapshot } from '../origins/origin.js';
import { isEcho } from './problems.js';
import type { Teardown } from './teardown.js';
import type { Reconciled } from './reconcile.js';

/** Tells the operator what each pass did. A problem is told when it appears, and not again while it lasts. */
export class EventLog {
  private readonly told = { problems: new Set<string>(), diagnostics: new Set<string>() };

  constructor(private readonly log: Log) {}

  read({ problems }: Snapshot): void {
    const lines = problems.map(({ file, line, column, severity, message, remedy }) => ({
      text: `${line === 0 ? file : `${file}:${line}:${column}`}: ${severity}: ${message}`,
      remedy,
    }));
    this.tell('problems', lines);
  }

  reconciled({ before, state, changes, diagnostics }: Reconciled): void {
    for (const { action, subject, key } of changes) this.log.debug('Changed', { action, subject, key });
    if (state.revision !== before.revision || changes.length > 0) {
      this.log.info('Applied a revision', { revision: state.revision, changes: changes.length });
    }
    const lines = diagnostics
      .filter((diagnostic) => diagnostic.reason === 'SourceUnavailable' || stalls(diagnostic))
      .filter((diagnostic) => !isEcho(diagnostic))
      .map(({ resource, reason, message, remedy }) => ({ text: `${resource}: ${reason}: ${message}`, remedy }));
    this.tell('diagnostics', lines);
  }

  tornDown(teardowns: readonly Teardown[]): void {
    for (const { passed, stuck } of teardowns) {
      const memberStatus = passed.at(-1);
      if (!memberStatus) continue;
      const fields = {
        account: memberStatus.account,
        collaboration: agreementKey(memberStatus.collaboration),
        phase: memberStatus.phase,
      };
      if (stuck === undefined) this.log.info('A collaborator departed', fields);
      else this.log.warn(`A departure is stuck: ${stuck}`, fields);
    }
  }

  private tell(topic: keyof EventLog['told'], lines: readonly { text: string; remedy: string }[]): void {
    for (const { text, remedy } of lines) if (!this.told[topic].has(text)) this.log.warn(text, { remedy });
    this.told[topic] = new Set(lines.map(({ text }) => text));
  }
}
