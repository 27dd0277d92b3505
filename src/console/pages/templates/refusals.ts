import { Refusal } from '../../../common/refusal.js';
import { FieldError, OTHERS } from './arguments.js';

/** The server speaks of an analysis spec and of commands. Each pair says the same of the form. */
const REWORDINGS: readonly (readonly [RegExp, string])[] = [
  [
    /Give it under template_configuration\.(local_)?view_mappings\.\w+\./,
    'Choose a view for it in the form. “More views and arguments” adds a field.',
  ],
  [
    /Give it under template_configuration\.arguments\./,
    `Fill in its field. If it has none, give it under “${OTHERS}”.`,
  ],
  [/Add what is missing to template_configuration\..*/, 'Fill in the fields that are marked as required.'],
  [/Name views under view_mappings\..*/, 'Choose views in the fields source_table and my_table.'],
  [/Name it under local_view_mappings\./, 'Choose it in a my_table field.'],
  [/Name it under view_mappings\./, 'Choose it in a source_table field.'],
  [/(template_configuration\.)?view_mappings\.source_tables/g, 'source_table'],
  [/(template_configuration\.)?local_view_mappings\.my_tables/g, 'my_table'],
  [/template_configuration\.arguments\.?(?=\w)/g, ''],
  [/`anteroom get status` shows/, 'The Collaborations page shows'],
];

function reworded(text: string): string {
  return REWORDINGS.reduce((words, [pattern, replacement]) => words.replace(pattern, replacement), text);
}

export function inFormsWords({ code, message, hint }: Refusal): Refusal {
  return new Refusal(code, reworded(message), reworded(hint));
}

/** The one field that a refusal blames, if there is one: by its name, or by the value that it holds. */
export function blamedField(refusal: Refusal, fields: ReadonlyMap<string, string>): FieldError | undefined {
  if (!['INVALID_ARGUMENT', 'COLUMN_NOT_FOUND', 'COLUMN_NOT_ALLOWED'].includes(refusal.code)) return undefined;
  const message = inFormsWords(refusal).message.replace(/^Template [^:]*: /, '');
  const words: readonly string[] = message.match(/[\p{L}\p{N}_]+(\[\d+\])?/gu) ?? [];
  const quoted: readonly string[] = message.match(/"[^"]*"/g)?.flatMap((text) => text.slice(1, -1).split('.')) ?? [];
  const byName = [...fields].filter(([name]) => words.includes(name));
  const [found, other] = byName.length > 0 ? byName : [...fields].filter(([, value]) => quoted.includes(value.trim()));
  return found && !other ? new FieldError(found[0], message) : undefined;
}
