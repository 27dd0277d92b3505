import { Refusal } from '../common/refusal.js';
import { MAX_YAML_BYTES, specIn } from '../resources/analysis-file.js';
import type { Backend } from './backend.js';

/** The one YAML or JSON document that an argument holds. */
export async function specOf(text: string, { readSpec }: Backend): Promise<unknown> {
  if (Buffer.byteLength(text) <= MAX_YAML_BYTES) return await (readSpec ?? specIn)('The spec', text);
  const hint =
    'Give long arguments as JSON: CALL RUN(collaboration, template_id, source_tables, my_tables, arguments).';
  throw new Refusal('LIMIT_EXCEEDED', `The spec is longer than the limit of ${MAX_YAML_BYTES} bytes.`, hint);
}
