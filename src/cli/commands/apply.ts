import { agreementKey } from '../../catalog/catalog.js';
import type { Change } from '../../catalog/diff.js';
import { verdictOf } from '../../catalog/status.js';
import { groupBy } from '../../common/collections.js';
import { applyOnce } from '../../controller/apply-once.js';
import type { Applied } from '../../controller/apply.js';
import { placeDiagnostics } from '../../controller/problems.js';
import { folderOrigin } from '../../origins/folder.js';
import type { Resource } from '../../resources/resource.js';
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
  const snapshot = await folderOrigin(directory, { allowMissing: allowEmpty }).read();
  printProblems(err, directory, snapshot.problems);
  const applied = await applyOnce(snapshot, {
    state,
    dataRoot: data ?? directory,
    allowEmpty,
    settings: operatorSettings(flags),
    onProgress: progressOn(err),
  });

  for (const change of applied.changes)
    say(out, STYLES[change.action], VERBS[change.subject][change.action], subjectOf(change));
  printTeardowns(out, applied);
  printProblems(
    err,
    directory,
    placeDiagnostics(
      applied.diagnostics.filter(({ reason }) => reason !== 'HeldBack'),
      snapshot.resources,
    ),
  );
  printUnready(err, applied);

  const { before, changes, teardowns } = applied;
  const { revision, dataRoot } = applied.state;
  if (before.dataRoot !== '' && before.dataRoot !== dataRoot)
    say(out, 'yellow', 'updated', `the data root to ${dataRoot}`);
  if (revision === before.revision && teardowns.length === 0) out.line(`No changes. The revision is ${revision}.`);
  else out.line(`Applied revision ${revision}: ${counted(changes.length, 'change')}.`);
  return applied.clean ? EXIT.done : EXIT.refused;
}

function say(channel: Channel, style: Style, verb: string, text: string): void {
  channel.line([style, verb.padEnd(11)], text);
}

function nameOf({ kind, account, name }: Resource): string {
  return `${kind} ${account}/${name}`;
}

function subjectOf(change: Change): string {
  if (change.subject === 'resource') return nameOf(change.value);
  const what = change.subject === 'link' ? change.value.templateView : `template ${change.value.id}`;
  return `${what} for ${change.account} in ${change.collaboration.name}`;
}

/** One line for a teardown, though each collaborator goes through it by itself. */
function printTeardowns(out: Channel, { teardowns }: Applied): void {
  const lines = teardowns.flatMap(({ passed, stuck }) =>
    passed.slice(0, 1).map(({ ending, account, collaboration }) => {
      const phases =
        passed.map(({ phase }) => phase).join(' → ') + (stuck ? `, where it waits for the next apply: ${stuck}` : '');
      const name = agreementKey(collaboration);
      return ending === 'teardown'
        ? { verb: 'teardown', text: `${name}: ${phases}` }
        : { verb: 'leaving', text: `${account} from ${name}: ${phases}` };
    }),
  );
  for (const [text, [line]] of groupBy(lines, (one) => one.text)) if (line) say(out, 'red', line.verb, text);
}

function printUnready(err: Channel, { state, heldBack }: Applied): void {
  for (const resource of heldBack) {
    say(
      err,
      'yellow',
      'held back',
      `${nameOf(resource)}: ${resource.account} has a broken file, and its changes widen access`,
    );
  }
  for (const [key, resource] of state.resources) {
    const verdict = verdictOf(state.conditions.get(key));
    if (!verdict || verdict.type === 'Ready' || verdict.reason === 'HeldBack') continue;
    if (verdict.type === 'Reconciling') say(err, 'yellow', 'waiting', `${nameOf(resource)}: ${verdict.message}`);
    else if (verdict.reason === 'FileBroken')
      say(err, 'yellow', 'kept', `${nameOf(resource)}, as it was before its file broke`);
    else say(err, 'red', 'stalled', `${nameOf(resource)} (${verdict.reason})`);
  }
}
