import { stalls, type ResourceDiagnostic } from '../catalog/diagnostics.js';
import { problemsKey, type Problem } from '../catalog/problems.js';
import type { State } from '../catalog/state.js';
import { groupBy, keyBy } from '../common/collections.js';
import { counted } from '../common/counts.js';
import { withoutTokens } from '../common/without-tokens.js';
import { byPlace, type Snapshot } from '../origins/origin.js';
import { isAccountName, topDirectory } from '../origins/paths.js';
import { resourceKey } from '../resources/resource.js';
import { isEcho } from './problems.js';

/** The state is read whole by every process, so one account's faults must not swell it. */
const MOST = { problems: 100, characters: 1000 };

interface Found {
  readonly account: string;
  readonly problem: Problem;
}

function inFiles({ problems, broken }: Snapshot): Found[] {
  const brokenFiles = keyBy(broken, ({ path }) => path);
  return problems.flatMap(({ severity, file, line, column, message, remedy }) => {
    const account = brokenFiles.get(file)?.account ?? topDirectory(file);
    if (account === undefined || !isAccountName(account)) return [];
    const reason = severity === 'warning' ? 'Advice' : brokenFiles.has(file) ? 'FileBroken' : 'NotSupported';
    return [{ account, problem: { severity, file, line, column, message, remedy, reason, resource: null } }];
  });
}

function inResources(snapshot: Snapshot, diagnostics: readonly ResourceDiagnostic[], state: State): Found[] {
  const placed = keyBy(snapshot.resources, ({ resource }) => resourceKey(resource));
  return diagnostics.flatMap((diagnostic) => {
    const { resource: key, reason, message, remedy } = diagnostic;
    const resource = state.resources.get(key) ?? placed.get(key)?.resource;
    if (!resource || isEcho(diagnostic)) return [];
    const kept = { file: state.registrations.get(key)?.file ?? '', line: 0, column: 0 };
    const { file, line, column } = placed.get(key)?.locate(diagnostic) ?? kept;
    const severity = stalls(diagnostic) || reason === 'SourceUnavailable' ? 'error' : 'warning';
    const { account, kind, name } = resource;
    return [{ account, problem: { severity, file, line, column, message, remedy, reason, resource: { kind, name } } }];
  });
}

/** Causes come first, and what waits on them after. */
function rankOf({ severity, reason }: Problem): number {
  return severity === 'warning' ? 3 : reason === 'HeldBack' ? 2 : reason === 'FileBroken' ? 0 : 1;
}

function bounded(problems: readonly Problem[]): Problem[] {
  const short = (text: string): string => withoutTokens(text).slice(0, MOST.characters);
  const sorted = problems.toSorted((a, b) => rankOf(a) - rankOf(b) || byPlace(a, b));
  const [next, ...rest] = sorted.slice(MOST.problems);
  const more = next && {
    ...next,
    message: `${counted(rest.length + 1, 'more problem')}, from this one on, did not fit in the list`,
    remedy: 'Mend those above, or see them all with `anteroom validate`.',
  };
  return [...sorted.slice(0, MOST.problems), ...(more ? [more] : [])].map((problem) => ({
    ...problem,
    message: short(problem.message),
    remedy: short(problem.remedy),
  }));
}

/** Each account's problems, by `problemsKey`. What lies outside every account's directory is the operator's alone. */
export function accountProblems(
  snapshot: Snapshot,
  diagnostics: readonly ResourceDiagnostic[],
  state: State,
): Map<string, Problem[]> {
  const found = [...inFiles(snapshot), ...inResources(snapshot, diagnostics, state)];
  return new Map(
    [...groupBy(found, ({ account }) => account)].map(([account, some]) => [
      problemsKey(account),
      bounded(some.map(({ problem }) => problem)),
    ]),
  );
}
