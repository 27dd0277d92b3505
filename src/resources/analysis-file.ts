import { Refusal } from '../common/refusal.js';
import { parseYaml } from './yaml/parse.js';

/** For a spec that is sent to a server: YAML is slow to parse. */
export const MAX_YAML_BYTES = 100_000;

/** The one document in a file, not yet validated. `file` names it in a refusal. */
export function specIn(file: string, text: string): unknown {
  const documents = parseYaml(text);
  const [error] = documents.flatMap(({ errors }) => errors);
  if (error)
    throw new Refusal('INVALID_ARGUMENT', `${file}:${error.line}:${error.column}: ${error.message}`, error.remedy);
  const specs = documents.map(({ value }) => value).filter((value) => value !== null);
  if (specs.length === 1) return specs[0];
  throw new Refusal(
    'INVALID_ARGUMENT',
    `${file} holds ${specs.length} documents.`,
    'Give a file with one analysis spec.',
  );
}
