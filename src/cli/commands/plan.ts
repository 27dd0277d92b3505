import { resolve } from 'node:path';
import { openInspector } from '../../query/runtime.js';
import { EMPTY_STATE, type State } from '../../catalog/state.js';
import { printableJson } from '../../common/format/terminal.js';
import { listed } from '../../common/names.js';
import { makePlan, stateFrom, type ChangePlan } from '../../authoring/plan/plan.js';
import { withScratch } from '../../authoring/scratch.js';
import { folderOrigin } from '../../origins/folder.js';
import { changedDataFiles, snapshotAtRef } from '../../origins/git/base.js';
import type { Snapshot } from '../../origins/origin.js';
import { hasState, openStore } from '../../store/open.js';
import { EXIT, type ExitCode, type StateOptions } from '../options.js';
import { planMarkdown } from '../plan/markdown.js';
import { printPlan } from '../plan/text.js';
import { printProblems } from '../problems.js';
import { operatorSettings, progressOn, type SourceFlags } from '../source-options.js';
import type { Terminal } from '../terminal.js';

interface Options extends StateOptions, SourceFlags {
  readonly base?: string;
  readonly data?: string;
  readonly allowEmpty?: boolean;
  readonly format: 'table' | 'json' | 'markdown';
  readonly failOn: 'changes' | 'widens';
}

/** What the folder is compared with, and what the reader should know of that. */
type Baseline = ({ readonly snapshot: Snapshot } | { readonly state: State; readonly dataRoot: string }) & {
  readonly notes: readonly string[];
};

export async function run({ out, err }: Terminal, directory: string, options: Options): Promise<ExitCode> {
  const { base, allowEmpty, format } = options;
  const snapshot = await folderOrigin(directory, { allowMissing: allowEmpty }).read();
  const baseline =
    base === undefined ? await stored(options.state, resolve(options.data ?? directory)) : await atRef(directory, base);
  const plan = await withScratch(async (cacheDirectory) => {
    const engine = await openInspector({ ...operatorSettings(options), cacheDirectory, onProgress: progressOn(err) });
    try {
      const { inspector } = engine;
      return 'state' in baseline
        ? await makePlan(snapshot, baseline.state, { inspector, allowEmpty, dataRoot: baseline.dataRoot })
        : await makePlan(snapshot, await stateFrom(baseline.snapshot, inspector), { inspector, allowEmpty });
    } finally {
      await engine.close();
    }
  });

  printProblems(err, directory, plan.problems);
  for (const note of baseline.notes) err.line(['yellow', 'note: '], note);
  if (format === 'json') await out.write(`${printableJson(plan)}\n`);
  else if (format === 'markdown') await out.write(planMarkdown(plan, directory, baseline.notes));
  else printPlan(out, plan);
  return exitCodeOf(plan, options);
}

async function atRef(directory: string, ref: string): Promise<Baseline> {
  const snapshot = await snapshotAtRef(directory, ref);
  const notes = snapshot.broken.map(
    ({ path }) => `${path} is broken at ${ref}, so what its account grants there counts as new.`,
  );
  const data = await changedDataFiles(directory, snapshot.revision);
  if (data.length > 0) notes.push(`A plan does not judge data, and these files changed too: ${listed(data)}.`);
  return { snapshot, notes };
}

async function stored(place: string, dataRoot: string): Promise<Baseline> {
  if (!(await hasState(place))) {
    return {
      state: EMPTY_STATE,
      dataRoot,
      notes: ['There is no state yet, so everything is new. To compare with a git ref, pass --base.'],
    };
  }
  const store = await openStore(place, { create: false });
  const state = await store.load().finally(() => store.close());
  const moved = `The state reads its data in ${state.dataRoot}, and this plan in ${dataRoot}. The files are not compared.`;
  return { state, dataRoot, notes: state.dataRoot === '' || state.dataRoot === dataRoot ? [] : [moved] };
}

function exitCodeOf({ problems, changes, access }: ChangePlan, { failOn }: Options): ExitCode {
  if (problems.some(({ severity }) => severity === 'error')) return EXIT.couldNotRun;
  const fails =
    failOn === 'widens' ? access.some(({ effect }) => effect === 'widens') : changes.length + access.length > 0;
  return fails ? EXIT.refused : EXIT.done;
}
