import { printable } from '../../common/format/terminal.js';
import type { ChangePlan, PlannedChange } from '../../authoring/plan/plan.js';
import { placeText } from '../problems.js';
import { fieldLines, sectionsOf, summaryOf } from './wording.js';

/** Lets a workflow find the comment that it wrote before. */
const MARKER = '<!-- anteroom plan -->';

/** GitHub refuses a comment of more than 65,536 characters. */
const MAX_CHARACTERS = 60_000;
const MAX_LINE_CHARACTERS = 2000;

const ENTITIES: Readonly<Record<string, string>> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '`': '&#96;' };

function html(text: string): string {
  const line = printable(text);
  const cut = line.length > MAX_LINE_CHARACTERS ? `${line.slice(0, MAX_LINE_CHARACTERS)}… (cut short)` : line;
  return cut.replace(/[&<>`]/g, (sign) => ENTITIES[sign] ?? sign);
}

/** One line that shows as written. Mentions and links are found in the rendered text, so a zero-width space breaks them. */
function inline(text: string): string {
  return html(text.trimStart())
    .replace(/[\\*[\]|~$]|(?<![\p{L}\p{N}])_|_(?![\p{L}\p{N}])|(?<=^\d*)[-+.)#]/gu, '\\$&')
    .replace(/@|(?<!&)#(?=\w)|:(?=\S)|\/(?=\/)|www(?=\.)/gi, '$&&#8203;');
}

function changeBlock({ action, kind, account, name, fields }: PlannedChange): string {
  const lines = fields.flatMap(fieldLines).map(html);
  const head = `**${action}** ${inline(`${kind} ${account}/${name}`)}\n`;
  return lines.length > 0 ? `${head}\n<pre lang="diff">\n${lines.join('\n')}\n</pre>\n` : head;
}

/** A pull-request comment. If it would be too long its end is left out, which is never where the widening is. */
export function planMarkdown(plan: ChangePlan, directory: string, notes: readonly string[]): string {
  const errors = plan.problems
    .filter(({ severity }) => severity === 'error')
    .map((problem) => `${placeText(directory, problem)}: ${problem.message}. ${problem.remedy}`);
  const list = (title: string, lines: readonly string[]): string[] =>
    lines.length > 0 ? [`### ${title}\n`, ...lines.map((line) => `- ${inline(line)}`), ''] : [];
  const warning = errors.length > 0 ? ['**Some files have errors, so this plan is not complete.**\n'] : [];
  const blocks = [
    `${MARKER}\n## Anteroom plan\n\n${summaryOf(plan)}\n`,
    ...warning,
    ...notes.map((note) => `> ${inline(note)}\n`),
    ...sectionsOf(plan).flatMap(({ title, lines }) => list(title, lines)),
    ...list('Errors', errors),
    ...(plan.changes.length > 0 ? ['### Resources\n', ...plan.changes.map(changeBlock)] : []),
  ];
  let length = 0;
  const shown = blocks.filter((block) => (length += block.length + 1) <= MAX_CHARACTERS);
  if (shown.length < blocks.length)
    shown.push('\n**The rest does not fit in a comment.** Run `anteroom plan` to see it all.\n');
  return shown.join('\n');
}
