import type { ChangePlan } from '../../authoring/plan/plan.js';
import { diffLine, type Channel } from '../terminal.js';
import { fieldLines, sectionsOf, summaryOf } from './wording.js';

export function printPlan(out: Channel, plan: ChangePlan): void {
  for (const { title, style, lines } of sectionsOf(plan)) {
    out.line([style, `${title}:`]);
    for (const line of lines) out.line('  ', line);
    out.line();
  }
  for (const { action, kind, account, name, fields } of plan.changes) {
    out.line(['bold', `${action} ${kind} ${account}/${name}`]);
    for (const line of fields.flatMap(fieldLines)) {
      out.line('  ', diffLine(line));
    }
  }
  if (plan.changes.length > 0) out.line();
  out.line(summaryOf(plan));
}
