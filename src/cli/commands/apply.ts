import { agreementKey } from '../../catalog/catalog.js';
import { groupBy } from '../../common/collections.js';
import { apply, type AppliedChange, type ApplyResult, type ResourceName } from '../../index.js';
import { EXIT, type ExitCode, type StateOptions } from '../options.js';
import { printProblems } from '../problems.js';
import { operatorSettings, progressOn, type SourceFlags } from '../source-options.js';
import { counted, type Channel, type Style, type Terminal } from '../terminal.js';

interface Options extends StateOptions, SourceFlags {
  readonly data?: string;
  readonly allowEmpty?: boolean;
}

const VERBS = {
  resource: { create: 'registered', update: 'updated', delete: 'removed' },
  link: { create: 'linked', update: 'relinked', delete: 'unlinked' },
  template: { create: 'listed', update: 'relisted', delete: 'unlisted' },
} as const;
const STYLES = { create: 'green', update: 'yellow', delete: 'red' } as const;

export async function run(
  { out, err }: Terminal,
  directory: string,
  { state, data, allowEmpty, ...flags }: Options,
): Promise<ExitCode> {
  let printed = 0;
  const applied = await apply(directory, {
    ...operatorSettings(flags),
    state,
    data,
    allowEmpty,
    onFileProblems(problems) {
      printProblems(err, directory, problems);
      printed = problems.length;
    },
    onProgress: progressOn(err),
  });

  for (const change of applied.changes)
    say(out, STYLES[change.action], VERBS[change.subject][change.action], subjectOf(change));
  printTeardowns(out, applied);
  printProblems(err, directory, applied.problems.slice(printed));
  printUnready(err, applied);

  const { revision, previousRevision, dataRoot, previousDataRoot, changes, teardowns } = applied;
  if (previousDataRoot !== null && previousDataRoot !== dataRoot)
    say(out, 'yellow', 'updated', `the data root to ${dataRoot}`);
  if (revision === previousRevision && teardowns.length === 0) out.line(`No changes. The revision is ${revision}.`);
  else out.line(`Applied revision ${revision}: ${counted(changes.length, 'change')}.`);
  return applied.clean ? EXIT.done : EXIT.refused;
}

function say(channel: Channel, style: Style, verb: string, text: string): void {
  channel.line([style, verb.padEnd(11)], text);
}

function nameOf({ kind, account, name }: ResourceName): string {
  return `${kind} ${account}/${name}`;
}

function subjectOf(change: AppliedChange): string {
  if (change.subject === 'resource') return nameOf(change);
  const what = change.subject === 'link' ? change.name : `template ${change.name}`;
  return `${what} for ${change.account} in ${change.collaboration.name}`;
}

/** One line for a teardown, though each collaborator goes through it by itself. */
function printTeardowns(out: Channel, { teardowns }: ApplyResult): void {
  const lines = teardowns.map(({ collaboration, account, ofCollaboration, phases, stuck }) => {
    const way = phases.join(' → ') + (stuck ? `, where it waits for the next apply: ${stuck}` : '');
    const name = agreementKey(collaboration);
    return ofCollaboration
      ? { verb: 'teardown', text: `${name}: ${way}` }
      : { verb: 'leaving', text: `${account} from ${name}: ${way}` };
  });
  for (const [text, [line]] of groupBy(lines, (one) => one.text)) if (line) say(out, 'red', line.verb, text);
}

function printUnready(err: Channel, { heldBack, unready }: ApplyResult): void {
  for (const resource of heldBack) {
    say(
      err,
      'yellow',
      'held back',
      `${nameOf(resource)}: ${resource.account} has a broken file, and its changes widen access`,
    );
  }
  for (const resource of unready) {
    if (resource.condition === 'Reconciling') say(err, 'yellow', 'waiting', `${nameOf(resource)}: ${resource.message}`);
    else if (resource.reason === 'FileBroken')
      say(err, 'yellow', 'kept', `${nameOf(resource)}, as it was before its file broke`);
    else say(err, 'red', 'stalled', `${nameOf(resource)} (${resource.reason})`);
  }
}
